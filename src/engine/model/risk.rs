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
    /// Its bit in a signature. Links count up from the lowest bit, nodes from the middle and SRLGs down
    /// from the highest, so that in a small network no two risks have the same.
    fn bit(self) -> u64 {
        const BITS: usize = u64::BITS as usize;
        let place = match self {
            Self::Link(link) => link.index() % BITS,
            Self::Node(node) => (BITS / 2 + node.index()) % BITS,
            Self::Srlg(srlg) => BITS - 1 - srlg.index() % BITS,
        };
        1 << place
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Risks {
    sorted: SmallVec<[Risk; 6]>,
    /// A bit for each member: a Bloom filter of one word, which tells most disjoint sets apart by one AND.
    signature: u64,
}

impl Risks {
    /// A route's links and their SRLGs, and its inner nodes if asked.
    pub fn of(network: &Network, route: &Route, with_nodes: bool) -> Self {
        let links = route.links().flat_map(|link| link_and_srlgs(network, link));
        let nodes = if with_nodes { route.inner_nodes() } else { &[] };
        links.chain(nodes.iter().copied().map(Risk::Node)).collect()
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

    /// Sets whose signatures have no bit in common have no member in common.
    pub fn signature(&self) -> u64 {
        self.signature
    }

    /// Whether it has only the first 64 links. Two such sets have a member in common if their signatures do.
    pub fn has_exact_signature(&self) -> bool {
        // Links sort first.
        matches!(self.sorted.last(), Some(Risk::Link(link)) if link.index() < u64::BITS as usize)
    }

    pub fn contains(&self, risk: Risk) -> bool {
        self.signature & risk.bit() != 0 && self.sorted.binary_search(&risk).is_ok()
    }

    /// The first risk that is in both sets.
    pub fn common(&self, other: &Self) -> Option<Risk> {
        if self.signature & other.signature == 0 {
            return None;
        }
        self.iter().find(|&risk| other.contains(risk))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// A member that takes `link` with it: the link itself, one of its SRLGs or one of its ends.
    pub fn on_link(&self, network: &Network, link: LinkId) -> Option<Risk> {
        if self.is_empty() {
            return None;
        }
        self.all_on_link(network, link).next()
    }

    /// Every member that does.
    pub fn all_on_link(&self, network: &Network, link: LinkId) -> impl Iterator<Item = Risk> {
        let ends = &network.links[link.index()];
        link_and_srlgs(network, link)
            .chain([Risk::Node(ends.a), Risk::Node(ends.b)])
            .filter(|&risk| self.contains(risk))
    }

    /// The links that the members take with them.
    pub fn links(&self, network: &Network) -> impl Iterator<Item = LinkId> {
        let links = network.link_names.ids();
        links.filter(|&link| self.on_link(network, link).is_some())
    }

    /// The first member that takes one of the route's links with it.
    pub fn on_route(&self, network: &Network, route: &Route) -> Option<Risk> {
        route.links().find_map(|link| self.on_link(network, link))
    }
}

fn link_and_srlgs(network: &Network, link: LinkId) -> impl Iterator<Item = Risk> {
    let srlgs = network.links[link.index()].srlgs.iter().copied();
    [Risk::Link(link)].into_iter().chain(srlgs.map(Risk::Srlg))
}

impl FromIterator<Risk> for Risks {
    fn from_iter<I: IntoIterator<Item = Risk>>(risks: I) -> Self {
        let mut sorted: SmallVec<[Risk; 6]> = risks.into_iter().collect();
        sorted.sort_unstable();
        sorted.dedup();
        let signature = sorted.iter().fold(0, |bits, risk| bits | risk.bit());
        Self { sorted, signature }
    }
}
