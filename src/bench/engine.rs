//! The engine on one thread.

use std::time::Duration;

use serde_json::{Value, json};

use super::{
    blocking::{load_at_one_percent, workload},
    header, percentiles, timed,
};
use crate::engine::{Job, Placement, Risks, exhaustive::Exhaustive};

pub fn rates() {
    const DECISIONS: u32 = 200_000;
    let fiber = |fiber: Value| json!({"fiber_types": [fiber]});
    let (first_fit, least_cost) = (
        json!({"strategy": "first_fit"}),
        json!({"strategy": "least_cost"}),
    );
    let cases = [
        ("first fit", json!({}), first_fit.clone()),
        (
            "first fit, single cores",
            fiber(json!({"layout": "single"})),
            first_fit.clone(),
        ),
        ("least cost", json!({}), least_cost.clone()),
        (
            "least cost, shared protection",
            json!({}),
            json!({"protection": "shared"}),
        ),
        (
            "least cost, 19 cores",
            fiber(json!({"layout": "hex19"})),
            least_cost.clone(),
        ),
        (
            "least blocking",
            json!({}),
            json!({"strategy": "least_blocking"}),
        ),
        (
            "least cost, h = 1e-9",
            fiber(json!({"coupling_per_m": [1e-9]})),
            least_cost.clone(),
        ),
        (
            "first fit, h = 1e-8",
            fiber(json!({"coupling_per_m": [1e-8]})),
            first_fit,
        ),
        (
            "least cost, h = 1e-8",
            fiber(json!({"coupling_per_m": [1e-8]})),
            least_cost,
        ),
    ];
    header(&[
        "Workload",
        "Erlang",
        "Blocking",
        "Decisions/s",
        "Median",
        "p99",
        "Worst",
        "Work limit reached",
    ]);
    for (name, network, request) in cases {
        let load = load_at_one_percent(&network, &request, 10_000);
        let simulation = workload(&network, &request, load, DECISIONS, 1);
        let mut run = simulation.start(load, 0);
        let mut step = || {
            let (outcome, took) = timed(|| (run.next_request(), run.decide()).1);
            (outcome.is_err(), run.engine.limited(), took)
        };
        (0..load as u32 * 6).for_each(|_| _ = step());
        let steps: Vec<(bool, bool, Duration)> = (0..DECISIONS).map(|_| step()).collect();
        let (blocked, limited) = (
            steps.iter().filter(|step| step.0).count(),
            steps.iter().filter(|step| step.1).count(),
        );
        let rate = f64::from(DECISIONS)
            / steps
                .iter()
                .map(|step| step.2)
                .sum::<Duration>()
                .as_secs_f64();
        let [median, p99, worst] = percentiles(steps.iter().map(|step| step.2).collect());
        let blocking = 100.0 * blocked as f64 / f64::from(DECISIONS);
        println!(
            "| {name} | {load} | {blocking:.2}% | {rate:.0} | {median:.1?} | {p99:.1?} | {worst:.1?} | {limited} |"
        );
    }
}

/// Both searches answer the same requests on the same loaded states, and must agree.
pub fn against_exhaustive() {
    let (network, request) = (json!({}), json!({"strategy": "least_cost"}));
    let load = load_at_one_percent(&network, &request, 10_000);
    let simulation = workload(&network, &request, load, 1, 1);
    let (mut run, outage) = (simulation.start(load, 0), Risks::default());
    let (mut fast, mut exhaustive, mut compared) = (Duration::ZERO, Duration::ZERO, 0);
    for arrival in 0..load as u32 * 6 + 10_000 {
        run.next_request();
        if arrival >= load as u32 * 6 && arrival % 20 == 0 {
            let (ledger, demand) = (&mut run.ledger, &run.demand);
            let routes = run.engine.candidate_routes(Job {
                ledger,
                demand,
                outage: &outage,
                owner: 0,
                now: 0,
            });
            let (placed, took) = timed(|| {
                run.engine.place(
                    Job {
                        ledger,
                        demand,
                        outage: &outage,
                        owner: u64::MAX,
                        now: 0,
                    },
                    run.start_range,
                )
            });
            ledger.remove_all(placed.iter().flat_map(Placement::channels));
            let listing = Exhaustive::new(
                &simulation.network,
                run.held.iter().flatten().flat_map(Placement::channels),
            );
            let routes: Vec<_> = routes.into_iter().map(|route| route.0).collect();
            let (listed, exhaustive_took) =
                timed(|| listing.best(demand, &routes, run.start_range));
            let placed = placed.map(|placed| {
                (
                    placed.working.forward.hops.clone(),
                    placed.working.forward.slots.clone(),
                )
            });
            assert_eq!(placed, listed.map(|listed| (listed.hops, listed.slots)));
            (fast, exhaustive, compared) =
                (fast + took, exhaustive + exhaustive_took, compared + 1);
        }
        let _ = run.decide();
    }
    header(&["Requests", "Least cost", "Plain search", "Ratio"]);
    println!(
        "| {compared} | {:.1?} | {:.1?} | {:.0} |",
        fast / compared,
        exhaustive / compared,
        exhaustive.div_duration_f64(fast)
    );
}
