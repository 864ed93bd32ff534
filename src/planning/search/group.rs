//! Which demands a step of the search takes out.

use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{
    engine::{Channel, Hop, Placement},
    network::LinkId,
    planning::{problem::Candidates, problem::Problem, solution::Solution},
    proto::v1::Objective,
};

/// One that is blocked, some that cost the objective dearly, some that lie where those could go, and a few others.
pub fn choose_group(
    problem: &Problem,
    solution: &Solution,
    candidates: &[Candidates],
    most: usize,
    random: &mut ChaCha8Rng,
) -> Vec<usize> {
    let (network, tally, size) = (
        problem.network(),
        &solution.tally,
        random.random_range(1..=most),
    );
    let blocked = solution
        .unplaced()
        .nth(random.random_range(0..solution.blocked.max(1)));
    let seed = seed(problem, solution, random);
    let middle = random.random_range(0..=tally.metrics().max_slot as usize);
    let mut group: Vec<usize> = blocked.into_iter().chain(seed.map(|seed| seed.0)).collect();

    // The links of one of each one's routes.
    let mut links: Vec<LinkId> = seed
        .iter()
        .flat_map(|seed| &seed.1.hops)
        .map(|hop| hop.directed_link.link())
        .collect();
    for (working, backups) in group
        .iter()
        .filter_map(|&index| candidates[index].choose(random))
        .collect::<Vec<_>>()
    {
        links.extend(
            backups
                .choose(random)
                .into_iter()
                .chain([working])
                .flat_map(|route| route.links()),
        );
    }
    let mut add = |count: usize, related: &dyn Fn(&Channel) -> bool| {
        let from = random.random_range(0..solution.placements.len());
        let is_related = |index: &usize| {
            solution.placements[*index]
                .iter()
                .flat_map(Placement::channels)
                .any(|channel| related(channel))
        };
        let found = (from..solution.placements.len())
            .chain(0..from)
            .filter(|index| is_related(index) && !group.contains(index));
        let found: Vec<usize> = found.take(count).collect();
        group.extend(found);
    };
    if let Some((_, channel, hop)) = seed {
        let (core, fiber) = tally.place_of(network, hop);
        let place = |other: &Channel| {
            other
                .hops
                .iter()
                .find(|theirs| theirs.directed_link.link() == hop.directed_link.link())
                .map(|theirs| tally.place_of(network, *theirs))
        };
        match problem.objective {
            Objective::Cores | Objective::Unspecified => add(size, &|other| {
                place(other).is_some_and(|place| place.0 == core)
            }),
            Objective::Fibers => add(3 * size, &|other| {
                place(other).is_some_and(|place| place.1 == fiber)
            }),
            Objective::MaxSlot => add(size / 2, &|other| {
                other.slots.end.abs_diff(channel.slots.end) < 2
            }),
            Objective::Spare => add(size / 2, &|other| {
                other.shares.is_some() && other.hops.contains(&hop)
            }),
        }
    }
    let reach = seed.map_or(network.slots, |seed| 2 * seed.1.slots.len());
    let near =
        |other: &Channel| other.slots.start <= middle + reach && middle <= other.slots.end + reach;
    add(size, &|other| {
        near(other)
            && other
                .hops
                .iter()
                .any(|hop| links.contains(&hop.directed_link.link()))
    });
    add(size % 3, &|_| true);
    group
}

/// The worst of a few random hops: in a core or a fibre that is nearly empty, or high in the band.
fn seed<'s>(
    problem: &Problem,
    solution: &'s Solution,
    random: &mut ChaCha8Rng,
) -> Option<(usize, &'s Channel, Hop)> {
    let (network, tally) = (problem.network(), &solution.tally);
    let contenders = (0..1 << (2 * random.random_range(0..4))).filter_map(|_| {
        let index = random.random_range(0..solution.placements.len());
        let channels = || {
            solution.placements[index]
                .iter()
                .flat_map(Placement::channels)
        };
        let channel = channels().nth(random.random_range(0..channels().count().max(1)))?;
        Some((index, &**channel, *channel.hops.choose(random)?))
    });
    contenders.min_by_key(|&(_, channel, hop)| match problem.objective {
        Objective::Cores | Objective::Unspecified => {
            tally.core_load[tally.place_of(network, hop).0] as usize
        }
        Objective::Fibers => tally.fiber_load[tally.place_of(network, hop).1] as usize,
        Objective::MaxSlot => network.slots - channel.slots.end,
        Objective::Spare => 0,
    })
}
