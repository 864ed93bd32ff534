//! What the annealing minimises: a smooth surrogate for the objective.
//!
//! The objectives move in whole steps, and most moves change none of them. The energy also rewards
//! getting closer to the next step. A unit of it is about one step of the objective itself.

use crate::{
    planning::{problem::Problem, solution::Solution, tally::Tally},
    proto::v1::Objective,
};

/// A blocked demand outweighs all else.
const BLOCKED_WEIGHT: f64 = 1e6;
/// The number of cores counts little by itself, as `scatter` already rises with each one.
const CORES_WEIGHT: f64 = 0.3;
/// The spare objective has `max_slot` in it already, so the soft one counts little.
const SOFT_MAX_SLOT_WEIGHT: f64 = 0.1;
/// In the soft maximum, a hop counts this share of one that ends a slot higher.
const DECAY: f64 = 0.8;

pub fn energy(problem: &Problem, solution: &Solution) -> f64 {
    let tally = &solution.tally;
    let slots = problem.network().slots as f64;
    let value = solution.value(problem) as f64;

    let smooth_value = match problem.objective {
        Objective::Cores | Objective::Unspecified => {
            CORES_WEIGHT * value + scatter(&tally.core_load, slots)
        }
        Objective::Fibers => {
            let cores_per_fiber = tally.core_load.len() / tally.fiber_load.len();
            value + scatter(&tally.fiber_load, slots * cores_per_fiber as f64)
        }
        Objective::MaxSlot => soft_max_slot(tally),
        Objective::Spare => {
            let costs = problem.spare_costs;
            let nudge = SOFT_MAX_SLOT_WEIGHT * costs.slot as f64 * soft_max_slot(tally);
            (value + nudge) / costs.cell as f64
        }
    };
    BLOCKED_WEIGHT * solution.blocked as f64 + smooth_value
}

/// The sum of √(load / capacity). It is concave, so moving load from a light core to a full one
/// pays.
fn scatter(loads: &[u32], capacity: f64) -> f64 {
    loads
        .iter()
        .map(|&load| (f64::from(load) / capacity).sqrt())
        .sum()
}

/// A soft maximum (log-sum-exp) of the channels' last slots, which also falls when fewer of them
/// are near the top.
fn soft_max_slot(tally: &Tally) -> f64 {
    let max_slot = tally.usage().max_slot as usize;
    let mut near_top = 0.0;
    for &hops in &tally.hops_ending_at[..=max_slot] {
        near_top = near_top * DECAY + f64::from(hops);
    }
    max_slot as f64 - near_top.max(1.0).ln() / DECAY.ln()
}
