//! A network's `request_defaults`, which fill in what a request leaves out.

use std::mem;

use super::request;
use crate::{
    error::{Error, Result},
    network::Network,
    proto::v1::{self, Protection},
};

/// Checks them as part of a request that has only ends and a size of its own.
pub fn check(network: &Network) -> Result<()> {
    let Some(defaults) = &network.spec.request_defaults else {
        return Ok(());
    };
    let within = |error: Error| error.within("request_defaults");
    if let Some(field) = particular_field(defaults) {
        return Err(within(Error::invalid(
            field,
            "cannot hold for every request",
        )));
    }

    let mut ends = network.nodes.iter().map(String::from);
    let mut example = v1::Lightpath {
        source: ends.next().unwrap_or_default(),
        destination: ends.next().unwrap_or_default(),
        gbps: Some(1.0),
        // So that the backup's constraints are checked too.
        protection: Protection::Dedicated.into(),
        ..Default::default()
    };
    apply(network, &mut example);
    request::demand(network, &mut example).map_err(within)?;
    Ok(())
}

/// The first field that is set although it belongs to one request, or to an answer.
fn particular_field(defaults: &v1::Lightpath) -> Option<&'static str> {
    let working = defaults.constraints.clone().unwrap_or_default();
    let backup = defaults.backup_constraints.clone().unwrap_or_default();
    let fields = [
        ("id", !defaults.id.is_empty()),
        ("source", !defaults.source.is_empty()),
        ("destination", !defaults.destination.is_empty()),
        ("gbps", defaults.gbps.is_some()),
        ("slots", defaults.slots.is_some()),
        ("reverse_gbps", defaults.reverse_gbps.is_some()),
        ("reverse_slots", defaults.reverse_slots.is_some()),
        ("schedule", defaults.schedule.is_some()),
        ("disjoint_from", !defaults.disjoint_from.is_empty()),
        ("constraints.route", !working.route.is_empty()),
        (
            "constraints.allowed_routes",
            !working.allowed_routes.is_empty(),
        ),
        (
            "constraints.include_nodes",
            !working.include_nodes.is_empty(),
        ),
        (
            "constraints.include_links",
            !working.include_links.is_empty(),
        ),
        ("backup_constraints.route", !backup.route.is_empty()),
        (
            "backup_constraints.allowed_routes",
            !backup.allowed_routes.is_empty(),
        ),
        (
            "backup_constraints.include_nodes",
            !backup.include_nodes.is_empty(),
        ),
        (
            "backup_constraints.include_links",
            !backup.include_links.is_empty(),
        ),
        ("tapi_service", defaults.tapi_service.is_some()),
        ("start", defaults.start.is_some()),
        ("end", defaults.end.is_some()),
        ("working", defaults.working.is_some()),
        ("backup", defaults.backup.is_some()),
        ("restoration", defaults.restoration.is_some()),
    ];
    fields
        .into_iter()
        .find(|&(_, is_set)| is_set)
        .map(|(name, _)| name)
}

/// Field by field, and labels key by key.
pub fn apply(network: &Network, request: &mut v1::Lightpath) {
    let Some(defaults) = &network.spec.request_defaults else {
        return;
    };
    apply_settings(network, request);

    fill(&mut request.bidirectional, &defaults.bidirectional);
    fill(&mut request.protection, &defaults.protection);
    fill(&mut request.disjointness, &defaults.disjointness);
    fill(&mut request.strategy, &defaults.strategy);
    fill(&mut request.route_choice, &defaults.route_choice);
    fill(&mut request.route_metric, &defaults.route_metric);
    fill(&mut request.make_room, &defaults.make_room);
    fill(&mut request.max_routes, &defaults.max_routes);
    fill(&mut request.threshold_db, &defaults.threshold_db);
    fill(&mut request.modulation, &defaults.modulation);

    let is_protected = !matches!(
        request.protection(),
        Protection::Unspecified | Protection::None
    );
    let ends = [&request.source, &request.destination];
    fill_constraints(&mut request.constraints, &defaults.constraints, ends);
    if is_protected {
        fill(&mut request.backup_strategy, &defaults.backup_strategy);
        fill_constraints(
            &mut request.backup_constraints,
            &defaults.backup_constraints,
            ends,
        );
    }

    // A request that pins its slots has asked for one window from end to end.
    let mut constraints = request
        .constraints
        .iter()
        .chain(&request.backup_constraints);
    if constraints.all(|given| given.first_slot.is_none()) {
        fill(&mut request.regenerate, &defaults.regenerate);
    }
}

/// Only the fields that do not bear on a lightpath's place, for a request that gives its own.
pub fn apply_settings(network: &Network, request: &mut v1::Lightpath) {
    let Some(defaults) = &network.spec.request_defaults else {
        return;
    };
    fill(&mut request.auto_restore, &defaults.auto_restore);
    fill(&mut request.movable, &defaults.movable);
    fill(&mut request.priority, &defaults.priority);
    fill(&mut request.revertive, &defaults.revertive);

    let mut own = mem::replace(&mut request.labels, defaults.labels.clone());
    request.labels.append(&mut own);
}

fn fill_constraints(
    own: &mut Option<Box<v1::Constraints>>,
    defaults: &Option<Box<v1::Constraints>>,
    ends: [&String; 2],
) {
    let Some(defaults) = defaults else {
        return;
    };
    let own = own.get_or_insert_default();

    // A node that others are to keep off may still be an end.
    let mut excluded_nodes = defaults.exclude_nodes.clone();
    excluded_nodes.retain(|node| !ends.contains(&node));
    fill(&mut own.exclude_nodes, &excluded_nodes);

    fill(&mut own.exclude_links, &defaults.exclude_links);
    fill(&mut own.exclude_srlgs, &defaults.exclude_srlgs);
    fill(&mut own.max_length_km, &defaults.max_length_km);
    fill(&mut own.max_hops, &defaults.max_hops);
    fill(&mut own.max_latency_ms, &defaults.max_latency_ms);
    fill(&mut own.min_thz, &defaults.min_thz);
    fill(&mut own.max_thz, &defaults.max_thz);
    fill(&mut own.grid_ghz, &defaults.grid_ghz);
    fill(&mut own.first_slot, &defaults.first_slot);
    fill(&mut own.core, &defaults.core);
}

fn fill<T: Clone + Default + PartialEq>(own: &mut T, default: &T) {
    if *own == T::default() {
        own.clone_from(default);
    }
}
