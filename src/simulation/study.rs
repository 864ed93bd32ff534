//! Studies: several ways of planning, compared on the same random demand sets.
//!
//! A study is a table. Each *series*, a way of planning, is planned at each *point* of the axis,
//! once for each seed. All series get the same seeds (common random numbers), so that they differ
//! by their method and not by their luck.

use std::sync::Arc;

use prost::Message;

use super::{
    demand_set::{FIRST_HOUR, HOUR, draw_demands},
    statistics::mean_and_ci95,
};
use crate::{
    error::{Error, Result, in_range, quoted},
    network::{Crosstalk, Network, builtin},
    planning::{Control, plan},
    proto::{
        scenario::{Case, Study},
        v1,
    },
    state::State,
};

const DEFAULT_SEEDS: u32 = 5;
const MAX_SEEDS: u32 = 1_000;

/// The plans of one series at one point, one for each seed.
pub struct Sample {
    plans: Vec<v1::Plan>,
}

impl Sample {
    /// The mean of a metric over the seeds, and half the width of its 95% confidence interval.
    pub fn mean(&self, metric: &str) -> Result<(f64, Option<f64>)> {
        let values = self.plans.iter().map(|plan| read_metric(plan, metric));
        let values: Vec<f64> = values.collect::<Result<_>>()?;
        Ok(mean_and_ci95(&values))
    }

    /// The share of the plans that have no crosstalk. Their level in decibels is only a floor.
    pub fn share_without_crosstalk(&self) -> f64 {
        let has_none = |plan: &&v1::Plan| {
            plan.metrics.unwrap_or_default().mean_crosstalk_db <= Crosstalk::ZERO.db()
        };
        self.plans.iter().filter(has_none).count() as f64 / self.plans.len() as f64
    }
}

fn read_metric(plan: &v1::Plan, name: &str) -> Result<f64> {
    let metrics = plan.metrics.unwrap_or_default();
    Ok(match name {
        "cores" => metrics.cores.into(),
        "fibers" => metrics.fibers.into(),
        "max_slot" => metrics.max_slot.into(),
        "spare_slots" => metrics.spare_slots as f64,
        "mean_crosstalk_db" => metrics.mean_crosstalk_db,
        "value" => plan.value,
        "gap_percent" => 100.0 * plan.gap,
        "optimal_percent" => 100.0 * f64::from(plan.status() == v1::PlanStatus::Optimal),
        "blocked" => plan.blocked.len() as f64,
        _ => {
            let cause = format!("unknown metric {}", quoted(name));
            return Err(Error::invalid("metrics", cause));
        }
    })
}

/// Gives the samples by series, then by point.
pub fn run(study: &Study, control: &Control) -> Result<Vec<Vec<Sample>>> {
    let seeds = in_range("seeds", study.seeds.unwrap_or(DEFAULT_SEEDS), 1, MAX_SEEDS)?;
    if study.points.is_empty() || study.series.is_empty() {
        return Err(Error::malformed("a study needs points and series"));
    }
    check_names(study)?;

    let all_plans = (study.series.len() * study.points.len()) as f64 * f64::from(seeds);
    let mut plans_done = 0.0;
    let mut report_plan = || {
        plans_done += 1.0;
        control.advance(plans_done / all_plans);
    };

    let base = study.base.clone().unwrap_or_default();
    let mut samples = Vec::new();
    for series in &study.series {
        let mut row = Vec::new();
        for point in &study.points {
            let case = overlay(&[&base, point, series])?;
            let sample = sample(&case, seeds, &mut report_plan)
                .map_err(|error| error.at(format!("{} at {}", series.name, point.name)))?;
            row.push(sample);
        }
        samples.push(row);
    }
    Ok(samples)
}

/// Finds a misspelt metric or series before the planning, which may take long.
fn check_names(study: &Study) -> Result<()> {
    let compared_metrics = study.comparisons.iter().map(|each| &each.metric);
    for metric in study.metrics.iter().chain(compared_metrics) {
        read_metric(&v1::Plan::default(), metric)?;
    }

    for comparison in &study.comparisons {
        let compared = [&comparison.of, &comparison.against];
        for name in compared.into_iter().chain(&comparison.ours) {
            if !study.series.iter().any(|series| series.name == *name) {
                let cause = format!("there is no series {}", quoted(name));
                return Err(Error::invalid("comparisons", cause));
            }
        }
    }
    Ok(())
}

/// Lays each case over those before it. Protobuf merges messages that are encoded one after
/// another: a field that is set replaces the earlier one, and lists are joined.
fn overlay(layers: &[&Case]) -> Result<Case> {
    let mut wire = Vec::new();
    for layer in layers {
        wire.extend(layer.encode_to_vec());
    }
    Case::decode(wire.as_slice()).map_err(|error| Error::malformed(error.to_string()))
}

fn sample(case: &Case, seeds: u32, report_plan: &mut dyn FnMut()) -> Result<Sample> {
    let mut plans = Vec::new();
    for seed in 1..=seeds {
        let planned = plan_case(case, seed.into())?;
        // Only the figures are kept, since a study holds all its plans at once.
        plans.push(v1::Plan {
            network: None,
            lightpaths: Vec::new(),
            ..planned
        });
        report_plan();
    }
    Ok(Sample { plans })
}

fn plan_case(case: &Case, seed: u64) -> Result<v1::Plan> {
    let (state, demands) = instance(case, seed)?;
    let options = v1::PlanOptions {
        seed,
        ..case.options.unwrap_or_default()
    };
    plan(&state, demands, &options, &Control::default())
}

/// A case's empty network, and its demands for one seed.
pub fn instance(case: &Case, seed: u64) -> Result<(State, Vec<v1::Lightpath>)> {
    let network = Arc::new(scaled_network(case)?);

    let set = case.demands.unwrap_or_default();
    let template = case.request.clone().unwrap_or_default();
    let demands =
        draw_demands(&network, &set, &template, seed).map_err(|error| error.within("demands"))?;

    let before_any_booking = FIRST_HOUR - HOUR;
    Ok((State::new(network, 0, before_any_booking), demands))
}

fn scaled_network(case: &Case) -> Result<Network> {
    let mut spec = case.network.clone().unwrap_or_default();
    spec.id = "study".into();
    builtin::expand(&mut spec)?;

    let scale = case.length_scale.unwrap_or(1.0);
    for link in &mut spec.links {
        link.length_km *= scale;
    }
    Network::new(spec).map_err(|error| error.within("network"))
}
