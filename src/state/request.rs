//! Checks a lightpath request, and puts it in the engine's terms.

use super::wording;
use crate::{
    engine::{
        self, Demand, PathConstraints, Ranking, Reverse, Risk, Risks, Route, RouteQuery, Size,
    },
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Crosstalk, Id, Length, NONE_DB, Names, Network},
    proto::v1::{self, Disjointness, Protection, RouteChoice, Strategy},
};

const DEFAULT_ROUTES: u32 = 3;

pub fn fill_defaults(request: &mut v1::Lightpath) {
    if request.strategy() == Strategy::Unspecified {
        request.set_strategy(Strategy::LeastCost);
    }
    if request.route_choice() == RouteChoice::Unspecified {
        let compete = request.strategy() == Strategy::LeastBlocking;
        request.set_route_choice(if compete {
            RouteChoice::Best
        } else {
            RouteChoice::First
        });
    }
    request.protection = request.protection.max(Protection::None.into());
    request.disjointness = request.disjointness.max(Disjointness::Link.into());
    request.max_routes.get_or_insert(DEFAULT_ROUTES);
    request.bidirectional |= request.reverse_gbps.is_some() || request.reverse_slots.is_some();
}

/// Checks a request and fills in its defaults.
pub fn demand(network: &Network, request: &mut v1::Lightpath) -> Result<Demand> {
    fill_defaults(request);
    if request.protection() == Protection::None && request.backup_constraints.is_some() {
        return Err(Error::invalid(
            "backup_constraints",
            "there is no backup without protection",
        ));
    }
    read(network, request, false)
}

/// The demand of a lightpath that was admitted earlier. What it excludes may since have left the network.
pub fn admitted_demand(network: &Network, request: &v1::Lightpath) -> Result<Demand> {
    read(network, request, true)
}

fn read(network: &Network, request: &v1::Lightpath, lenient: bool) -> Result<Demand> {
    let source = network.nodes.find("source", &request.source)?;
    let destination = network.nodes.find("destination", &request.destination)?;
    if source == destination {
        return Err(Error::invalid(
            "destination",
            format!("is the same as the source, {}", quoted(&request.source)),
        ));
    }
    let size = read_size("", request.gbps, request.slots)?
        .ok_or_else(|| Error::invalid("gbps", "give gbps or slots"))?;
    let reverse = match read_size("reverse_", request.reverse_gbps, request.reverse_slots)? {
        Some(size) => Reverse::Own(size),
        None if request.bidirectional => Reverse::Symmetric,
        None => Reverse::None,
    };
    let threshold = request
        .threshold_db
        .map(|db| in_range("threshold_db", db, NONE_DB, 0.0))
        .transpose()?;
    at_most(
        "disjoint_from entries",
        request.disjoint_from.len(),
        limits::CONSTRAINT_ENTRIES,
    )?;

    let count = in_range(
        "max_routes",
        request.max_routes.unwrap_or(DEFAULT_ROUTES),
        1,
        limits::ROUTES,
    )? as usize;
    let routes = RouteQuery {
        source,
        destination,
        count,
        avoid: Risks::default(),
        include: Vec::new(),
        max_length: Length::UNLIMITED,
        max_hops: usize::MAX,
        pinned: Vec::new(),
    };
    let mut working = PathConstraints {
        routes,
        first_slot: None,
        core: None,
    };
    if let Some(given) = &request.constraints {
        constrain(network, &mut working, given, lenient)
            .map_err(|error| error.within("constraints"))?;
    }
    let mut backup = working.general();
    if let Some(given) = &request.backup_constraints {
        constrain(network, &mut backup, given, lenient)
            .map_err(|error| error.within("backup_constraints"))?;
    }
    let ranking = ranking(request.strategy());
    Ok(Demand {
        size,
        reverse,
        protection: protection(request.protection()),
        node_disjoint: request.disjointness() == Disjointness::Node,
        ranking,
        backup_ranking: ranking,
        routes_compete: request.route_choice() == RouteChoice::Best,
        threshold: threshold.map_or(Crosstalk::UNLIMITED, Crosstalk::from_db),
        modulation: request
            .modulation
            .as_deref()
            .map(|name| find_modulation(network, name))
            .transpose()?,
        working,
        backup,
    })
}

fn read_size(prefix: &str, gbps: Option<f64>, slots: Option<u32>) -> Result<Option<Size>> {
    let size = match (gbps, slots) {
        (Some(_), Some(_)) => Err(Error::invalid(
            "slots",
            format!("give {prefix}gbps or {prefix}slots, not both"),
        )),
        (Some(gbps), None) => in_range("gbps", gbps, 0.001, 1e7).map(|gbps| Some(Size::Gbps(gbps))),
        (None, Some(slots)) => in_range("slots", slots, 1, limits::SLOTS)
            .map(|slots| Some(Size::Slots(slots as usize))),
        (None, None) => Ok(None),
    };
    size.map_err(|mut error| {
        error.detail.field = error
            .detail
            .field
            .take()
            .map(|field| format!("{prefix}{field}"));
        error
    })
}

fn ranking(strategy: Strategy) -> Ranking {
    match strategy {
        Strategy::LeastCost | Strategy::Unspecified => Ranking::LeastCost,
        Strategy::FirstFit => Ranking::FirstFit,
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

pub fn find_modulation(network: &Network, name: &str) -> Result<usize> {
    network
        .modulations
        .iter()
        .position(|modulation| modulation.name == name)
        .ok_or_else(|| {
            let known: Vec<&str> = network
                .modulations
                .iter()
                .map(|modulation| modulation.name.as_str())
                .collect();
            Error::invalid(
                "modulation",
                format!(
                    "unknown format {}; the network has {}",
                    quoted(name),
                    known.join(", ")
                ),
            )
        })
}

/// The numbers of the named things. With `lenient`, unknown names are left out.
pub fn find_all<I: Id>(
    known: &Names<I>,
    field: &str,
    names: &[String],
    lenient: bool,
) -> Result<Vec<I>> {
    at_most("entries", names.len(), limits::CONSTRAINT_ENTRIES)
        .map_err(|error| error.within(field))?;
    names
        .iter()
        .filter(|name| !lenient || known.get(name).is_some())
        .map(|name| known.find(field, name))
        .collect()
}

fn constrain(
    network: &Network,
    path: &mut PathConstraints,
    given: &v1::Constraints,
    lenient: bool,
) -> Result<()> {
    let query = &mut path.routes;
    let nodes = find_all(
        &network.nodes,
        "exclude_nodes",
        &given.exclude_nodes,
        lenient,
    )?;
    if nodes.contains(&query.source) || nodes.contains(&query.destination) {
        return Err(Error::invalid(
            "exclude_nodes",
            "cannot exclude the source or the destination",
        ));
    }
    let links = find_all(
        &network.link_names,
        "exclude_links",
        &given.exclude_links,
        lenient,
    )?;
    let srlgs = find_all(
        &network.srlgs,
        "exclude_srlgs",
        &given.exclude_srlgs,
        lenient,
    )?;
    let excluded = nodes
        .into_iter()
        .map(Risk::Node)
        .chain(links.into_iter().map(Risk::Link));
    query.avoid = excluded
        .chain(srlgs.into_iter().map(Risk::Srlg))
        .chain(query.avoid.iter())
        .collect();

    at_most(
        "included nodes",
        given.include_nodes.len(),
        limits::INCLUDED_NODES,
    )?;
    query.include = find_all(&network.nodes, "include_nodes", &given.include_nodes, false)?;
    for (index, &node) in query.include.iter().enumerate() {
        let cause = match () {
            () if query.include[..index].contains(&node) => "is given twice",
            () if query.avoid.contains(Risk::Node(node)) => "is also excluded",
            () if node == query.source && index > 0 => "is the source, so it can only come first",
            () if node == query.destination && index + 1 < query.include.len() => {
                "is the destination, so it can only come last"
            }
            () => continue,
        };
        return Err(Error::invalid(
            "include_nodes",
            format!("{} {cause}", quoted(network.nodes.name(node))),
        ));
    }

    if let Some(km) = given.max_length_km {
        query.max_length =
            query
                .max_length
                .min(Length::from_km(in_range("max_length_km", km, 0.001, 1e9)?));
    }
    if let Some(ms) = given.max_latency_ms {
        query.max_length = query.max_length.min(Length::from_latency_ms(in_range(
            "max_latency_ms",
            ms,
            1e-6,
            1e6,
        )?));
    }
    if let Some(hops) = given.max_hops {
        query.max_hops = query
            .max_hops
            .min(in_range("max_hops", hops, 1, u32::MAX)? as usize);
    }

    query.pinned = find_all(&network.link_names, "route", &given.route, false)?;
    if !query.pinned.is_empty() {
        let route =
            Route::along(network, query.source, query.pinned.iter().copied()).map_err(|index| {
                Error::invalid(
                    "route",
                    format!(
                        "link {} does not lead on to a new node",
                        quoted(&given.route[index])
                    ),
                )
            })?;
        if let Some(objection) = query.objection(network, &route) {
            return Err(Error::invalid(
                "route",
                wording::objection(network, objection),
            ));
        }
    }
    let last_slot = network.slots as u32 - 1;
    path.first_slot = given
        .first_slot
        .map(|slot| in_range("first_slot", slot, 0, last_slot))
        .transpose()?
        .map(|s| s as usize);
    let last_core = || {
        network
            .spec
            .fiber_types
            .iter()
            .map(|fiber| fiber.cores.len() as u32 - 1)
            .max()
            .unwrap_or(0)
    };
    path.core = given
        .core
        .map(|core| in_range("core", core, 0, last_core()))
        .transpose()?
        .map(|core| core as usize);
    Ok(())
}
