//! The exact method against trying every placement of every demand.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::placements::all_placements;
use crate::{
    engine::Placement,
    network::Crosstalk,
    planning::{
        Control, candidates, plan,
        problem::Problem,
        solution::{Score, Solution},
    },
    proto::v1::{self, PlanStatus},
    testing::{
        Lab, at, merged, parse,
        random::{Dice, seeded},
    },
};

/// A depth-first search that places each demand in every way, or leaves it blocked.
struct BruteForce<'a> {
    problem: &'a Problem<'a>,
    /// For each demand.
    placements: &'a [Vec<Placement>],
    solution: Solution,
    best: Score,
}

impl BruteForce<'_> {
    fn best_score(problem: &Problem) -> Score {
        let mut placements = Vec::new();
        for (index, candidates) in candidates::list(problem).iter().enumerate() {
            placements.push(all_placements(problem, index, candidates));
        }

        let mut search = BruteForce {
            problem,
            placements: &placements,
            solution: Solution::empty(problem),
            best: Score {
                blocked: usize::MAX,
                value: 0,
                crosstalk: 0,
            },
        };
        search.decide(0);
        search.best
    }

    /// Placing a demand never lowers a term, so a partial plan that is no better than the best is
    /// dropped.
    fn decide(&mut self, index: usize) {
        let undecided = self.placements.len() - index;
        let mut score = self.solution.score(self.problem);
        score.blocked -= undecided;
        if score >= self.best {
            return;
        }
        if undecided == 0 {
            self.best = score;
            return;
        }

        for placement in &self.placements[index] {
            if self.solution.admit(self.problem, index, placement.clone()) {
                self.decide(index + 1);
                self.solution.remove(self.problem, index);
            }
        }
        self.decide(index + 1);
    }
}

/// Three demands on a triangle, perhaps with one lightpath in service.
fn tiny_case(dice: &mut Dice) -> (Lab, Vec<v1::Lightpath>) {
    let mut lab = Lab::new("A-B:200 B-C:220 C-A:300", tiny_settings(dice));
    if dice.chance(0.4) {
        let in_service = tiny_request(dice, &lab);
        let _ = lab.state.provision(&mut lab.engine, in_service);
    }
    let demands = (0..3).map(|_| tiny_request(dice, &lab)).collect();
    (lab, demands)
}

fn tiny_settings(dice: &mut Dice) -> Value {
    let counter_propagating = dice.chance(0.4);
    let coupling = dice.pick(&[1e-10, 2e-9, 5e-9]);
    json!({
        "slots": 2,
        "fibers": if counter_propagating { 1 } else { 2 },
        "propagation": if counter_propagating { "counter" } else { "co" },
        "core_continuity": dice.chance(0.3),
        "crosstalk_model": if dice.chance(0.15) { "worst_case" } else { "precise" },
        "fiber_types": [{"cores": [
            {"coupling_per_m": [0, coupling]},
            {"coupling_per_m": [coupling, 0]},
        ]}],
        "modulations": [
            {"name": "wide", "gbps_per_slot": 25, "levels": [{"threshold_db": -27}]},
            {
                "name": "narrow",
                "gbps_per_slot": 50,
                "levels": [{"reach_km": 450, "threshold_db": -31}],
            },
        ],
    })
}

fn tiny_request(dice: &mut Dice, lab: &Lab) -> v1::Lightpath {
    let ends = if dice.chance(0.5) {
        "AC".into()
    } else {
        dice.ends(lab)
    };
    let earliest = 1 + dice.below(2) as i64;
    let latest = earliest + 2 + dice.below(2) as i64;

    let mut request = dice.pick(&[
        json!({}),
        json!({"protection": "shared"}),
        json!({"protection": "shared"}),
        json!({"protection": "dedicated"}),
        json!({"bidirectional": true}),
    ]);
    if dice.chance(0.4) {
        request["schedule"] =
            json!({"earliest": at(earliest), "latest": at(latest), "duration_s": 2});
    }
    let gbps = dice.pick(&[50, 50, 100]);
    let basics = json!({"source": ends[..1], "destination": ends[1..], "gbps": gbps});
    parse(merged(basics, request))
}

/// The slots of all channels, planned or in service, over which a plan's crosstalk is a mean.
fn channel_slots(problem: &Problem, plan: &v1::Plan) -> u128 {
    let lightpaths = plan.lightpaths.iter();
    let paths = lightpaths
        .flat_map(|each| [&each.working, &each.backup])
        .flatten();
    let channels = paths
        .flat_map(|path| [&path.forward, &path.reverse])
        .flatten();
    let planned = channels.map(|channel| u128::from(channel.slots));

    let in_service = problem
        .in_service()
        .map(|(channel, _)| channel.slots.len() as u128);
    planned.chain(in_service).sum()
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn exact_equals_brute_force_and_every_bound_holds(seed: u64) {
        let mut dice = Dice::new(seed);
        let (lab, demands) = tiny_case(&mut dice);
        let objective = dice.pick(&["cores", "fibers", "max_slot", "spare"]);
        let options = |method: &str| -> v1::PlanOptions {
            parse(json!({"objective": objective, "method": method, "iterations": 1}))
        };
        let planned = |method| {
            plan(&lab.state, demands.clone(), &options(method), &Control::default()).unwrap()
        };
        let problem = Problem::new(&lab.state, demands.clone(), &options("exact")).unwrap();
        let expected = BruteForce::best_score(&problem);

        let exact = planned("exact");
        prop_assert_eq!(exact.status(), PlanStatus::Optimal);
        prop_assert_eq!(exact.blocked.len(), expected.blocked);
        prop_assert_eq!(exact.value, expected.value as f64);
        if problem.minimises_crosstalk() {
            let least = Crosstalk::mean(expected.crosstalk, channel_slots(&problem, &exact));
            let found_db = exact.metrics.unwrap().mean_crosstalk_db;
            prop_assert!((found_db - least.db()).abs() < 0.01);
        }

        let greedy = planned("greedy");
        prop_assert!(greedy.lower_bound <= exact.value);
        prop_assert!(greedy.status() != PlanStatus::Optimal || greedy.value == exact.value);
    }
}
