//! The routes that each demand may take.

use std::sync::Arc;

use super::problem::{Item, Problem};
use crate::engine::{Engine, Job, Ledger, Route};

/// Demands that must be disjoint from each other get every route, if there are at most this many.
const ALL_ROUTES: usize = 12;

/// A working route, and the routes that its backup may take.
pub struct Candidate {
    pub working: Arc<Route>,
    /// Empty if, and only if, the demand is unprotected.
    pub backups: Vec<Arc<Route>>,
}

/// The candidates of one demand, shortest first.
pub struct Candidates {
    pub routes: Vec<Candidate>,
    /// They are surely all that a plan can use.
    pub complete: bool,
}

/// The candidates of each item.
pub fn list(problem: &Problem) -> Vec<Candidates> {
    let mut engine = Engine::default();
    let mut ledger = problem.state.ledger().clone();
    problem
        .items
        .iter()
        .map(|item| of_item(problem, item, &mut engine, &mut ledger))
        .collect()
}

fn of_item(problem: &Problem, item: &Item, engine: &mut Engine, ledger: &mut Ledger) -> Candidates {
    // How far down its list a demand goes to keep clear of another depends on where that one lies.
    // Asking for one route too many shows whether the list is whole.
    let needs_all_routes = item.is_tied();
    let mut demand = item.demand.clone();
    if needs_all_routes {
        demand.working.routes.count = ALL_ROUTES + 1;
        demand.backup.routes.count = ALL_ROUTES + 1;
    }

    let job = Job {
        ledger,
        demand: &demand,
        outage: problem.state.outage(),
        maintenances: problem.state.maintenances(),
        owner: 0,
        now: problem.state.now(),
    };
    let mut routes: Vec<Candidate> = engine
        .candidate_routes(job)
        .into_iter()
        .map(|(working, backups)| Candidate { working, backups })
        .collect();

    let too_many =
        routes.len() > ALL_ROUTES || routes.iter().any(|route| route.backups.len() > ALL_ROUTES);
    let cut_short = engine.limited() || (needs_all_routes && too_many);
    if demand.is_protected() {
        routes.retain(|route| !route.backups.is_empty());
    }
    Candidates {
        routes,
        complete: !cut_short && !problem.may_meet_maintenance(item),
    }
}
