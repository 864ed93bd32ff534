//! A lightpath request, checked and in the engine's terms.

use super::{FeasibleFormat, Placement, Ranking, Risk, Risks, Route, routing::RouteQuery};
use crate::network::{Crosstalk, Network, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    None,
    Dedicated,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Gbps(f64),
    Slots(usize),
}

impl Size {
    /// Slots in a format, guard slots included.
    #[inline]
    pub fn width(self, network: &Network, modulation: usize) -> usize {
        let payload = match self {
            Self::Gbps(gbps) => {
                (gbps / network.modulations[modulation].gbps_per_slot).ceil() as usize
            }
            Self::Slots(slots) => slots,
        };
        payload + network.guard_slots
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
    pub threshold: Crosstalk,
    pub modulation: Option<usize>,
    pub working: PathConstraints,
    pub backup: PathConstraints,
}

impl Demand {
    pub fn is_protected(&self) -> bool {
        self.protection != Protection::None
    }

    pub fn risks(&self, network: &Network, route: &Route) -> Risks {
        Risks::of(network, route, self.node_disjoint)
    }

    /// The formats worth having for one direction on a route, narrowest first: each later one tolerates more.
    pub fn feasible_formats(
        &self,
        network: &Network,
        route: &Route,
        reverse: bool,
    ) -> Vec<FeasibleFormat> {
        let size = match self.reverse {
            Reverse::Own(size) if reverse => size,
            _ => self.size,
        };
        let mut feasible_formats: Vec<FeasibleFormat> = Vec::new();
        for format in
            FeasibleFormat::all(network, size, self.threshold, self.modulation, route.length)
        {
            if format.width <= network.slots
                && feasible_formats
                    .iter()
                    .all(|earlier| earlier.threshold < format.threshold)
            {
                feasible_formats.push(format);
            }
        }
        feasible_formats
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
