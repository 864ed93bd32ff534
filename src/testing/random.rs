//! Small random networks and requests, on which crosstalk binds often.

use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{Lab, at, merged};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(8470),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

pub struct Dice(pub ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from.choose(&mut self.0).unwrap().clone()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn two_of(&mut self, count: usize) -> (usize, usize) {
        let one = self.below(count);
        (one, (one + 1 + self.below(count - 1)) % count)
    }

    pub fn lab(&mut self) -> Lab {
        let nodes = self.pick(&[4, 5]);
        let mut ends: Vec<(usize, usize)> =
            (0..nodes).map(|node| (node, (node + 1) % nodes)).collect();
        ends.extend((0..2).map(|_| self.two_of(nodes)));
        let counter = self.chance(0.4);
        let layout = self.pick(&["single", "square4", "square4", "hex7"]);
        let links: Vec<Value> = ends
            .into_iter()
            .map(|(a, b)| {
                let fibers = if layout == "hex7" { 1 } else { self.pick(&[1, 1, 2]) } * if counter { 1 } else { 2 };
                let srlgs: Vec<&str> = ["duct"].into_iter().filter(|_| self.chance(0.2)).collect();
                let km = self.pick(&[200, 300, 400, 450, 700]);
                json!({"a": letter(a), "b": letter(b), "length_km": km, "fibers": fibers, "srlgs": srlgs})
            })
            .collect();
        let h = self.pick(&[3e-10, 1e-9, 2e-9]);
        // A band that is open only around slot 64 puts windows across two words.
        let (slots, closed) = self.pick(&[
            (5, json!([])),
            (7, json!([])),
            (67, json!([{"first_slot": 0, "slots": 61}])),
        ]);
        Lab::of(json!({
            "links": links, "slots": slots, "closed_slots": closed, "guard_slots": u8::from(self.chance(0.2)),
            "fiber_types": [{"layout": layout, "coupling_per_m": self.pick(&[vec![h], vec![h, h / 10.0]])}],
            "propagation": if counter { "counter" } else { "co" }, "core_continuity": self.chance(0.25),
            "crosstalk_model": if self.chance(0.1) { "worst_case" } else { "precise" },
            "modulations": [
                {"name": "QPSK", "gbps_per_slot": 25, "levels": [{"reach_km": 2000, "threshold_db": -29}, {"reach_km": 900, "threshold_db": -26}]},
                {"name": "8QAM", "gbps_per_slot": 37.5, "levels": [{"reach_km": 800, "threshold_db": -33}]},
                {"name": "16QAM", "gbps_per_slot": 50, "levels": [{"reach_km": 800, "threshold_db": -33}, {"reach_km": 400, "threshold_db": -30}]}],
        }))
    }

    pub fn ends(&mut self, lab: &Lab) -> String {
        let (source, destination) = self.two_of(lab.state.network().nodes.len());
        letter(source) + &letter(destination)
    }

    pub fn schedule(&mut self, from: i64) -> Value {
        let (earliest, duration) = (from + self.below(9) as i64, 1 + self.below(8) as i64);
        match self.below(6) {
            0 => json!({"earliest": at(earliest)}),
            _ => {
                json!({"earliest": at(earliest), "latest": at(earliest + duration + self.below(7) as i64), "duration_s": duration})
            }
        }
    }

    pub fn options(&mut self, from: i64) -> Value {
        let size = if self.chance(0.5) {
            json!({"gbps": self.pick(&[40, 50, 100])})
        } else {
            json!({"slots": 1 + self.below(3)})
        };
        let mut options = merged(
            size,
            json!({
                "strategy": self.pick(&["least_cost", "least_cost", "first_fit", "lowest_slot", "unaware"]),
                "route_choice": self.pick(&["first", "best"]), "max_routes": 1 + self.below(3),
                "protection": self.pick(&["none", "none", "shared", "shared", "dedicated"]),
                "disjointness": self.pick(&["link", "link", "node"]),
            }),
        );
        let extras = [
            (0.2, json!({"threshold_db": -28 - self.below(10) as i32})),
            (0.1, json!({"bidirectional": true})),
            (0.1, json!({"reverse_slots": 1})),
            (0.05, json!({"constraints": {"core": 0}})),
            (0.5, json!({"schedule": self.schedule(from)})),
        ];
        for (chance, extra) in extras {
            if self.chance(chance) {
                options = merged(options, extra);
            }
        }
        options
    }
}

fn letter(node: usize) -> String {
    char::from(b'A' + node as u8).into()
}
