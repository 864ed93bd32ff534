//! The way in: checks the options, runs the chosen method and reports its plan.

use std::{
    collections::HashSet,
    time::{Duration, Instant},
};

use super::{
    bound,
    control::{Allowance, Control},
    exact,
    outcome::Outcome,
    problem::Problem,
    search, shuffle,
};
use crate::{
    engine::Engine,
    error::{Result, in_range, quoted},
    network::Crosstalk,
    proto::v1::{self, PlanMethod},
    state::State,
};

/// Explaining takes a search each, so a cancelled plan explains only this many blocked demands.
const EXPLAINED_AFTER_CANCEL: usize = 200;

/// The given time limit, or the method's default.
pub fn time_limit_s(options: &v1::PlanOptions) -> Option<f64> {
    options.time_limit_s.or(match options.method() {
        PlanMethod::Exact => Some(60.0),
        PlanMethod::Search | PlanMethod::Unspecified if options.iterations.is_none() => Some(10.0),
        _ => None,
    })
}

/// Plans `demands` around what `state` holds.
pub fn plan(
    state: &State,
    demands: Vec<v1::Lightpath>,
    options: &v1::PlanOptions,
    control: &Control,
) -> Result<v1::Plan> {
    let limit = time_limit_s(options)
        .map(|seconds| in_range("time_limit_s", seconds, 0.001, 1e7))
        .transpose()?;
    options
        .iterations
        .map(|count| in_range("iterations", count, 1, u32::MAX))
        .transpose()?;
    let allowance = Allowance {
        control,
        began: Instant::now(),
        limit: limit.map(Duration::from_secs_f64),
    };
    let problem = Problem::new(state, demands, options)?;
    let outcome = match problem.method {
        PlanMethod::Greedy => shuffle::best_order(&problem, 1, allowance),
        PlanMethod::Shuffle => {
            shuffle::best_order(&problem, options.iterations.unwrap_or(1_000), allowance)
        }
        PlanMethod::Search | PlanMethod::Unspecified => {
            search::improve(&problem, options.iterations, allowance)
        }
        PlanMethod::Exact => exact::solve(&problem, options.iterations, allowance),
    };
    report(&problem, outcome, control)
}

/// The exact model in LP format, for plans that serve at least as many demands as `plan` does.
pub fn lp_file(
    state: &State,
    demands: Vec<v1::Lightpath>,
    options: &v1::PlanOptions,
    plan: &v1::Plan,
) -> Result<String> {
    exact::lp_file(
        &Problem::new(state, demands, options)?,
        plan.lightpaths.len(),
    )
}

/// Puts the solution through the service's own strict check, and describes it.
fn report(
    problem: &Problem,
    Outcome {
        mut best,
        iterations,
        proof,
    }: Outcome,
    control: &Control,
) -> Result<v1::Plan> {
    let engine = &mut Engine::default();
    while !control.is_cancelled() && best.fill(problem, engine) {}
    let (mut state, mut warnings) = (problem.state.clone(), Vec::new());
    let unserved: HashSet<&String> = best
        .unplaced()
        .map(|index| &problem.items[index].request.id)
        .collect();
    let mut served = Vec::new();
    for (item, placement) in problem
        .items
        .iter()
        .zip(&best.placements)
        .filter_map(|(item, placed)| Some((item, placed.as_ref()?)))
    {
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
        state.provision_at(request, placement)?;
        served.push(&item.request.id);
    }
    warnings.extend(
        best.limited
            .then(|| "a work limit cut the search for some demands short".into()),
    );
    let blocked = best
        .unplaced()
        .collect::<Vec<_>>()
        .into_iter()
        .enumerate()
        .map(|(nth, index)| {
            let found = (!control.is_cancelled() || nth < EXPLAINED_AFTER_CANCEL)
                .then(|| best.why_blocked(problem, engine, index));
            let (reason, message) = found.flatten().unwrap_or((
                "search_limit".into(),
                "planning was stopped before it was placed".into(),
            ));
            v1::BlockedDemand {
                demand: Some(problem.items[index].request.clone()),
                reason,
                message,
            }
        });
    let blocked: Vec<v1::BlockedDemand> = blocked.collect();

    let score = best.score(problem);
    let mut proof = proof.unwrap_or_default();
    let bound = proof
        .lower_bound
        .max(bound::lower_bound(problem, best.blocked))
        .min(score.value);
    warnings.append(&mut proof.warnings);
    let optimal = bound == score.value
        && (score.blocked == 0 || proof.serves_most)
        && (score.crosstalk == 0 || proof.least_crosstalk);
    let (crosstalk, slots) = best.crosstalk(problem);
    Ok(v1::Plan {
        network: Some(state.network().spec.clone()),
        lightpaths: served
            .into_iter()
            .map(|id| Ok(state.describe(state.find(id)?)))
            .collect::<Result<_>>()?,
        blocked,
        status: if optimal {
            v1::PlanStatus::Optimal
        } else {
            v1::PlanStatus::Feasible
        }
        .into(),
        lower_bound: problem.in_public_units(bound),
        metrics: Some(v1::PlanMetrics {
            mean_crosstalk_db: Crosstalk::mean(crosstalk, slots).db(),
            ..best.tally.metrics()
        }),
        value: problem.in_public_units(score.value),
        gap: (score.value - bound) as f64 / score.value.max(1) as f64,
        objective: problem.objective.into(),
        method: problem.method.into(),
        iterations,
        warnings,
    })
}
