//! Lower bounds on the leading term, for any plan that serves as many demands as a given one.
//!
//! There are three, and the highest counts. All are quick, and none depends on the clock.
//!
//! - `counting` divides what the demands must have by what a core or a fibre can give.
//! - For `cores` and `max_slot`, the linear programs of `flow` hold if every demand is served.
//! - For a small set, branch and bound on the routing model does better. It is valid because that
//!   model is a relaxation: every true plan satisfies it.

mod counting;
mod need;

use super::{
    candidates::{self, Candidates},
    flow::{
        congestion::{self, Over},
        cores, flows,
    },
    model::{
        relax::{self, Effort},
        routing::Routing,
    },
    problem::Problem,
};
use crate::proto::v1::Objective;

/// The routing model is built for at most this many pairs of a working and a backup route.
const MAX_ROUTE_PAIRS: usize = 200;
/// It is solved if its rows times its variables are at most this.
const MAX_MATRIX_SIZE: usize = 200_000;
const MAX_NODES: u64 = 50;

/// No plan that leaves at most `blocked` demands unserved has a lower leading term.
pub fn lower_bound(problem: &Problem, blocked: usize) -> u64 {
    if blocked > 0 {
        return highest_bound(problem, blocked);
    }
    let known = &problem.known_bounds.over_candidates;
    *known.get_or_init(|| highest_bound(problem, 0))
}

fn highest_bound(problem: &Problem, blocked: usize) -> u64 {
    // A demand whose routes are not all known is taken to need nothing, like a blocked one.
    let mut candidates = candidates::list(problem);
    let mut left_out = blocked;
    for unknown in candidates.iter_mut().filter(|each| !each.complete) {
        unknown.routes.clear();
        left_out += 1;
    }
    let served = problem.items.len().saturating_sub(left_out);

    let by_counting = counting::bound(problem, &candidates, served);
    let by_flows = if blocked == 0 {
        by_flows(problem, &candidates)
    } else {
        0
    };
    by_counting
        .max(by_flows)
        .max(by_routing_model(problem, &candidates, served))
}

/// As [`lower_bound`], but whatever routes the plan takes. 0 where no such bound is known.
pub fn over_any_route(problem: &Problem, blocked: usize) -> u64 {
    if problem.objective != Objective::MaxSlot || blocked > 0 {
        return 0;
    }
    *problem.known_bounds.over_any_route.get_or_init(|| {
        let flows = flows(problem, &candidates::list(problem));
        congestion::minimise(problem.network(), &flows, Over::AnyRoute).lower_bound
    })
}

fn by_flows(problem: &Problem, candidates: &[Candidates]) -> u64 {
    let network = problem.network();
    match problem.objective {
        Objective::Cores | Objective::Unspecified => {
            cores::lower_bound(network, &flows(problem, candidates))
        }
        Objective::MaxSlot => {
            congestion::minimise(network, &flows(problem, candidates), Over::Candidates).lower_bound
        }
        Objective::Fibers | Objective::Spare => 0,
    }
}

/// 0 if the model is too large to be quick, or does not hold: it has one format from end to end.
fn by_routing_model(problem: &Problem, candidates: &[Candidates], served: usize) -> u64 {
    let routes = candidates.iter().flat_map(|each| &each.routes);
    let route_pairs: usize = routes.map(|route| route.backups.len().max(1)).sum();
    if route_pairs > MAX_ROUTE_PAIRS || problem.regenerates() {
        return 0;
    }

    let Ok(Routing {
        program, objective, ..
    }) = Routing::new(problem, candidates, served)
    else {
        return 0;
    };
    if program.rows.len() * program.variables.len() > MAX_MATRIX_SIZE {
        return 0;
    }
    relax::minimise(&program, &objective, Effort::Nodes(MAX_NODES)).bound
}
