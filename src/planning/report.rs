//! Turns a method's outcome into the plan that the caller sees.

use std::collections::HashSet;

use super::{
    bound,
    control::Control,
    outcome::{Outcome, Proof},
    problem::Problem,
    refusals::Refusals,
    solution::{Score, Solution},
};
use crate::{
    engine::Engine,
    error::{Result, quoted},
    network::Crosstalk,
    proto::v1::{self, BoundScope, PlanStatus},
};

/// Explaining takes a search each, so a cancelled plan explains only this many blocked demands.
const EXPLAINED_AFTER_CANCEL: usize = 200;

/// Puts the solution through the service's own strict check, and describes it.
pub fn report(problem: &Problem, outcome: Outcome, control: &Control) -> Result<v1::Plan> {
    let mut best = outcome.best;
    let mut proof = outcome.proof.unwrap_or_default();
    let mut engine = Engine::default();

    // A demand may have come to fit since the method last tried it.
    let mut refusals = Refusals::default();
    while !control.is_cancelled() && best.fill(problem, &mut engine, &mut refusals) {}

    let mut warnings = Vec::new();
    let lightpaths = provision(problem, &best, &mut warnings)?;
    if best.limited {
        warnings.push("a work limit cut the search for some demands short".into());
    }
    warnings.append(&mut proof.warnings);
    let blocked = explain_blocked(problem, &mut best, &mut engine, &refusals, control);

    let score = best.score(problem);
    let over_any_route = bound::over_any_route(problem, best.blocked);
    let lower_bound = bound::lower_bound(problem, best.blocked)
        .max(over_any_route)
        .max(proof.lower_bound)
        .min(score.value);
    let scope = if over_any_route >= lower_bound {
        BoundScope::AnyRoute
    } else {
        BoundScope::CandidateRoutes
    };

    Ok(v1::Plan {
        lower_bound_over: scope.into(),
        network: Some(problem.network().spec.clone()),
        lightpaths,
        blocked,
        status: status(score, lower_bound, &proof).into(),
        lower_bound: problem.in_public_units(lower_bound),
        metrics: Some(metrics(problem, &best)),
        value: problem.in_public_units(score.value),
        gap: (score.value - lower_bound) as f64 / score.value.max(1) as f64,
        objective: problem.objective.into(),
        method: problem.method.into(),
        iterations: outcome.iterations,
        warnings,
    })
}

/// Reserves the placed demands in a copy of the state, and describes the lightpaths that result.
fn provision(
    problem: &Problem,
    solution: &Solution,
    warnings: &mut Vec<String>,
) -> Result<Vec<v1::Lightpath>> {
    let unserved: HashSet<&String> = solution
        .unplaced()
        .map(|index| &problem.items[index].request.id)
        .collect();

    let mut state = problem.state.clone();
    let mut served = Vec::new();
    for (item, placement) in problem.items.iter().zip(&solution.placements) {
        let Some(placement) = placement else {
            continue;
        };
        let mut request = item.request.clone();
        for absent in request
            .disjoint_from
            .extract_if(.., |id| unserved.contains(id))
        {
            warnings.push(format!(
                "{} need not be disjoint from {}, which is not served",
                quoted(&item.request.id),
                quoted(&absent)
            ));
        }
        state.provision_at(request.clone(), request, placement)?;
        served.push(&item.request.id);
    }

    // A lightpath's crosstalk is known only once all the others are in.
    served
        .into_iter()
        .map(|id| Ok(state.describe(state.find(id)?)))
        .collect()
}

fn explain_blocked(
    problem: &Problem,
    solution: &mut Solution,
    engine: &mut Engine,
    refusals: &Refusals,
    control: &Control,
) -> Vec<v1::BlockedDemand> {
    let unplaced: Vec<usize> = solution.unplaced().collect();
    let mut blocked = Vec::new();
    for index in unplaced {
        let refusal = if control.is_cancelled() && blocked.len() >= EXPLAINED_AFTER_CANCEL {
            None
        } else {
            solution.why_blocked(problem, engine, refusals, index)
        };

        let demand = Some(problem.items[index].request.clone());
        blocked.push(match refusal {
            Some(error) => v1::BlockedDemand {
                demand,
                reason: error.reason().into(),
                message: error.to_string(),
            },
            None => v1::BlockedDemand {
                demand,
                reason: "search_limit".into(),
                message: "planning was stopped before it was placed".into(),
            },
        });
    }
    blocked
}

/// A plan is optimal only if every term of its score is proved to be the least.
fn status(score: Score, lower_bound: u64, proof: &Proof) -> PlanStatus {
    let serves_most = score.blocked == 0 || proof.serves_most;
    let least_value = score.value == lower_bound;
    let least_crosstalk = score.crosstalk == 0 || proof.least_crosstalk;
    if serves_most && least_value && least_crosstalk {
        PlanStatus::Optimal
    } else {
        PlanStatus::Feasible
    }
}

fn metrics(problem: &Problem, solution: &Solution) -> v1::PlanMetrics {
    let usage = solution.tally.usage();
    let crosstalk = solution.crosstalk(problem);
    v1::PlanMetrics {
        cores: usage.cores,
        fibers: usage.fibers,
        max_slot: usage.max_slot,
        spare_slots: usage.spare_cells,
        mean_crosstalk_db: Crosstalk::mean(crosstalk.sum, crosstalk.slots).db(),
    }
}
