use std::sync::Arc;

use serde_json::{Value, json};

use super::{Simulation, traffic::mean_and_ci95};
use crate::{
    codec::parse_json,
    network::{Id, Network, NodeId},
    planning::Control,
    proto::scenario,
    testing::{links, merged, parse},
};

fn simulate(
    scenario: &scenario::Scenario,
    weights: &[(usize, usize, f64)],
) -> Vec<scenario::SimulationResult> {
    let network = Arc::new(Network::new(scenario.network.clone().unwrap()).unwrap());
    let weights: Vec<_> = weights
        .iter()
        .map(|&(source, destination, weight)| {
            (
                NodeId::from_index(source),
                NodeId::from_index(destination),
                weight,
            )
        })
        .collect();
    Simulation::new(network, scenario, &weights)
        .unwrap()
        .run(&Control::default())
        .unwrap()
}

fn one_link(extra: Value) -> scenario::Scenario {
    let network = json!({"id": "n", "links": links("A-B:100"), "slots": 10, "fiber_types": [{"layout": "single"}]});
    parse(merged(
        json!({"network": network, "request": {"slots": 1}, "requests": 40_000, "runs": 4}),
        extra,
    ))
}

fn erlang_b(load: f64, servers: u32) -> f64 {
    (1..=servers).fold(1.0, |blocking, server| {
        load * blocking / (f64::from(server) + load * blocking)
    })
}

#[test]
fn one_link_gives_erlang_b() {
    // Uniform traffic splits over the two directions; the matrix sends all of it one way.
    let uniform = simulate(&one_link(json!({"loads_erlang": [12, 20]})), &[]);
    let one_way = simulate(&one_link(json!({"load_erlang": 8})), &[(0, 1, 2.5)]);
    for (result, load) in uniform.iter().chain(&one_way).zip([6.0, 10.0, 8.0]) {
        assert!(
            (result.blocking - erlang_b(load, 10)).abs() < 0.005,
            "{} at {load}",
            result.blocking
        );
        assert!(
            (result.by_reason["no_spectrum"] - result.blocking).abs() < 1e-12
                && result.blocking_ci95() < 0.01
        );
    }
}

#[test]
fn bookings_that_may_slide_block_less() {
    let blocking = |slack: u32| {
        simulate(
            &one_link(json!({"load_erlang": 18, "requests": 4_000, "booking": {"slack_s": slack}})),
            &[],
        )[0]
        .blocking
    };
    assert!((blocking(0) - erlang_b(9.0, 10)).abs() < 0.02 && blocking(3_600) < blocking(0) / 2.0);
}

#[test]
fn the_deeprmsa_benchmark_blocks_as_published() {
    let scenario: scenario::Scenario =
        parse_json(include_bytes!("../../examples/deeprmsa.json")).unwrap();
    for (load, expected) in [(250.0, 0.133), (171.75, 0.050)] {
        let blocking = simulate(
            &scenario::Scenario {
                load_erlang: Some(load),
                ..scenario.clone()
            },
            &[],
        )[0]
        .blocking;
        assert!((blocking - expected).abs() <= 0.003, "{blocking} at {load}");
    }
}

#[test]
fn confidence_intervals_use_students_t() {
    let (mean, half) = mean_and_ci95(&[1.0, 2.0, 3.0, 4.0, 5.0]);
    assert!(mean == 3.0 && (half.unwrap() - 2.776_445 * 0.5f64.sqrt()).abs() < 1e-5);
}
