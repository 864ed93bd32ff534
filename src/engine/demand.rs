//! A lightpath request, checked and in the engine's terms.

use super::{Placement, Ranking, Risks, Route, Shape, risk::Risk, routing::RouteQuery};
use crate::{
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{
        KM_PER_MS, Millimetres, Names, Network, NodeId, millimetres,
        power::{self, NONE_DB, Power},
    },
    proto::v1::{self, Disjointness, Protection, RouteChoice, Strategy},
};

const DEFAULT_ROUTES: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Gbps(f64),
    Slots(usize),
}

impl Size {
    /// Slots in a format, guard slots included.
    #[inline]
    pub fn width(self, network: &Network, format: usize) -> usize {
        let payload = match self {
            Self::Gbps(gbps) => (gbps / network.formats[format].gbps_per_slot).ceil() as usize,
            Self::Slots(slots) => slots,
        };
        payload + network.spec.guard_slots as usize
    }

    fn new(prefix: &str, gbps: Option<f64>, slots: Option<u32>) -> Result<Option<Self>> {
        let size = match (gbps, slots) {
            (Some(_), Some(_)) => Err(Error::invalid(
                "slots",
                format!("give {prefix}gbps or {prefix}slots, not both"),
            )),
            (Some(gbps), None) => {
                in_range("gbps", gbps, 0.001, 1e7).map(|gbps| Some(Self::Gbps(gbps)))
            }
            (None, Some(slots)) => in_range("slots", slots, 1, limits::SLOTS)
                .map(|slots| Some(Self::Slots(slots as usize))),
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reverse {
    None,
    /// On the forward channel's slots.
    Symmetric,
    Own(Size),
}

/// Where one path may go.
#[derive(Clone, Debug)]
pub struct PathConstraints {
    pub routes: RouteQuery,
    pub first_slot: Option<usize>,
    pub core: Option<usize>,
}

impl PathConstraints {
    /// The core that a path's reverse channel must take. One core cannot run both ways.
    pub fn reverse_core(&self, network: &Network) -> Option<usize> {
        self.core.filter(|_| !network.counter)
    }

    /// Only the exclusions and limits, which hold for every path.
    pub fn general(&self) -> Self {
        let routes = RouteQuery {
            include: Vec::new(),
            pinned: Vec::new(),
            ..self.routes.clone()
        };
        Self {
            routes,
            first_slot: None,
            core: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Demand {
    pub size: Size,
    pub reverse: Reverse,
    pub protection: Protection,
    pub node_disjoint: bool,
    pub ranking: Ranking,
    pub backup_ranking: Ranking,
    pub routes_compete: bool,
    /// The request's own threshold.
    pub limit: Power,
    pub format: Option<usize>,
    pub working: PathConstraints,
    pub backup: PathConstraints,
}

impl Demand {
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
    pub fn new(network: &Network, request: &mut v1::Lightpath) -> Result<Self> {
        Self::fill_defaults(request);
        if request.protection() == Protection::None && request.backup_constraints.is_some() {
            return Err(Error::invalid(
                "backup_constraints",
                "there is no backup without protection",
            ));
        }
        Self::read(network, request, false)
    }

    /// The demand of a lightpath that was admitted earlier. What it excludes may since have left the network.
    pub fn admitted(network: &Network, request: &v1::Lightpath) -> Result<Self> {
        Self::read(network, request, true)
    }

    fn read(network: &Network, request: &v1::Lightpath, lenient: bool) -> Result<Self> {
        let source = network.nodes.find("source", &request.source)?;
        let destination = network.nodes.find("destination", &request.destination)?;
        if source == destination {
            return Err(Error::invalid(
                "destination",
                format!("is the same as the source, {}", quoted(&request.source)),
            ));
        }
        let size = Size::new("", request.gbps, request.slots)?
            .ok_or_else(|| Error::invalid("gbps", "give gbps or slots"))?;
        let reverse = match Size::new("reverse_", request.reverse_gbps, request.reverse_slots)? {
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
            max_length: Millimetres::MAX,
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
        let ranking = Ranking::of(request.strategy());
        Ok(Self {
            size,
            reverse,
            protection: request.protection().max(Protection::None),
            node_disjoint: request.disjointness() == Disjointness::Node,
            ranking,
            backup_ranking: ranking,
            routes_compete: request.route_choice() == RouteChoice::Best,
            limit: threshold.map_or(Power::MAX, power::from_db),
            format: request
                .modulation
                .as_deref()
                .map(|name| find_format(network, name))
                .transpose()?,
            working,
            backup,
        })
    }

    pub fn is_protected(&self) -> bool {
        self.protection != Protection::None
    }

    pub fn risks(&self, network: &Network, route: &Route) -> Risks {
        Risks::of(network, route, self.node_disjoint)
    }

    /// The formats worth having for one direction on a route, narrowest first: each later one tolerates more.
    pub fn shapes(&self, network: &Network, route: &Route, reverse: bool) -> Vec<Shape> {
        let size = match self.reverse {
            Reverse::Own(size) if reverse => size,
            _ => self.size,
        };
        let mut shapes: Vec<Shape> = Vec::new();
        for shape in Shape::all(network, size, self.limit, self.format, route.length) {
            if shape.width <= network.slots
                && shapes.iter().all(|earlier| earlier.limit < shape.limit)
            {
                shapes.push(shape);
            }
        }
        shapes
    }

    pub fn set_ends(&mut self, source: NodeId, destination: NodeId) {
        for query in [&mut self.working.routes, &mut self.backup.routes] {
            (query.source, query.destination) = (source, destination);
        }
    }

    /// Keeps both paths off `risks`.
    pub fn avoid(&mut self, risks: &Risks) {
        for query in [&mut self.working.routes, &mut self.backup.routes] {
            query.avoid = query.avoid.union(risks);
        }
    }

    /// Keeps the working path off every path of a lightpath that asked to be disjoint from it.
    pub fn keep_working_off(&mut self, network: &Network, other: &Placement, by_node: bool) {
        for (_, path) in other.paths() {
            self.working.routes.avoid =
                self.working
                    .routes
                    .avoid
                    .union(&self.avoidable(network, &path.route, by_node));
        }
    }

    /// The risks of another lightpath's route that this demand can keep off: all but its own ends.
    pub fn avoidable(&self, network: &Network, other: &Route, by_node: bool) -> Risks {
        let ends = [self.working.routes.source, self.working.routes.destination].map(Risk::Node);
        Risks::of(network, other, by_node)
            .iter()
            .filter(|risk| !ends.contains(risk))
            .collect()
    }
}

pub fn find_format(network: &Network, name: &str) -> Result<usize> {
    network
        .formats
        .iter()
        .position(|format| format.name == name)
        .ok_or_else(|| {
            let known: Vec<&str> = network
                .formats
                .iter()
                .map(|format| format.name.as_str())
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
pub fn find_all(known: &Names, field: &str, names: &[String], lenient: bool) -> Result<Vec<u32>> {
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
                .min(millimetres(in_range("max_length_km", km, 0.001, 1e9)?));
    }
    if let Some(ms) = given.max_latency_ms {
        query.max_length = query.max_length.min(millimetres(
            in_range("max_latency_ms", ms, 1e-6, 1e6)? * KM_PER_MS,
        ));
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
            return Err(Error::invalid("route", objection));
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
