//! Admission: what an answer says, how constraints steer it, and why a request is refused.

use serde_json::{Value, json};

use crate::{
    error::Code,
    proto::v1,
    testing::{Lab, at, forward, merged, route},
};

/// Several routes from A to D, of which the shortest is through B.
fn mesh() -> Lab {
    let links = "A-B:100:duct B-D:100 A-C:150 C-D:150 A-D:500 B-C:20";
    Lab::new(links, json!({}))
}

/// The fibre types of a network whose two cores couple by `h` per metre.
fn two_cores(h: f64) -> Value {
    json!([{"cores": [{"coupling_per_m": [0, h]}, {"coupling_per_m": [h, 0]}]}])
}

fn reverse(path: &Option<Box<v1::Path>>) -> &v1::Channel {
    path.as_ref().unwrap().reverse.as_ref().unwrap()
}

#[test]
fn an_answer_has_its_format_label_and_latency() {
    let mut lab = Lab::new("A-B:420", json!({}));
    let answer = lab.add("", "AB", json!({"gbps": 100, "modulation": "QPSK"}));
    assert_eq!(answer.id, "lp-1");
    assert_eq!(answer.working.as_ref().unwrap().latency_ms, 2.057);

    let channel = forward(&answer.working);
    assert_eq!(channel.slots, 4);
    assert_eq!((channel.n, channel.m), (-284, 4));
    assert_eq!(channel.center_thz, 191.325);
    assert_eq!(channel.crosstalk_db, -100.0);
    assert_eq!(channel.threshold_db, -30.0);
}

#[test]
fn each_constraint_steers_the_route() {
    let cases = [
        (json!({}), "ABD"),
        (json!({"exclude_nodes": ["B"]}), "ACD"),
        (json!({"exclude_links": ["B-D"]}), "ABCD"),
        (json!({"exclude_srlgs": ["duct"]}), "ACBD"),
        (json!({"include_nodes": ["C", "B"]}), "ACBD"),
        (json!({"include_nodes": ["A", "B", "C", "D"]}), "ABCD"),
        (json!({"max_hops": 1}), "AD"),
        (
            json!({"allowed_routes": [{"links": ["A-D"]}, {"links": ["A-C", "C-D"]}]}),
            "ACD",
        ),
        (
            json!({"allowed_routes": [{"links": ["A-D"]}, {"links": ["A-C", "C-D"]}], "exclude_nodes": ["C"]}),
            "AD",
        ),
        (json!({"route": ["A-C", "C-D"]}), "ACD"),
    ];
    for (constraints, expected) in cases {
        let answer = mesh().add("p", "AD", json!({"constraints": constraints}));
        assert_eq!(route(&answer.working), expected);
    }

    let too_tight = [
        json!({"max_length_km": 199}),
        json!({"max_latency_ms": 0.97}),
    ];
    for constraints in too_tight {
        let error = mesh().refuse("AD", json!({"constraints": constraints}));
        assert_eq!(error.reason(), "no_route");
    }
}

#[test]
fn pins_and_closed_slots_are_honoured() {
    let settings = json!({"fiber_types": [{}], "closed_slots": [{"first_slot": 0, "slots": 10}]});
    let mut lab = Lab::new("A-B:100", settings);
    let free = lab.add("free", "AB", json!({}));
    assert_eq!(forward(&free.working).first_slot, 10);

    let pins = json!({"bidirectional": true, "constraints": {"first_slot": 200, "core": 5}});
    let pinned = lab.add("pinned", "AB", pins);
    for channel in [forward(&pinned.working), reverse(&pinned.working)] {
        assert_eq!(channel.first_slot, 200);
        assert_eq!(channel.hops[0].core, 5);
    }
    assert_eq!(reverse(&pinned.working).hops[0].fiber, 1);

    let on_closed_slot = lab.refuse("AB", json!({"constraints": {"first_slot": 9}}));
    assert_eq!(on_closed_slot.reason(), "no_spectrum");
}

#[test]
fn counter_propagating_cores_do_not_disturb_each_other() {
    let settings =
        json!({"propagation": "counter", "fibers": 1, "slots": 4, "fiber_types": two_cores(1e-8)});
    let mut lab = Lab::new("A-B:1000", settings);

    let answer = lab.add("p", "AB", json!({"slots": 4, "reverse_slots": 1}));
    let reverse = reverse(&answer.working);
    assert_eq!(reverse.slots, 1);
    assert_eq!(reverse.hops[0].core, 1);
    assert_eq!(reverse.crosstalk_db, -100.0);

    assert_eq!(lab.refuse("AB", json!({})).reason(), "no_spectrum");
}

#[test]
fn a_blocked_request_names_the_full_link() {
    let mut lab = Lab::new("A-B:100 B-C:100", json!({"slots": 2}));
    lab.add("p", "BC", json!({"slots": 2}));

    let error = lab.refuse("AC", json!({}));
    assert_eq!(error.reason(), "no_spectrum");
    assert_eq!(error.detail.routes[0].link(), "B-C");
}

#[test]
fn a_format_that_does_not_reach_is_refused() {
    let error = Lab::new("A-B:600", json!({})).refuse("AB", json!({"modulation": "16QAM"}));
    assert_eq!(error.reason(), "out_of_reach");
}

#[test]
fn a_neighbour_met_on_two_hops_spends_one_budget() {
    let settings = json!({"slots": 1, "fiber_types": two_cores(1e-10)});
    let mut lab = Lab::new("A-B:600 B-C:600", settings);
    lab.add("sensitive", "AC", json!({"threshold_db": -40}));

    let on_both_hops = lab.refuse("AC", json!({}));
    assert_eq!(on_both_hops.reason(), "harms_existing");
    assert_eq!(on_both_hops.detail.routes[0].lightpath(), "sensitive");

    let more_sensitive = lab.refuse("AB", json!({"threshold_db": -50}));
    assert_eq!(more_sensitive.reason(), "crosstalk");

    lab.add("one hop", "AB", json!({}));
    assert_eq!(lab.refuse("BC", json!({})).reason(), "harms_existing");
}

#[test]
fn a_retry_gives_the_same_lightpath_and_another_request_conflicts() {
    let mut lab = mesh();
    let first = lab.add("p", "AD", json!({"schedule": {"duration_s": 60}}));
    lab.advance(10);

    let default_spelt_out = json!({"schedule": {"duration_s": 60}, "strategy": "least_cost"});
    assert_eq!(lab.add("p", "AD", default_spelt_out), first);
    assert!(!lab.state.provision(&mut lab.engine, first).unwrap().created);

    let conflict = lab.ask("p", "AD", json!({"slots": 2})).unwrap_err();
    assert_eq!(conflict.code, Code::AlreadyExists);
    assert_eq!(lab.state.count(), 1);
}

#[test]
fn a_computed_answer_is_checked_again_when_committed() {
    let computed = mesh().add("computed", "AD", json!({"protection": "shared"}));
    let mut lab = mesh();

    lab.add("rival", "AB", json!({}));
    let error = lab.provision(computed.clone()).unwrap_err();
    assert_eq!(error.reason(), "no_spectrum");
    lab.release("rival");

    let mut tampered = computed.clone();
    tampered.backup = tampered.working.clone();
    let message = lab.provision(tampered).unwrap_err().to_string();
    assert!(message.starts_with("backup: the route uses link \"A-B\""));

    assert_eq!(lab.provision(computed.clone()).unwrap(), computed);
}

#[test]
fn bad_requests_name_the_field() {
    let mut lab = mesh();
    let mut assert_invalid = |ends: &str, options: Value, field: &str| {
        let error = lab.refuse(ends, options);
        assert_eq!(error.code, Code::InvalidArgument, "{error}");
        assert_eq!(error.detail.field(), field, "{error}");
    };

    assert_invalid("AA", json!({}), "destination");
    assert_invalid("AZ", json!({}), "destination");

    let bad_options = [
        (json!({"gbps": -1}), "gbps"),
        (json!({"gbps": 1, "slots": 1}), "slots"),
        (json!({"reverse_slots": 0}), "reverse_slots"),
        (json!({"max_routes": 65}), "max_routes"),
        (json!({"modulation": "64QAM"}), "modulation"),
        (json!({"disjoint_from": ["ghost"]}), "disjoint_from"),
        (json!({"backup_constraints": {}}), "backup_constraints"),
        (json!({"backup_strategy": "first_fit"}), "backup_strategy"),
        (json!({"start": "2031-01-01T00:00:00Z"}), "start"),
    ];
    for (options, field) in bad_options {
        assert_invalid("AD", options, field);
    }

    let bad_constraints = [
        (json!({"exclude_srlgs": ["tunnel"]}), "exclude_srlgs"),
        (json!({"exclude_nodes": ["A"]}), "exclude_nodes"),
        (json!({"route": ["A-B"]}), "route"),
        (json!({"core": 1}), "core"),
    ];
    for (constraints, field) in bad_constraints {
        let options = json!({"constraints": constraints});
        assert_invalid("AD", options, &format!("constraints.{field}"));
    }
}

#[test]
fn when_listing_routes_reaches_its_limit_the_answer_says_so() {
    let node = |x: usize, y: usize| format!("{x}_{y}");
    let mut grid = Vec::new();
    for line in 0..12 {
        for step in 0..11 {
            grid.push(json!({"a": node(line, step), "b": node(line, step + 1), "length_km": 10}));
            grid.push(json!({"a": node(step, line), "b": node(step + 1, line), "length_km": 10}));
        }
    }
    let mut lab = Lab::of(json!({"links": grid}));

    let doubling_back = json!({
        "source": "0_0",
        "destination": "11_11",
        "constraints": {"include_nodes": ["8_9", "9_8", "7_3", "4_3"]},
    });
    assert!(lab.add("p", "AB", doubling_back).search_limited());
}

#[test]
fn routes_follow_one_way_links() {
    let mut lab = Lab::new("A-B:10 B-A:10 B-C:10 C-B:10", json!({"fibers": 1}));
    let answer = lab.add("p", "CA", json!({"max_routes": 1}));
    let links = forward(&answer.working).hops.iter().map(|hop| &hop.link);
    assert!(links.eq(["C-B", "B-A"]));

    let both_ways = lab.refuse("CA", json!({"bidirectional": true}));
    assert_eq!(both_ways.reason(), "no_route");

    // The shortest pair would take S-T against its direction.
    let links = "S-A:1 A-B:1 B-T:1 S-B:10 A-T:11 T-S:1";
    let options = json!({"protection": "dedicated", "max_routes": 1});
    let answer = Lab::new(links, json!({"fibers": 1})).add("p", "ST", options);
    assert_eq!(route(&answer.backup), "SAT");
}

#[test]
fn the_forward_channel_leaves_a_core_for_the_reverse() {
    let settings = json!({"propagation": "counter", "fibers": 1, "fiber_types": two_cores(1e-10)});
    let mut lab = Lab::new("A-B:10", settings);
    lab.add("one", "AB", json!({"constraints": {"core": 1}}));
    lab.add(
        "later",
        "BA",
        json!({"schedule": {"earliest": at(100), "duration_s": 60}}),
    );

    let both_ways = json!({"bidirectional": true, "schedule": {"duration_s": 60}});
    let answer = lab.add("both", "AB", both_ways);
    assert_eq!(forward(&answer.working).hops[0].core, 1);
    assert_eq!(reverse(&answer.working).hops[0].core, 0);
}

#[test]
fn the_working_path_leaves_a_neighbour_the_headroom_that_the_backup_needs() {
    // Core 0 leaks into both others, the more into core 1. On "thin" there is only core 1 besides.
    let rows = [[0.0, 1e-9, 1e-10], [1e-9, 0.0, 0.0], [1e-10, 0.0, 0.0]];
    let cores = rows.map(|row| json!({"coupling_per_m": row}));
    let thin = merged(two_cores(1e-9)[0].clone(), json!({"id": "thin"}));
    let links = json!([
        {"a": "A", "b": "B", "length_km": 100, "fiber_type": "wide"},
        {"a": "A", "b": "C", "length_km": 100, "fiber_type": "wide"},
        {"a": "B", "b": "D", "length_km": 100, "fiber_type": "wide"},
        {"a": "C", "b": "D", "length_km": 100, "fiber_type": "thin"},
        {"a": "B", "b": "C", "length_km": 900, "fiber_type": "wide"},
    ]);
    let fiber_types = json!([{"id": "wide", "cores": cores}, thin]);
    let mut lab = Lab::of(json!({"links": links, "slots": 1, "fiber_types": fiber_types}));

    let across = json!({"route": ["A-B", "B-C", "C-D"], "core": 0});
    lab.add(
        "victim",
        "AD",
        json!({"threshold_db": -38, "constraints": across}),
    );
    // Core 1 of A-B is then open already, and so the cheaper.
    let opener =
        json!({"constraints": {"core": 1}, "schedule": {"earliest": at(100), "duration_s": 1}});
    lab.add("opener", "AB", opener);

    let protected =
        json!({"protection": "dedicated", "max_routes": 1, "schedule": {"duration_s": 10}});
    let answer = lab.add("p", "AD", protected);
    assert_eq!(forward(&answer.working).hops[0].core, 2);
}
