//! The papers' worked examples. `docs/studies.md` cites them.

use serde_json::json;

use crate::testing::{Lab, forward, route};

/// The format of a lightpath whose one neighbour gives it `crosstalk_db` over `km`.
fn format_beside_a_neighbour(profile: &str, km: f64, crosstalk_db: f64) -> String {
    // The neighbour leaks tanh(h·L).
    let h = 10f64.powf(crosstalk_db / 10.0).atanh() / (km * 1e3);
    let fiber = json!({"cores": [{"coupling_per_m": [0, h]}, {"coupling_per_m": [h, 0]}]});
    let settings = json!({"profile": profile, "slots": 8, "fiber_types": [fiber]});
    let mut lab = Lab::new(&format!("A-B:{km}"), settings);
    lab.add("neighbour", "AB", json!({"slots": 8, "modulation": "BPSK"}));

    let answer = lab.add("new", "AB", json!({"gbps": 100}));
    let channel = forward(&answer.working);
    assert!((channel.crosstalk_db - crosstalk_db).abs() < 1e-3);
    channel.modulation.clone()
}

#[test]
fn takeda_a_short_route_tolerates_more_crosstalk() {
    let format_under = |profile| format_beside_a_neighbour(profile, 1200.0, -16.0);
    assert_eq!(format_under("single_level"), "BPSK");
    assert_eq!(format_under("joint"), "QPSK");
}

#[test]
fn takeda_less_crosstalk_reaches_further() {
    let format_under = |profile| format_beside_a_neighbour(profile, 1700.0, -20.0);
    assert_eq!(format_under("single_level"), "BPSK");
    assert_eq!(format_under("joint"), "QPSK");
}

/// One link under the worst-case model, with one format.
fn worst_case_link(layout: &str, h: f64, threshold_db: f64, km: u32) -> Lab {
    let levels = json!([{"threshold_db": threshold_db}]);
    let settings = json!({
        "crosstalk_model": "worst_case",
        "margin_db": 2,
        "fiber_types": [{"layout": layout, "coupling_per_m": [h]}],
        "modulations": [{"name": "format", "gbps_per_slot": 25, "levels": levels}],
    });
    Lab::new(&format!("A-B:{km}"), settings)
}

#[test]
fn zheng_table_3_gives_the_reach_under_worst_case_crosstalk() {
    let thresholds_db = [-14.0, -18.5, -21.0, -25.0];
    let table = [
        ("square4", 1.602564e-10, [38945, 13872, 7808, 3111]),
        ("ring12", 1.324324e-9, [4712, 1678, 944, 376]),
    ];

    for (layout, h, reaches_km) in table {
        for (reach_km, db) in reaches_km.into_iter().zip(thresholds_db) {
            let ask_over = |km| worst_case_link(layout, h, db, km).ask("p", "AB", json!({}));
            assert!(ask_over(reach_km - 1).is_ok(), "{layout} at {db} dB");

            let error = ask_over(reach_km + 1).unwrap_err();
            assert_eq!(error.reason(), "crosstalk", "{layout} at {db} dB");
        }
    }
}

#[test]
fn tang_r1_and_r2_share_but_r1_and_r3_do_not() {
    let links = "A-B:100 B-C:100 B-D:100 B-E:100 E-C:100 E-D:100 A-D:100";
    let mut lab = Lab::new(links, json!({}));
    let mut backup_slot = |id: &str, ends: &str, working: &[&str], backup: &[&str]| {
        let options = json!({
            "slots": 2,
            "protection": "shared",
            "constraints": {"route": working},
            "backup_constraints": {"route": backup},
        });
        forward(&lab.add(id, ends, options).backup).first_slot
    };

    assert_eq!(backup_slot("R1", "BC", &["B-C"], &["B-E", "E-C"]), 0);
    assert_eq!(backup_slot("R2", "BD", &["B-D"], &["B-E", "E-D"]), 0);
    assert_eq!(
        backup_slot("R3", "AC", &["A-B", "B-C"], &["A-D", "E-D", "E-C"]),
        2
    );

    let statistics = lab.statistics(0);
    assert_eq!(statistics.spare_cells, 12);
    assert_eq!(statistics.cells_saved_by_sharing, 2);
}

#[test]
fn zheng_the_common_link_needs_7_slots_dedicated_and_4_shared() {
    let links = "A-B:100 A-C:100 C-D:100 D-B:100 E-F:100 E-C:100 D-F:100";
    for (protection, expected) in [("dedicated", 7), ("shared", 4)] {
        let mut lab = Lab::new(links, json!({}));
        let narrow = lab.add("EF", "EF", json!({"slots": 3, "protection": protection}));
        let wide = lab.add("AB", "AB", json!({"slots": 4, "protection": protection}));
        assert_eq!(route(&narrow.backup), "ECDF");
        assert_eq!(route(&wide.backup), "ACDB");

        let common_link = &lab.statistics(0).links[2];
        assert_eq!(common_link.used_cells, expected);
    }
}
