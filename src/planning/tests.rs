mod brute_force;
mod simulation;

use serde_json::{Value, json};

use super::{Control, plan, study::instance};
use crate::{
    engine::{
        State,
        tests::{Lab, merged, parse},
    },
    proto::v1,
};

fn planned(state: &State, demands: &[v1::Lightpath], options: Value) -> v1::Plan {
    plan(state, demands.to_vec(), &parse(options), &Control::default()).unwrap()
}

fn sixty_demands() -> (State, Vec<v1::Lightpath>) {
    let demands = json!({"count": 60, "slots": {"min": 2, "max": 9}});
    instance(&parse(json!({"network": {"builtin": "n6s9", "slots": 40}, "request": {"protection": "shared"}, "demands": demands})), 1).unwrap()
}

#[test]
fn a_seed_and_a_count_give_the_same_plan_on_any_number_of_threads() {
    let (state, demands) = sixty_demands();
    for (method, iterations) in [("shuffle", 12), ("search", 250)] {
        let on = |threads: usize, seed: u64| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                planned(&state, &demands, json!({"method": method, "iterations": iterations, "seed": seed}))
            })
        };
        assert!(on(1, 7) == on(3, 7) && on(1, 7) != on(1, 8), "{method}");
    }
}

#[test]
fn search_beats_one_greedy_pass_on_every_objective() {
    let (state, demands) = sixty_demands();
    for objective in ["cores", "max_slot", "spare"] {
        let greedy = planned(&state, &demands, json!({"objective": objective, "method": "greedy"}));
        let searched = planned(&state, &demands, json!({"objective": objective, "iterations": 500}));
        assert!(
            searched.blocked.is_empty() && searched.value < greedy.value && searched.lower_bound <= searched.value,
            "{objective}"
        );
    }
}

#[test]
fn a_plan_goes_round_what_is_in_service_and_can_be_applied() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({"slots": 2}));
    lab.add("old", "AB", json!({"slots": 2}));
    let demand =
        |id: &str, extra: Value| parse(merged(json!({"id": id, "source": "A", "destination": "B", "slots": 2}), extra));
    let demands = [
        demand("wide", json!({})),
        demand("x", json!({"slots": 1, "disjoint_from": ["old"]})),
        demand("y", json!({"slots": 1})),
    ];
    let plan = planned(&lab.state, &demands, json!({"method": "exact"}));
    assert_eq!(
        (plan.status(), plan.value, plan.blocked[0].reason.as_str()),
        (v1::PlanStatus::Optimal, 3.0, "no_spectrum")
    );
    assert_eq!(plan.blocked[0].demand.as_ref().unwrap().id, "wide");
    for lightpath in plan.lightpaths {
        lab.checked(|lab| lab.state.provision(&mut lab.engine, lightpath)).unwrap();
    }
    assert_eq!(lab.state.count(), 3);
}

#[test]
fn a_cancelled_plan_accounts_for_every_demand_and_claims_nothing() {
    let ((state, demands), control) = (sixty_demands(), Control::default());
    control.cancel();
    let plan = plan(&state, demands, &parse(json!({"method": "exact"})), &control).unwrap();
    assert_eq!((plan.lightpaths.len() + plan.blocked.len(), plan.status()), (60, v1::PlanStatus::Feasible));
}
