//! Gives demands more routes than their shortest, where those would crowd a few links.

use super::{
    candidates,
    flow::{
        congestion::{self, Over},
        flows,
    },
    problem::Problem,
};
use crate::{limits, network::LinkId};

/// Each demand that leaves its routes open may also take those of the least congested flows.
pub fn add_uncongested(problem: &mut Problem) {
    if !problem.items.iter().any(|item| item.any_routes) {
        return;
    }
    let candidates = candidates::list(problem);
    let flows = flows(problem, &candidates);
    let spread = congestion::minimise(problem.network(), &flows, Over::AnyRoute);
    problem.known_bounds.over_any_route = spread.lower_bound.into();

    for (item, candidates) in problem.items.iter_mut().zip(candidates) {
        let query = &mut item.demand.working.routes;
        let Some(more) = spread
            .routes
            .get(&(query.source, query.destination))
            .filter(|_| item.any_routes)
        else {
            continue;
        };

        let shortest = candidates
            .routes
            .iter()
            .map(|route| &route.working.directed_links);
        let routes = shortest.chain(more).map(|links| {
            links
                .iter()
                .map(|link| link.link())
                .collect::<Vec<LinkId>>()
        });
        query.pinned = routes.collect();
        query.pinned.sort();
        query.pinned.dedup();
        query.count = query.pinned.len().min(limits::ROUTES as usize);
    }
}
