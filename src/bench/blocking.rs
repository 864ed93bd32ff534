//! The load that each strategy carries at 1% blocking.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{header, merged, parse};
use crate::{network::Network, planning::Control, simulation::Simulation};

/// 5 routes and 100 to 500 Gb/s, on nsfnet22 unless `network` says otherwise.
pub fn workload(
    network: &Value,
    request: &Value,
    load: f64,
    requests: u32,
    runs: u32,
) -> Simulation {
    let spec = parse(merged(
        json!({"id": "bench", "builtin": "nsfnet22"}),
        network,
    ));
    let scenario = json!({
        "request": merged(json!({"max_routes": 5}), request), "gbps": {"min": 100, "max": 500, "step": 10},
        "load_erlang": load, "warmup": (load * 6.0) as u32, "requests": requests, "runs": runs, "seed": 1,
    });
    Simulation::new(
        Arc::new(Network::new(spec).expect("a valid network")),
        &parse(scenario),
        &[],
    )
    .expect("a valid scenario")
}

/// By doubling, then bisection to within 1%. The doubling uses short runs.
pub fn load_at_one_percent(network: &Value, request: &Value, requests: u32) -> f64 {
    let blocks = |load: f64, requests: u32| {
        workload(network, request, load, requests, 2)
            .run(&Control::default())
            .is_some_and(|found| found[0].blocking > 0.01)
    };
    let mut high = 64.0;
    while !blocks(high, requests / 10) {
        high *= 2.0;
    }
    // Widened, since a short run may have misjudged either end.
    let (mut low, mut high) = (0.4 * high, 1.15 * high);
    while high - low > 0.01 * high {
        let middle = (low + high) / 2.0;
        *if blocks(middle, requests) {
            &mut high
        } else {
            &mut low
        } = middle;
    }
    ((low + high) / 2.0).round()
}

pub fn run() {
    const STRATEGIES: [&str; 4] = ["least_cost", "first_fit", "lowest_slot", "unaware"];
    println!("Erlang at 1% blocking. The four are given with route_choice first / best.\n");
    header(
        &[
            &["Network", "h"],
            &STRATEGIES[..],
            &["least_blocking", "Gain over the best"],
        ]
        .concat(),
    );
    for (name, h) in [
        ("nsfnet22", 1e-10),
        ("nsfnet22", 1e-9),
        ("cost239", 1e-10),
        ("cost239", 1e-9),
    ] {
        let network = json!({"builtin": name, "fiber_types": [{"coupling_per_m": [h]}]});
        let load = |request: Value| load_at_one_percent(&network, &request, 20_000);
        let four = STRATEGIES.map(|strategy| {
            ["first", "best"]
                .map(|choice| load(json!({"strategy": strategy, "route_choice": choice})))
        });
        let (ours, best) = (
            load(json!({"strategy": "least_blocking"})),
            four.iter().flatten().copied().fold(0.0, f64::max),
        );
        let cells = four
            .map(|[first, best]| format!("{first} / {best}"))
            .join(" | ");
        println!(
            "| {name} | {h:e} | {cells} | {ours} | {:+.1}% |",
            100.0 * (ours / best - 1.0)
        );
    }
}
