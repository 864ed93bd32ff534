//! Our own method: take out a group of demands that stand in each other's way, put them back in another
//! order, and keep the result unless it is much worse.
//!
//! The objectives move in whole steps, so the search follows a smooth stand-in that also rewards getting
//! closer to the next step. Two chains run side by side and meet after each round. Nothing depends on the
//! clock or on threads, so a seed and a number of steps fix the plan.

mod group;
mod polish;
mod tuning;

use std::{borrow::Cow, cmp::Reverse};

use rand::{
    RngExt,
    seq::{IndexedRandom, SliceRandom},
};
use rand_chacha::ChaCha8Rng;

use self::{
    group::choose_group,
    tuning::{Tuning, steered, tuning},
};
use super::{
    bound, control::Allowance, outcome::Outcome, problem::Candidates, problem::Problem,
    solution::Solution,
};
use crate::{
    engine::{Demand, Engine, Placement, Ranking},
    proto::v1::Objective,
    random::generator,
};

/// Steps of each chain between two meetings.
const ROUND: u32 = 100;
/// Steps in the first cooling. Each later one takes twice as long, so any number of steps ends near a cool one.
const FIRST_COOLING: f64 = 2_000.0;

struct Search<'a> {
    problem: &'a Problem<'a>,
    tuning: Tuning,
    demands: Vec<Demand>,
    candidates: Vec<Candidates>,
    /// The cells that each needs on its shortest route.
    sizes: Vec<usize>,
}

struct Chain {
    current: Solution,
    energy: f64,
    best: Solution,
    engine: Engine,
    random: ChaCha8Rng,
}

pub(super) fn improve(problem: &Problem, steps: Option<u32>, allowance: Allowance) -> Outcome {
    let search = Search::new(problem);
    let rank = |solution: &Solution| (solution.blocked, solution.value(problem));
    let greedy = super::shuffle::best_order(problem, 1, allowance).best;
    let start = std::cmp::min_by_key(search.largest_first(allowance), greedy, rank);

    let floor = if start.blocked == 0 {
        bound::lower_bound(problem, 0)
    } else {
        0
    };
    let [mut one, mut other] = [0, 1].map(|stream| Chain {
        current: start.clone(),
        energy: search.energy(&start),
        best: start.clone(),
        engine: Engine::default(),
        random: generator(problem.seed, stream),
    });
    let (mut done, searching) = (0, allowance.part(0.95));
    while !problem.items.is_empty()
        && done < steps.unwrap_or(u32::MAX)
        && rank(&one.best) > (0, floor)
        && !searching.is_spent()
    {
        let round = done..done + ROUND.min(steps.unwrap_or(u32::MAX) - done);
        let run = |chain: &mut Chain| {
            round
                .clone()
                .take_while(|_| !allowance.control.is_cancelled())
                .for_each(|step| search.step(chain, step))
        };
        rayon::join(|| run(&mut one), || run(&mut other));
        done = round.end;
        if rank(&other.best) < rank(&one.best) {
            one.best = other.best.clone();
        }
        let (ahead, behind) = if other.energy < one.energy {
            (&other, &mut one)
        } else {
            (&one, &mut other)
        };
        (behind.current, behind.energy) = (ahead.current.clone(), ahead.energy);
        allowance.found(problem.in_public_units(rank(&one.best).1));
        allowance
            .control
            .advance(steps.map_or(0.0, |steps| f64::from(done) / f64::from(steps)));
    }
    if problem.minimises_crosstalk() {
        polish::lower_crosstalk(problem, &mut one.best, &mut one.engine, allowance);
    }
    Outcome {
        best: one.best,
        iterations: done,
        proof: None,
    }
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let tuning = tuning(problem);
        let demands = steered(
            problem,
            Ranking::Weighted(tuning.working),
            Ranking::Weighted(tuning.backup),
        );
        let mut candidates = problem.candidates().0;
        let size = |(demand, routes): (&Demand, &Candidates)| {
            let route = &routes.first()?.0;
            Some(
                demand
                    .feasible_formats(problem.network(), route, false)
                    .first()?
                    .width
                    * route.directed_links.len(),
            )
        };
        let sizes = demands
            .iter()
            .zip(&candidates)
            .map(|each| size(each).unwrap_or(0))
            .collect();
        for (routes, demand) in candidates.iter_mut().zip(&demands) {
            routes.truncate(demand.working.routes.count);
            routes
                .iter_mut()
                .for_each(|(_, backups)| backups.truncate(demand.backup.routes.count));
        }
        Self {
            problem,
            tuning,
            demands,
            candidates,
            sizes,
        }
    }

    /// The demand, now and then held to random routes: the engine sees only what is there, not what is to come.
    fn varied(&self, index: usize, random: &mut ChaCha8Rng) -> Cow<'_, Demand> {
        let mut demand = Cow::Borrowed(&self.demands[index]);
        if self.problem.items[index].any_route_choice
            && random.random_bool(self.tuning.detours)
            && let Some((working, backups)) = self.candidates[index].choose(random)
        {
            demand.to_mut().working.routes.pinned = working.links().collect();
            if let Some(backup) = backups.choose(random).filter(|_| random.random_bool(0.4)) {
                demand.to_mut().backup.routes.pinned = backup.links().collect();
            }
        }
        demand
    }

    fn largest_first(&self, allowance: Allowance) -> Solution {
        let (mut solution, engine) = (Solution::empty(self.problem), &mut Engine::default());
        let mut order: Vec<usize> = (0..self.demands.len()).collect();
        order.sort_by_key(|&index| Reverse(self.sizes[index]));
        for index in order
            .into_iter()
            .take_while(|_| !allowance.control.is_cancelled())
        {
            solution.place(self.problem, engine, index, &self.demands[index]);
        }
        solution
    }

    /// The smooth stand-in for the objective. A unit is about one step of the objective itself.
    fn energy(&self, solution: &Solution) -> f64 {
        const BLOCKED: f64 = 1e6;
        const DECAY: f64 = 0.8;
        let (problem, tally) = (self.problem, &solution.tally);
        let slots = problem.network().slots as f64;
        // Concave, so that moving load from a light core to a full one pays.
        let spread = |loads: &[u32], capacity: f64| {
            loads
                .iter()
                .map(|&load| (f64::from(load) / capacity).sqrt())
                .sum::<f64>()
        };
        // A soft maximum of the channels' last slots, which also falls when fewer of them are near the top.
        let top = || {
            let highest = tally.metrics().max_slot as usize;
            let near = tally.endings[..=highest]
                .iter()
                .fold(0.0, |sum, &hops| sum * DECAY + f64::from(hops));
            highest as f64 - near.max(1.0).ln() / DECAY.ln()
        };
        let value = solution.value(problem) as f64;
        BLOCKED * solution.blocked as f64
            + match problem.objective {
                Objective::Cores | Objective::Unspecified => {
                    0.3 * value + spread(&tally.core_load, slots)
                }
                Objective::Fibers => {
                    value
                        + spread(
                            &tally.fiber_load,
                            slots * (tally.core_load.len() / tally.fiber_load.len()) as f64,
                        )
                }
                Objective::MaxSlot => top(),
                Objective::Spare => {
                    (value + 0.1 * problem.slot_cost as f64 * top()) / problem.cell_cost as f64
                }
            }
    }

    fn step(&self, chain: &mut Chain, step: u32) {
        let (problem, random, solution) = (self.problem, &mut chain.random, &mut chain.current);
        let mut group = choose_group(
            problem,
            solution,
            &self.candidates,
            self.tuning.group,
            random,
        );
        let blocked_before = solution.blocked;
        let taken: Vec<(usize, Placement)> = group
            .iter()
            .filter_map(|&index| Some((index, solution.remove(problem, index)?)))
            .collect();
        group.shuffle(random);
        if random.random_bool(0.5) {
            group.sort_by_key(|&index| Reverse(self.sizes[index]));
        }
        let mut complete = true;
        for (nth, &index) in group.iter().enumerate() {
            solution.place(
                problem,
                &mut chain.engine,
                index,
                &self.varied(index, random),
            );
            if solution.blocked > blocked_before + (group.len() - nth - 1) {
                complete = false;
                break;
            }
        }
        let temperature = self.tuning.temperature
            * (1.0 - (1.0 + f64::from(step) / FIRST_COOLING).log2().fract());
        let energy = if complete {
            self.energy(solution)
        } else {
            f64::INFINITY
        };
        if energy <= chain.energy - temperature * (1.0 - random.random::<f64>()).ln() {
            chain.energy = energy;
            if (solution.blocked, solution.value(problem))
                < (chain.best.blocked, chain.best.value(problem))
            {
                chain.best = solution.clone();
            }
        } else {
            group
                .iter()
                .for_each(|&index| drop(solution.remove(problem, index)));
            taken
                .into_iter()
                .for_each(|(index, placement)| solution.put_back(problem, index, placement));
        }
    }
}
