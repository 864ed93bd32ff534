//! Recomputes the rules from the reservations alone. Nothing here reads the ledger.

use std::{collections::BTreeSet, sync::Arc};

use super::{Lightpath, State, describe, given::Given, request, wording};
use crate::{
    engine::{Channel, Interval, PathRole},
    error::quoted,
    network::{Crosstalk, Id, LinkId, Network},
    proto::v1,
};

/// An audit stops listing here: past it, one cause is usually showing many times.
const MAX_VIOLATIONS: usize = 1_000;

/// One hop of one channel.
#[derive(Clone, Copy)]
pub struct Reservation<'a> {
    pub lightpath: &'a Lightpath,
    pub channel: &'a Arc<Channel>,
    pub role: PathRole,
    pub core: usize,
    pub a_to_b: bool,
    first: u32,
    end: u32,
    interval: Interval,
}

/// Reservations by link and fibre, each list in the order of first slots.
pub struct Reservations<'a> {
    network: &'a Network,
    by_fiber: Vec<Vec<Vec<Reservation<'a>>>>,
    widest: u32,
}

impl<'a> Reservations<'a> {
    pub fn new(state: &'a State, wanted: impl Fn(LinkId) -> bool) -> Self {
        let network = &**state.network();
        let mut by_fiber: Vec<Vec<Vec<Reservation>>> = network
            .links
            .iter()
            .map(|link| vec![Vec::new(); link.fibers])
            .collect();
        let mut widest = 0;
        for lightpath in state.lightpaths() {
            for (role, channel) in lightpath
                .placement
                .paths()
                .flat_map(|(role, path)| path.channels().map(move |c| (role, c)))
            {
                let (first, end, interval) = (
                    channel.slots.start as u32,
                    channel.slots.end as u32,
                    channel.interval,
                );
                widest = widest.max(end - first);
                for hop in channel
                    .hops
                    .iter()
                    .filter(|hop| wanted(hop.directed_link.link()))
                {
                    let ((fiber, core), a_to_b) =
                        (hop.fiber_and_core(network), hop.directed_link.a_to_b());
                    let reservation = Reservation {
                        lightpath,
                        channel,
                        role,
                        core,
                        a_to_b,
                        first,
                        end,
                        interval,
                    };
                    by_fiber[hop.directed_link.link().index()][fiber].push(reservation);
                }
            }
        }
        by_fiber
            .iter_mut()
            .flatten()
            .for_each(|fiber| fiber.sort_by_key(|reservation| reservation.first));
        Self {
            network,
            by_fiber,
            widest,
        }
    }

    pub fn in_fiber(&self, link: LinkId, fiber: usize) -> &[Reservation<'a>] {
        &self.by_fiber[link.index()][fiber]
    }

    /// The other reservations that meet the channel in slot, time, fibre and direction, each with the hop
    /// and with its leak into the channel; None for one in the same core.
    pub fn around(
        &self,
        channel: &'a Arc<Channel>,
    ) -> impl Iterator<Item = (usize, &Reservation<'a>, Option<Crosstalk>)> {
        let (first, end) = (channel.slots.start as u32, channel.slots.end as u32);
        channel
            .hops
            .iter()
            .enumerate()
            .flat_map(move |(index, hop)| {
                let (fiber, core) = hop.fiber_and_core(self.network);
                let all = self.in_fiber(hop.directed_link.link(), fiber);
                let near =
                    all[all.partition_point(|other| other.first + self.widest <= first)..].iter();
                let meeting =
                    near.take_while(move |other| other.first < end)
                        .filter(move |other| {
                            other.end > first
                                && other.a_to_b == hop.directed_link.a_to_b()
                                && other.interval.overlaps(channel.interval)
                        });
                let neighbors = &self.network.link(hop.directed_link).cores[core].neighbors;
                meeting
                    .filter(|other| !Arc::ptr_eq(other.channel, channel))
                    .filter_map(move |other| match other.core == core {
                        true => Some((index, other, None)),
                        false => neighbors
                            .iter()
                            .find(|near| near.0 == other.core)
                            .map(|near| (index, other, Some(near.1))),
                    })
            })
    }
}

pub fn audit(state: &State) -> Vec<v1::Violation> {
    let network = &**state.network();
    let reservations = Reservations::new(state, |_| true);
    let lightpaths = state.lightpaths().flat_map(|lightpath| {
        let channels = lightpath
            .placement
            .channels()
            .flat_map(|channel| check_channel(&reservations, lightpath, channel));
        check_lightpath(state, lightpath)
            .into_iter()
            .chain(channels)
    });
    let links = network.link_names.ids().filter(|_| network.counter);
    lightpaths
        .chain(links.flat_map(|link| check_directions(&reservations, link)))
        .take(MAX_VIOLATIONS)
        .collect()
}

pub fn violation(rule: &str, ids: &[&str], message: &str) -> v1::Violation {
    let names: Vec<String> = ids.iter().map(|id| quoted(id)).collect();
    let lightpaths = ids.iter().map(|&id| id.into()).collect();
    v1::Violation {
        rule: rule.into(),
        message: format!("{}: {message}", names.join(" and ")),
        lightpaths,
    }
}

/// Rules 1, 3 and 6 and the request's constraints, by reading the lightpath's public form afresh.
fn check_lightpath(state: &State, lightpath: &Lightpath) -> Option<v1::Violation> {
    let (network, placement) = (state.network(), &lightpath.placement);
    let reread = request::admitted_demand(network, &lightpath.request).and_then(|demand| {
        let given = Given::take(&mut describe::lightpath(
            network,
            &lightpath.request,
            placement,
            &|_| Crosstalk::ZERO,
        ));
        given
            .placement(
                network,
                &demand,
                lightpath.ordinal,
                placement.interval,
                placement.working.forward.interval,
            )
            .map(|p| (demand, p))
    });
    let demand = match reread {
        Ok((demand, reread)) if reread == *placement => demand,
        Ok(_) => {
            return Some(violation(
                "placement",
                &[lightpath.id()],
                "its thresholds or risks are not those of its request",
            ));
        }
        Err(error) => {
            return Some(violation(
                "placement",
                &[lightpath.id()],
                &error.to_string(),
            ));
        }
    };
    state.named_by(lightpath).find_map(|other| {
        let theirs = demand.avoidable(
            network,
            &other.placement.working.route,
            demand.node_disjoint,
        );
        let risk = placement
            .paths()
            .find_map(|(_, path)| theirs.on_route(network, &path.route))?;
        Some(violation(
            "disjointness",
            &[lightpath.id(), other.id()],
            &format!("both use {}", wording::risk(network, risk)),
        ))
    })
}

/// Rules 2, 4 and 5.
fn check_channel<'a>(
    reservations: &Reservations<'a>,
    lightpath: &Lightpath,
    channel: &'a Arc<Channel>,
) -> Vec<v1::Violation> {
    let network = reservations.network;
    let mut found = Vec::new();
    let link = |hop: usize| quoted(network.link_name(channel.hops[hop].directed_link));
    let closed = |hop: &usize| {
        channel
            .slots
            .clone()
            .any(|slot| !network.link(channel.hops[*hop].directed_link).is_open(slot))
    };
    if let Some(hop) = (0..channel.hops.len()).find(closed) {
        found.push(violation(
            "placement",
            &[lightpath.id()],
            &format!("holds closed slots on link {}", link(hop)),
        ));
    }
    let mut leaks = Vec::new();
    for (hop, other, leak) in reservations.around(channel) {
        match leak {
            Some(leak) => leaks.push((hop, other, leak)),
            None if other.lightpath.ordinal < lightpath.ordinal => {}
            None if channel.may_share(other.channel)
                && !(lightpath.is_on_backup() && other.lightpath.is_on_backup()) => {}
            None => {
                let message = format!(
                    "both hold cells of core {} on link {}",
                    other.core,
                    link(hop)
                );
                found.push(violation(
                    "overlap",
                    &[lightpath.id(), other.lightpath.id()],
                    &message,
                ));
            }
        }
    }
    leaks.sort_by_key(|&(hop, other, _)| (hop, other.core));
    let floor: Crosstalk = channel
        .hops
        .iter()
        .map(|hop| {
            network
                .link(hop.directed_link)
                .core(hop.spatial_channel)
                .floor
        })
        .sum();
    let starts: BTreeSet<_> = leaks
        .iter()
        .map(|leak| leak.1.interval.start.max(channel.interval.start))
        .collect();
    let mut worst = floor;
    for time in starts {
        // For each slot: the sum, and the last (hop, core) that it counted, since a shared cell counts once.
        let mut slots = vec![(floor, None); channel.slots.len()];
        for &(hop, other, leak) in leaks.iter().filter(|leak| leak.1.interval.contains(time)) {
            for slot in (other.first as usize).max(channel.slots.start)
                ..(other.end as usize).min(channel.slots.end)
            {
                let (sum, last) = &mut slots[slot - channel.slots.start];
                if last.replace((hop, other.core)) != Some((hop, other.core)) {
                    *sum = sum.saturating_add(leak);
                }
            }
        }
        worst = slots
            .into_iter()
            .fold(worst, |worst, slot| worst.max(slot.0));
    }
    if worst > channel.threshold {
        let message = format!(
            "suffers {:.2} dB, over its threshold of {:.2} dB",
            worst.db(),
            channel.threshold.db()
        );
        found.push(violation("crosstalk", &[lightpath.id()], &message));
    }
    found
}

/// Reservations that overlap in time in one core agree on its direction.
fn check_directions(reservations: &Reservations, link: LinkId) -> Vec<v1::Violation> {
    let mut found = Vec::new();
    for fiber in &reservations.by_fiber[link.index()] {
        let mut ordered: Vec<&Reservation> = fiber.iter().collect();
        ordered.sort_by_key(|reservation| (reservation.core, reservation.interval.start));
        for core in ordered.chunk_by(|one, other| one.core == other.core) {
            let mut longest: [Option<&Reservation>; 2] = [None, None];
            for &next in core {
                if let Some(other) = longest[usize::from(!next.a_to_b)]
                    .filter(|other| other.interval.end > next.interval.start)
                {
                    let name = quoted(reservations.network.link_names.name(link));
                    let message = format!("run both ways in core {} of link {name}", next.core);
                    found.push(violation(
                        "direction",
                        &[other.lightpath.id(), next.lightpath.id()],
                        &message,
                    ));
                }
                let same = &mut longest[usize::from(next.a_to_b)];
                *same = Some(
                    same.filter(|same| same.interval.end >= next.interval.end)
                        .unwrap_or(next),
                );
            }
        }
    }
    found
}
