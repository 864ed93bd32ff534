use serde_json::{Value, json};

use crate::{
    engine::{FOREVER, Ledger},
    proto::v1::{self, EventKind, LightpathState as State},
    testing::{Lab, NOW, at, forward},
};

fn booking(earliest: i64, latest: i64, duration: i64) -> Value {
    json!({"schedule": {"earliest": at(earliest), "latest": at(latest), "duration_s": duration}})
}

fn times(lightpath: &v1::Lightpath) -> (i64, i64) {
    (
        lightpath.start.unwrap().seconds - NOW,
        lightpath.end.map_or(FOREVER, |end| end.seconds - NOW),
    )
}

fn one_cell() -> Lab {
    Lab::new("A-B:100", json!({"slots": 1}))
}

#[test]
fn a_booking_slides_into_a_gap_to_the_second() {
    let mut lab = one_cell();
    lab.add("before", "AB", booking(100, 207, 107));
    lab.add("after", "AB", booking(258, 400, 142));
    assert_eq!(
        times(&lab.add("between", "AB", booking(90, 400, 51))),
        (207, 258)
    );
}

#[test]
fn short_forms_are_filled_in() {
    let mut lab = Lab::new("A-B:100", json!({}));
    let two_hours = lab.add("now", "AB", json!({"schedule": {"duration_s": 7200}}));
    assert_eq!(
        (times(&two_hours), two_hours.state()),
        ((0, 7200), State::Working)
    );
    assert_eq!(two_hours.schedule.unwrap().latest, two_hours.end);
    let open = lab.add(
        "later",
        "AB",
        json!({"schedule": {"earliest": "2130-01-01T05:30:00+05:30"}}),
    );
    assert_eq!(
        (times(&open), open.state()),
        ((36524 * 86400, FOREVER), State::Scheduled)
    );
}

#[test]
fn an_open_ended_request_cannot_harm_next_weeks_booking() {
    let fiber = json!({"cores": [{"coupling_per_m": [0, 1e-9]}, {"coupling_per_m": [1e-9, 0]}]});
    let mut lab = Lab::new("A-B:500", json!({"slots": 1, "fiber_types": [fiber]}));
    lab.add(
        "next week",
        "AB",
        crate::testing::merged(
            booking(604_800, 608_400, 3600),
            json!({"threshold_db": -40}),
        ),
    );
    assert_eq!(
        lab.refuse("AB", json!({})).detail.routes[0].lightpath(),
        "next week"
    );
    lab.add(
        "until then",
        "AB",
        json!({"schedule": {"latest": at(604_800)}}),
    );
}

#[test]
fn a_core_changes_direction_between_bookings() {
    let mut lab = Lab::new("A-B:100", json!({"propagation": "counter", "fibers": 1}));
    lab.add("east", "AB", booking(10, 20, 10));
    assert_eq!(times(&lab.add("west", "BA", booking(5, 60, 10))), (20, 30));
}

#[test]
fn a_blocked_booking_tells_the_earliest_start_that_fits() {
    let mut lab = one_cell();
    lab.add("one", "AB", booking(0, 100, 100));
    lab.add("two", "AB", booking(110, 300, 190));
    assert_eq!(
        lab.refuse("AB", booking(10, 50, 20))
            .detail
            .earliest_start
            .unwrap()
            .seconds
            - NOW,
        300
    );
    lab.add("rest", "AB", json!({"schedule": {"earliest": at(300)}}));
    assert_eq!(
        lab.refuse("AB", booking(10, 50, 20)).detail.earliest_start,
        None
    );
}

#[test]
fn bad_windows_are_refused_with_the_cause() {
    let cases = [
        (booking(-100, -50, 10), "the window is past"),
        (booking(50, 20, 10), "the window is reversed"),
        (booking(10, 20, 11), "is shorter than the duration"),
        (booking(-10, 10, 15), "is shorter than the duration"),
        (booking(10, 20, -1), "duration_s: must be from 1"),
    ];
    for (options, expected) in cases {
        let message = one_cell().refuse("AB", options).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn after_downtime_bookings_start_and_end_in_order_and_leave_nothing() {
    let mut lab = one_cell();
    lab.add("second", "AB", booking(20, 30, 10));
    lab.add("first", "AB", booking(10, 20, 10));
    lab.state.changes().clear();
    lab.advance(1000);
    let events: Vec<_> = lab
        .state
        .changes()
        .iter()
        .map(|change| (change.event.kind(), change.event.subject.clone()))
        .collect();
    let expected = [
        (EventKind::Started, "first"),
        (EventKind::Ended, "first"),
        (EventKind::Started, "second"),
        (EventKind::Ended, "second"),
    ];
    assert_eq!(events, expected.map(|(kind, id)| (kind, id.to_owned())));
    assert!(*lab.state.ledger() == Ledger::new(lab.state.network().clone()));
}

#[test]
fn a_clock_that_steps_back_frees_nothing() {
    let mut lab = one_cell();
    lab.add("p", "AB", booking(100, 200, 100));
    lab.advance(150);
    lab.advance(0);
    assert_eq!(lab.get("p").state(), State::Working);
    assert_eq!(
        lab.refuse("AB", json!({"schedule": {"duration_s": 10}}))
            .reason(),
        "no_spectrum"
    );
}

#[test]
fn a_booking_that_starts_on_a_failed_link_goes_to_its_backup_or_down() {
    let mut lab = Lab::new("A-B:100 A-C:100 C-B:100", json!({}));
    lab.add("bare", "AB", booking(10, 20, 10));
    lab.add(
        "protected",
        "AB",
        crate::testing::merged(booking(10, 20, 10), json!({"protection": "shared"})),
    );
    lab.cut("A-B");
    assert_eq!(lab.get("bare").state(), State::Scheduled);
    lab.advance(10);
    assert_eq!(
        (lab.get("bare").state(), lab.get("protected").state()),
        (State::Down, State::OnBackup)
    );
}

#[test]
fn a_running_booking_is_extended_in_place_or_not_at_all() {
    let mut lab = Lab::new("A-B:100", json!({"slots": 2}));
    lab.add("p", "AB", booking(0, 100, 100));
    lab.add("next", "AB", booking(150, 200, 50));
    lab.advance(50);
    let refusal = lab.reschedule("p", json!({"duration_s": 151})).unwrap_err();
    assert_eq!(refusal.reason(), "no_spectrum");
    let cause = format!("slot 0 of fibre 0, core 0 is held from {}", at(150));
    assert!(refusal.to_string().ends_with(&cause), "{refusal}");
    assert_eq!(
        times(&lab.reschedule("p", json!({"latest": at(150)})).unwrap()),
        (0, 150)
    );
    assert!(
        lab.reschedule("p", json!({"duration_s": 50}))
            .unwrap_err()
            .to_string()
            .contains("release it instead")
    );
    assert_eq!(
        times(&lab.reschedule("p", json!({"duration_s": 60})).unwrap()),
        (0, 60)
    );
    assert_eq!(
        [55, 60, 150].map(|time| lab.statistics(time).used_cells),
        [1, 0, 1]
    );
}

#[test]
fn a_future_booking_moves_to_other_cells_when_it_must() {
    let mut lab = Lab::new("A-B:100", json!({"slots": 2}));
    lab.add("p", "AB", booking(10, 20, 10));
    lab.add("next", "AB", booking(20, 30, 10));
    let longer = lab.reschedule("p", json!({})).unwrap();
    assert_eq!(
        (times(&longer), forward(&longer.working).first_slot),
        ((10, FOREVER), 1)
    );
}

#[test]
fn a_computed_booking_that_is_committed_late_keeps_its_length_or_is_refused() {
    let commit_at = |time: i64, options: Value| {
        let (computed, mut lab) = (one_cell().add("p", "AB", options), one_cell());
        lab.advance(time);
        lab.state
            .provision(&mut lab.engine, computed)
            .map(|done| times(&done.lightpath))
            .map_err(|error| error.detail.field().to_owned())
    };
    assert_eq!(commit_at(100, booking(0, 900, 500)), Ok((100, 600)));
    assert_eq!(commit_at(5, booking(0, 500, 500)), Ok((0, 500)));
    assert_eq!(commit_at(100, booking(0, 500, 500)), Err("start".into()));
}
