//! Studies: several ways of planning, compared on the same random demand sets.

use std::sync::Arc;

use prost::Message;
use rand::{RngExt, seq::IndexedRandom};

use super::traffic::{self, mean_and_ci95, uniform_pair};
use crate::{
    engine::{Size, Time},
    error::{Error, Result, in_range, quoted},
    network::{Network, builtin},
    planning::{Control, plan},
    proto::{scenario, timestamp, v1},
    random::generator,
    state::State,
};

const HOUR: Time = 3_600;
/// 2100-01-01T00:00:00Z, where bookings begin.
const FIRST_HOUR: Time = 4_102_444_800;

/// The plans of one series at one point, one for each seed.
pub struct Sample(Vec<v1::Plan>);

impl Sample {
    /// The mean of a metric over the seeds, and its confidence interval.
    pub fn mean(&self, metric: &str) -> Result<(f64, Option<f64>)> {
        Ok(mean_and_ci95(
            &self
                .0
                .iter()
                .map(|plan| read_metric(plan, metric))
                .collect::<Result<Vec<f64>>>()?,
        ))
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
            return Err(Error::invalid(
                "metrics",
                format!("unknown metric {}", quoted(name)),
            ));
        }
    })
}

/// Gives the samples by series, then by point.
pub fn run(study: &scenario::Study, control: &Control) -> Result<Vec<Vec<Sample>>> {
    let seeds = in_range("seeds", study.seeds.unwrap_or(5), 1, 1_000)?;
    if study.points.is_empty() || study.series.is_empty() {
        return Err(Error::malformed("a study needs points and series"));
    }
    let compared = study
        .comparisons
        .iter()
        .map(|comparison| &comparison.metric);
    study
        .metrics
        .iter()
        .chain(compared)
        .try_for_each(|name| read_metric(&v1::Plan::default(), name).map(drop))?;
    let mut named = study
        .comparisons
        .iter()
        .flat_map(|comparison| [&comparison.of, &comparison.against]);
    if let Some(unknown) =
        named.find(|name| study.series.iter().all(|series| series.name != **name))
    {
        return Err(Error::invalid(
            "comparisons",
            format!("there is no series {}", quoted(unknown)),
        ));
    }
    let (mut done, all) = (
        0.0,
        (study.series.len() * study.points.len()) as f64 * f64::from(seeds),
    );
    let mut samples = Vec::new();
    for series in &study.series {
        let mut row = Vec::new();
        for point in &study.points {
            let layers = [
                study.base.clone().unwrap_or_default(),
                point.clone(),
                series.clone(),
            ];
            let case = scenario::Case::decode(
                layers
                    .map(|layer| layer.encode_to_vec())
                    .concat()
                    .as_slice(),
            );
            let case = case.map_err(|error| Error::malformed(error.to_string()))?;
            let mut plans = Vec::new();
            for seed in 1..=seeds {
                let planned = plan_case(&case, seed.into())
                    .map_err(|error| error.at(format!("{} at {}", series.name, point.name)))?;
                plans.push(v1::Plan {
                    network: None,
                    lightpaths: Vec::new(),
                    ..planned
                });
                done += 1.0;
                control.advance(done / all);
            }
            row.push(Sample(plans));
        }
        samples.push(row);
    }
    Ok(samples)
}

fn plan_case(case: &scenario::Case, seed: u64) -> Result<v1::Plan> {
    let (state, demands) = instance(case, seed)?;
    plan(
        &state,
        demands,
        &v1::PlanOptions {
            seed,
            ..case.options.unwrap_or_default()
        },
        &Control::default(),
    )
}

/// A case's network, and its demands for one seed.
pub fn instance(case: &scenario::Case, seed: u64) -> Result<(State, Vec<v1::Lightpath>)> {
    let mut spec = v1::Network {
        id: "study".into(),
        ..case.network.clone().unwrap_or_default()
    };
    builtin::expand(&mut spec)?;
    spec.links
        .iter_mut()
        .for_each(|link| link.length_km *= case.length_scale.unwrap_or(1.0));
    let network = Arc::new(Network::new(spec).map_err(|error| error.within("network"))?);
    let demands = demands(
        &network,
        &case.demands.unwrap_or_default(),
        &case.request.clone().unwrap_or_default(),
        seed,
    );
    Ok((
        State::new(network, 0, FIRST_HOUR - HOUR),
        demands.map_err(|error| error.within("demands"))?,
    ))
}

fn demands(
    network: &Network,
    set: &scenario::DemandSet,
    template: &v1::Lightpath,
    seed: u64,
) -> Result<Vec<v1::Lightpath>> {
    let count = in_range("count", set.count(), 1, crate::limits::LIST_ENTRIES as u32)?;
    let sizes = traffic::sizes(set.gbps.as_ref(), set.slots.as_ref(), template)?;
    let durations = set
        .duration_h
        .as_ref()
        .map(|range| traffic::values("duration_h", range, true))
        .transpose()?
        .unwrap_or_default();
    let horizon = Time::from(set.horizon_h());
    if durations
        .last()
        .map_or(horizon != 0, |&longest| 2 * longest as Time > horizon)
    {
        return Err(Error::invalid(
            "horizon_h",
            "goes with duration_h, and must be at least twice the longest duration",
        ));
    }
    let random = &mut generator(seed, u64::MAX);
    let mut demand = || {
        let (mut source, mut destination) = uniform_pair(random, network.nodes.len());
        let size = sizes[random.random_range(0..sizes.len())];
        let mut request = traffic::with_size(template, size);
        if let Some(ratio) = set.asymmetry {
            let Size::Slots(total @ 2..) = size else {
                return Err(Error::invalid(
                    "asymmetry",
                    "needs at least 2 slots to split",
                ));
            };
            let back = (total as f64 / (1.0 + in_range("asymmetry", ratio, 1.0, 1e3)?))
                .round()
                .max(1.0) as u32;
            (request.slots, request.reverse_slots) = (Some(total as u32 - back), Some(back));
            (source, destination) = (source.max(destination), source.min(destination));
        }
        if let Some(&hours) = durations.choose(random) {
            // A window that would pass the horizon is drawn again.
            let mut draws = std::iter::repeat_with(|| {
                (
                    random.random_range(0..horizon),
                    (hours / (1.0 - random.random::<f64>())) as Time,
                )
            });
            let (earliest, length) = draws
                .find(|&(earliest, length)| length <= horizon - earliest)
                .unwrap_or_default();
            let at = |hour: Time| Some(timestamp(FIRST_HOUR + hour * HOUR));
            let latest = at(earliest
                + if set.fixed_start() {
                    hours as Time
                } else {
                    length
                });
            request.schedule = Some(v1::Schedule {
                earliest: at(earliest),
                latest,
                duration_s: Some(hours as Time * HOUR),
            });
        }
        Ok(v1::Lightpath {
            source: network.nodes.name(source).into(),
            destination: network.nodes.name(destination).into(),
            ..request
        })
    };
    (0..count).map(|_| demand()).collect()
}
