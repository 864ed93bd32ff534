//! P1 and P5 to P8 of the placement model: each channel's start, and its core on each hop.

use std::{collections::BTreeMap, sync::Arc};

use super::starts::starts;
use crate::{
    engine::{Channel, Interval, PathRole, Reverse, Risks, Route, StartRange, Time},
    network::{Crosstalk, DirectedLink, Link, Network, SpatialChannel},
    planning::{
        direction::Direction,
        model::{
            expr::Expr,
            one_of::OneOf,
            program::{Kind, Program, TooLarge},
            routed::{RoutedChannel, chosen},
            routing::Routing,
            slots::{Window, add_window},
        },
        problem::Problem,
    },
};

/// `in[c,e,n]` of one channel: for each directed link that it may cross, by spatial channel.
pub type Assignment = BTreeMap<DirectedLink, Vec<Expr>>;

/// A channel as the placement model sees it. For one that is in service, all of this is constant.
pub struct PlacedChannel {
    /// The channels of a lightpath have the same owner and interval.
    pub owner: u64,
    pub is_backup: bool,
    pub is_planned: bool,
    pub interval: OneOf<Interval>,
    pub window: Window,
    pub assignment: Assignment,
    pub threshold: OneOf<Crosstalk>,
    /// With every other core lit, it could suffer more than its threshold.
    pub may_exceed_threshold: bool,
    /// For a shared backup, the risks of its working route. Otherwise there is no alternative.
    pub shared_under: OneOf<Arc<Risks>>,
}

impl PlacedChannel {
    /// `active[c,t]`.
    pub fn active(&self, time: Time) -> Expr {
        self.interval.is(|interval| interval.contains(time))
    }

    /// With its route and format, these fix where it is.
    pub fn decisions(&self) -> impl Iterator<Item = &Expr> {
        let starts = self.interval.indicators();
        let first_slots = self.window.first_slot.indicators();
        let spatial_channels = self.assignment.values().flatten();
        starts.chain(first_slots).chain(spatial_channels)
    }
}

/// Adds P1 to P8, and gives a channel for each of the routing model's, then those in service.
pub fn add_all(problem: &Problem, routing: &mut Routing) -> Result<Vec<PlacedChannel>, TooLarge> {
    let program = &mut routing.program;
    let mut intervals = Vec::new();
    for (item, starts) in starts(problem)?.iter().enumerate() {
        let start_range = problem.items[item].start_range;
        let is_served = &routing.is_served[item];
        intervals.push(p1_one_start(program, start_range, starts, is_served)?);
    }

    let mut channels: Vec<PlacedChannel> = Vec::new();
    for routed in &routing.channels {
        let is_symmetric = problem.items[routed.item].demand.reverse == Reverse::Symmetric;
        let has_forward_slots = is_symmetric && routed.direction == Direction::Reverse;
        let window = match channels.last() {
            Some(forward) if has_forward_slots => forward.window.clone(),
            _ => add_window(program, problem, routed, &routing.max_slot)?,
        };
        let assignment = add_assignment(program, problem, routed, &window)?;
        let interval = intervals[routed.item].clone();
        channels.push(planned(problem, routed, interval, window, assignment));
    }

    for (channel, role) in problem.in_service() {
        // It adds no row, but its constants take room.
        program.charge(problem.network().slots)?;
        channels.push(in_service(problem, channel, role));
    }
    Ok(channels)
}

/// Gives the demand's interval.
fn p1_one_start(
    program: &mut Program,
    start_range: StartRange,
    starts: &[Time],
    is_served: &Expr,
) -> Result<OneOf<Interval>, TooLarge> {
    if let &[only] = starts {
        return Ok(OneOf::certain(start_range.interval(only)));
    }

    let mut interval = OneOf::none();
    for &start in starts {
        interval.push(start_range.interval(start), program.binary(Kind::Start));
    }
    program.equal(interval.indicators().sum(), is_served)?;
    Ok(interval)
}

/// Adds `in[c,e,n]` for one channel, and P5 to P8.
fn add_assignment(
    program: &mut Program,
    problem: &Problem,
    routed: &RoutedChannel,
    window: &Window,
) -> Result<Assignment, TooLarge> {
    let network = problem.network();
    let constraints = routed.constraints(problem);
    let pinned_core = match routed.direction {
        Direction::Forward => constraints.core,
        Direction::Reverse => constraints.reverse_core(network),
    };

    let mut assignment = Assignment::new();
    let mut keeps_to_core = BTreeMap::new();
    for (directed_link, choices) in routed.by_directed_link() {
        let link = network.link(directed_link);
        let crosses = chosen(choices);
        let is_in = p5_one_spatial_channel(program, link, directed_link, pinned_core, &crosses)?;
        p6_keep_off_closed_slots(program, link, &crosses, window)?;
        if network.core_continuity {
            p7_note_core_numbers(program, link, &is_in, &mut keeps_to_core)?;
        }
        assignment.insert(directed_link, is_in);
    }
    p8_one_core_number(program, &keeps_to_core)?;
    Ok(assignment)
}

/// Gives `in[c,e,n]` for each `n`.
fn p5_one_spatial_channel(
    program: &mut Program,
    link: &Link,
    directed_link: DirectedLink,
    pinned_core: Option<usize>,
    crosses: &Expr,
) -> Result<Vec<Expr>, TooLarge> {
    let mut is_in = Vec::new();
    for spatial_channel in 0..link.spatial_channels(directed_link) as SpatialChannel {
        let is_allowed = pinned_core.is_none_or(|core| core == link.core_of(spatial_channel));
        is_in.push(if is_allowed {
            program.binary(Kind::SpatialChannel)
        } else {
            Expr::from(0)
        });
    }
    program.equal(is_in.iter().sum(), crosses)?;
    Ok(is_in)
}

fn p6_keep_off_closed_slots(
    program: &mut Program,
    link: &Link,
    crosses: &Expr,
    window: &Window,
) -> Result<(), TooLarge> {
    for (slot, covered) in window.covers.iter().enumerate() {
        if !link.is_open(slot) {
            program.forbid(&[crosses, covered])?;
        }
    }
    Ok(())
}

/// `keeps_to_core` is `core[c,i]`, which all the channel's hops have in common.
fn p7_note_core_numbers(
    program: &mut Program,
    link: &Link,
    is_in: &[Expr],
    keeps_to_core: &mut BTreeMap<usize, Expr>,
) -> Result<(), TooLarge> {
    for (spatial_channel, is_here) in (0..).zip(is_in) {
        let core = keeps_to_core
            .entry(link.core_of(spatial_channel))
            .or_insert_with(|| program.binary(Kind::Core));
        program.implies(&[is_here], core)?;
    }
    Ok(())
}

fn p8_one_core_number(
    program: &mut Program,
    keeps_to_core: &BTreeMap<usize, Expr>,
) -> Result<(), TooLarge> {
    program.at_most(keeps_to_core.values().sum::<Expr>(), 1)
}

fn planned(
    problem: &Problem,
    routed: &RoutedChannel,
    interval: OneOf<Interval>,
    window: Window,
    assignment: Assignment,
) -> PlacedChannel {
    let mut threshold = OneOf::none();
    let mut shared_under = OneOf::none();
    let mut may_exceed_threshold = false;
    for choice in &routed.choices {
        threshold.push(choice.format.threshold, choice.chosen.clone());
        may_exceed_threshold |= ceiling(problem.network(), &choice.route) > choice.format.threshold;
        if let Some(risks) = &choice.shared_under {
            shared_under.push(risks.clone(), choice.chosen.clone());
        }
    }

    PlacedChannel {
        owner: problem.owner(routed.item),
        is_backup: routed.is_backup(),
        is_planned: true,
        interval,
        window,
        assignment,
        threshold,
        may_exceed_threshold,
        shared_under,
    }
}

/// The most that a channel on this route could suffer, in the worst core of each link.
fn ceiling(network: &Network, route: &Route) -> Crosstalk {
    let mut total = Crosstalk::ZERO;
    for &directed_link in &route.directed_links {
        let cores = network.link(directed_link).cores.iter();
        let worst = cores.map(|core| core.ceiling).max().unwrap_or_default();
        total = total.saturating_add(worst);
    }
    total
}

fn in_service(problem: &Problem, channel: &Channel, role: PathRole) -> PlacedChannel {
    let network = problem.network();
    let covers = (0..network.slots)
        .map(|slot| Expr::from(channel.slots.contains(&slot)))
        .collect();

    let mut assignment = Assignment::new();
    let mut ceiling = Crosstalk::ZERO;
    for hop in &channel.hops {
        let link = network.link(hop.directed_link);
        let mut is_in = vec![Expr::from(0); link.spatial_channels(hop.directed_link)];
        is_in[usize::from(hop.spatial_channel)] = Expr::from(1);
        assignment.insert(hop.directed_link, is_in);
        ceiling = ceiling.saturating_add(link.core(hop.spatial_channel).ceiling);
    }

    PlacedChannel {
        owner: channel.owner,
        is_backup: role == PathRole::Backup,
        is_planned: false,
        interval: OneOf::certain(problem.still_to_come(channel.interval)),
        window: Window {
            first_slot: OneOf::none(),
            covers,
        },
        assignment,
        threshold: OneOf::certain(channel.threshold),
        may_exceed_threshold: ceiling > channel.threshold,
        shared_under: channel
            .shared_under
            .clone()
            .map_or(OneOf::none(), OneOf::certain),
    }
}
