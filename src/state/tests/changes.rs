//! Networks that change in service, and the audit that guards them.

use serde_json::json;

use crate::{
    engine::Engine,
    network::Network,
    state::State,
    testing::{Lab, NOW, route},
};

fn busy() -> Lab {
    let fiber = json!({"id": "mcf", "layout": "square4", "coupling_per_m": [1e-9]});
    let mut lab = Lab::new(
        "A-B:400 A-C:100 C-B:400",
        json!({"slots": 2, "fiber_types": [fiber]}),
    );
    lab.add(
        "protected",
        "AB",
        json!({"gbps": 100, "protection": "shared"}),
    );
    lab.add(
        "beside",
        "AB",
        json!({"gbps": 100, "constraints": {"core": 1}}),
    );
    lab
}

#[test]
fn harmless_edits_keep_every_lightpath() {
    let mut lab = busy();
    let edit = json!({
        "add_nodes": [{"id": "D"}], "add_links": [{"a": "B", "b": "D", "length_km": 10}],
        "update_links": [{"id": "A-B", "length_km": 450, "fibers": 4, "add_srlgs": ["duct"]}],
    });
    lab.update(edit).unwrap();
    assert_eq!(lab.get("protected").working.unwrap().length_km, 450.0);
    assert_eq!(route(&lab.add("new", "AD", json!({})).working), "ABD");
    lab.release("new");
    lab.update(json!({"remove_links": ["B-D"], "remove_nodes": ["D"]}))
        .unwrap();
    assert_eq!(lab.state.network().nodes.len(), 3);
}

#[test]
fn an_edit_that_breaks_a_rule_names_the_lightpaths() {
    let both = ["beside", "protected"];
    let cases = [
        (json!({"remove_links": ["A-C"]}), &both[1..]),
        (
            json!({"update_links": [{"id": "A-B", "length_km": 501}]}),
            &both[..],
        ),
        (
            json!({"update_links": [{"id": "A-B", "add_srlgs": ["x"]}, {"id": "A-C", "add_srlgs": ["x"]}]}),
            &both[1..],
        ),
        (
            json!({"fiber_types": [{"id": "mcf", "layout": "square4", "coupling_per_m": [3e-9]}]}),
            &both[..],
        ),
        (
            json!({"closed_slots": {"ranges": [{"first_slot": 1, "slots": 1}]}}),
            &both[..],
        ),
    ];
    for (edit, expected) in cases {
        assert_eq!(busy().update(edit).unwrap_err().detail.lightpaths, expected);
    }
}

#[test]
fn an_export_imports_unchanged_and_a_forged_one_is_refused() {
    let mut lab = busy();
    lab.cut("A-B");
    let import = |export: crate::proto::v1::NetworkExport| {
        State::create(
            &mut Engine::default(),
            Network::new(export.network.clone().unwrap())
                .unwrap()
                .into(),
            export,
            0,
            NOW,
        )
    };
    assert_eq!(
        import(lab.state.export()).unwrap().export(),
        lab.state.export()
    );
    let mut forged = lab.state.export();
    forged.lightpaths.push(crate::proto::v1::Lightpath {
        id: "twin".into(),
        ..forged.lightpaths[1].clone()
    });
    assert!(
        import(forged)
            .unwrap_err()
            .to_string()
            .contains("\"beside\" and \"twin\": both hold cells of core 1")
    );
}

#[test]
fn correcting_a_coupling_keeps_the_layout() {
    let mut lab = busy();
    lab.update(json!({"fiber_types": [{"id": "mcf", "coupling_per_m": [1e-10]}]}))
        .unwrap();
    assert_eq!(
        lab.state.network().spec.fiber_types[0].cores[0].coupling_per_m,
        [0.0, 1e-10, 0.0, 1e-10]
    );
}

#[test]
fn a_retry_is_recognised_after_an_edit_and_an_import() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({}));
    let request =
        json!({"schedule": {"duration_s": 60}, "constraints": {"exclude_links": ["A-C"]}});
    let first = lab.add("p", "AB", request.clone());
    lab.update(json!({"remove_links": ["A-C"]})).unwrap();
    lab.state = State::create(
        &mut lab.engine,
        lab.state.network().clone(),
        lab.state.export(),
        0,
        NOW + 5,
    )
    .unwrap();
    assert_eq!(lab.add("p", "AB", request.clone()), first);
    for other in [json!({"duration_s": 61}), json!({})] {
        assert!(
            lab.ask(
                "p",
                "AB",
                crate::testing::merged(request.clone(), json!({"schedule": other}))
            )
            .is_err()
        );
    }
}

#[test]
fn an_import_with_two_signals_in_a_shared_cell_is_refused() {
    let mut lab = Lab::new(
        "A-B:100 A-C:100 C-D:100 D-B:100 E-F:100 E-C:100 D-F:100",
        json!({}),
    );
    lab.add("AB", "AB", json!({"protection": "shared"}));
    lab.add("EF", "EF", json!({"protection": "shared"}));
    lab.cut("A-B");
    lab.cut("E-F");
    let mut forged = lab.state.export();
    forged.lightpaths[1].state = forged.lightpaths[0].state;
    assert_eq!(
        State::create(&mut lab.engine, lab.state.network().clone(), forged, 0, NOW)
            .unwrap_err()
            .detail
            .lightpaths,
        ["AB", "EF"]
    );
}
