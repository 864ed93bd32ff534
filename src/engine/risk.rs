//! Things that can fail, and sets of them.

use smallvec::SmallVec;

use super::Route;
use crate::network::{Id, LinkId, Network, NodeId, SrlgId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Risk {
    Link(LinkId),
    Srlg(SrlgId),
    Node(NodeId),
}

impl Risk {
    fn bit(self) -> u64 {
        let place = match self {
            Self::Link(link) => link.index(),
            Self::Srlg(srlg) => !srlg.index(),
            Self::Node(node) => node.index() + 32,
        };
        1 << (place % 64)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Risks {
    sorted: SmallVec<[Risk; 6]>,
    /// A bit for each member, so that most disjoint sets are told apart by one AND.
    signature: u64,
}

impl Risks {
    /// A route's links and their SRLGs, and its inner nodes if asked.
    pub fn of(network: &Network, route: &Route, with_nodes: bool) -> Self {
        let inner = if with_nodes {
            &route.nodes[1..route.nodes.len() - 1]
        } else {
            &[]
        };
        let links = route
            .directed_links
            .iter()
            .flat_map(|directed_link| link_risks(network, directed_link.link()));
        links.chain(inner.iter().copied().map(Risk::Node)).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.sorted.is_empty()
    }

    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Risk> {
        self.sorted.iter().copied()
    }

    pub fn signature(&self) -> u64 {
        self.signature
    }

    pub fn contains(&self, risk: Risk) -> bool {
        self.signature & risk.bit() != 0 && self.sorted.binary_search(&risk).is_ok()
    }

    pub fn common(&self, other: &Self) -> Option<Risk> {
        if self.signature & other.signature == 0 {
            None
        } else {
            self.iter().find(|&risk| other.contains(risk))
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// A member that takes `link` with it: the link itself, one of its SRLGs or one of its ends.
    pub fn on_link(&self, network: &Network, link: LinkId) -> Option<Risk> {
        if self.is_empty() {
            return None;
        }
        let ends = &network.links[link.index()];
        link_risks(network, link)
            .chain([Risk::Node(ends.a), Risk::Node(ends.b)])
            .find(|&risk| self.contains(risk))
    }

    pub fn on_route(&self, network: &Network, route: &Route) -> Option<Risk> {
        route
            .directed_links
            .iter()
            .find_map(|directed_link| self.on_link(network, directed_link.link()))
    }
}

fn link_risks(network: &Network, link: LinkId) -> impl Iterator<Item = Risk> {
    [Risk::Link(link)].into_iter().chain(
        network.links[link.index()]
            .srlgs
            .iter()
            .copied()
            .map(Risk::Srlg),
    )
}

impl FromIterator<Risk> for Risks {
    fn from_iter<I: IntoIterator<Item = Risk>>(risks: I) -> Self {
        let mut sorted: SmallVec<[Risk; 6]> = risks.into_iter().collect();
        sorted.sort_unstable();
        sorted.dedup();
        Self {
            signature: sorted.iter().fold(0, |all, risk| all | risk.bit()),
            sorted,
        }
    }
}
