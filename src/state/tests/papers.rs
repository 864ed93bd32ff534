//! The papers' worked examples. `docs/studies.md` cites them.

use serde_json::json;

use crate::testing::{Lab, forward, route};

/// The format of a lightpath whose one neighbour gives it `crosstalk_db` over `km`.
fn format_beside_a_neighbour(profile: &str, km: f64, crosstalk_db: f64) -> String {
    let h = 10f64.powf(crosstalk_db / 10.0).atanh() / (km * 1e3);
    let fiber = json!({"cores": [{"coupling_per_m": [0, h]}, {"coupling_per_m": [h, 0]}]});
    let mut lab = Lab::new(
        &format!("A-B:{km}"),
        json!({"profile": profile, "slots": 8, "fiber_types": [fiber]}),
    );
    lab.add("neighbour", "AB", json!({"slots": 8, "modulation": "BPSK"}));
    let answer = lab.add("new", "AB", json!({"gbps": 100}));
    assert!((forward(&answer.working).crosstalk_db - crosstalk_db).abs() < 1e-3);
    forward(&answer.working).modulation.clone()
}

#[test]
fn takeda_a_short_route_tolerates_more_crosstalk() {
    assert_eq!(
        format_beside_a_neighbour("single_level", 1200.0, -16.0),
        "BPSK"
    );
    assert_eq!(format_beside_a_neighbour("joint", 1200.0, -16.0), "QPSK");
}

#[test]
fn takeda_less_crosstalk_reaches_further() {
    assert_eq!(
        format_beside_a_neighbour("single_level", 1700.0, -20.0),
        "BPSK"
    );
    assert_eq!(format_beside_a_neighbour("joint", 1700.0, -20.0), "QPSK");
}

#[test]
fn zheng_table_3_gives_the_reach_under_worst_case_crosstalk() {
    let table = [
        ("square4", 1.602564e-10, [38945, 13872, 7808, 3111]),
        ("ring12", 1.324324e-9, [4712, 1678, 944, 376]),
    ];
    for (layout, h, reaches) in table {
        for (km, threshold) in reaches.into_iter().zip([-14.0, -18.5, -21.0, -25.0]) {
            let served = |km: i32| {
                let settings = json!({
                    "crosstalk_model": "worst_case", "margin_db": 2, "fiber_types": [{"layout": layout, "coupling_per_m": [h]}],
                    "modulations": [{"name": "format", "gbps_per_slot": 25, "levels": [{"threshold_db": threshold}]}],
                });
                Lab::new(&format!("A-B:{km}"), settings)
                    .ask("p", "AB", json!({}))
                    .map(drop)
                    .map_err(|e| e.reason().to_owned())
            };
            assert_eq!(
                (served(km - 1), served(km + 1)),
                (Ok(()), Err("crosstalk".into())),
                "{layout} at {threshold} dB"
            );
        }
    }
}

#[test]
fn tang_r1_and_r2_share_but_r1_and_r3_do_not() {
    let mut lab = Lab::new(
        "A-B:100 B-C:100 B-D:100 B-E:100 E-C:100 E-D:100 A-D:100",
        json!({}),
    );
    let mut add = |id: &str, ends: &str, working: &[&str], backup: &[&str]| {
        let options = json!({"slots": 2, "protection": "shared", "constraints": {"route": working}, "backup_constraints": {"route": backup}});
        forward(&lab.add(id, ends, options).backup).first_slot
    };
    assert_eq!(add("R1", "BC", &["B-C"], &["B-E", "E-C"]), 0);
    assert_eq!(add("R2", "BD", &["B-D"], &["B-E", "E-D"]), 0);
    assert_eq!(add("R3", "AC", &["A-B", "B-C"], &["A-D", "E-D", "E-C"]), 2);
    assert_eq!(
        (
            lab.statistics(0).spare_cells,
            lab.statistics(0).cells_saved_by_sharing
        ),
        (12, 2)
    );
}

#[test]
fn zheng_the_common_link_needs_7_slots_dedicated_and_4_shared() {
    for (protection, expected) in [("dedicated", 7), ("shared", 4)] {
        let mut lab = Lab::new(
            "A-B:100 A-C:100 C-D:100 D-B:100 E-F:100 E-C:100 D-F:100",
            json!({}),
        );
        assert_eq!(
            route(
                &lab.add("EF", "EF", json!({"slots": 3, "protection": protection}))
                    .backup
            ),
            "ECDF"
        );
        assert_eq!(
            route(
                &lab.add("AB", "AB", json!({"slots": 4, "protection": protection}))
                    .backup
            ),
            "ACDB"
        );
        assert_eq!(lab.statistics(0).links[2].used_cells, expected);
    }
}
