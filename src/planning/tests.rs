mod brute_force;

use serde_json::{Value, json};

use super::{Control, plan};
use crate::{
    proto::v1,
    simulation::study::instance,
    state::State,
    testing::{Lab, merged, parse},
};

fn planned(state: &State, demands: &[v1::Lightpath], options: Value) -> v1::Plan {
    plan(
        state,
        demands.to_vec(),
        &parse(options),
        &Control::default(),
    )
    .unwrap()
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
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                planned(
                    &state,
                    &demands,
                    json!({"method": method, "iterations": iterations, "seed": seed}),
                )
            })
        };
        assert!(on(1, 7) == on(3, 7) && on(1, 7) != on(1, 8), "{method}");
    }
}

#[test]
fn search_beats_one_greedy_pass_on_every_objective() {
    let (state, demands) = sixty_demands();
    for objective in ["cores", "max_slot", "spare"] {
        let greedy = planned(
            &state,
            &demands,
            json!({"objective": objective, "method": "greedy"}),
        );
        let searched = planned(
            &state,
            &demands,
            json!({"objective": objective, "iterations": 500}),
        );
        assert!(
            searched.blocked.is_empty()
                && searched.value < greedy.value
                && searched.lower_bound <= searched.value,
            "{objective}"
        );
    }
}

#[test]
fn a_plan_goes_round_what_is_in_service_and_can_be_applied() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({"slots": 2}));
    lab.add("old", "AB", json!({"slots": 2}));
    let demand = |id: &str, extra: Value| {
        parse(merged(
            json!({"id": id, "source": "A", "destination": "B", "slots": 2}),
            extra,
        ))
    };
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
        lab.checked(|lab| lab.state.provision(&mut lab.engine, lightpath))
            .unwrap();
    }
    assert_eq!(lab.state.count(), 3);
}

#[test]
fn a_cancelled_plan_accounts_for_every_demand_and_claims_nothing() {
    let ((state, demands), control) = (sixty_demands(), Control::default());
    control.cancel();
    let plan = plan(
        &state,
        demands,
        &parse(json!({"method": "exact"})),
        &control,
    )
    .unwrap();
    assert_eq!(
        (plan.lightpaths.len() + plan.blocked.len(), plan.status()),
        (60, v1::PlanStatus::Feasible)
    );
}

#[test]
fn demands_that_keep_clear_of_each_other_get_a_true_bound() {
    let lab = Lab::new(
        "S-M:10:g1 M-T:10 S-N:11:g1 N-T:11:g2 S-P:10 P-Q:10:g2 Q-T:10 S-T:100",
        json!({"slots": 4}),
    );
    let demand = |extra: Value| {
        parse(merged(
            json!({"source": "S", "destination": "T", "slots": 1}),
            extra,
        ))
    };
    let demands = [
        demand(json!({"id": "a", "max_routes": 2})),
        demand(json!({"max_routes": 1, "disjoint_from": ["a"]})),
    ];
    let [greedy, exact] = ["greedy", "exact"].map(|method| {
        planned(
            &lab.state,
            &demands,
            json!({"method": method, "iterations": 1}),
        )
    });
    assert_eq!(
        (greedy.value, greedy.lower_bound, greedy.status()),
        (5.0, 3.0, v1::PlanStatus::Feasible)
    );
    assert_eq!(
        (exact.value, exact.status()),
        (3.0, v1::PlanStatus::Optimal)
    );
}
