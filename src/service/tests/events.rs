//! The events of the clock and of deleted networks, and watchers that fall behind.

use futures_util::future::join_all;
use serde_json::json;

use super::rig::{Rig, booking_at, on_lab};
use crate::{error::Code, proto::v1::EventKind, testing::NOW};

#[tokio::test(flavor = "multi_thread")]
async fn the_clock_starts_and_ends_bookings_and_catches_up_after_downtime() {
    let mut rig = Rig::new().await;
    rig.add("one", booking_at(10)).await.unwrap();
    rig.add("two", booking_at(30)).await.unwrap();

    let mut watcher = rig.watch(json!({})).await.unwrap();
    rig.set_clock(NOW + 10);
    let started = watcher.recv().await.unwrap().unwrap();
    assert_eq!(started.kind(), EventKind::Started);
    assert_eq!(started.subject, "one");
    assert_eq!(started.actor, "corepath");
    drop(watcher);

    rig.service.close().await;
    rig.set_clock(NOW + 99);
    rig.restart().await;
    let events = rig.events_after(started.sequence).await.unwrap();
    let caught_up: Vec<_> = events
        .iter()
        .map(|event| (event.kind(), event.subject.as_str()))
        .collect();
    let expected = [
        (EventKind::Ended, "one"),
        (EventKind::Started, "two"),
        (EventKind::Ended, "two"),
    ];
    assert_eq!(caught_up, expected);

    // A clock that steps back revives nothing.
    rig.set_clock(NOW);
    rig.restart().await;
    assert_eq!(rig.export().await.lightpaths, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_that_does_not_read_holds_nothing_up_and_is_told_to_list_again() {
    let rig = Rig::new().await;
    let mut slow = rig.watch(json!({"after_sequence": 0})).await.unwrap();
    let _second = rig.watch(json!({})).await.unwrap();
    let too_many = rig.watch(json!({})).await.unwrap_err();
    assert_eq!(too_many.reason(), "overloaded");

    // Far more events than the network keeps.
    for round in 0..10 {
        let ids: Vec<String> = (0..100).map(|nth| format!("p{round}-{nth}")).collect();
        let outcomes = join_all(ids.iter().map(|id| rig.add(id, json!({})))).await;
        assert!(outcomes.iter().all(Result::is_ok));
    }

    let mut expected_sequence = 1;
    let error = loop {
        match slow.recv().await.unwrap() {
            Ok(event) => assert_eq!(event.sequence, expected_sequence),
            Err(error) => break error,
        }
        expected_sequence += 1;
    };
    assert_eq!(error.code, Code::OutOfRange);
    assert_eq!(error.reason(), "list_again");

    assert_eq!(rig.events_after(901).await.unwrap().len(), 100);
    let past_the_end = rig.events_after(5_000).await.unwrap_err();
    assert_eq!(past_the_end.code, Code::OutOfRange);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_network_made_again_does_not_reuse_sequence_numbers() {
    let rig = Rig::new().await;
    let delete = |options| rig.service.delete_network(&rig.caller, on_lab(options));
    rig.add("p", json!({})).await.unwrap();
    assert_eq!(delete(json!({})).await.unwrap_err().reason(), "not_empty");

    let mut watcher = rig.watch(json!({})).await.unwrap();
    delete(json!({"force": true})).await.unwrap();
    let last_event = watcher.recv().await.unwrap().unwrap();
    assert_eq!(last_event.kind(), EventKind::NetworkDeleted);
    assert!(watcher.recv().await.is_none());

    rig.create("lab").await.unwrap();
    let events = rig.events_after(1).await.unwrap();
    let kinds: Vec<_> = events.iter().map(|event| event.kind()).collect();
    let expected = [
        EventKind::Provisioned,
        EventKind::NetworkDeleted,
        EventKind::NetworkCreated,
    ];
    assert_eq!(kinds, expected);
    assert_eq!(rig.export().await.lightpaths, []);
}
