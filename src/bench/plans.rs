//! The planning methods against each other.

use std::time::Duration;

use serde_json::{Value, json};

use super::{header, merged, parse, timed};
use crate::{
    planning::{self, Control},
    proto::v1,
    simulation::study::instance,
};

fn plan(case: &Value, seed: u64, options: Value) -> (v1::Plan, Duration) {
    let (state, demands) = instance(&parse(case.clone()), seed).expect("a valid case");
    timed(|| planning::plan(&state, demands, &parse(options), &Control::default()).expect("a plan"))
}

pub fn heuristics() {
    const SEEDS: u64 = 3;
    println!(
        "Cores for 500 demands of 100 to 500 Gb/s, as means of {SEEDS} sets. The search gets half the time that the shuffles took.\n"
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
    for (network, protection) in [
        ("cost239", "none"),
        ("nsfnet", "none"),
        ("cost239", "shared"),
        ("nsfnet", "shared"),
    ] {
        let demands = json!({"count": 500, "gbps": {"min": 100, "max": 500, "step": 10}});
        let case = json!({"network": {"builtin": network}, "request": {"protection": protection}, "demands": demands});
        let (mut sums, mut time, mut blocked) = ([0.0; 4], Duration::ZERO, [0; 3]);
        for seed in 1..=SEEDS {
            let (greedy, (shuffled, took)) = (
                plan(&case, seed, json!({"method": "greedy"})).0,
                plan(&case, seed, json!({"method": "shuffle"})),
            );
            let searched = plan(
                &case,
                seed,
                json!({"time_limit_s": took.as_secs_f64() / 2.0}),
            )
            .0;
            sums.iter_mut()
                .zip([
                    greedy.value,
                    shuffled.value,
                    searched.value,
                    searched.lower_bound,
                ])
                .for_each(|(sum, value)| *sum += value / SEEDS as f64);
            blocked
                .iter_mut()
                .zip([greedy, shuffled, searched])
                .for_each(|(sum, plan)| *sum += plan.blocked.len());
            time += took / SEEDS as u32;
        }
        let [greedy, shuffled, searched, bound] = sums;
        let change = |other: f64| format!("{:+.1}%", 100.0 * (searched / other - 1.0));
        let note = if blocked == [0; 3] {
            String::new()
        } else {
            format!(" (blocked in all: {blocked:?})")
        };
        println!(
            "| {network} | {protection}{note} | {greedy:.1} | {shuffled:.1} | {time:.1?} | {searched:.1} | {} | {} | {bound:.1} |",
            change(greedy),
            change(shuffled)
        );
    }
}

pub fn exact() {
    println!(
        "n6s8 with 7 cores and 20 slots; demands of 2 to 8 slots, shared-protected for spare; 60 s for exact, 1 s for search.\n"
    );
    header(&[
        "Demands",
        "Objective",
        "Proved",
        "Mean gap",
        "Longest",
        "Search over the optimum, where proved",
    ]);
    for (count, seeds) in [(10, 10), (20, 3), (30, 3)] {
        for objective in ["cores", "fibers", "max_slot", "spare"] {
            let request =
                json!({"protection": if objective == "spare" { "shared" } else { "none" }});
            let case = json!({"network": {"builtin": "n6s8", "slots": 20}, "request": request, "demands": {"count": count, "slots": {"min": 2, "max": 8}}});
            let options = |extra: Value| merged(json!({"objective": objective}), &extra);
            let (mut proved, mut gap, mut longest, mut excess) = (0, 0.0, Duration::ZERO, 0.0);
            for seed in 1..=seeds {
                let (exact, took) = plan(&case, seed, options(json!({"method": "exact"})));
                (gap, longest) = (gap + 100.0 * exact.gap / seeds as f64, longest.max(took));
                if exact.status() == v1::PlanStatus::Optimal {
                    proved += 1;
                    excess += 100.0
                        * (plan(&case, seed, options(json!({"time_limit_s": 1, "seed": 1})))
                            .0
                            .value
                            / exact.value
                            - 1.0);
                }
            }
            let excess = if proved > 0 {
                format!("{:.2}%", excess / f64::from(proved))
            } else {
                "-".into()
            };
            println!(
                "| {count} | {objective} | {proved} of {seeds} | {gap:.1}% | {longest:.1?} | {excess} |"
            );
        }
    }
}
