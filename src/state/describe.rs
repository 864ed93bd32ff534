//! Placements in their public form.

use crate::{
    engine::{Channel, FOREVER, Path, PathRole, Placement},
    network::{Crosstalk, Network},
    proto::{timestamp, v1},
};

type CrosstalkOf<'a> = &'a dyn Fn(&Channel) -> Crosstalk;

/// A request with its placement filled in.
pub fn lightpath(
    network: &Network,
    request: &v1::Lightpath,
    placement: &Placement,
    crosstalk: CrosstalkOf,
) -> v1::Lightpath {
    let path = |given: &Path| Box::new(path(network, given, request.threshold_db, crosstalk));
    v1::Lightpath {
        start: Some(timestamp(placement.interval.start)),
        end: (placement.interval.end != FOREVER).then(|| timestamp(placement.interval.end)),
        working: Some(path(&placement.working)),
        backup: placement.backup.as_ref().map(path),
        restoration: placement.restoration.as_ref().map(path),
        ..request.clone()
    }
}

fn path(
    network: &Network,
    path: &Path,
    own_threshold_db: Option<f64>,
    crosstalk: CrosstalkOf,
) -> v1::Path {
    let length_km = path.route.length.km();
    let channel = |channel: &Channel| {
        let modulation = &network.modulations[channel.modulation];
        let threshold_db = modulation
            .level(path.route.length)
            .map_or(0.0, |level| level.threshold_db);
        let (n, center_thz) = network.label(channel.slots.start, channel.slots.len());
        let hops = channel.hops.iter().map(|hop| {
            let (fiber, core) = hop.fiber_and_core(network);
            v1::Hop {
                link: network.link_name(hop.directed_link).into(),
                fiber: fiber as u32,
                core: core as u32,
            }
        });
        v1::Channel {
            modulation: modulation.name.clone(),
            first_slot: channel.slots.start as u32,
            slots: channel.slots.len() as u32,
            n,
            m: channel.slots.len() as u32,
            center_thz,
            hops: hops.collect(),
            crosstalk_db: crosstalk(channel).db(),
            threshold_db: threshold_db.min(own_threshold_db.unwrap_or(0.0)),
        }
    };
    v1::Path {
        nodes: path
            .route
            .nodes
            .iter()
            .map(|&node| network.nodes.name(node).into())
            .collect(),
        length_km,
        latency_ms: (path.route.length.latency_ms() * 1e3).round() / 1e3,
        forward: Some(channel(&path.forward)),
        reverse: path.reverse.as_deref().map(channel),
    }
}

pub fn role(role: PathRole) -> v1::PathRole {
    match role {
        PathRole::Working => v1::PathRole::Working,
        PathRole::Backup => v1::PathRole::Backup,
        PathRole::Restoration => v1::PathRole::Restoration,
    }
}
