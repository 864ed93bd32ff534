//! The engine's answer to a demand, and what the oracle needs to give its own.

use std::sync::Arc;

use super::oracle::Channels;
use crate::{
    engine::{
        Demand, Interval, Job, Placement, Risks, Route, StartRange,
        search::{Candidate, ChannelRequest, RouteAtStart, Search},
    },
    testing::{Lab, NOW},
};

pub struct Trial {
    /// Each working route, with its backup routes.
    pub routes: Vec<(Arc<Route>, Vec<Arc<Route>>)>,
    pub placed: Option<Placement>,
    /// The channels that were there before.
    pub held: Channels,
}

impl Trial {
    pub fn competing_routes(&self, interval: Interval) -> Vec<RouteAtStart<'_>> {
        let at_start = |route_index: usize| RouteAtStart {
            route_index,
            ..RouteAtStart::forward(&self.routes[route_index].0, interval)
        };
        (0..self.routes.len()).map(at_start).collect()
    }
}

/// The search's answer, without a work limit.
pub fn best(lab: &Lab, request: ChannelRequest, routes: &[RouteAtStart]) -> Option<Candidate> {
    let mut search = Search::default();
    search.work.begin(u64::MAX);
    search.best(lab.state.ledger(), &request, routes, &[])
}

/// The best of searching each window of each route by itself, so that no bound can skip one.
pub fn best_one_by_one(
    lab: &Lab,
    request: ChannelRequest,
    routes: &[RouteAtStart],
) -> Option<Candidate> {
    let slots = 0..lab.state.network().slots;
    let pinned = slots.map(|slot| ChannelRequest {
        first_slot: Some(slot),
        ..request
    });
    pinned
        .flat_map(|request| {
            routes
                .chunks(1)
                .filter_map(move |route| best(lab, request, route))
        })
        .min_by_key(|found| found.key)
}

/// Works on copies of the ledger, so the lab's state stays as it is.
pub fn try_placing(lab: &mut Lab, demand: &Demand, start_range: StartRange) -> Trial {
    let outage = Risks::default();
    let job = |ledger| Job {
        ledger,
        demand,
        outage: &outage,
        maintenances: &[],
        owner: 0,
        now: NOW,
    };
    let mut for_routes = lab.state.ledger().clone();
    let mut for_placing = lab.state.ledger().clone();
    let routes = lab.engine.candidate_routes(job(&mut for_routes));
    let placed = lab.engine.place(job(&mut for_placing), start_range);

    let lightpaths = lab.state.lightpaths();
    let held = lightpaths
        .flat_map(|lightpath| lightpath.placement.channels())
        .cloned()
        .collect();
    Trial {
        routes,
        placed,
        held,
    }
}
