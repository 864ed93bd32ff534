//! Scheduled lightpaths.

use serde_json::{Value, json};

use super::{header, merged, parse, percentiles, timed};
use crate::{
    engine::Engine,
    planning::{self, Control},
    simulation::study::instance,
};

fn case(network: &str, layout: &str, demands: Value) -> Value {
    let shape = json!({"slots": {"min": 5, "max": 20}, "duration_h": {"min": 2, "max": 38}});
    json!({"network": {"builtin": network, "fiber_types": [{"layout": layout}]}, "demands": merged(shape, &demands)})
}

pub fn run() {
    header(&[
        "500 bookings over 200 hours, least cost",
        "One pass",
        "Served",
    ]);
    for (network, layout) in [("cost239", "hex7"), ("nsfnet", "hex19")] {
        let (state, demands) = instance(
            &parse(case(
                network,
                layout,
                json!({"count": 500, "horizon_h": 200}),
            )),
            1,
        )
        .expect("a valid case");
        let (plan, took) = timed(|| {
            planning::plan(
                &state,
                demands,
                &parse(json!({"method": "greedy"})),
                &Control::default(),
            )
        });
        println!(
            "| {network}, {layout} | {took:.0?} | {} |",
            plan.expect("a plan").lightpaths.len()
        );
    }

    println!();
    header(&["Bookings stored", "Over", "Window", "Median", "p99"]);
    // The same density of bookings, then ten times the density, then every time multiplied by 1,000.
    for (count, hours, stretch) in [
        (1_000, 400, 1),
        (10_000, 4_000, 1),
        (10_000, 400, 1),
        (1_000, 400, 1_000),
    ] {
        let shape = json!({"count": count + 500, "horizon_h": hours});
        let (mut state, demands) =
            instance(&parse(case("cost239", "hex7", shape)), 1).expect("a valid case");
        let (engine, origin, mut times) = (&mut Engine::default(), state.now(), Vec::new());
        for (nth, mut demand) in demands.into_iter().enumerate() {
            let schedule = demand.schedule.get_or_insert_default();
            let (earliest, duration) = (
                schedule.earliest.unwrap_or_default().seconds - origin,
                schedule.duration_s(),
            );
            let at = |offset: i64| Some(crate::proto::timestamp(origin + offset * stretch));
            (schedule.earliest, schedule.latest, schedule.duration_s) = (
                at(earliest),
                at(earliest + 2 * duration),
                Some(duration * stretch),
            );
            let (outcome, took) = timed(|| state.provision(engine, demand));
            if let (true, Ok(done)) = (nth >= count, outcome) {
                state
                    .release(engine, &done.lightpath.id)
                    .expect("it was just provisioned");
                times.push(took);
            }
        }
        let [median, p99, _] = percentiles(times);
        println!(
            "| {} | {} h | {} h on average | {median:.1?} | {p99:.1?} |",
            state.count(),
            hours * stretch,
            40 * stretch
        );
    }
}
