//! Backups, failures and repairs, and lightpaths that move.

use serde_json::json;

use crate::{
    proto::v1::LightpathState::{Down, OnBackup, Working},
    state::Element,
    testing::{Lab, forward, route},
};

/// Two working links whose backups meet on C-D.
const LADDER: &str = "A-B:100 A-C:100 C-D:100 D-B:100 E-F:100 E-C:100 D-F:100";

fn sharers() -> Lab {
    let mut lab = Lab::new(LADDER, json!({}));
    lab.add("one", "AB", json!({"protection": "shared"}));
    lab.add("two", "EF", json!({"protection": "shared"}));
    lab
}

#[test]
fn a_backup_has_its_own_format_and_width() {
    let mut lab = Lab::new("A-B:400 A-C:700 C-B:700", json!({}));
    let answer = lab.add("p", "AB", json!({"gbps": 100, "protection": "dedicated"}));

    let format_and_width = |path| (forward(path).modulation.as_str(), forward(path).slots);
    assert_eq!(format_and_width(&answer.working), ("16QAM", 2));
    assert_eq!(format_and_width(&answer.backup), ("QPSK", 4));
}

#[test]
fn a_trap_topology_finds_its_disjoint_pair() {
    for disjointness in ["link", "node"] {
        let mut lab = Lab::new("S-A:1 A-B:1 B-T:1 S-B:10 A-T:11", json!({}));
        let options =
            json!({"protection": "dedicated", "max_routes": 1, "disjointness": disjointness});
        let answer = lab.add("p", "ST", options);
        assert_eq!(route(&answer.working), "SBT");
        assert_eq!(route(&answer.backup), "SAT");
    }

    // The shortest route has an SRLG in common with each of the others.
    let mut lab = Lab::new("S-T:1:x:y S-A:5:x A-T:5 S-B:6:y B-T:6", json!({}));
    let answer = lab.add("p", "ST", json!({"protection": "shared", "max_routes": 1}));
    assert_eq!(route(&answer.working), "SAT");
    assert_eq!(route(&answer.backup), "SBT");
}

#[test]
fn without_a_backup_nothing_is_reserved() {
    let mut lab = Lab::new("A-B:100:duct A-C:100:duct C-B:100", json!({}));
    let error = lab.refuse("AB", json!({"protection": "shared"}));
    assert_eq!(error.reason(), "no_backup");

    let mut lab = Lab::new("A-B:1 A-B:2 B-C:1 B-C:2", json!({}));
    let node_disjoint = json!({"protection": "shared", "disjointness": "node"});
    assert_eq!(lab.refuse("AC", node_disjoint).reason(), "no_backup");
    lab.add("p", "AC", json!({"protection": "shared"}));
}

#[test]
fn releasing_a_sharer_frees_only_what_no_other_holds() {
    let mut lab = sharers();
    assert_eq!(lab.statistics(0).spare_cells, 5);

    lab.release("one");
    assert_eq!(lab.statistics(0).spare_cells, 3);
    assert_eq!(lab.statistics(0).links[2].used_cells, 1);
}

#[test]
fn on_a_second_failure_the_loser_is_down_and_says_why() {
    let mut lab = sharers();
    lab.cut("E-F");
    assert_eq!(
        lab.get("one").backup_unavailable_reason(),
        "its shared cells carry lightpath \"two\""
    );

    lab.cut("A-B");
    let loser = lab.get("one");
    assert_eq!(loser.state(), Down);
    assert!(loser.down_reason().contains("carry lightpath \"two\""));
    assert_eq!(lab.get("two").state(), OnBackup);

    lab.repair("E-F");
    assert_eq!(lab.get("one").state(), OnBackup);
    assert_eq!(lab.get("two").state(), Working);

    lab.cut("E-F");
    lab.release("one");
    assert_eq!(lab.get("two").state(), OnBackup);
    assert_eq!(lab.get("two").backup_unavailable_reason, None);
}

#[test]
fn a_link_stays_down_while_any_cause_remains() {
    let mut lab = Lab::new("A-B:100:duct B-C:100 A-C:900", json!({}));
    lab.add("p", "AC", json!({}));

    lab.set_failed(Element::Node, "B", true);
    lab.set_failed(Element::Srlg, "duct", true);
    assert_eq!(route(&lab.add("new", "AC", json!({})).working), "AC");
    assert_eq!(lab.refuse("AB", json!({})).reason(), "no_route");

    lab.set_failed(Element::Node, "B", false);
    assert_eq!(
        lab.get("p").down_reason(),
        "SRLG \"duct\" has failed, and there is no backup"
    );

    let affected = lab.set_failed(Element::Srlg, "duct", false);
    assert_eq!(affected[0].state(), Working);
}

#[test]
fn restoration_takes_a_fresh_route_when_there_is_room_and_reverts() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({"slots": 1}));
    lab.add("p", "AB", json!({"auto_restore": true}));
    lab.add("in the way", "CB", json!({}));

    lab.cut("A-B");
    let down = lab.get("p");
    assert!(down.down_reason().ends_with("no fresh route has room"));

    lab.release("in the way");
    assert_eq!(lab.get("p").state(), OnBackup);
    assert_eq!(route(&lab.get("p").restoration), "ACB");

    lab.repair("A-B");
    assert_eq!(lab.get("p").state(), Working);
    assert_eq!(lab.get("p").restoration, None);
    assert_eq!(lab.statistics(0).used_cells, 1);
}

#[test]
fn protection_changes_without_moving_the_working_path() {
    let protect = |lab: &mut Lab, kind: &str| lab.protect("one", json!({"protection": kind}));
    let mut lab = Lab::new(LADDER, json!({"slots": 1}));
    let unprotected = lab.add("one", "AB", json!({}));
    lab.add("two", "EF", json!({"protection": "shared"}));

    let shared = protect(&mut lab, "shared").unwrap();
    assert_eq!(shared.working, unprotected.working);
    assert_eq!(route(&shared.backup), "ACDB");

    let no_room = protect(&mut lab, "dedicated").unwrap_err();
    assert_eq!(no_room.reason(), "no_backup");
    let late_retry = lab.add("one", "AB", json!({}));
    assert_eq!(late_retry, shared);

    lab.cut("A-B");
    let in_use = protect(&mut lab, "none").unwrap_err();
    assert_eq!(in_use.reason(), "backup_in_use");

    lab.repair("A-B");
    assert_eq!(protect(&mut lab, "none").unwrap(), unprotected);
}

#[test]
fn named_lightpaths_stay_disjoint_when_either_moves() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100 A-D:200 D-B:200", json!({}));
    lab.add("first", "AB", json!({}));
    let second = lab.add("second", "AB", json!({"disjoint_from": ["first"]}));
    assert_eq!(route(&second.working), "ACB");

    let moved = lab.reroute("first", json!({"avoid_links": ["A-B"]}));
    assert_eq!(route(&moved.unwrap().working), "ADB");

    let cornered = lab.reroute("second", json!({"avoid_links": ["A-B", "A-C"]}));
    assert_eq!(cornered.unwrap_err().reason(), "no_route");
}

#[test]
fn a_reroute_needs_room_beside_the_old_place() {
    let mut lab = Lab::new("A-B:100", json!({"slots": 3}));
    lab.add("low", "AB", json!({}));
    lab.add("p", "AB", json!({"slots": 2}));
    lab.release("low");
    let error = lab.reroute("p", json!({})).unwrap_err();
    assert_eq!(error.reason(), "no_spectrum");

    lab.release("p");
    lab.add("q", "AB", json!({}));
    let if_better = json!({"only_if_better": true});
    let error = lab.reroute("q", if_better.clone()).unwrap_err();
    assert_eq!(error.reason(), "not_better");

    let moved_up = lab.reroute("q", json!({})).unwrap();
    assert_eq!(forward(&moved_up.working).first_slot, 1);
    let moved_back = lab.reroute("q", if_better).unwrap();
    assert_eq!(forward(&moved_back.working).first_slot, 0);
}

#[test]
fn a_new_backup_keeps_off_cells_that_carry_traffic_if_it_can() {
    for (slots, expected) in [(2, OnBackup), (1, Down)] {
        let mut lab = Lab::new(LADDER, json!({"slots": slots}));
        lab.add("one", "AB", json!({"protection": "shared"}));
        lab.add("two", "EF", json!({}));
        lab.cut("A-B");
        lab.cut("E-F");

        let protected = lab.protect("two", json!({"protection": "shared"})).unwrap();
        assert_eq!(protected.state(), expected);
    }
}

#[test]
fn any_place_is_better_than_a_failed_one() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({}));
    lab.add("p", "AB", json!({}));
    lab.cut("A-B");

    let moved = lab.reroute("p", json!({"only_if_better": true})).unwrap();
    assert_eq!(moved.state(), Working);
}

#[test]
fn a_bidirectional_request_is_blocked_for_the_true_reason() {
    let mut lab = Lab::new("A-B:100", json!({"slots": 2}));
    lab.add("back", "BA", json!({}));
    let protected = json!({"bidirectional": true, "protection": "dedicated"});
    assert_eq!(lab.refuse("AB", protected).reason(), "no_backup");

    lab.add("forth", "AB", json!({"constraints": {"first_slot": 1}}));
    let message = lab.refuse("AB", json!({"bidirectional": true})).to_string();
    assert!(message.ends_with("no window of 1 slot in both directions"));
}

#[test]
fn a_reroute_leaves_the_path_alone_that_is_not_on_what_it_avoids() {
    for protection in ["dedicated", "shared"] {
        let mut lab = Lab::new("A-B:10 B-Z:10 A-C:20 C-Z:20 A-D:30 D-Z:30", json!({}));
        let first = lab.add("p", "AZ", json!({"protection": protection}));
        let mut avoid = |link: &str| lab.reroute("p", json!({"avoid_links": [link]})).unwrap();
        assert_eq!(avoid("A-D"), first);

        let second = avoid("A-C");
        assert_eq!(second.working, first.working);
        assert_eq!(route(&second.backup), "ADZ");

        let third = avoid("A-B");
        assert_eq!(route(&third.working), "ACZ");
        assert_eq!(third.backup, second.backup);
    }
}

#[test]
fn a_working_path_that_moves_keeps_off_the_risks_of_its_backups_sharers() {
    let links =
        ["w1", "w2", "w3", "s"].map(|id| json!({"id": id, "a": "A", "b": "B", "length_km": 10}));
    let mut lab = Lab::new("", json!({"links": links}));
    let shared = json!({"protection": "shared", "backup_constraints": {"route": ["s"]}});
    lab.cut("w1");
    lab.add("on w2", "AB", shared.clone());
    lab.repair("w1");
    lab.add("on w1", "AB", shared);
    let before = lab.get("on w2");

    let moved = lab
        .reroute("on w2", json!({"avoid_links": ["w2"]}))
        .unwrap();
    assert_eq!(forward(&moved.working).hops[0].link, "w3");
    assert_eq!(moved.backup, before.backup);
}

#[test]
fn a_backup_strategy_chooses_only_the_backup_and_goes_with_it() {
    let seven_cores = json!({"fiber_types": [{"layout": "hex7"}]});
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", seven_cores);
    for ends in ["AB", "AC", "CB"] {
        lab.add(ends, ends, json!({"slots": 2}));
    }

    let request = json!({
        "slots": 2,
        "protection": "dedicated",
        "strategy": "first_fit",
        "backup_strategy": "lit_first",
    });
    let placed = lab.add("p", "AB", request);
    assert_eq!(forward(&placed.working).first_slot, 0);
    assert_eq!(forward(&placed.backup).first_slot, 2);
    assert!(forward(&placed.backup).hops.iter().all(|hop| hop.core == 0));

    let bare = lab.protect("p", json!({"protection": "none"})).unwrap();
    assert_eq!(bare.backup_strategy, 0);
}
