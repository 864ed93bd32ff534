//! Candidate routes, and their cache.

mod pair;
mod shortest;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Risk, Risks};
use crate::network::{DirectedLink, Length, LinkId, Network, NodeId};

/// Routes past the listed ones that are tried for a disjoint partner, when SRLGs or limits spoil the best pair.
const TRAP_ROUTES: usize = 200;
/// Hops and constraint entries that the cache holds before it is emptied.
const CACHE_WEIGHT: usize = 1_000_000;

#[derive(Debug, PartialEq, Eq)]
pub struct Route {
    pub nodes: Vec<NodeId>,
    pub directed_links: Vec<DirectedLink>,
    /// The same links, from the destination back.
    pub reverse_links: Vec<DirectedLink>,
    pub length: Length,
}

impl Route {
    /// Follows `links` from `source`. Fails with the place of the first link that does not lead on to a new node.
    pub fn along(
        network: &Network,
        source: NodeId,
        links: impl IntoIterator<Item = LinkId>,
    ) -> Result<Self, usize> {
        let (mut nodes, mut directed_links) = (vec![source], Vec::new());
        for (index, link) in links.into_iter().enumerate() {
            let (directed_link, next) = network
                .leave(nodes[index], link)
                .filter(|step| !nodes.contains(&step.1))
                .ok_or(index)?;
            nodes.push(next);
            directed_links.push(directed_link);
        }
        let length = directed_links
            .iter()
            .map(|&directed_link| network.link(directed_link).length)
            .sum();
        Ok(Self {
            nodes,
            reverse_links: directed_links
                .iter()
                .rev()
                .map(|directed_link| directed_link.opposite())
                .collect(),
            directed_links,
            length,
        })
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        self.directed_links
            .iter()
            .map(|directed_link| directed_link.link())
    }
}

/// Which routes are wanted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RouteQuery {
    pub source: NodeId,
    pub destination: NodeId,
    pub count: usize,
    pub avoid: Risks,
    pub include: Vec<NodeId>,
    pub max_length: Length,
    pub max_hops: usize,
    pub pinned: Vec<LinkId>,
}

/// Why a route does not meet a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objection {
    EndsElsewhere,
    Uses(Risk),
    /// An included node is not passed, or not in its turn.
    Misses(NodeId),
    TooLong,
    TooManyHops {
        limit: usize,
    },
    NotPinned,
}

impl RouteQuery {
    pub fn avoiding(&self, risks: &Risks) -> Self {
        Self {
            avoid: self.avoid.union(risks),
            include: self.include.clone(),
            pinned: self.pinned.clone(),
            ..*self
        }
    }

    /// Why `route` does not meet the query, if it does not.
    pub fn objection(&self, network: &Network, route: &Route) -> Option<Objection> {
        let mut rest = route.nodes.iter();
        if route.nodes.last() != Some(&self.destination) {
            Some(Objection::EndsElsewhere)
        } else if let Some(risk) = self.avoid.on_route(network, route) {
            Some(Objection::Uses(risk))
        } else if let Some(&node) = self
            .include
            .iter()
            .find(|node| !rest.any(|passed| passed == *node))
        {
            Some(Objection::Misses(node))
        } else if route.length > self.max_length {
            Some(Objection::TooLong)
        } else if route.directed_links.len() > self.max_hops {
            Some(Objection::TooManyHops {
                limit: self.max_hops,
            })
        } else if !self.pinned.is_empty() && !route.links().eq(self.pinned.iter().copied()) {
            Some(Objection::NotPinned)
        } else {
            None
        }
    }
}

#[derive(Debug, Default)]
pub struct Routes {
    pub list: Vec<Arc<Route>>,
    /// The work limit ended the listing early.
    pub limited: bool,
}

/// Answers route queries on one network. Failures are part of the query, so nothing goes stale.
#[derive(Default)]
pub struct Router {
    shortest: FxHashMap<RouteQuery, Arc<Routes>>,
    pairable: FxHashMap<(RouteQuery, RouteQuery, bool), Arc<Routes>>,
    weight: usize,
}

impl Router {
    /// The shortest loop-free routes: by length, then hops, then link ids.
    pub fn routes(&mut self, network: &Network, query: &RouteQuery) -> Arc<Routes> {
        if let Some(found) = self.shortest.get(query) {
            return found.clone();
        }
        let found = Arc::new(shortest::routes(network, query));
        self.make_room(query, &found);
        self.shortest.insert(query.clone(), found.clone());
        found
    }

    /// For a trap topology, where no listed route has a disjoint partner: working routes that have one.
    pub fn pairable(
        &mut self,
        network: &Network,
        working: &RouteQuery,
        backup: &RouteQuery,
        by_node: bool,
    ) -> Arc<Routes> {
        let key = (working.clone(), backup.clone(), by_node);
        if let Some(found) = self.pairable.get(&key) {
            return found.clone();
        }
        let usable = |route: &Arc<Route>| {
            let partner = RouteQuery {
                count: 1,
                ..backup.avoiding(&Risks::of(network, route, by_node))
            };
            working.objection(network, route).is_none()
                && !shortest::routes(network, &partner).list.is_empty()
        };
        let mut found = Routes::default();
        if let Some(pair) = pair::shortest_pair(network, working, by_node) {
            found.list = pair
                .into_iter()
                .map(Arc::new)
                .filter(usable)
                .take(working.count)
                .collect();
            if found.list.is_empty() {
                let more = shortest::routes(
                    network,
                    &RouteQuery {
                        count: TRAP_ROUTES,
                        ..working.clone()
                    },
                );
                let exhausted = !more.limited && more.list.len() < TRAP_ROUTES;
                found.list = more
                    .list
                    .into_iter()
                    .filter(usable)
                    .take(working.count)
                    .collect();
                found.limited = found.list.is_empty() && !exhausted;
            }
        }
        let found = Arc::new(found);
        self.make_room(backup, &found);
        self.pairable.insert(key, found.clone());
        found
    }

    fn make_room(&mut self, query: &RouteQuery, routes: &Routes) {
        if self.weight > CACHE_WEIGHT {
            *self = Self::default();
        }
        let hops: usize = routes
            .list
            .iter()
            .map(|route| 8 + route.directed_links.len())
            .sum();
        self.weight += 16 + query.avoid.len() + query.pinned.len() + hops;
    }
}
