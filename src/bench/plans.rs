//! The planning methods against each other.

use std::time::Duration;

use serde_json::{Value, json};

use super::{
    input::parse,
    measure::{header, row, timed},
};
use crate::{
    planning::{self, Control},
    proto::v1,
    simulation::study::instance,
};

/// The demand sets over which each heuristic is averaged.
const SEEDS: u32 = 3;

/// Plans the demand set that `seed` draws for a case, and tells how long that took.
fn plan(case: &Value, seed: u32, options: Value) -> (v1::Plan, Duration) {
    let (state, demands) = instance(&parse(case.clone()), seed.into()).expect("a valid case");
    let options = parse(options);
    timed(|| planning::plan(&state, demands, &options, &Control::default()).expect("a plan"))
}

/// One method's results over all the seeds.
#[derive(Default)]
struct Score {
    mean_value: f64,
    mean_lower_bound: f64,
    blocked: usize,
}

impl Score {
    fn add(&mut self, plan: &v1::Plan) {
        self.mean_value += plan.value / f64::from(SEEDS);
        self.mean_lower_bound += plan.lower_bound / f64::from(SEEDS);
        self.blocked += plan.blocked.len();
    }

    fn against(&self, other: &Self) -> String {
        format!(
            "{:+.1}%",
            100.0 * (self.mean_value / other.mean_value - 1.0)
        )
    }
}

pub fn heuristics() {
    println!(
        "Cores for 500 demands of 100 to 500 Gb/s, as means of {SEEDS} sets. \
         The search gets half the time that the shuffles took.\n"
    );
    header(&[
        "Network",
        "Protection",
        "Greedy",
        "1,000 shuffles",
        "Their time",
        "Search",
        "Against greedy",
        "Against shuffles",
        "Bound",
    ]);

    for protection in ["none", "shared"] {
        for network in ["cost239", "nsfnet"] {
            compare_heuristics(network, protection);
        }
    }
}

fn compare_heuristics(network: &str, protection: &str) {
    let case = json!({
        "network": {"builtin": network},
        "request": {"protection": protection},
        "demands": {"count": 500, "gbps": {"min": 100, "max": 500, "step": 10}},
    });

    let mut greedy = Score::default();
    let mut shuffle = Score::default();
    let mut search = Score::default();
    let mut mean_shuffle_time = Duration::ZERO;
    for seed in 1..=SEEDS {
        let (greedy_plan, _) = plan(&case, seed, json!({"method": "greedy"}));
        let (shuffled_plan, shuffle_time) = plan(&case, seed, json!({"method": "shuffle"}));
        let time_limit_s = shuffle_time.as_secs_f64() / 2.0;
        let (searched_plan, _) = plan(&case, seed, json!({"time_limit_s": time_limit_s}));

        greedy.add(&greedy_plan);
        shuffle.add(&shuffled_plan);
        search.add(&searched_plan);
        mean_shuffle_time += shuffle_time / SEEDS;
    }

    // Values are comparable only if every demand is served.
    let blocked = [greedy.blocked, shuffle.blocked, search.blocked];
    let caveat = if blocked == [0; 3] {
        String::new()
    } else {
        format!(" (blocked in all: {blocked:?})")
    };
    row(&[
        network.to_owned(),
        format!("{protection}{caveat}"),
        format!("{:.1}", greedy.mean_value),
        format!("{:.1}", shuffle.mean_value),
        format!("{mean_shuffle_time:.1?}"),
        format!("{:.1}", search.mean_value),
        search.against(&greedy),
        search.against(&shuffle),
        format!("{:.1}", search.mean_lower_bound),
    ]);
}

/// How often the exact method proves its plan optimal, and how close the search comes to that.
pub fn exact() {
    println!(
        "n6s8 with 7 cores and 20 slots; demands of 2 to 8 slots, shared-protected for spare; \
         60 s for exact, 1 s for search.\n"
    );
    header(&[
        "Demands",
        "Objective",
        "Proved",
        "Mean gap",
        "Longest",
        "Search over the optimum, where proved",
    ]);

    for (demands, seeds) in [(10, 10), (20, 3), (30, 3)] {
        for objective in ["cores", "fibers", "max_slot", "spare"] {
            solve_exactly(demands, objective, seeds);
        }
    }
}

fn solve_exactly(demands: u32, objective: &str, seeds: u32) {
    let protection = if objective == "spare" {
        "shared"
    } else {
        "none"
    };
    let case = json!({
        "network": {"builtin": "n6s8", "slots": 20},
        "request": {"protection": protection},
        "demands": {"count": demands, "slots": {"min": 2, "max": 8}},
    });

    let mut proved = 0;
    let mut mean_gap_percent = 0.0;
    let mut longest = Duration::ZERO;
    let mut total_excess_percent = 0.0;
    for seed in 1..=seeds {
        let options = json!({"objective": objective, "method": "exact"});
        let (exact, took) = plan(&case, seed, options);
        mean_gap_percent += 100.0 * exact.gap / f64::from(seeds);
        longest = longest.max(took);

        if exact.status() == v1::PlanStatus::Optimal {
            let options = json!({"objective": objective, "time_limit_s": 1, "seed": 1});
            let (searched, _) = plan(&case, seed, options);
            total_excess_percent += 100.0 * (searched.value / exact.value - 1.0);
            proved += 1;
        }
    }

    let mean_excess = if proved > 0 {
        format!("{:.2}%", total_excess_percent / f64::from(proved))
    } else {
        "-".into()
    };
    row(&[
        demands.to_string(),
        objective.to_owned(),
        format!("{proved} of {seeds}"),
        format!("{mean_gap_percent:.1}%"),
        format!("{longest:.1?}"),
        mean_excess,
    ]);
}
