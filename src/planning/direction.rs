//! Which of a path's two channels is meant.

use crate::{
    engine::{Demand, FeasibleFormat, Route},
    network::{DirectedLink, Network},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Reverse,
}

impl Direction {
    pub fn directed_links(self, route: &Route) -> &[DirectedLink] {
        match self {
            Self::Forward => &route.directed_links,
            Self::Reverse => &route.reverse_links,
        }
    }

    /// The formats worth having for this channel of a demand on a route, narrowest first.
    pub fn formats(self, network: &Network, demand: &Demand, route: &Route) -> Vec<FeasibleFormat> {
        demand.feasible_formats(network, route, self == Self::Reverse)
    }
}
