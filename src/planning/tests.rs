//! The planning methods, through the call that the service makes.

mod brute_force;
mod placements;

use rayon::ThreadPoolBuilder;
use serde_json::{Value, json};

use super::{Control, plan, problem::Problem, refusals::Refusals};
use crate::{
    engine::Engine,
    proto::v1::{self, PlanStatus},
    simulation::study::instance,
    state::State,
    testing::{Lab, merged, parse},
};

fn planned(state: &State, demands: &[v1::Lightpath], options: Value) -> v1::Plan {
    let control = Control::default();
    plan(state, demands.to_vec(), &parse(options), &control).unwrap()
}

fn sixty_demands() -> (State, Vec<v1::Lightpath>) {
    let study = json!({
        "network": {"builtin": "n6s9", "slots": 40},
        "request": {"protection": "shared"},
        "demands": {"count": 60, "slots": {"min": 2, "max": 9}},
    });
    instance(&parse(study), 1).unwrap()
}

#[test]
fn a_seed_and_a_count_give_the_same_plan_on_any_number_of_threads() {
    let (state, demands) = sixty_demands();
    for (method, iterations) in [("shuffle", 12), ("search", 250)] {
        let plan_on = |threads: usize, seed: u64| {
            let pool = ThreadPoolBuilder::new().num_threads(threads).build();
            let options = json!({"method": method, "iterations": iterations, "seed": seed});
            pool.unwrap().install(|| planned(&state, &demands, options))
        };

        let on_one_thread = plan_on(1, 7);
        let on_three_threads = plan_on(3, 7);
        let with_another_seed = plan_on(1, 8);
        assert!(on_one_thread == on_three_threads, "{method}");
        assert!(on_one_thread != with_another_seed, "{method}");
    }
}

/// Provisioning has no memory of refusals, so it shows what each search would have said.
#[test]
fn an_overloaded_greedy_plan_serves_just_what_provisioning_in_order_does() {
    let requests = [
        json!({}),
        json!({"protection": "shared"}),
        json!({"protection": "dedicated", "bidirectional": true}),
        json!({"strategy": "first_fit"}),
    ];
    for (seed, request) in (1..).zip(requests) {
        let case = json!({
            "network": {"builtin": "n6s8", "slots": 12, "fiber_types": [{"coupling_per_m": [2e-9]}]},
            "request": request,
            "demands": {"count": 250, "gbps": {"min": 50, "max": 400, "step": 50}},
        });
        let (mut state, mut demands) = instance(&parse(case), seed).unwrap();
        for (index, demand) in demands.iter_mut().enumerate() {
            demand.id = format!("d{index}");
        }
        let plan = planned(&state, &demands, json!({"method": "greedy"}));

        let mut engine = Engine::default();
        demands.retain(|demand| state.provision(&mut engine, demand.clone()).is_ok());
        let ids = |lightpaths: &[v1::Lightpath]| -> Vec<String> {
            lightpaths.iter().map(|each| each.id.clone()).collect()
        };
        assert_eq!(ids(&plan.lightpaths), ids(&demands), "{request}");
        assert!(plan.blocked.len() > 50, "{request}");
    }
}

#[test]
fn a_refusal_on_few_routes_does_not_rule_out_a_demand_that_may_take_more() {
    let lab = Lab::new("A-B:10", json!({}));
    let free = json!({"source": "A", "destination": "B", "slots": 4});
    let bound = merged(free.clone(), json!({"max_routes": 3}));
    let demands: Vec<v1::Lightpath> = [bound.clone(), bound, free].map(parse).into();

    let problem = Problem::new(&lab.state, demands, &v1::PlanOptions::default()).unwrap();
    let mut refusals = Refusals::default();
    refusals.note(&problem.items[0]);
    assert!(refusals.rule_out(&problem, &problem.items[1]));
    assert!(!refusals.rule_out(&problem, &problem.items[2]));
}

#[test]
fn more_shuffles_give_better_plans_though_most_are_given_up() {
    let (state, demands) = sixty_demands();
    let rank_after = |iterations: u32| {
        let options = json!({"method": "shuffle", "iterations": iterations});
        let plan = planned(&state, &demands, options);
        assert_eq!(plan.iterations, iterations);
        (plan.blocked.len(), plan.value)
    };

    let ranks = [1, 4, 40].map(rank_after);
    assert!(ranks[0] >= ranks[1] && ranks[1] >= ranks[2], "{ranks:?}");
    assert!(ranks[0] > ranks[2], "{ranks:?}");
}

#[test]
fn search_beats_one_greedy_pass_on_every_objective() {
    let (state, demands) = sixty_demands();
    for objective in ["cores", "max_slot", "spare"] {
        let options = json!({"objective": objective, "method": "greedy"});
        let greedy = planned(&state, &demands, options);
        let options = json!({"objective": objective, "iterations": 500});
        let searched = planned(&state, &demands, options);

        assert!(searched.blocked.is_empty(), "{objective}");
        assert!(searched.value < greedy.value, "{objective}");
        assert!(searched.lower_bound <= searched.value, "{objective}");
    }
}

#[test]
fn a_plan_goes_round_what_is_in_service_and_can_be_applied() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({"slots": 2}));
    lab.add("old", "AB", json!({"slots": 2}));
    let demand = |fields| parse(merged(json!({"source": "A", "destination": "B"}), fields));
    let demands = [
        demand(json!({"id": "wide", "slots": 2})),
        demand(json!({"id": "x", "slots": 1, "disjoint_from": ["old"]})),
        demand(json!({"id": "y", "slots": 1})),
    ];

    let plan = planned(&lab.state, &demands, json!({"method": "exact"}));
    assert_eq!(plan.status(), PlanStatus::Optimal);
    assert_eq!(plan.value, 3.0);
    assert_eq!(plan.blocked[0].reason, "no_spectrum");
    assert_eq!(plan.blocked[0].demand.as_ref().unwrap().id, "wide");

    for lightpath in plan.lightpaths {
        lab.checked(|lab| lab.state.provision(&mut lab.engine, lightpath))
            .unwrap();
    }
    assert_eq!(lab.state.count(), 3);
}

#[test]
fn a_cancelled_plan_accounts_for_every_demand_and_claims_nothing() {
    let (state, demands) = sixty_demands();
    let options = parse(json!({"method": "exact"}));
    let control = Control::default();
    control.cancel();

    let plan = plan(&state, demands, &options, &control).unwrap();
    assert_eq!(plan.lightpaths.len() + plan.blocked.len(), 60);
    assert_eq!(plan.status(), PlanStatus::Feasible);
}

#[test]
fn demands_that_keep_clear_of_each_other_get_a_true_bound() {
    let lab = Lab::new(
        "S-M:10:g1 M-T:10 S-N:11:g1 N-T:11:g2 S-P:10 P-Q:10:g2 Q-T:10 S-T:100",
        json!({"slots": 4}),
    );
    let basics = json!({"source": "S", "destination": "T", "slots": 1});
    let demand = |fields| parse(merged(basics.clone(), fields));
    let demands = [
        demand(json!({"id": "a", "max_routes": 2})),
        demand(json!({"max_routes": 1, "disjoint_from": ["a"]})),
    ];
    let plan_by = |method: &str| {
        let options = json!({"method": method, "iterations": 1});
        planned(&lab.state, &demands, options)
    };

    let greedy = plan_by("greedy");
    assert_eq!(greedy.value, 5.0);
    assert_eq!(greedy.lower_bound, 3.0);
    assert_eq!(greedy.status(), PlanStatus::Feasible);

    let exact = plan_by("exact");
    assert_eq!(exact.value, 3.0);
    assert_eq!(exact.status(), PlanStatus::Optimal);
}

#[test]
fn tied_demands_are_placed_jointly_in_a_trap() {
    let lab = Lab::new(
        "S-A:10 A-B:10 B-T:10 S-B:100 A-T:100 A-P:6 P-B:6 A-Q:7 Q-B:7",
        json!({}),
    );
    let ends = json!({"source": "S", "destination": "T", "gbps": 100});
    let west = json!({"id": "west", "disjoint_from": ["east"], "disjointness": "node"});
    let demands = [json!({"id": "east"}), west].map(|own| parse(merged(ends.clone(), own)));

    for method in ["greedy", "shuffle", "search", "exact"] {
        let plan = planned(
            &lab.state,
            &demands,
            json!({"method": method, "iterations": 5}),
        );
        assert_eq!(plan.lightpaths.len(), 2, "{method}");
    }
}

#[test]
fn a_plan_with_modes_keeps_within_the_pools_and_can_be_applied() {
    let mode =
        json!({"name": "X", "gbps": 400, "baud_gbd": 64, "slots": 6, "required_osnr_db": 21});
    let nodes = json!([{"id": "A"}, {"id": "B", "regenerators": 2}, {"id": "C"}]);
    let mut lab = Lab::new("A-B:400 B-C:400", json!({"modes": [mode], "nodes": nodes}));
    let demand = parse(json!({"source": "A", "destination": "C", "gbps": 400, "regenerate": true}));
    let demands: Vec<v1::Lightpath> = vec![demand; 3];

    let refused = plan(
        &lab.state,
        demands.clone(),
        &parse(json!({"method": "exact"})),
        &Control::default(),
    );
    assert_eq!(refused.unwrap_err().detail.field(), "demands[0].regenerate");

    let plan = planned(
        &lab.state,
        &demands,
        json!({"objective": "max_slot", "iterations": 50}),
    );
    assert_eq!((plan.value, plan.lower_bound), (12.0, 12.0));
    assert_eq!(plan.blocked[0].reason, "no_regenerator");
    for lightpath in plan.lightpaths {
        lab.provision(lightpath).unwrap();
    }
    assert_eq!(lab.statistics(0).regenerator_pools[0].used, 2);
}

/// Twelve demands of one slot from A to B, which three short routes and a long one join through two gates.
fn through_a_bottleneck(request: Value) -> v1::Plan {
    let links = "A-C:1 A-D:1 A-E:1 C-F:1 D-F:1 E-F:1 F-B:1 A-G:90 G-B:90";
    let lab = Lab::new(links, json!({"fiber_types": [{"layout": "single"}]}));
    let demand = merged(
        json!({"source": "A", "destination": "B", "slots": 1}),
        request,
    );
    planned(
        &lab.state,
        &vec![parse(demand); 12],
        json!({"objective": "max_slot", "iterations": 300}),
    )
}

#[test]
fn the_bound_on_max_slot_sees_an_inner_link_and_says_which_routes_it_is_for() {
    let over_three = through_a_bottleneck(json!({"max_routes": 3}));
    assert_eq!([over_three.value, over_three.lower_bound], [12.0, 12.0]);
    assert_eq!(
        over_three.lower_bound_over(),
        v1::BoundScope::CandidateRoutes
    );

    let left_open = through_a_bottleneck(json!({}));
    assert_eq!([left_open.value, left_open.lower_bound], [6.0, 6.0]);
    assert_eq!(left_open.lower_bound_over(), v1::BoundScope::AnyRoute);
}

#[test]
fn the_bound_on_cores_counts_a_whole_core_on_each_link_that_is_needed() {
    let lab = Lab::new("A-B:1 B-C:1 C-D:1 D-E:1", json!({}));
    let demand = |source, destination| {
        parse(json!({"source": source, "destination": destination, "slots": 1}))
    };
    // Too many for the routing model, and too small to fill even one core.
    let demands = [vec![demand("A", "E"); 150], vec![demand("E", "C"); 150]].concat();

    let plan = planned(&lab.state, &demands, json!({"method": "greedy"}));
    assert_eq!([plan.value, plan.lower_bound], [6.0, 6.0]);
}
