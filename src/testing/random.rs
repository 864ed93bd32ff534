//! Small random networks and requests, on which crosstalk binds often.

use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{Lab, at, merged};

/// The same cases on every run. A case is only a seed, so shrinking it would not make it simpler.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(8470),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

pub struct Dice {
    rng: ChaCha8Rng,
    has_modes: bool,
    has_regenerators: bool,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            has_modes: false,
            has_regenerators: false,
        }
    }

    pub fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from.choose(&mut self.rng).unwrap().clone()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end)
    }

    /// Two different numbers below `count`.
    pub fn two_of(&mut self, count: usize) -> (usize, usize) {
        let one = self.below(count);
        let steps_on = 1 + self.below(count - 1);
        (one, (one + steps_on) % count)
    }

    /// A ring of four or five nodes with two more links, and very few slots.
    pub fn lab(&mut self) -> Lab {
        Lab::of(self.network())
    }

    /// From now on, networks have small pools and longer links, and most requests may regenerate.
    pub fn add_regenerators(&mut self) {
        self.has_regenerators = true;
    }

    /// The same with modes, and lines that are noisier one way. From now on, sizes are rates.
    pub fn lab_with_modes(&mut self) -> Lab {
        self.has_modes = true;
        let mut network = self.network();
        for link in network["links"].as_array_mut().unwrap() {
            if self.chance(0.4) {
                link["line_ab"] = noisy_line(self.pick(&[22, 26, 29]));
            }
        }

        // The margin brings the thresholds down to where this coupling meets them.
        Lab::of(merged(
            network,
            json!({"modulations": [], "modes": modes(), "margin_db": 12}),
        ))
    }

    fn network(&mut self) -> Value {
        let nodes = self.pick(&[4, 5]) + usize::from(self.has_regenerators);
        let ring = (0..nodes).map(|node| (node, (node + 1) % nodes));
        let chords = [self.two_of(nodes), self.two_of(nodes)];

        let counter_propagating = self.chance(0.4);
        let layout = self.pick(&["single", "square4", "square4", "hex7"]);
        let links: Vec<Value> = ring
            .chain(chords)
            .map(|ends| self.link(ends, layout, counter_propagating))
            .collect();

        let h = self.pick(&[3e-10, 1e-9, 2e-9]);
        // A band that is open only around slot 64 puts windows across two words.
        let (slots, closed_slots) = self.pick(&[
            (5, json!([])),
            (7, json!([])),
            (67, json!([{"first_slot": 0, "slots": 61}])),
        ]);
        let guard_slots = u8::from(self.chance(0.2));
        let coupling = self.pick(&[vec![h], vec![h, h / 10.0]]);

        let network = json!({
            "links": links,
            "slots": slots,
            "closed_slots": closed_slots,
            "guard_slots": guard_slots,
            "fiber_types": [{"layout": layout, "coupling_per_m": coupling}],
            "propagation": if counter_propagating { "counter" } else { "co" },
            "core_continuity": self.chance(0.25),
            "crosstalk_model": if self.chance(0.1) { "worst_case" } else { "precise" },
            "modulations": modulations(),
        });
        if !self.has_regenerators {
            return network;
        }

        let mut node =
            |node| json!({"id": letter(node), "regenerators": self.pick(&[0, 1, 2, 2, 4])});
        let nodes: Value = (0..nodes).map(&mut node).collect();
        merged(network, json!({"nodes": nodes}))
    }

    fn link(&mut self, (a, b): (usize, usize), layout: &str, counter_propagating: bool) -> Value {
        // Two fibres of seven cores would make the exhaustive search slow.
        let fibers_a_direction = match layout {
            "hex7" => 1,
            _ => self.pick(&[1, 1, 2]),
        };
        let fibers = if counter_propagating {
            fibers_a_direction
        } else {
            2 * fibers_a_direction
        };

        let srlgs = if self.chance(0.2) {
            vec!["duct"]
        } else {
            vec![]
        };
        let stretch = if self.has_regenerators { 2 } else { 1 };
        let km = stretch * self.pick(&[200, 300, 400, 450, 700]);
        json!({"a": letter(a), "b": letter(b), "length_km": km, "fibers": fibers, "srlgs": srlgs})
    }

    /// A source and a destination, as `Lab::ask` takes them.
    pub fn ends(&mut self, lab: &Lab) -> String {
        let (source, destination) = self.two_of(lab.state.network().nodes.len());
        letter(source) + &letter(destination)
    }

    /// A booking of a few seconds, soon after the offset `from`. One in six has no end instead.
    pub fn schedule(&mut self, from: i64) -> Value {
        let earliest = from + self.below(9) as i64;
        let duration = 1 + self.below(8) as i64;
        if self.below(6) == 0 {
            return json!({"earliest": at(earliest)});
        }

        let slack = self.below(7) as i64;
        let latest = earliest + duration + slack;
        json!({"earliest": at(earliest), "latest": at(latest), "duration_s": duration})
    }

    /// All of a request but its id and its ends. A schedule, if it has one, is soon after `from`.
    pub fn options(&mut self, from: i64) -> Value {
        let size = if self.chance(0.5) || self.has_modes {
            json!({"gbps": self.pick(&[40, 50, 100])})
        } else {
            json!({"slots": 1 + self.below(3)})
        };
        let strategies = [
            "least_cost",
            "least_cost",
            "first_fit",
            "lit_first",
            "lowest_slot",
            "unaware",
        ];
        let choices = json!({
            "strategy": self.pick(&strategies),
            "route_choice": self.pick(&["first", "best"]),
            "max_routes": 1 + self.below(3),
            "protection": self.pick(&["none", "none", "shared", "shared", "dedicated"]),
            "disjointness": self.pick(&["link", "link", "node"]),
        });
        let mut options = merged(size, choices);
        if options["protection"] != "none" && self.chance(0.3) {
            options["backup_strategy"] = self.pick(&strategies).into();
        }

        let extras = [
            (0.2, json!({"threshold_db": -28 - self.below(10) as i32})),
            (0.1, json!({"bidirectional": true})),
            (
                0.1,
                if self.has_modes {
                    json!({"reverse_gbps": 40})
                } else {
                    json!({"reverse_slots": 1})
                },
            ),
            (0.05, json!({"constraints": {"core": 0}})),
            (
                0.05,
                json!({"constraints": {"grid_ghz": self.pick(&[12.5, 18.75, 25.0])}}),
            ),
            (
                0.05,
                json!({"constraints": {"min_thz": 191.31, "max_thz": self.pick(&[191.35, 192.12])}}),
            ),
            (0.5, json!({"schedule": self.schedule(from)})),
        ];
        for (probability, extra) in extras {
            if self.chance(probability) {
                options = merged(options, extra);
            }
        }
        if self.has_regenerators && self.chance(0.8) {
            options["regenerate"] = json!(true);
        }
        options
    }
}

/// Formats whose reaches and thresholds all come into play on these links.
fn modulations() -> Value {
    let level = |km: u32, db: i32| json!({"reach_km": km, "threshold_db": db});
    json!([
        {"name": "QPSK", "gbps_per_slot": 25, "levels": [level(2000, -29), level(900, -26)]},
        {"name": "8QAM", "gbps_per_slot": 37.5, "levels": [level(800, -33)]},
        {"name": "16QAM", "gbps_per_slot": 50, "levels": [level(800, -33), level(400, -30)]},
    ])
}

/// Their order depends on the rate, and that of the last two on the route.
fn modes() -> Value {
    let mode = |name: &str, gbps: u32, baud_gbd: u32, slots: u32, osnr_db: f64| json!({"name": name, "gbps": gbps, "baud_gbd": baud_gbd, "slots": slots, "required_osnr_db": osnr_db});
    json!([
        mode("dense", 100, 11, 1, 13.0),
        mode("slim", 50, 10, 1, 9.5),
        mode("wide", 100, 20, 2, 10.0),
        mode("fast", 100, 24, 2, 10.5)
    ])
}

/// One span of 100 km, with a poor amplifier.
fn noisy_line(gain_db: u32) -> Value {
    let amplifier = |gain_db: u32| json!({"gain_db": gain_db, "noise_figure_db": 8});
    json!({"input_dbm": -20, "stages": [{"amplifier": amplifier(20)}, {"loss_db": gain_db - 20, "length_km": 100, "amplifier": amplifier(gain_db)}]})
}

/// A node's id: A, B, C and so on.
fn letter(node: usize) -> String {
    char::from(b'A' + node as u8).into()
}
