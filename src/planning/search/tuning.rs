//! How the search steers the engine towards an objective, and how far it may stray.

use crate::{
    engine::{Demand, Ranking, Weights},
    planning::problem::Problem,
    proto::v1::Objective,
};

/// When packing, a new core costs this much for each of its slots: far more than lighting them.
const CORE_WEIGHT_PER_SLOT: u64 = 100;
/// When packing, a newly lit cell costs as much as going this many slots up the band.
const CELL_WEIGHT: u64 = 16;
/// When fibres count, a new one costs as much as this many new cores.
const CORES_PER_NEW_FIBER: u64 = 40;
/// Keeps channels low in the band, whichever cores that takes.
const LOW_IN_BAND: Weights = Weights {
    fiber: 0,
    core: 0,
    cell: 1,
    slot: 3,
};

/// Temperatures for a large set, in units of energy. Spare capacity moves by many cells at a time.
const TEMPERATURE: f64 = 0.02;
const SPARE_TEMPERATURE: f64 = 0.15;
/// The chance of a detour in a large set, and the most times that a small set multiplies it.
const DETOUR_CHANCE: f64 = 0.03;
const MAX_DETOUR_FACTOR: f64 = 12.0;
/// A set of this many demands strays twice as far as a very large one.
const SMALL_SET: f64 = 100.0;

/// `Tuning::group_size` is one for each so many demands, within limits.
const DEMANDS_PER_GROUP_MEMBER: usize = 30;
const MIN_GROUP_SIZE: usize = 3;
const MAX_GROUP_SIZE: usize = 8;

pub struct Tuning {
    pub working: Weights,
    pub backup: Weights,
    /// At the start of each cooling.
    pub temperature: f64,
    /// Scales how many demands of each kind a step takes out.
    pub group_size: usize,
    /// How often a demand is sent on a route of the search's choosing.
    pub detour_chance: f64,
}

impl Tuning {
    pub fn new(problem: &Problem) -> Self {
        let few_cores = Weights {
            fiber: 0,
            core: CORE_WEIGHT_PER_SLOT * problem.network().slots as u64,
            cell: CELL_WEIGHT,
            slot: 1,
        };
        let few_fibers = Weights {
            fiber: CORES_PER_NEW_FIBER * few_cores.core,
            ..few_cores
        };
        let few_cells = Weights {
            core: 0,
            ..few_cores
        };

        let working = match problem.objective {
            Objective::Cores | Objective::Unspecified => few_cores,
            Objective::Fibers => few_fibers,
            Objective::MaxSlot | Objective::Spare => LOW_IN_BAND,
        };
        let counts_spare = problem.objective == Objective::Spare;
        let backup = if counts_spare { few_cells } else { working };
        let temperature = if counts_spare {
            SPARE_TEMPERATURE
        } else {
            TEMPERATURE
        };

        // A small set has few ways out of a local optimum, and needs to stray further.
        let demands = problem.items.len();
        let smallness = 1.0 + SMALL_SET / demands.max(1) as f64;
        Self {
            working,
            backup,
            temperature: temperature * smallness,
            group_size: (demands / DEMANDS_PER_GROUP_MEMBER).clamp(MIN_GROUP_SIZE, MAX_GROUP_SIZE),
            detour_chance: DETOUR_CHANCE * smallness.min(MAX_DETOUR_FACTOR),
        }
    }
}

/// The demands, steered by these weights as far as they leave that to the planner.
pub fn steered(problem: &Problem, working: Weights, backup: Weights) -> Vec<Demand> {
    let mut demands = Vec::with_capacity(problem.items.len());
    for item in &problem.items {
        let mut demand = item.demand.clone();
        if item.any_strategy {
            demand.ranking = Ranking::Weighted(working);
        }
        if item.any_backup_strategy {
            demand.backup_ranking = Ranking::Weighted(backup);
        }
        demand.routes_compete |= item.any_route_choice;
        demands.push(demand);
    }
    demands
}
