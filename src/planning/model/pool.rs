//! The stocks of cores that channels draw on, and the units in which an objective counts them.

use crate::network::{DirectedLink, LinkId, Network, SpatialChannel};

/// The cores of one direction of a link, or of the whole link under counter-propagation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pool {
    link: LinkId,
    /// True for both directions under counter-propagation.
    a_to_b: bool,
}

impl Pool {
    pub fn of(network: &Network, directed_link: DirectedLink) -> Self {
        Self {
            link: directed_link.link(),
            a_to_b: network.counter_propagating || directed_link.a_to_b(),
        }
    }
}

/// One of the things in a pool that the objective counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Core(SpatialChannel),
    Fiber(usize),
    Cell {
        spatial_channel: SpatialChannel,
        slot: usize,
    },
}
