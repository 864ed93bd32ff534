use serde_json::json;

use crate::{
    error::Code,
    testing::{Lab, forward, route},
};

const MESH: &str = "A-B:100:duct B-D:100 A-C:150 C-D:150 A-D:500 B-C:20";

fn two_cores(h: f64) -> serde_json::Value {
    json!([{"cores": [{"coupling_per_m": [0, h]}, {"coupling_per_m": [h, 0]}]}])
}

#[test]
fn an_answer_has_its_format_label_and_latency() {
    let answer =
        Lab::new("A-B:420", json!({})).add("", "AB", json!({"gbps": 100, "modulation": "QPSK"}));
    let channel = forward(&answer.working);
    assert_eq!(
        (
            answer.id.as_str(),
            channel.slots,
            channel.n,
            channel.m,
            channel.center_thz
        ),
        ("lp-1", 4, -284, 4, 191.325)
    );
    assert_eq!(
        (
            answer.working.as_ref().unwrap().latency_ms,
            channel.crosstalk_db,
            channel.threshold_db
        ),
        (2.057, -100.0, -30.0)
    );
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
        (json!({"route": ["A-C", "C-D"]}), "ACD"),
    ];
    for (constraints, expected) in cases {
        assert_eq!(
            route(
                &Lab::new(MESH, json!({}))
                    .add("p", "AD", json!({"constraints": constraints}))
                    .working
            ),
            expected
        );
    }
    for constraints in [
        json!({"max_length_km": 199}),
        json!({"max_latency_ms": 0.97}),
    ] {
        assert_eq!(
            Lab::new(MESH, json!({}))
                .refuse("AD", json!({"constraints": constraints}))
                .reason(),
            "no_route"
        );
    }
}

#[test]
fn pins_and_closed_slots_are_honoured() {
    let mut lab = Lab::new(
        "A-B:100",
        json!({"fiber_types": [{}], "closed_slots": [{"first_slot": 0, "slots": 10}]}),
    );
    assert_eq!(
        forward(&lab.add("free", "AB", json!({})).working).first_slot,
        10
    );
    let pinned = lab.add(
        "pinned",
        "AB",
        json!({"bidirectional": true, "constraints": {"first_slot": 200, "core": 5}}),
    );
    let reverse = pinned.working.as_ref().unwrap().reverse.as_ref().unwrap();
    assert_eq!(
        (
            forward(&pinned.working).first_slot,
            forward(&pinned.working).hops[0].core
        ),
        (200, 5)
    );
    assert_eq!(
        (
            reverse.first_slot,
            reverse.hops[0].fiber,
            reverse.hops[0].core
        ),
        (200, 1, 5)
    );
    assert_eq!(
        lab.refuse("AB", json!({"constraints": {"first_slot": 9}}))
            .reason(),
        "no_spectrum"
    );
}

#[test]
fn counter_propagating_cores_do_not_disturb_each_other() {
    let mut lab = Lab::new(
        "A-B:1000",
        json!({"propagation": "counter", "fibers": 1, "slots": 4, "fiber_types": two_cores(1e-8)}),
    );
    let answer = lab.add("p", "AB", json!({"slots": 4, "reverse_slots": 1}));
    let reverse = answer.working.as_ref().unwrap().reverse.as_ref().unwrap();
    assert_eq!(
        (reverse.slots, reverse.hops[0].core, reverse.crosstalk_db),
        (1, 1, -100.0)
    );
    assert_eq!(lab.refuse("AB", json!({})).reason(), "no_spectrum");
}

#[test]
fn a_blocked_request_names_the_full_link() {
    let mut lab = Lab::new("A-B:100 B-C:100", json!({"slots": 2}));
    lab.add("p", "BC", json!({"slots": 2}));
    let error = lab.refuse("AC", json!({}));
    assert_eq!(
        (error.reason(), error.detail.routes[0].link()),
        ("no_spectrum", "B-C")
    );
    assert_eq!(
        Lab::new("A-B:600", json!({}))
            .refuse("AB", json!({"modulation": "16QAM"}))
            .reason(),
        "out_of_reach"
    );
}

#[test]
fn a_neighbour_met_on_two_hops_spends_one_budget() {
    let mut lab = Lab::new(
        "A-B:600 B-C:600",
        json!({"slots": 1, "fiber_types": two_cores(1e-10)}),
    );
    lab.add("sensitive", "AC", json!({"threshold_db": -40}));
    let error = lab.refuse("AC", json!({}));
    assert_eq!(
        (error.reason(), error.detail.routes[0].lightpath()),
        ("harms_existing", "sensitive")
    );
    assert_eq!(
        lab.refuse("AB", json!({"threshold_db": -50})).reason(),
        "crosstalk"
    );
    lab.add("one hop", "AB", json!({}));
    assert_eq!(lab.refuse("BC", json!({})).reason(), "harms_existing");
}

#[test]
fn a_retry_gives_the_same_lightpath_and_another_request_conflicts() {
    let mut lab = Lab::new(MESH, json!({}));
    let first = lab.add("p", "AD", json!({"schedule": {"duration_s": 60}}));
    lab.advance(10);
    assert_eq!(
        lab.add(
            "p",
            "AD",
            json!({"schedule": {"duration_s": 60}, "strategy": "least_cost"})
        ),
        first
    );
    assert!(!lab.state.provision(&mut lab.engine, first).unwrap().created);
    assert_eq!(
        lab.ask("p", "AD", json!({"slots": 2})).unwrap_err().code,
        Code::AlreadyExists
    );
    assert_eq!(lab.state.count(), 1);
}

#[test]
fn a_computed_answer_is_checked_again_when_committed() {
    let mut lab = Lab::new(MESH, json!({}));
    let computed = Lab::new(MESH, json!({})).add("computed", "AD", json!({"protection": "shared"}));
    lab.add("rival", "AB", json!({}));
    let commit = |lab: &mut Lab, answer| {
        lab.checked(|lab| lab.state.provision(&mut lab.engine, answer))
            .map(|done| done.lightpath)
    };
    assert_eq!(
        commit(&mut lab, computed.clone()).unwrap_err().reason(),
        "no_spectrum"
    );
    lab.release("rival");
    let mut tampered = computed.clone();
    tampered.backup = tampered.working.clone();
    assert!(
        commit(&mut lab, tampered)
            .unwrap_err()
            .to_string()
            .starts_with("backup: the route uses link \"A-B\"")
    );
    assert_eq!(commit(&mut lab, computed.clone()).unwrap(), computed);
}

#[test]
fn bad_requests_name_the_field() {
    let mut lab = Lab::new(MESH, json!({}));
    let cases = [
        ("AA", json!({}), "destination"),
        ("AZ", json!({}), "destination"),
        ("AD", json!({"gbps": -1}), "gbps"),
        ("AD", json!({"gbps": 1, "slots": 1}), "slots"),
        ("AD", json!({"reverse_slots": 0}), "reverse_slots"),
        ("AD", json!({"max_routes": 33}), "max_routes"),
        ("AD", json!({"modulation": "64QAM"}), "modulation"),
        ("AD", json!({"disjoint_from": ["ghost"]}), "disjoint_from"),
        (
            "AD",
            json!({"backup_constraints": {}}),
            "backup_constraints",
        ),
        ("AD", json!({"start": "2031-01-01T00:00:00Z"}), "start"),
        (
            "AD",
            json!({"constraints": {"exclude_srlgs": ["tunnel"]}}),
            "constraints.exclude_srlgs",
        ),
        (
            "AD",
            json!({"constraints": {"exclude_nodes": ["A"]}}),
            "constraints.exclude_nodes",
        ),
        (
            "AD",
            json!({"constraints": {"route": ["A-B"]}}),
            "constraints.route",
        ),
        (
            "AD",
            json!({"constraints": {"core": 1}}),
            "constraints.core",
        ),
    ];
    for (ends, options, field) in cases {
        let error = lab.refuse(ends, options);
        assert_eq!(
            (error.code, error.detail.field()),
            (Code::InvalidArgument, field),
            "{error}"
        );
    }
}

#[test]
fn when_listing_routes_reaches_its_limit_the_answer_says_so() {
    let name = |x: usize, y: usize| format!("{x}_{y}");
    let ends = (0..12).flat_map(|x| {
        (0..11).flat_map(move |y| [(name(x, y), name(x, y + 1)), (name(y, x), name(y + 1, x))])
    });
    let mut lab = Lab::of(
        json!({"links": ends.map(|(a, b)| json!({"a": a, "b": b, "length_km": 10})).collect::<Vec<_>>()}),
    );
    let request = json!({"source": "0_0", "destination": "11_11", "constraints": {"include_nodes": ["8_9", "9_8", "7_3", "4_3"]}});
    assert!(lab.add("p", "AB", request).search_limited());
}
