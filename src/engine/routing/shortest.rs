//! The k shortest loop-free routes under constraints.
//!
//! Partial routes are extended best first, with Dijkstra's distances to go as the bound. Where the way on
//! that the bound assumes would run into the partial route, the true distance is computed, as in Yen's
//! algorithm; that keeps dead ends from multiplying.

use std::{cell::Cell, cmp::Reverse, collections::BinaryHeap, sync::Arc};

use petgraph::{
    algo::{astar, dijkstra},
    graph::{EdgeReference, NodeIndex},
    visit::{EdgeFiltered, EdgeRef},
};

use super::{Route, RouteQuery, Routes};
use crate::network::{Id, LinkId, Network, NodeId};

/// Length and hops in one number that orders by length first.
type Distance = u64;

const HOP_BITS: u32 = 14;
const UNREACHABLE: Distance = Distance::MAX / 64;
/// Partial routes that one query may extend, besides a share for each route that it asks for.
const WORK_LIMIT: usize = 20_000;
/// Links that its searches for true distances may look at.
const VISIT_LIMIT: usize = 5_000_000;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Partial {
    bound: Distance,
    /// The rank of each link's id, then the link.
    links: Vec<(u32, LinkId)>,
    nodes: Vec<NodeId>,
    travelled: Distance,
    /// The place of the next target.
    stage: usize,
    verified: bool,
}

struct Finder<'a> {
    network: &'a Network,
    query: &'a RouteQuery,
    allowed: Vec<bool>,
    /// The included nodes, then the destination.
    targets: Vec<NodeId>,
    /// From each node to each target.
    to_target: Vec<Vec<Distance>>,
    /// From each target through the later ones.
    onward: Vec<Distance>,
    /// From each node to the destination, if hops are limited.
    fewest_hops: Option<Vec<u64>>,
    visits: Cell<usize>,
}

pub fn routes(network: &Network, query: &RouteQuery) -> Routes {
    if !query.pinned.is_empty() {
        let route = Route::along(network, query.source, query.pinned.iter().copied()).ok();
        let list = route
            .filter(|route| query.objection(network, route).is_none())
            .map(Arc::new);
        return Routes {
            list: list.into_iter().collect(),
            limited: false,
        };
    }
    Finder::new(network, query).run()
}

impl<'a> Finder<'a> {
    fn new(network: &'a Network, query: &'a RouteQuery) -> Self {
        let allowed = network
            .link_names
            .ids()
            .map(|link| query.avoid.on_link(network, link).is_none())
            .collect();
        let inner = query
            .include
            .iter()
            .copied()
            .filter(|&node| node != query.source && node != query.destination);
        let targets: Vec<NodeId> = inner.chain([query.destination]).collect();
        let mut finder = Self {
            network,
            query,
            allowed,
            targets,
            to_target: Vec::new(),
            onward: Vec::new(),
            fewest_hops: None,
            visits: Cell::new(0),
        };
        finder.to_target = finder
            .targets
            .iter()
            .map(|&target| finder.distances(target, |e| finder.step(e)))
            .collect();
        finder.fewest_hops = (query.max_hops < network.nodes.len())
            .then(|| finder.distances(query.destination, |_| 1));
        finder.onward = vec![0; finder.targets.len()];
        for stage in (1..finder.targets.len()).rev() {
            finder.onward[stage - 1] =
                finder.onward[stage] + finder.to_target[stage][finder.targets[stage - 1].index()];
        }
        finder
    }

    fn step(&self, edge: EdgeReference<()>) -> Distance {
        self.network.links[edge.id().index()].length.millimetres() << HOP_BITS | 1
    }

    fn distances(&self, from: NodeId, cost: impl Fn(EdgeReference<()>) -> u64) -> Vec<u64> {
        let graph =
            EdgeFiltered::from_fn(&self.network.graph, |edge| self.allowed[edge.id().index()]);
        let mut all = vec![UNREACHABLE; self.network.nodes.len()];
        for (node, distance) in dijkstra(&graph, from.into(), None, cost) {
            all[node.index()] = distance;
        }
        all
    }

    fn edges(&self, node: NodeId) -> impl Iterator<Item = (EdgeReference<'a, ()>, NodeId)> {
        let allowed = self
            .network
            .graph
            .edges(node.into())
            .filter(|edge| self.allowed[edge.id().index()]);
        allowed.map(|edge| (edge, NodeId::from_index(edge.target().index())))
    }

    fn run(&self) -> Routes {
        let mut found = Routes::default();
        // A route cannot pass through a node that has only one neighbour.
        let dead_end = |&node: &NodeId| {
            self.edges(node).map(|e| e.1).min() == self.edges(node).map(|e| e.1).max()
        };
        if self.targets[..self.targets.len() - 1].iter().any(dead_end) {
            return found;
        }
        let nodes = vec![self.query.source];
        let start = Partial {
            bound: 0,
            links: Vec::new(),
            nodes,
            travelled: 0,
            stage: 0,
            verified: false,
        };
        let mut queue = BinaryHeap::from([Reverse(start)]);
        let mut work = WORK_LIMIT + 500 * self.query.count;
        while let Some(Reverse(mut partial)) =
            queue.pop().filter(|_| found.list.len() < self.query.count)
        {
            if partial.bound >= UNREACHABLE
                || partial.bound >> HOP_BITS > self.query.max_length.millimetres()
            {
                break;
            }
            if partial.stage == self.targets.len() {
                let links = partial.links.iter().map(|link| link.1);
                found
                    .list
                    .extend(Route::along(self.network, self.query.source, links).map(Arc::new));
                continue;
            }
            if work == 0 || self.visits.get() > VISIT_LIMIT {
                found.limited = true;
                if found.list.is_empty() {
                    found.list.extend(self.leg_by_leg().map(Arc::new));
                }
                break;
            }
            work -= 1;
            let bound = if partial.verified {
                partial.bound
            } else {
                self.true_bound(&partial)
            };
            if bound > partial.bound {
                (partial.bound, partial.verified) = (bound, true);
                queue.push(Reverse(partial));
            } else {
                queue.extend(self.extensions(&partial).map(Reverse));
            }
        }
        found
    }

    fn extensions(&self, partial: &Partial) -> impl Iterator<Item = Partial> {
        self.edges(partial.nodes[partial.links.len()])
            .filter_map(|(edge, next)| {
                let stage = partial.stage + usize::from(next == self.targets[partial.stage]);
                let hops_to_go = self
                    .fewest_hops
                    .as_ref()
                    .map_or(0, |hops| hops[next.index()]);
                let too_many_hops =
                    partial.nodes.len() as u64 + hops_to_go > self.query.max_hops as u64;
                if partial.nodes.contains(&next)
                    || self.targets[stage..].contains(&next)
                    || too_many_hops
                {
                    return None;
                }
                let travelled = partial.travelled + self.step(edge);
                let to_go =
                    self.to_target[partial.stage][next.index()] + self.onward[partial.stage];
                let link = edge.id().index();
                Some(Partial {
                    bound: (travelled + to_go).max(partial.bound),
                    links: [
                        &partial.links[..],
                        &[(self.network.links[link].rank, LinkId::from_index(link))],
                    ]
                    .concat(),
                    nodes: [&partial.nodes[..], &[next]].concat(),
                    travelled,
                    stage,
                    verified: false,
                })
            })
    }

    /// The bound when each remaining leg keeps off the partial route and the other targets.
    fn true_bound(&self, partial: &Partial) -> Distance {
        let mut from = partial.nodes[partial.links.len()];
        let mut total = partial.travelled;
        for stage in partial.stage..self.targets.len() {
            let to = self.targets[stage];
            let barred = |node: NodeId| {
                node != to && (partial.nodes.contains(&node) || self.targets.contains(&node))
            };
            total += self.leg(from, stage, barred);
            from = to;
        }
        total
    }

    fn leg(&self, from: NodeId, stage: usize, barred: impl Fn(NodeId) -> bool) -> Distance {
        let (to_go, target) = (&self.to_target[stage], self.targets[stage]);
        let mut at = from;
        while let Some((_, next)) = self.edges(at).find(|&(edge, next)| {
            to_go[next.index()] + self.step(edge) == to_go[at.index()] && !barred(next)
        }) {
            at = next;
        }
        if at == target {
            return to_go[from.index()];
        }
        self.detour(from, stage, barred)
            .map_or(UNREACHABLE, |found| found.0)
    }

    fn detour(
        &self,
        from: NodeId,
        stage: usize,
        barred: impl Fn(NodeId) -> bool,
    ) -> Option<(Distance, Vec<NodeIndex>)> {
        let graph = EdgeFiltered::from_fn(&self.network.graph, |edge: EdgeReference<()>| {
            self.visits.set(self.visits.get() + 1);
            self.allowed[edge.id().index()] && !barred(NodeId::from_index(edge.target().index()))
        });
        let (target, to_go) = (self.targets[stage].into(), &self.to_target[stage]);
        astar(
            &graph,
            from.into(),
            |node| node == target,
            |edge| self.step(edge),
            |node| to_go[node.index()],
        )
    }

    /// A last resort at the work limit: each leg by itself, off the others. The legs are tried in several orders.
    fn leg_by_leg(&self) -> Option<Route> {
        let (count, source) = (self.targets.len(), self.query.source);
        let rotations = (0..count).flat_map(|first| {
            [1, count - 1].map(|step| (0..count).map(move |nth| (first + nth * step) % count))
        });
        rotations.into_iter().find_map(|order| {
            let (mut legs, mut taken) = (
                vec![Vec::new(); count],
                vec![false; self.network.nodes.len()],
            );
            self.targets
                .iter()
                .chain([&source])
                .for_each(|&node| taken[node.index()] = true);
            for stage in order {
                let from = if stage == 0 {
                    source
                } else {
                    self.targets[stage - 1]
                };
                legs[stage] = self
                    .detour(from, stage, |node| {
                        node != self.targets[stage] && taken[node.index()]
                    })?
                    .1;
                legs[stage]
                    .iter()
                    .for_each(|node| taken[node.index()] = true);
            }
            let links = legs
                .iter()
                .flat_map(|leg| leg.windows(2))
                .filter_map(|pair| {
                    let joining = self
                        .edges(NodeId::from_index(pair[0].index()))
                        .map(|found| found.0)
                        .filter(|edge| edge.target() == pair[1]);
                    joining
                        .min_by_key(|&edge| self.step(edge))
                        .map(|edge| LinkId::from_index(edge.id().index()))
                });
            Route::along(self.network, source, links)
                .ok()
                .filter(|route| self.query.objection(self.network, route).is_none())
        })
    }
}
