//! The shortest pair of link- or node-disjoint routes, as a least-cost flow of two units (Bhandari).

use petgraph::{algo::bellman_ford, graph::DiGraph};

use super::{Route, RouteQuery};
use crate::network::{Id, LinkId, Network};

/// An arc that carries at most one unit. Node n is split into an entry, 2n, and an exit, 2n + 1.
struct FlowArc {
    from: u32,
    to: u32,
    length: f64,
    link: Option<LinkId>,
    used: bool,
}

impl FlowArc {
    fn residual(&self) -> (u32, u32, f64) {
        if self.used {
            (self.to, self.from, -self.length)
        } else {
            (self.from, self.to, self.length)
        }
    }
}

/// Heeds only what the query avoids; the caller checks SRLGs and limits. The shorter route comes first.
pub fn shortest_pair(network: &Network, query: &RouteQuery, by_node: bool) -> Option<[Route; 2]> {
    let arc = |from: u32, to: u32, length: f64, link: Option<LinkId>| FlowArc {
        from,
        to,
        length,
        link,
        used: false,
    };
    let mut arcs = Vec::new();
    for node in 0..network.nodes.len() as u32 {
        arcs.extend(
            (0..if by_node { 1 } else { 2 }).map(|_| arc(2 * node, 2 * node + 1, 0.0, None)),
        );
    }
    for (id, link) in network
        .link_names
        .ids()
        .zip(&network.links)
        .filter(|(id, _)| query.avoid.on_link(network, *id).is_none())
    {
        arcs.extend([(link.a, link.b), (link.b, link.a)].map(|(a, b)| {
            arc(
                2 * a.index() as u32 + 1,
                2 * b.index() as u32,
                link.length.millimetres() as f64,
                Some(id),
            )
        }));
    }
    let (source, sink) = (
        2 * query.source.index() as u32 + 1,
        2 * query.destination.index() as u32,
    );
    for _ in 0..2 {
        let graph: DiGraph<(), f64> = DiGraph::from_edges(arcs.iter().map(FlowArc::residual));
        let paths = bellman_ford(&graph, source.into()).ok()?;
        let mut at = sink;
        while at != source {
            let before = paths.predecessors[at as usize]?.index() as u32;
            let joining = arcs
                .iter_mut()
                .filter(|arc| (arc.residual().0, arc.residual().1) == (before, at));
            let taken =
                joining.min_by(|one, other| one.residual().2.total_cmp(&other.residual().2))?;
            taken.used = !taken.used;
            at = before;
        }
    }
    arcs.retain(|arc| arc.used);
    let mut follow = || {
        let (mut at, mut links) = (source, Vec::new());
        while at != sink {
            let taken = arcs.swap_remove(arcs.iter().position(|arc| arc.from == at)?);
            links.extend(taken.link);
            at = taken.to;
        }
        Route::along(network, query.source, links).ok()
    };
    let mut pair = [follow()?, follow()?];
    pair.sort_by_key(|route| (route.length, route.directed_links.len()));
    Some(pair)
}
