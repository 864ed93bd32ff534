//! A loop-free sequence of links.

use crate::network::{DirectedLink, Length, LinkId, Network, NodeId};

#[derive(Debug, PartialEq, Eq)]
pub struct Route {
    /// From the source to the destination: one more than there are links.
    pub nodes: Vec<NodeId>,
    pub directed_links: Vec<DirectedLink>,
    /// The same links, from the destination back.
    pub reverse_links: Vec<DirectedLink>,
    pub length: Length,
}

impl Route {
    /// Follows `links` from `source`. Fails with the place of the first link that does not lead on to a
    /// new node.
    pub fn along(
        network: &Network,
        source: NodeId,
        links: impl IntoIterator<Item = LinkId>,
    ) -> Result<Self, usize> {
        let mut nodes = vec![source];
        let mut directed_links = Vec::new();
        for (place, link) in links.into_iter().enumerate() {
            let (directed_link, next) = network.leave(nodes[place], link).ok_or(place)?;
            if nodes.contains(&next) {
                return Err(place);
            }
            nodes.push(next);
            directed_links.push(directed_link);
        }

        let lengths = directed_links.iter().map(|&link| network.link(link).length);
        let reversed = directed_links.iter().rev().map(|link| link.opposite());
        Ok(Self {
            nodes,
            length: lengths.sum(),
            reverse_links: reversed.collect(),
            directed_links,
        })
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        self.directed_links.iter().map(|directed| directed.link())
    }

    /// All but the source and the destination.
    pub fn inner_nodes(&self) -> &[NodeId] {
        &self.nodes[1..self.nodes.len() - 1]
    }
}
