//! How the search steers the engine.

use crate::{
    engine::{Demand, Ranking, Weights},
    planning::problem::{Item, Problem},
    proto::v1::Objective,
};

/// How the engine is steered towards an objective, and how far the search may stray.
pub struct Tuning {
    pub working: Weights,
    pub backup: Weights,
    pub temperature: f64,
    /// The most demands of one kind that a step takes out.
    pub group: usize,
    /// How often a demand is sent on a route of the search's choosing.
    pub detours: f64,
}

pub fn tuning(problem: &Problem) -> Tuning {
    let (slots, count) = (problem.network().slots as u64, problem.items.len());
    let packing = Weights {
        fiber: 0,
        core: 100 * slots,
        cell: 16,
        slot: 1,
    };
    let low = Weights {
        fiber: 0,
        core: 0,
        cell: 1,
        slot: 3,
    };
    let (working, backup, temperature) = match problem.objective {
        Objective::Cores | Objective::Unspecified => (packing, packing, 0.02),
        Objective::Fibers => (
            Weights {
                fiber: 40 * packing.core,
                ..packing
            },
            Weights {
                fiber: 40 * packing.core,
                ..packing
            },
            0.02,
        ),
        Objective::MaxSlot => (low, low, 0.02),
        Objective::Spare => (low, Weights { core: 0, ..packing }, 0.15),
    };
    // A small set has few ways out of a local optimum, and needs to stray further.
    let smallness = 1.0 + 100.0 / count.max(1) as f64;
    Tuning {
        working,
        backup,
        temperature: temperature * smallness,
        group: (count / 30).clamp(3, 8),
        detours: 0.03 * smallness.min(12.0),
    }
}

/// The demands, steered as far as they leave that to the planner.
pub fn steered(problem: &Problem, working: Ranking, backup: Ranking) -> Vec<Demand> {
    let steer = |item: &Item| {
        let mut demand = item.demand.clone();
        if item.any_strategy {
            (demand.ranking, demand.backup_ranking) = (working, backup);
        }
        demand.routes_compete |= item.any_route_choice;
        demand
    };
    problem.items.iter().map(steer).collect()
}
