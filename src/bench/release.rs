//! This build beside an earlier one, taking turns on the same work.

use std::{env, fs, process::Command, time::Duration};

use serde_json::{Value, json};

use super::{
    caller::Callers,
    measure::{header, row},
    server::{Server, block_on},
    workload::Workload,
};
use crate::proto::v1::Strategy;

/// Names the earlier build's binary.
const VARIABLE: &str = "COREPATH_BENCH_EARLIER";
/// A shared machine changes its speed from second to second, so each turn is compared with the one beside it.
const TURNS: usize = 9;
const CLIENTS: usize = 64;
const SERVICE_TURN: Duration = Duration::from_secs(2);

/// Traffic that the first release blocks about 1% of.
struct Case {
    name: &'static str,
    workload: Workload,
    load_erlang: f64,
    requests: u32,
}

pub fn run(binary: &str) {
    let Ok(earlier) = env::var(VARIABLE) else {
        println!("Skipped: set {VARIABLE} to the binary of an earlier release.");
        return;
    };

    header(&["Work", "Earlier, per s", "Now", "Ratio", "Same blocking"]);
    for case in cases() {
        compare_engines(&earlier, binary, &case);
    }
    compare_services(&earlier, binary);
}

fn cases() -> [Case; 5] {
    [
        Case {
            name: "first fit",
            workload: Workload::with_strategy("first_fit"),
            load_erlang: 911.0,
            requests: 100_000,
        },
        // With so little to search, this shows what every decision costs regardless.
        Case {
            name: "first fit, single cores",
            workload: Workload {
                network: json!({"fiber_types": [{"layout": "single"}]}),
                request: json!({"strategy": "first_fit"}),
            },
            load_erlang: 88.0,
            requests: 200_000,
        },
        Case {
            name: "least cost",
            workload: Workload::with_strategy("least_cost"),
            load_erlang: 875.0,
            requests: 100_000,
        },
        Case {
            name: "shared protection",
            workload: Workload {
                network: json!({}),
                request: json!({"protection": "shared"}),
            },
            load_erlang: 530.0,
            requests: 15_000,
        },
        Case {
            name: "least blocking",
            workload: Workload {
                network: json!({}),
                request: json!({"strategy": "least_blocking", "route_choice": "best"}),
            },
            load_erlang: 1_100.0,
            requests: 10_000,
        },
    ]
}

fn compare_engines(earlier: &str, binary: &str, case: &Case) {
    let scenario = case.workload.scenario(case.load_erlang, case.requests, 1);
    let path = format!("{binary}-bench-scenario.json");
    fs::write(&path, scenario.to_string()).expect("a scenario file");

    let mut rates = Rates::default();
    let mut agree = true;
    for _ in 0..TURNS {
        let before = simulate(earlier, &path);
        let now = simulate(binary, &path);
        agree &= before["by_bandwidth"] == now["by_bandwidth"];
        rates.earlier.push(decisions_per_s(&before));
        rates.now.push(decisions_per_s(&now));
    }
    let _ = fs::remove_file(path);
    rates.report(case.name, if agree { "yes" } else { "no" });
}

fn simulate(binary: &str, scenario_path: &str) -> Value {
    let output = Command::new(binary)
        .args(["simulate", scenario_path, "--json"])
        .output()
        .expect("the binary runs");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{binary}: {errors}");
    serde_json::from_slice(&output.stdout).expect("a result in JSON")
}

fn decisions_per_s(result: &Value) -> f64 {
    result["decisions_per_s"].as_f64().expect("a rate")
}

fn compare_services(earlier: &str, binary: &str) {
    let mut rates = Rates::default();
    for _ in 0..TURNS {
        rates.earlier.push(calls_per_s(earlier));
        rates.now.push(calls_per_s(binary));
    }
    rates.report(&format!("the service, {CLIENTS} clients"), "");
}

fn calls_per_s(binary: &str) -> f64 {
    let server = Server::start(binary);
    let calls = block_on(async {
        let mut callers = Callers::start(&server, "main", Strategy::LeastCost, CLIENTS).await;
        callers.run_for(SERVICE_TURN).await.len()
    });
    calls as f64 / SERVICE_TURN.as_secs_f64()
}

/// Of each turn.
#[derive(Default)]
struct Rates {
    earlier: Vec<f64>,
    now: Vec<f64>,
}

impl Rates {
    fn report(self, name: &str, agreement: &str) {
        let turns = self.now.iter().zip(&self.earlier);
        let ratios = turns.map(|(now, earlier)| now / earlier).collect();
        row(&[
            name.to_owned(),
            format!("{:.0}", median(self.earlier)),
            format!("{:.0}", median(self.now)),
            format!("{:.2}", median(ratios)),
            agreement.to_owned(),
        ]);
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
