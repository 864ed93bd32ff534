//! The traffic that the benchmarks share: 100 to 500 Gb/s between random nodes.

use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::input::{merged, parse};
use crate::{network::Network, planning::Control, simulation::Simulation};

/// The routes that a request may try.
pub const MAX_ROUTES: u32 = 5;
/// The length of the runs that find the load to measure at.
pub const CALIBRATION_REQUESTS: u32 = 10_000;
/// The blocking at which loads are compared.
const TARGET_BLOCKING: f64 = 0.01;
/// How closely the load at that blocking is found, as a share of it.
const LOAD_TOLERANCE: f64 = 0.01;
/// After this many mean holding times, the load is within e^-6 of its steady state.
const WARM_UP_HOLDING_TIMES: u32 = 6;

/// Poisson traffic on nsfnet22, with some fields of the network and of each request changed.
pub struct Workload {
    pub network: Value,
    pub request: Value,
}

impl Workload {
    /// On the default network.
    pub fn with_strategy(strategy: &str) -> Self {
        Self {
            network: json!({}),
            request: json!({"strategy": strategy}),
        }
    }

    /// As `corepath simulate` reads it.
    pub fn scenario(&self, load: f64, requests: u32, runs: u32) -> Value {
        json!({
            "network": merged(json!({"id": "bench", "builtin": "nsfnet22"}), &self.network),
            "request": merged(json!({"max_routes": MAX_ROUTES}), &self.request),
            "gbps": {"min": 100, "max": 500, "step": 10},
            "load_erlang": load,
            "warmup": (load * f64::from(WARM_UP_HOLDING_TIMES)) as u32,
            "requests": requests,
            "runs": runs,
            "seed": 1,
        })
    }

    pub fn simulation(&self, load: f64, requests: u32, runs: u32) -> Simulation {
        let scenario = self.scenario(load, requests, runs);
        let network = Network::new(parse(scenario["network"].clone())).expect("a valid network");
        Simulation::new(Arc::new(network), &parse(scenario), &[]).expect("a valid scenario")
    }

    /// The load, in whole Erlang, at which 1% is blocked: by doubling in short runs, and then bisection in
    /// runs of `requests`.
    pub fn load_at_one_percent(&self, requests: u32) -> f64 {
        let mut rough = 64.0;
        while !self.is_overloaded(rough, requests / 10) {
            rough *= 2.0;
        }

        // Wider than the last doubling, since a short run may have misjudged either end.
        let mut low = 0.4 * rough;
        let mut high = 1.15 * rough;
        while high - low > LOAD_TOLERANCE * high {
            let middle = (low + high) / 2.0;
            if self.is_overloaded(middle, requests) {
                high = middle;
            } else {
                low = middle;
            }
        }
        ((low + high) / 2.0).round()
    }

    fn is_overloaded(&self, load: f64, requests: u32) -> bool {
        const RUNS: u32 = 2;
        let results = self
            .simulation(load, requests, RUNS)
            .run(&Control::default());
        results.is_some_and(|results| results[0].blocking > TARGET_BLOCKING)
    }
}

/// The arrivals that fill an empty network. `load` of them come in one mean holding time.
pub fn warm_up_arrivals(load: f64) -> u32 {
    load as u32 * WARM_UP_HOLDING_TIMES
}

/// A rate like the simulations', for the benchmarks that make their own requests.
pub fn random_gbps(random: &mut ChaCha8Rng) -> f64 {
    f64::from(10 * random.random_range(10..=50))
}
