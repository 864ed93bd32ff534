//! Lowers a plan's crosstalk by local search (first-improvement descent), with two kinds of move:
//! all that a core holds to an empty core, and one demand to wherever it is quietest.
//!
//! A move that worsens the score is undone, so the leading term never rises.

use super::tuning::steered;
use crate::{
    engine::{Demand, Engine, Hop, Placement, Weights},
    network::{Crosstalk, DirectedLink, SpatialChannel},
    planning::{
        control::Allowance,
        problem::Problem,
        solution::{Score, Solution},
    },
    proto::v1::Objective,
};

const MAX_PASSES: usize = 6;

/// Moves whole cores, then single demands, for as long as that helps.
pub fn lower_crosstalk(
    problem: &Problem,
    solution: &mut Solution,
    engine: &mut Engine,
    allowance: Allowance,
) {
    // Only the leading term has a weight, so that crosstalk decides among all that keep it.
    let counts_cores = problem.objective == Objective::Cores;
    let weights = Weights {
        fiber: u64::from(!counts_cores),
        core: u64::from(counts_cores),
        cell: 0,
        slot: 0,
    };
    let demands = steered(problem, weights, weights);

    let score = solution.score(problem);
    let mut polish = Polish {
        problem,
        solution,
        score,
        allowance,
    };
    for _ in 0..MAX_PASSES {
        let before = polish.score;
        polish.spread_cores();
        for (index, demand) in demands.iter().enumerate() {
            if polish.is_finished() {
                return;
            }
            polish.try_moving_demand(engine, index, demand);
        }
        if polish.score == before {
            return;
        }
    }
}

struct Polish<'a> {
    problem: &'a Problem<'a>,
    solution: &'a mut Solution,
    /// Of `solution`.
    score: Score,
    allowance: Allowance<'a>,
}

/// A guess at how noisy a core would be. Compared field by field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Exposure {
    /// The leak from each lit neighbour, times that neighbour's load.
    from_neighbors: u128,
    /// What the core would suffer with every other core lit.
    ceiling: Crosstalk,
}

impl Polish<'_> {
    fn is_finished(&self) -> bool {
        self.score.crosstalk == 0 || self.allowance.is_spent()
    }

    fn try_moving_demand(&mut self, engine: &mut Engine, index: usize, demand: &Demand) {
        let problem = self.problem;
        let Some(old) = self.solution.remove(problem, index) else {
            return;
        };
        self.solution.place(problem, engine, index, demand);

        let has_moved = self.solution.placements[index].as_ref() != Some(&old);
        if has_moved {
            let score = self.solution.score(problem);
            if score < self.score {
                self.score = score;
                return;
            }
        }

        self.solution.remove(problem, index);
        self.solution.put_back(problem, index, old);
    }

    /// Moves all that a core holds to an empty core of the same fibre, where that is quieter.
    fn spread_cores(&mut self) {
        let network = self.problem.network();
        if network.core_continuity {
            // A channel cannot change its core on one hop alone.
            return;
        }

        for directed_link in network.directed_links() {
            let count = network.link(directed_link).spatial_channels(directed_link);
            for spatial_channel in 0..count as SpatialChannel {
                if self.is_finished() {
                    return;
                }
                let from = Hop {
                    directed_link,
                    spatial_channel,
                };
                if self.is_reserved(directed_link, spatial_channel)
                    && let Some(to) = self.quieter_empty_core(from)
                {
                    self.try_moving_core(from, to);
                }
            }
        }
    }

    /// The least exposed empty core of the same fibre, if that is better than staying.
    fn quieter_empty_core(&self, from: Hop) -> Option<SpatialChannel> {
        let link = self.problem.network().link(from.directed_link);
        let first = from.spatial_channel - link.core_of(from.spatial_channel) as SpatialChannel;
        let same_fiber = first..first + link.cores.len() as SpatialChannel;

        let quietest = same_fiber
            .filter(|&to| self.load(from.directed_link, to) == 0)
            .min_by_key(|&to| self.exposure(from, to))?;
        let is_quieter = self.exposure(from, quietest) < self.exposure(from, from.spatial_channel);
        is_quieter.then_some(quietest)
    }

    /// What the channels in `from` would be exposed to in `to`.
    fn exposure(&self, from: Hop, to: SpatialChannel) -> Exposure {
        let directed_link = from.directed_link;
        let link = self.problem.network().link(directed_link);

        let mut from_neighbors = 0;
        for (neighbor, leak) in link.neighbors(to) {
            if neighbor != from.spatial_channel && self.is_reserved(directed_link, neighbor) {
                let load = self.load(directed_link, neighbor);
                from_neighbors += u128::from(leak.units()) * u128::from(load);
            }
        }
        Exposure {
            from_neighbors,
            ceiling: link.core(to).ceiling,
        }
    }

    /// Whether a core holds anything in this direction.
    fn is_reserved(&self, directed_link: DirectedLink, spatial_channel: SpatialChannel) -> bool {
        let timeline = self.solution.ledger.timeline(directed_link);
        timeline.reservations[usize::from(spatial_channel)] > 0
    }

    /// What a core holds, in either direction.
    fn load(&self, directed_link: DirectedLink, spatial_channel: SpatialChannel) -> u32 {
        let tally = &self.solution.tally;
        let hop = Hop {
            directed_link,
            spatial_channel,
        };
        tally.core_load[tally.locate(self.problem.network(), hop).core]
    }

    fn try_moving_core(&mut self, from: Hop, to: SpatialChannel) {
        let problem = self.problem;
        let is_in_core = |&index: &usize| {
            let mut channels = self.solution.channels(index);
            channels.any(|channel| channel.hops.contains(&from))
        };
        let movers: Vec<usize> = (0..problem.items.len()).filter(is_in_core).collect();
        if movers
            .iter()
            .any(|&index| problem.items[index].pins_a_core())
        {
            return;
        }

        let taken_out = self.solution.take_out(problem, &movers);
        let all_fit = taken_out.iter().all(|(index, placement)| {
            let moved = with_core_changed(placement, from, to);
            self.solution.admit(problem, *index, moved)
        });
        if all_fit {
            let score = self.solution.score(problem);
            if score <= self.score {
                self.score = score;
                return;
            }
        }

        self.solution.restore(problem, &movers, taken_out);
    }
}

fn with_core_changed(placement: &Placement, from: Hop, to: SpatialChannel) -> Placement {
    placement.map(|channel| {
        for hop in &mut channel.hops {
            if *hop == from {
                hop.spatial_channel = to;
            }
        }
    })
}
