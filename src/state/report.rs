//! What a state looks like at an instant: statistics, a link's occupancy, a lightpath's crosstalk.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{
    Lightpath, State,
    audit::{Reservation, Reservations},
    describe,
};
use crate::{
    engine::{Channel, Hop, Interval, Ledger, Time, bits},
    network::{Crosstalk, DirectedLink, Id, LinkId, NONE_DB},
    proto::{timestamp, v1},
};

fn instant(time: Time) -> Interval {
    Interval {
        start: time,
        end: time + 1,
    }
}

fn worst_at(ledger: &Ledger, channel: &Channel, time: Time) -> Crosstalk {
    let mut slots = Vec::new();
    ledger.suffered(channel, instant(time), &mut slots);
    slots.into_iter().max().unwrap_or_default()
}

/// The distinct cells that these channels hold.
pub fn distinct_cells<'a>(ledger: &Ledger, channels: impl Iterator<Item = &'a Channel>) -> u64 {
    let network = ledger.network();
    let mut cores: FxHashMap<(LinkId, (usize, usize)), Vec<u64>> = FxHashMap::default();
    for channel in channels {
        for hop in &channel.hops {
            let core = cores.entry((hop.directed_link.link(), hop.fiber_and_core(network)));
            bits::set(
                core.or_insert_with(|| vec![0; network.slots.div_ceil(64)]),
                channel.slots.clone(),
            );
        }
    }
    cores
        .values()
        .flatten()
        .map(|word| u64::from(word.count_ones()))
        .sum()
}

pub fn statistics(state: &State, time: Time) -> v1::Statistics {
    let (network, ledger) = (state.network(), state.ledger());
    let mut out = v1::Statistics {
        time: Some(timestamp(time)),
        failures: Some(state.failures()),
        ..Default::default()
    };
    for (id, link) in network.link_names.ids().zip(&network.links) {
        let mut used = vec![0; link.fibers * link.cores.len()];
        for directed_link in [DirectedLink::new(id, true), DirectedLink::new(id, false)] {
            let epoch = &ledger.timeline(directed_link).during(instant(time))[0];
            for spatial_channel in 0..link.spatial_channels(directed_link) as u16 {
                let (fiber, core) = Hop {
                    directed_link,
                    spatial_channel,
                }
                .fiber_and_core(network);
                used[fiber * link.cores.len() + core] +=
                    u64::from(bits::count(epoch.lit(spatial_channel), 0..network.slots));
            }
        }
        out.cores += used.iter().filter(|&&slots| slots > 0).count() as u32;
        out.fibers += used
            .chunks(link.cores.len())
            .filter(|fiber| fiber.iter().any(|&slots| slots > 0))
            .count() as u32;
        let used_cells: u64 = used.iter().sum();
        out.used_cells += used_cells;
        out.total_cells += link.cells();
        out.links.push(v1::LinkStatistics {
            link: network.link_names.name(id).into(),
            used_cells,
            utilization: used_cells as f64 / link.cells().max(1) as f64,
            down: state.outage().on_link(network, id).is_some(),
        });
    }
    out.utilization = out.used_cells as f64 / out.total_cells.max(1) as f64;

    let mut backups: Vec<&Channel> = Vec::new();
    for lightpath in state.lightpaths() {
        let interval = lightpath.placement.working.forward.interval;
        out.scheduled_count += u32::from(interval.start > time);
        if !interval.contains(time) {
            continue;
        }
        out.lightpath_count += 1;
        out.on_backup_count += u32::from(lightpath.status.state == v1::LightpathState::OnBackup);
        out.down_count += u32::from(lightpath.status.state == v1::LightpathState::Down);
        backups.extend(
            lightpath
                .placement
                .backup
                .iter()
                .flat_map(|path| path.channels())
                .map(|channel| &**channel),
        );
        for channel in lightpath.placement.channels() {
            out.max_slot = out.max_slot.max(channel.slots.end as u32);
            let margin = ((channel.threshold.db() - worst_at(ledger, channel, time).db()) * 1e4)
                .round()
                / 1e4;
            out.least_margin_db = Some(
                out.least_margin_db
                    .map_or(margin, |least| least.min(margin)),
            );
        }
    }
    out.spare_cells = distinct_cells(ledger, backups.iter().copied());
    out.cells_saved_by_sharing = backups
        .iter()
        .map(|channel| channel.cells() as u64)
        .sum::<u64>()
        - out.spare_cells;
    out
}

pub fn occupancy(state: &State, id: LinkId, time: Time) -> v1::Occupancy {
    let (network, ledger) = (state.network(), state.ledger());
    let (link, all) = (
        &network.links[id.index()],
        Reservations::new(state, |link| link == id),
    );
    let reservation = |held: &&Reservation| {
        let hops = held
            .channel
            .hops
            .iter()
            .copied()
            .filter(|hop| hop.directed_link.link() == id)
            .collect();
        v1::Reservation {
            lightpath: held.lightpath.id().into(),
            role: describe::role(held.role).into(),
            first_slot: held.channel.slots.start as u32,
            slots: held.channel.slots.len() as u32,
            shared: held.channel.shares.is_some(),
            crosstalk_db: worst_at(
                ledger,
                &Channel {
                    hops,
                    ..Channel::clone(held.channel)
                },
                time,
            )
            .db(),
        }
    };
    let core = |fiber: usize, core: usize| {
        let in_core = all
            .in_fiber(id, fiber)
            .iter()
            .filter(|held| held.core == core && held.channel.interval.contains(time));
        let held: Vec<&Reservation> = in_core.collect();
        let direction = match held
            .first()
            .map(|held| held.a_to_b)
            .or((!network.counter).then_some(fiber.is_multiple_of(2)))
        {
            Some(true) => v1::Direction::AToB,
            Some(false) => v1::Direction::BToA,
            None => v1::Direction::Unspecified,
        };
        let reservations: Vec<v1::Reservation> = held.iter().map(reservation).collect();
        let mut lit = vec![0; network.slots.div_ceil(64)];
        held.iter()
            .for_each(|held| bits::set(&mut lit, held.channel.slots.clone()));
        v1::CoreOccupancy {
            fiber: fiber as u32,
            core: core as u32,
            direction: direction.into(),
            used_slots: bits::count(&lit, 0..network.slots),
            crosstalk_db: reservations
                .iter()
                .map(|held| held.crosstalk_db)
                .fold(NONE_DB, f64::max),
            reservations,
        }
    };
    let cores =
        (0..link.fibers).flat_map(|fiber| (0..link.cores.len()).map(move |index| (fiber, index)));
    v1::Occupancy {
        link: network.link_names.name(id).into(),
        time: Some(timestamp(time)),
        cores: cores.map(|(fiber, index)| core(fiber, index)).collect(),
    }
}

pub fn crosstalk(state: &State, lightpath: &Lightpath) -> v1::CrosstalkReport {
    let network = state.network();
    let links: Vec<LinkId> = lightpath
        .placement
        .paths()
        .flat_map(|(_, path)| path.route.links())
        .collect();
    let all = Reservations::new(state, |link| links.contains(&link));
    let mut channels = Vec::new();
    for (role, path) in lightpath.placement.paths() {
        for (direction, channel) in path.channels().enumerate() {
            let mut sources: BTreeMap<&str, (Vec<String>, Vec<Crosstalk>)> = BTreeMap::new();
            for (hop, other, leak) in all
                .around(channel)
                .filter_map(|(hop, other, leak)| Some((hop, other, leak?)))
            {
                let entry = sources.entry(other.lightpath.id());
                let (links, slots) = entry
                    .or_insert_with(|| (Vec::new(), vec![Crosstalk::ZERO; channel.slots.len()]));
                links.push(network.link_name(channel.hops[hop].directed_link).into());
                links.dedup();
                let hit = channel
                    .slots
                    .clone()
                    .zip(slots)
                    .filter(|(slot, _)| other.channel.slots.contains(slot));
                hit.for_each(|(_, sum)| *sum += leak);
            }
            let neighbors = sources
                .into_iter()
                .map(|(id, (links, slots))| v1::Neighbor {
                    lightpath: id.into(),
                    links,
                    crosstalk_db: slots.into_iter().max().unwrap_or_default().db(),
                });
            let mut neighbors: Vec<v1::Neighbor> = neighbors.collect();
            neighbors.sort_by(|one, other| other.crosstalk_db.total_cmp(&one.crosstalk_db));
            let mut suffered = Vec::new();
            state
                .ledger()
                .suffered(channel, channel.interval, &mut suffered);
            channels.push(v1::ChannelCrosstalk {
                role: describe::role(role).into(),
                reverse: direction == 1,
                first_slot: channel.slots.start as u32,
                threshold_db: channel.threshold.db(),
                crosstalk_db: suffered.into_iter().map(Crosstalk::db).collect(),
                neighbors,
            });
        }
    }
    v1::CrosstalkReport { channels }
}
