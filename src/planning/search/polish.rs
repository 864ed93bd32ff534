//! Lowers a plan's crosstalk without raising its leading term.

use super::steered;
use crate::{
    engine::{Engine, Hop, Placement, Ranking, Weights},
    network::{Lane, Way},
    planning::{Allowance, Problem, Solution, solution::Score},
    proto::v1::Objective,
};

const PASSES: usize = 6;

/// Moves whole cores, then single demands, for as long as that helps.
pub(super) fn lower_crosstalk(
    problem: &Problem,
    solution: &mut Solution,
    engine: &mut Engine,
    allowance: Allowance,
) {
    let of_cores = u64::from(problem.objective == Objective::Cores);
    let within = Weights {
        fiber: 1 - of_cores,
        core: of_cores,
        cell: 0,
        slot: 0,
    };
    let demands = steered(
        problem,
        Ranking::Weighted(within),
        Ranking::Weighted(within),
    );
    let mut score = solution.score(problem);
    for _ in 0..PASSES {
        let before = score;
        spread_cores(problem, solution, &mut score, allowance);
        for (index, demand) in demands.iter().enumerate() {
            if score.crosstalk == 0 || allowance.is_spent() {
                return;
            }
            let Some(old) = solution.remove(problem, index) else {
                continue;
            };
            solution.place(problem, engine, index, demand);
            let moved = solution.placements[index].as_ref() != Some(&old);
            match moved
                .then(|| solution.score(problem))
                .filter(|&new| new < score)
            {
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

/// Moves all that a core holds to an empty core of the same fibre, where that is quieter.
fn spread_cores(
    problem: &Problem,
    solution: &mut Solution,
    score: &mut Score,
    allowance: Allowance,
) {
    let network = problem.network();
    for way in network.ways().filter(|_| !network.core_continuity) {
        let link = network.link(way);
        for from in 0..link.lanes(way) as Lane {
            let load = |solution: &Solution, lane: Lane| {
                solution.tally.core_load[solution.tally.place_of(network, Hop { way, lane }).0]
            };
            if score.crosstalk == 0 || allowance.is_spent() {
                return;
            }
            if solution.ledger.timeline(way).reservations[usize::from(from)] == 0 {
                continue;
            }
            // A guess at how noisy a core would be, to choose the one move that is then tried in full.
            let exposure = |lane: Lane| {
                let neighbors = link.neighbors(lane).filter(|&(other, _)| {
                    other != from
                        && solution.ledger.timeline(way).reservations[usize::from(other)] > 0
                });
                (
                    neighbors
                        .map(|(other, leak)| u128::from(leak) * u128::from(load(solution, other)))
                        .sum::<u128>(),
                    link.core(lane).ceiling,
                )
            };
            let first = from - link.core_of(from) as Lane;
            let empty =
                (first..first + link.cores.len() as Lane).filter(|&lane| load(solution, lane) == 0);
            if let Some(to) = empty
                .min_by_key(|&lane| exposure(lane))
                .filter(|&to| exposure(to) < exposure(from))
            {
                try_move(problem, solution, score, way, from, to);
            }
        }
    }
}

fn try_move(
    problem: &Problem,
    solution: &mut Solution,
    score: &mut Score,
    way: Way,
    from: Lane,
    to: Lane,
) {
    let source = Hop { way, lane: from };
    let holds = |index: &usize| {
        solution.placements[*index]
            .iter()
            .flat_map(Placement::channels)
            .any(|channel| channel.hops.contains(&source))
    };
    let movers: Vec<usize> = (0..problem.items.len()).filter(holds).collect();
    if movers
        .iter()
        .map(|&index| &problem.items[index].demand)
        .any(|demand| demand.working.core.or(demand.backup.core).is_some())
    {
        return;
    }
    let old: Vec<(usize, Placement)> = movers
        .iter()
        .filter_map(|&index| Some((index, solution.remove(problem, index)?)))
        .collect();
    let moved = |placement: &Placement| {
        placement.map(|channel| {
            channel
                .hops
                .iter_mut()
                .filter(|hop| **hop == source)
                .for_each(|hop| hop.lane = to)
        })
    };
    let all_fit = old
        .iter()
        .all(|(index, placement)| solution.admit(problem, *index, moved(placement)));
    match all_fit
        .then(|| solution.score(problem))
        .filter(|new| new <= score)
    {
        Some(new) => *score = new,
        None => {
            movers
                .iter()
                .for_each(|&index| drop(solution.remove(problem, index)));
            old.into_iter()
                .for_each(|(index, placement)| solution.put_back(problem, index, placement));
        }
    }
}
