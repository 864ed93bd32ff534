//! Checks a lightpath request, and puts it in the engine's terms.

mod constraints;
mod frequencies;
pub mod labels;
mod names;
pub mod parts;
pub mod pins;

pub use names::{UnknownNames, find_all, find_modulation, find_modulations};

use self::constraints::{constrain, unconstrained};
use crate::{
    engine::{self, Demand, Ranking, Reverse, Size, Travel},
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Crosstalk, NONE_DB, Network},
    proto::v1::{self, Disjointness, Protection, RouteChoice, Strategy},
};

const DEFAULT_ROUTES: u32 = 3;
pub const MIN_GBPS: f64 = 0.001;
pub const MAX_GBPS: f64 = 1e7;

pub fn fill_defaults(request: &mut v1::Lightpath) {
    if request.strategy() == Strategy::Unspecified {
        request.set_strategy(Strategy::LeastCost);
    }
    if request.route_choice() == RouteChoice::Unspecified {
        let route_choice = match request.strategy() {
            Strategy::LeastBlocking => RouteChoice::Best,
            _ => RouteChoice::First,
        };
        request.set_route_choice(route_choice);
    }

    // In these two enums, the default is the lowest value after "unspecified".
    request.protection = request.protection.max(Protection::None.into());
    request.disjointness = request.disjointness.max(Disjointness::Link.into());

    request.max_routes.get_or_insert(DEFAULT_ROUTES);
    if request.reverse_gbps.is_some() || request.reverse_slots.is_some() {
        request.bidirectional = Some(true);
    }
    leave_out_usual_settings(request);
}

/// So that two requests which mean the same are equal, whichever release has stored one.
pub fn leave_out_usual_settings(request: &mut v1::Lightpath) {
    request
        .bidirectional
        .take_if(|bidirectional| !*bidirectional);
    request.auto_restore.take_if(|auto_restore| !*auto_restore);
    request.regenerate.take_if(|regenerate| !*regenerate);
    request.movable.take_if(|movable| !*movable);
    request.make_room.take_if(|moves| *moves == 0);
    request.priority.take_if(|priority| *priority == 0);
    request.revertive.take_if(|revertive| *revertive);
    if request.route_metric() == v1::RouteMetric::Length {
        request.set_route_metric(v1::RouteMetric::Unspecified);
    }
}

pub fn is_revertive(request: &v1::Lightpath) -> bool {
    request.revertive.unwrap_or(true)
}

/// Checks the fields that do not bear on the lightpath's place.
pub fn check_settings(request: &v1::Lightpath) -> Result<()> {
    in_range("priority", request.priority(), 0, limits::PRIORITY)?;
    labels::check(&request.labels).map_err(|error| error.within("labels"))
}

/// Checks a new request and fills in its defaults.
pub fn demand(network: &Network, request: &mut v1::Lightpath) -> Result<Demand> {
    fill_defaults(request);
    if request.protection() == Protection::None
        && let Some(field) = field_of_backup(request)
    {
        let cause = "there is no backup without protection";
        return Err(Error::invalid(field, cause));
    }
    read(network, request, UnknownNames::Refuse)
}

/// A field that is set, and has a meaning only with a backup.
fn field_of_backup(request: &v1::Lightpath) -> Option<&'static str> {
    if request.backup_constraints.is_some() {
        return Some("backup_constraints");
    }
    (request.backup_strategy() != Strategy::Unspecified).then_some("backup_strategy")
}

/// The demand of a lightpath that was admitted earlier. What it excludes may since have left the network.
pub fn admitted_demand(network: &Network, request: &v1::Lightpath) -> Result<Demand> {
    read(network, request, UnknownNames::Skip)
}

fn read(
    network: &Network,
    request: &v1::Lightpath,
    unknown_exclusions: UnknownNames,
) -> Result<Demand> {
    let source = network.nodes.find("source", &request.source)?;
    let destination = network.nodes.find("destination", &request.destination)?;
    if source == destination {
        let cause = format!("is the same as the source, {}", quoted(&request.source));
        return Err(Error::invalid("destination", cause));
    }

    let size = forward_size(request)?;
    let reverse = reverse(request)?;
    let threshold = own_threshold(request)?;
    let named = request.disjoint_from.len();
    at_most("disjoint_from entries", named, limits::CONSTRAINT_ENTRIES)?;
    let max_routes = request.max_routes.unwrap_or(DEFAULT_ROUTES);
    in_range("max_routes", max_routes, 1, limits::ROUTES)?;
    in_range("make_room", request.make_room(), 0, limits::MAKE_ROOM)?;
    check_settings(request)?;

    let mut working = unconstrained(source, destination, max_routes as usize);
    if request.route_metric() == v1::RouteMetric::Hops {
        working.routes.metric = engine::RouteMetric::Hops;
    }
    if reverse != Reverse::None {
        working.routes.travel = Travel::BothWays;
    }
    if let Some(given) = &request.constraints {
        constrain(network, &mut working, given, unknown_exclusions)
            .map_err(|error| error.within("constraints"))?;
    }

    // The backup inherits the working path's exclusions and limits, but not its pins.
    let mut backup = working.general();
    if let Some(given) = &request.backup_constraints {
        constrain(network, &mut backup, given, unknown_exclusions)
            .map_err(|error| error.within("backup_constraints"))?;
    }

    if request.regenerate() && (working.first_slot.is_some() || backup.first_slot.is_some()) {
        return Err(Error::invalid(
            "regenerate",
            "cannot go with first_slot, since each segment has slots of its own",
        ));
    }

    let modulations = find_modulations(network, request.modulation.as_deref())?;
    check_carriers(network, ("slots", request.slots), modulations.single())?;
    check_carriers(
        network,
        ("reverse_slots", request.reverse_slots),
        modulations.single(),
    )?;

    let backup_strategy = match request.backup_strategy() {
        Strategy::Unspecified => request.strategy(),
        own => own,
    };
    Ok(Demand {
        size,
        reverse,
        protection: protection(request.protection()),
        node_disjoint: request.disjointness() == Disjointness::Node,
        ranking: ranking(request.strategy()),
        backup_ranking: ranking(backup_strategy),
        routes_compete: request.route_choice() == RouteChoice::Best,
        threshold,
        modulations,
        regenerate: request.regenerate(),
        working,
        backup,
        avoidances: Vec::new(),
    })
}

/// With modes, a width says nothing by itself: it must be whole carriers of a named one.
fn check_carriers(
    network: &Network,
    (field, slots): (&str, Option<u32>),
    modulation: Option<usize>,
) -> Result<()> {
    let Some(slots) = slots.filter(|_| network.optics.is_some()) else {
        return Ok(());
    };
    let Some(mode) = modulation.map(|modulation| &network.modulations[modulation]) else {
        return Err(Error::invalid(
            field,
            "in a network with modes, needs a modulation that names one; or give a rate",
        ));
    };
    if !(slots as usize).is_multiple_of(mode.carrier_slots) {
        let cause = format!(
            "must be a multiple of the {} slots of {}",
            mode.carrier_slots,
            quoted(&mode.name)
        );
        return Err(Error::invalid(field, cause));
    }
    Ok(())
}

fn forward_size(request: &v1::Lightpath) -> Result<Size> {
    let size = size(("gbps", request.gbps), ("slots", request.slots))?;
    size.ok_or_else(|| Error::invalid("gbps", "give gbps or slots"))
}

fn reverse(request: &v1::Lightpath) -> Result<Reverse> {
    let own_size = size(
        ("reverse_gbps", request.reverse_gbps),
        ("reverse_slots", request.reverse_slots),
    )?;
    Ok(match own_size {
        Some(size) => Reverse::Own(size),
        None if request.bidirectional() => Reverse::Symmetric,
        None => Reverse::None,
    })
}

/// The size that one of two fields gives, if either does.
fn size(
    (gbps_field, gbps): (&str, Option<f64>),
    (slots_field, slots): (&str, Option<u32>),
) -> Result<Option<Size>> {
    match (gbps, slots) {
        (None, None) => Ok(None),
        (Some(gbps), None) => {
            in_range(gbps_field, gbps, MIN_GBPS, MAX_GBPS)?;
            Ok(Some(Size::Gbps(gbps)))
        }
        (None, Some(slots)) => {
            in_range(slots_field, slots, 1, limits::SLOTS)?;
            Ok(Some(Size::Slots(slots as usize)))
        }
        (Some(_), Some(_)) => {
            let cause = format!("give {gbps_field} or {slots_field}, not both");
            Err(Error::invalid(slots_field, cause))
        }
    }
}

fn own_threshold(request: &v1::Lightpath) -> Result<Crosstalk> {
    let Some(db) = request.threshold_db else {
        return Ok(Crosstalk::UNLIMITED);
    };
    in_range("threshold_db", db, NONE_DB, 0.0)?;
    Ok(Crosstalk::from_db(db))
}

fn ranking(strategy: Strategy) -> Ranking {
    match strategy {
        Strategy::LeastCost | Strategy::Unspecified => Ranking::LeastCost,
        Strategy::FirstFit => Ranking::FirstFit,
        Strategy::LitFirst => Ranking::LitFirst,
        Strategy::LowestSlot => Ranking::LowestSlot,
        Strategy::Unaware => Ranking::Unaware,
        Strategy::LeastBlocking => Ranking::LeastBlocking,
    }
}

fn protection(wanted: Protection) -> engine::Protection {
    match wanted {
        Protection::None | Protection::Unspecified => engine::Protection::None,
        Protection::Dedicated => engine::Protection::Dedicated,
        Protection::Shared => engine::Protection::Shared,
    }
}
