//! Which demands a step of the search takes out.
//!
//! This is the "ruin" half of the step. It mixes three operators of large neighbourhood search:
//! worst removal, related (Shaw) removal and random removal.

use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{
    engine::{Channel, Hop},
    network::LinkId,
    planning::{
        candidates::{Candidate, Candidates},
        problem::Problem,
        solution::Solution,
    },
    proto::v1::Objective,
};

/// A tournament has 1, 4, 16 or 64 entrants, so its winner ranges from any hop to one of the worst.
const TOURNAMENT_SIZES: i32 = 4;
/// Emptying a fibre takes this many times the demands that emptying a core does.
const FIBER_GROUP_FACTOR: usize = 3;
/// A channel that ends within this many slots of another keeps `max_slot` up just as well.
const NEARLY_AS_HIGH: usize = 1;
/// A group has fewer than this many demands that are there by chance alone.
const UNRELATED_LIMIT: usize = 3;

/// A hop that costs the objective dearly, round which a group is built.
#[derive(Clone, Copy)]
struct Target<'a> {
    item: usize,
    channel: &'a Channel,
    hop: Hop,
}

/// A group while it is being chosen.
struct Group<'a> {
    problem: &'a Problem<'a>,
    solution: &'a Solution,
    random: &'a mut ChaCha8Rng,
    members: Vec<usize>,
}

/// One demand that is blocked, some that cost the objective dearly, some that lie where those could
/// go, and a few others.
pub fn choose_group(
    problem: &Problem,
    solution: &Solution,
    candidates: &[Candidates],
    max_size: usize,
    random: &mut ChaCha8Rng,
) -> Vec<usize> {
    let size = random.random_range(1..=max_size);
    let nth_blocked = random.random_range(0..solution.blocked.max(1));
    let target = choose_target(problem, solution, random);
    let slot_to_clear = random.random_range(0..=solution.tally.usage().max_slot as usize);

    let mut members = Vec::new();
    members.extend(solution.unplaced().nth(nth_blocked));
    members.extend(target.map(|target| target.item));
    let links_to_clear = links_to_clear(&members, target, candidates, random);

    let mut group = Group {
        problem,
        solution,
        random,
        members,
    };
    if let Some(target) = target {
        group.add_companions(target, size);
    }
    let reach = match target {
        Some(target) => 2 * target.channel.slots.len(),
        None => problem.network().slots,
    };
    group.add_obstacles(size, &links_to_clear, slot_to_clear, reach);
    group.add(size % UNRELATED_LIMIT, &|_| true);
    group.members
}

impl Group<'_> {
    /// Adds demands that must move too, if the objective is to gain from moving the target.
    fn add_companions(&mut self, target: Target, size: usize) {
        let network = self.problem.network();
        let tally = &self.solution.tally;
        let link = target.hop.directed_link.link();
        let location = tally.locate(network, target.hop);
        let location_on_link = |other: &Channel| {
            let hop = other
                .hops
                .iter()
                .find(|hop| hop.directed_link.link() == link)?;
            Some(tally.locate(network, *hop))
        };

        match self.problem.objective {
            Objective::Cores | Objective::Unspecified => self.add(size, &|other| {
                location_on_link(other).is_some_and(|theirs| theirs.core == location.core)
            }),
            Objective::Fibers => self.add(FIBER_GROUP_FACTOR * size, &|other| {
                location_on_link(other).is_some_and(|theirs| theirs.fiber == location.fiber)
            }),
            Objective::MaxSlot => self.add(size / 2, &|other| {
                other.slots.end.abs_diff(target.channel.slots.end) <= NEARLY_AS_HIGH
            }),
            Objective::Spare => self.add(size / 2, &|other| {
                other.shared_under.is_some() && other.hops.contains(&target.hop)
            }),
        }
    }

    /// Adds demands that lie on any of `links`, within `reach` slots of `slot`.
    fn add_obstacles(&mut self, count: usize, links: &[LinkId], slot: usize, reach: usize) {
        let on_links = |hop: &Hop| links.contains(&hop.directed_link.link());
        self.add(count, &|other| {
            let is_near = other.slots.start <= slot + reach && slot <= other.slots.end + reach;
            is_near && other.hops.iter().any(on_links)
        });
    }

    /// Adds up to `count` demands that have a related channel, going round from a random one.
    fn add(&mut self, count: usize, is_related: &dyn Fn(&Channel) -> bool) {
        let items = self.solution.placements.len();
        let first = self.random.random_range(0..items);
        let full = self.members.len() + count;

        for index in (first..items).chain(0..first) {
            if self.members.len() == full {
                break;
            }
            let related = self
                .solution
                .channels(index)
                .any(|channel| is_related(channel));
            if related && !self.members.contains(&index) {
                self.members.push(index);
            }
        }
    }
}

/// Where the first members could go: the target's own links, and those of a random candidate of
/// each.
fn links_to_clear(
    members: &[usize],
    target: Option<Target>,
    candidates: &[Candidates],
    random: &mut ChaCha8Rng,
) -> Vec<LinkId> {
    let mut links = Vec::new();
    if let Some(target) = target {
        let hops = &target.channel.hops;
        links.extend(hops.iter().map(|hop| hop.directed_link.link()));
    }

    let chosen: Vec<&Candidate> = members
        .iter()
        .filter_map(|&index| candidates[index].routes.choose(random))
        .collect();
    for candidate in chosen {
        if let Some(backup) = candidate.backups.choose(random) {
            links.extend(backup.links());
        }
        links.extend(candidate.working.links());
    }
    links
}

/// Tournament selection: of a few random hops, the one whose core or fibre is the emptiest, or that
/// is the highest in the band.
fn choose_target<'a>(
    problem: &Problem,
    solution: &'a Solution,
    random: &mut ChaCha8Rng,
) -> Option<Target<'a>> {
    let network = problem.network();
    let tally = &solution.tally;
    let entrants = 1 << (2 * random.random_range(0..TOURNAMENT_SIZES));

    let hops = (0..entrants).filter_map(|_| random_hop(solution, random));
    hops.min_by_key(|target| {
        let location = tally.locate(network, target.hop);
        match problem.objective {
            Objective::Cores | Objective::Unspecified => tally.core_load[location.core] as usize,
            Objective::Fibers => tally.fiber_load[location.fiber] as usize,
            Objective::MaxSlot => network.slots - target.channel.slots.end,
            Objective::Spare => 0,
        }
    })
}

/// A hop of a random demand; nothing if that demand is blocked.
fn random_hop<'a>(solution: &'a Solution, random: &mut ChaCha8Rng) -> Option<Target<'a>> {
    let item = random.random_range(0..solution.placements.len());
    let channels = solution.channels(item).count();
    let nth_channel = random.random_range(0..channels.max(1));
    let channel = solution.channels(item).nth(nth_channel)?;
    let hop = *channel.hops.choose(random)?;
    Some(Target { item, channel, hop })
}
