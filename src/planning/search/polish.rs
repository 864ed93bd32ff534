//! Lowers a plan's crosstalk without raising its leading term.

use super::tuning::steered;
use crate::{
    engine::{Engine, Hop, Placement, Ranking, Weights},
    network::{DirectedLink, SpatialChannel},
    planning::{control::Allowance, problem::Problem, solution::Score, solution::Solution},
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
    for directed_link in network
        .directed_links()
        .filter(|_| !network.core_continuity)
    {
        let link = network.link(directed_link);
        for from in 0..link.spatial_channels(directed_link) as SpatialChannel {
            let load = |solution: &Solution, spatial_channel: SpatialChannel| {
                solution.tally.core_load[solution
                    .tally
                    .place_of(
                        network,
                        Hop {
                            directed_link,
                            spatial_channel,
                        },
                    )
                    .0]
            };
            if score.crosstalk == 0 || allowance.is_spent() {
                return;
            }
            if solution.ledger.timeline(directed_link).reservations[usize::from(from)] == 0 {
                continue;
            }
            // A guess at how noisy a core would be, to choose the one move that is then tried in full.
            let exposure = |spatial_channel: SpatialChannel| {
                let neighbors = link.neighbors(spatial_channel).filter(|&(other, _)| {
                    other != from
                        && solution.ledger.timeline(directed_link).reservations[usize::from(other)]
                            > 0
                });
                (
                    neighbors
                        .map(|(other, leak)| {
                            u128::from(leak.units()) * u128::from(load(solution, other))
                        })
                        .sum::<u128>(),
                    link.core(spatial_channel).ceiling,
                )
            };
            let first = from - link.core_of(from) as SpatialChannel;
            let empty = (first..first + link.cores.len() as SpatialChannel)
                .filter(|&spatial_channel| load(solution, spatial_channel) == 0);
            if let Some(to) = empty
                .min_by_key(|&spatial_channel| exposure(spatial_channel))
                .filter(|&to| exposure(to) < exposure(from))
            {
                try_move(problem, solution, score, directed_link, from, to);
            }
        }
    }
}

fn try_move(
    problem: &Problem,
    solution: &mut Solution,
    score: &mut Score,
    directed_link: DirectedLink,
    from: SpatialChannel,
    to: SpatialChannel,
) {
    let source = Hop {
        directed_link,
        spatial_channel: from,
    };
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
                .for_each(|hop| hop.spatial_channel = to)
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
