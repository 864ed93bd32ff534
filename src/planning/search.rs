//! Our own method: take out a group of demands that stand in each other's way, put them back in another
//! order, and keep the result unless it is much worse.
//!
//! The objectives move in whole steps, so the search follows a smooth stand-in that also rewards getting
//! closer to the next step. Two chains run side by side and meet after each round. Nothing depends on the
//! clock or on threads, so a seed and a number of steps fix the plan.

use std::cmp::Reverse;

use rand::{RngExt, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::{Allowance, Outcome, Problem, Solution, bound, traffic::generator};
use crate::{
    engine::{Channel, Demand, Engine, Placement, Ranking, Weights},
    network::Way,
    proto::v1::Objective,
};

/// Steps of each chain between two meetings.
const ROUND: u32 = 100;
/// Passes over all demands that lower the crosstalk at the end.
const POLISH_PASSES: usize = 6;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// How the engine is steered, and how much worse a step may be, for each objective.
struct Tuning {
    working: Weights,
    backup: Weights,
    temperature: f64,
    group: usize,
    cycle: f64,
    usage: f64,
}

fn tuning(problem: &Problem) -> Tuning {
    let both = |weights: Weights, temperature: f64| Tuning {
        working: weights,
        backup: weights,
        temperature: knob("T", temperature),
        group: knob("G", 8.0) as usize,
        cycle: knob("CY", 2000.0),
        usage: knob("U", 1.0),
    };
    let slots = problem.network().slots as u64;
    match problem.objective {
        Objective::Cores | Objective::Unspecified => both(
            Weights { fiber: 0, core: knob("WC", 100.0) as u64 * slots, cell: knob("WL", 64.0) as u64, slot: 1 },
            0.02,
        ),
        Objective::Fibers => both(Weights { fiber: 4_000 * slots, core: 100 * slots, cell: 64, slot: 1 }, 0.02),
        Objective::MaxSlot => {
            both(Weights { fiber: 0, core: 0, cell: knob("WL", 1.0) as u64, slot: knob("WS", 2.0) as u64 }, 0.02)
        }
        Objective::Spare => {
            let backup = Weights { fiber: 0, core: 0, cell: knob("WL", 16.0) as u64, slot: 1 };
            Tuning { backup, ..both(Weights { fiber: 0, core: 0, cell: 1, slot: 2 }, 0.3) }
        }
    }
}

/// The demands, steered as far as they leave that to the planner.
fn steered(problem: &Problem, working: Ranking, backup: Ranking) -> Vec<Demand> {
    let steer = |item: &super::problem::Item| {
        let mut demand = item.demand.clone();
        if item.any_strategy {
            (demand.ranking, demand.backup_ranking) = (working, backup);
        }
        demand.routes_compete |= item.any_route_choice;
        demand
    };
    problem.items.iter().map(steer).collect()
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    tuning: Tuning,
    demands: Vec<Demand>,
    /// The same, each held to one of its working routes.
    on_route: Vec<Vec<Demand>>,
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
    let related = problem.items.iter().any(|item| !item.names.is_empty());
    let floor = if start.blocked == 0 && !related { bound::lower_bound(problem, &start) } else { 0 };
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
            round.clone().take_while(|_| !allowance.control.is_cancelled()).for_each(|step| search.step(chain, step))
        };
        rayon::join(|| run(&mut one), || run(&mut other));
        done = round.end;
        if rank(&other.best) < rank(&one.best) {
            one.best = other.best.clone();
        }
        let (ahead, behind) = if other.energy < one.energy { (&other, &mut one) } else { (&one, &mut other) };
        (behind.current, behind.energy) = (ahead.current.clone(), ahead.energy);
        allowance.found(problem.in_public_units(rank(&one.best).1));
        allowance.control.advance(steps.map_or(0.0, |steps| f64::from(done) / f64::from(steps)));
    }
    if problem.minimises_crosstalk() {
        polish(problem, &mut one.best, &mut one.engine, allowance);
    }
    Outcome { best: one.best, iterations: done, proof: None }
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let tuning = tuning(problem);
        let demands = steered(problem, Ranking::Weighted(tuning.working), Ranking::Weighted(tuning.backup));
        let candidates = problem.candidates(None);
        let (mut on_route, mut sizes) = (Vec::new(), Vec::new());
        for ((item, demand), routes) in problem.items.iter().zip(&demands).zip(&candidates) {
            let held = routes.iter().filter(|_| item.any_route_choice).map(|(route, _)| {
                let mut demand = demand.clone();
                demand.working.routes.pinned = route.links().collect();
                demand
            });
            on_route.push(held.collect());
            let shortest = routes.first().map(|(route, _)| route);
            sizes.push(
                shortest
                    .and_then(|route| {
                        Some(demand.shapes(problem.network(), route, false).first()?.width * route.ways.len())
                    })
                    .unwrap_or(0),
            );
        }
        Self { problem, tuning, demands, on_route, sizes }
    }

    fn largest_first(&self, allowance: Allowance) -> Solution {
        let (mut solution, engine) = (Solution::empty(self.problem), &mut Engine::default());
        let mut order: Vec<usize> = (0..self.demands.len()).collect();
        order.sort_by_key(|&index| Reverse(self.sizes[index]));
        for index in order.into_iter().take_while(|_| !allowance.control.is_cancelled()) {
            solution.place(self.problem, engine, index, &self.demands[index]);
        }
        solution
    }

    /// The smooth stand-in for the objective. A unit is about one step of the objective itself.
    fn energy(&self, solution: &Solution) -> f64 {
        const BLOCKED: f64 = 1e6;
        let (problem, tally) = (self.problem, &solution.tally);
        let slots = problem.network().slots as f64;
        // Concave, so that moving load from a light core to a full one pays.
        let spread = |loads: &[u32], capacity: f64| {
            self.tuning.usage * loads.iter().map(|&load| (f64::from(load) / capacity).sqrt()).sum::<f64>()
        };
        let top = || {
            let highest = tally.metrics().max_slot as usize;
            let near = tally.endings[..=highest].iter().fold(0.0, |sum, &hops| sum * 0.8 + f64::from(hops));
            highest as f64 + 4.48 * near.max(1.0).ln()
        };
        let value = solution.value(problem) as f64;
        BLOCKED * solution.blocked as f64
            + match problem.objective {
                Objective::Cores | Objective::Unspecified => knob_v() * value + spread(&tally.core_load, slots),
                Objective::Fibers => {
                    value + spread(&tally.fiber_load, slots * (tally.core_load.len() / tally.fiber_load.len()) as f64)
                }
                Objective::MaxSlot => top(),
                Objective::Spare => (value + 0.1 * problem.slot_cost as f64 * top()) / problem.cell_cost as f64,
            }
    }

    fn step(&self, chain: &mut Chain, step: u32) {
        let (problem, random, solution) = (self.problem, &mut chain.random, &mut chain.current);
        let mut group = self.group(solution, random);
        let blocked_before = solution.blocked;
        let taken: Vec<(usize, Placement)> =
            group.iter().filter_map(|&index| Some((index, solution.remove(problem, index)?))).collect();
        group.shuffle(random);
        if random.random_bool(0.5) {
            group.sort_by_key(|&index| Reverse(self.sizes[index]));
        }
        let mut complete = true;
        for (nth, &index) in group.iter().enumerate() {
            let detour = &self.on_route[index];
            let demand = if nth == 0 && !detour.is_empty() && random.random_bool(0.3) {
                &detour[random.random_range(0..detour.len())]
            } else {
                &self.demands[index]
            };
            solution.place(problem, &mut chain.engine, index, demand);
            if solution.blocked > blocked_before + (group.len() - nth - 1) {
                complete = false;
                break;
            }
        }
        // The temperature falls through cycles that double in length, so any number of steps ends near a cool one.
        let age = 1.0 + f64::from(step) / self.tuning.cycle;
        let temperature =
            self.tuning.temperature * (1.0 - age.log2().fract()) * (1.0 + knob_s() / self.demands.len() as f64);
        let energy = if complete { self.energy(solution) } else { f64::INFINITY };
        if energy <= chain.energy - temperature * (1.0 - random.random::<f64>()).ln() {
            chain.energy = energy;
            if (solution.blocked, solution.value(problem)) < (chain.best.blocked, chain.best.value(problem)) {
                chain.best = solution.clone();
            }
        } else {
            group.iter().for_each(|&index| drop(solution.remove(problem, index)));
            taken.into_iter().for_each(|(index, placement)| solution.put_back(problem, index, placement));
        }
    }

    /// Some demands that cost the objective dearly, some that lie where those could go, and one that is blocked.
    fn group(&self, solution: &Solution, random: &mut ChaCha8Rng) -> Vec<usize> {
        let (network, tally, count) = (self.problem.network(), &solution.tally, self.demands.len());
        let size = random.random_range(1..=self.tuning.group);
        let mut channel = || {
            let index = random.random_range(0..count);
            let channels: Vec<&Channel> =
                solution.placements[index].iter().flat_map(Placement::channels).map(|channel| &**channel).collect();
            let channel = *channels.get(random.random_range(0..channels.len().max(1)))?;
            Some((index, channel, channel.hops[random.random_range(0..channel.hops.len())]))
        };
        // The seed is the worst of a few: in a core or fibre that is nearly empty, or high in the band.
        let contenders: Vec<_> = (0..[1, 4, 16, 64][size % 4]).filter_map(|_| channel()).collect();
        let seed = contenders.into_iter().min_by_key(|&(_, channel, hop)| match self.problem.objective {
            Objective::Cores | Objective::Unspecified => tally.core_load[tally.place_of(network, hop).0] as usize,
            Objective::Fibers => tally.fiber_load[tally.place_of(network, hop).1] as usize,
            Objective::MaxSlot => network.slots - channel.slots.end,
            Objective::Spare => 0,
        });
        let mut group: Vec<usize> = Vec::new();
        let mut ways: Vec<Way> = seed.iter().flat_map(|(_, channel, _)| &channel.hops).map(|hop| hop.way).collect();
        if solution.blocked > 0 {
            let blocked = solution.unplaced().nth(random.random_range(0..solution.blocked)).unwrap_or(0);
            ways.extend(
                self.on_route[blocked]
                    .iter()
                    .flat_map(|demand| &demand.working.routes.pinned)
                    .map(|&link| Way::new(link, random.random())),
            );
            group.push(blocked);
        }
        let mut add = |group: &mut Vec<usize>, limit: usize, related: &dyn Fn(&Channel) -> bool| {
            let (from, limit) = (random.random_range(0..count), group.len() + limit);
            for index in (from..count).chain(0..from) {
                if group.len() < limit
                    && solution.placements[index].as_ref().is_some_and(|placed| placed.channels().any(|c| related(c)))
                    && !group.contains(&index)
                {
                    group.push(index);
                }
            }
        };
        if let Some((index, channel, hop)) = seed {
            group.push(index);
            let (core, fiber) = tally.place_of(network, hop);
            let beside = |other: &Channel, same: &dyn Fn((usize, usize)) -> bool| {
                other
                    .hops
                    .iter()
                    .any(|theirs| theirs.way.link() == hop.way.link() && same(tally.place_of(network, *theirs)))
            };
            match self.problem.objective {
                Objective::Cores | Objective::Unspecified => {
                    add(&mut group, size, &|other| beside(other, &|place| place.0 == core))
                }
                Objective::Fibers => add(&mut group, 3 * size, &|other| beside(other, &|place| place.1 == fiber)),
                Objective::MaxSlot | Objective::Spare => {
                    add(&mut group, size / 2, &|other| other.slots.end.abs_diff(channel.slots.end) < 2)
                }
            }
        }
        let (middle, reach) =
            (random.random_range(0..=tally.metrics().max_slot as usize), seed.map_or(0, |seed| seed.1.slots.len()) * 2);
        let mut add = |limit: usize, related: &dyn Fn(&Channel) -> bool| {
            let (from, limit) = (random.random_range(0..count), group.len() + limit);
            for index in (from..count).chain(0..from) {
                if group.len() < limit
                    && solution.placements[index].as_ref().is_some_and(|placed| placed.channels().any(|c| related(c)))
                    && !group.contains(&index)
                {
                    group.push(index);
                }
            }
        };
        add(size, &|other| {
            other.slots.start <= middle + reach
                && middle <= other.slots.end + reach
                && other.hops.iter().any(|hop| ways.contains(&hop.way))
        });
        add(size % 3, &|_| true);
        group
    }
}

fn knob_v() -> f64 {
    static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| knob("V", 0.3));
    *V
}
fn knob_s() -> f64 {
    static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| knob("S", 200.0));
    *V
}

/// Lowers the crosstalk without raising the leading term: moves whole cores, then single demands.
fn polish(problem: &Problem, solution: &mut Solution, engine: &mut Engine, allowance: Allowance) {
    let within =
        Weights { fiber: 1 << 20, core: u64::from(problem.objective == Objective::Cores) << 20, cell: 0, slot: 0 };
    let demands = steered(problem, Ranking::Weighted(within), Ranking::Weighted(within));
    let mut score = solution.score(problem);
    for _ in 0..POLISH_PASSES {
        let before = score;
        super::relabel::spread_cores(problem, solution, &mut score, allowance);
        for (index, demand) in demands.iter().enumerate() {
            if score.crosstalk == 0 || allowance.is_spent() {
                return;
            }
            let Some(old) = solution.remove(problem, index) else { continue };
            solution.place(problem, engine, index, demand);
            let moved = solution.placements[index].as_ref() != Some(&old);
            match moved.then(|| solution.score(problem)).filter(|&new| new < score) {
                Some(new) => score = new,
                None => {
                    solution.remove(problem, index);
                    solution.put_back(problem, index, old);
                }
            }
        }
        if score == before {
            return;
        }
    }
}
