//! Memory and disk agree, through restarts, failed commits and callers who hang up.

use std::{fs, pin::pin};

use futures_util::future::join_all;
use serde_json::json;
use tempfile::TempDir;

use super::rig::{Rig, booking_at, database_in, on_lab, poll_once};
use crate::{
    error::Code,
    proto::v1::LightpathState::{Down, OnBackup, Scheduled},
    state::{Element, Elements},
    testing::NOW,
};

const BREAK_COMMITS: &str =
    "CREATE TRIGGER broken BEFORE INSERT ON events BEGIN SELECT RAISE(FAIL, 'no room'); END";

#[tokio::test(flavor = "multi_thread")]
async fn failures_backups_restorations_and_bookings_survive_a_restart() {
    let mut rig = Rig::new().await;
    let protected = json!({"protection": "shared", "bidirectional": true});
    let restored = json!({"auto_restore": true});
    rig.add("protected", protected).await.unwrap();
    rig.add("restored", restored).await.unwrap();
    rig.add("down", json!({})).await.unwrap();
    rig.add("booked", booking_at(50)).await.unwrap();

    let failed = true;
    rig.service
        .set_failed(
            &rig.caller,
            "lab".into(),
            Elements::One(Element::Link, "A-B".into()),
            failed,
            crate::service::Detail::Full,
        )
        .await
        .unwrap();
    let edit = on_lab(json!({"update_links": [{"id": "A-C", "length_km": 150}]}));
    rig.service.update_network(&rig.caller, edit).await.unwrap();

    let before = rig.export().await;
    let states: Vec<_> = before.lightpaths.iter().map(|each| each.state()).collect();
    assert_eq!(states, [OnBackup, OnBackup, Down, Scheduled]);

    rig.restart().await;
    assert_eq!(rig.export().await, before);
    let retried = rig.add("booked", booking_at(50)).await.unwrap();
    assert_eq!(retried, before.lightpaths[3]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_failed_commit_undoes_its_whole_group_and_the_service_recovers() {
    let mut rig = Rig::on_sqlite().await;
    rig.add("kept", json!({})).await.unwrap();
    let before = rig.export().await;

    rig.execute_sql(BREAK_COMMITS).await;

    // The retry of "new" must not be told of a lightpath that was never committed.
    let calls = ["new", "new", "other"].map(|id| rig.add(id, json!({})));
    for outcome in join_all(calls).await {
        assert_eq!(outcome.unwrap_err().code, Code::Unavailable);
    }
    assert!(rig.create("second").await.is_err());
    assert!(rig.service.state_lock("second").await.is_err());
    assert!(rig.service.shared.store.is_failing());
    assert_eq!(rig.export().await, before);

    rig.execute_sql("DROP TRIGGER broken").await;
    rig.add("new", json!({})).await.unwrap();
    let after = rig.export().await;
    assert_eq!(after.lightpaths.len(), 2);

    rig.restart().await;
    assert_eq!(rig.export().await, after);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_shows_a_booking_start_and_end_only_once_that_is_committed() {
    let rig = Rig::on_sqlite().await;
    rig.add("booked", booking_at(50)).await.unwrap();
    let list = || rig.service.list_lightpaths(&rig.caller, on_lab(json!({})));
    let before = list().await.unwrap();

    rig.execute_sql(BREAK_COMMITS).await;
    rig.set_clock(NOW + 100);
    assert_eq!(list().await.unwrap(), before);

    rig.execute_sql("DROP TRIGGER broken").await;
    let after = list().await.unwrap();
    assert_eq!(after.lightpaths, []);
    assert_eq!(after.sequence, before.sequence + 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn callers_that_hang_up_leave_memory_and_disk_agreeing() {
    let mut rig = Rig::new().await;
    for turn in 0..200 {
        let id = format!("p{turn}");
        let mut call = pin!(rig.add(&id, json!({"protection": "shared"})));
        let _ = poll_once(call.as_mut());

        // Every other caller stays long enough for the writer to get to its change.
        if turn % 2 == 0 {
            rig.export().await;
        }
    }
    rig.add("last", json!({})).await.unwrap();

    let in_memory = rig.export().await;
    rig.restart().await;
    assert_eq!(rig.export().await, in_memory);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_database_that_is_newer_or_damaged_is_refused_and_left_as_it_is() {
    let newer = "INSERT INTO _sqlx_migrations \
                 SELECT 99, 'later', installed_on, success, checksum, 0 \
                 FROM _sqlx_migrations LIMIT 1";
    assert_refused_after(newer, "format 99, from a newer").await;

    let wrong_checksum = "UPDATE lightpaths SET checksum = 1";
    assert_refused_after(wrong_checksum, "the checksum of lightpath row 2 is wrong").await;

    let duplicate = "INSERT INTO lightpaths \
                     SELECT network_id, 9, id, state, protection, start_time, end_time, \
                     lightpath, original, checksum FROM lightpaths";
    assert_refused_after(duplicate, "fails its audit").await;

    let foreign = "DROP TABLE _sqlx_migrations";
    assert_refused_after(foreign, "not a corepath database").await;
}

async fn assert_refused_after(damage: &'static str, expected: &str) {
    let rig = Rig::on_sqlite().await;
    rig.add("p", json!({})).await.unwrap();
    rig.execute_sql(damage).await;
    rig.service.close().await;

    let copy = TempDir::new().unwrap();
    let bytes = fs::read(database_in(&rig.folder)).unwrap();
    fs::write(database_in(&copy), &bytes).unwrap();

    let message = rig.open(&copy).await.err().unwrap().to_string();
    assert!(message.contains(expected), "{message}");
    assert!(fs::read(database_in(&copy)).unwrap() == bytes);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_commit_notices_that_another_process_has_started_on_the_database() {
    let rig = Rig::on_sqlite().await;
    // What the first release does when it starts.
    rig.execute_sql("UPDATE probe SET count = count + 1").await;

    let refusal = rig.add("p", json!({})).await.unwrap_err();
    assert!(refusal.to_string().contains("taken it over"), "{refusal}");
    assert!(rig.service.readiness().await.is_err());
}
