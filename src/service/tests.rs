use std::{
    sync::atomic::{AtomicI64, Ordering},
    task::{Context, Waker},
};

use futures_util::future::join_all;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;
use crate::{
    proto::v1::EventKind,
    state::Element,
    testing::{NOW, at, links, merged, parse},
};

struct Rig {
    service: Arc<Service>,
    folder: TempDir,
    time: Arc<AtomicI64>,
    caller: Caller,
}

fn settings() -> Settings {
    Settings {
        max_networks: 2,
        max_queued: 1_000,
        max_watchers: 2,
        kept_events: 300,
        client_timeout: Duration::from_secs(600),
    }
}

async fn open(
    folder: &TempDir,
    time: &Arc<AtomicI64>,
    settings: Settings,
) -> Result<Arc<Service>, StoreError> {
    let time = time.clone();
    Service::open(
        &folder.path().join("test.db"),
        settings,
        Arc::new(move || time.load(Ordering::SeqCst)),
    )
    .await
}

fn on_lab<M: prost::Name + Default>(fields: Value) -> M {
    parse(merged(json!({"network_id": "lab"}), fields))
}

fn request(id: &str, extra: Value) -> Value {
    merged(
        json!({"id": id, "source": "A", "destination": "B", "slots": 1}),
        extra,
    )
}

impl Rig {
    async fn with(settings: Settings) -> Self {
        let (folder, time) = (TempDir::new().unwrap(), Arc::new(AtomicI64::new(NOW)));
        let caller = Caller {
            actor: "tester".into(),
            request_id: "r1".into(),
            read_only: false,
        };
        let rig = Self {
            service: open(&folder, &time, settings).await.unwrap(),
            folder,
            time,
            caller,
        };
        rig.create("lab").await.unwrap();
        rig
    }

    async fn new() -> Self {
        Self::with(settings()).await
    }

    async fn create(&self, id: &str) -> Result<v1::Network> {
        let network = json!({"id": id, "links": links("A-B:100 A-C:100 C-B:100 A-D:200 D-B:200")});
        self.service
            .create_network(&self.caller, parse(json!({"network": network})))
            .await
    }

    async fn restart(&mut self) {
        self.service.close().await;
        // The old service must be gone, since it holds the lock.
        let elsewhere = TempDir::new().unwrap();
        self.service = open(&elsewhere, &self.time, settings()).await.unwrap();
        self.service = loop {
            match open(&self.folder, &self.time, settings()).await {
                Err(StoreError::InUse) => tokio::task::yield_now().await,
                opened => break opened.unwrap(),
            }
        };
    }

    async fn add(&self, id: &str, extra: Value) -> Result<v1::Lightpath> {
        self.service
            .provision_lightpath(
                &self.caller,
                on_lab(json!({"lightpath": request(id, extra)})),
            )
            .await
            .map(|done| done.0)
    }

    async fn export(&self) -> v1::NetworkExport {
        self.service
            .export_network(&self.caller, on_lab(json!({})))
            .await
            .unwrap()
    }

    async fn events(&self, after: u64) -> Result<Vec<(EventKind, String)>> {
        let listed = self
            .service
            .list_events(&self.caller, on_lab(json!({"after_sequence": after})))
            .await?;
        Ok(listed
            .events
            .into_iter()
            .map(|event| (event.kind(), event.subject))
            .collect())
    }

    /// Holds the lock until the sender is dropped.
    async fn hold_lock(&self) -> std::sync::mpsc::Sender<()> {
        let (lock, (release, released), (entered, inside)) = (
            self.service.lock("lab").unwrap(),
            std::sync::mpsc::channel::<()>(),
            tokio::sync::oneshot::channel(),
        );
        tokio::spawn(async move {
            lock.change(&Caller::service(), move |_, _| {
                Ok((entered.send(()), released.recv()))
            })
            .await
            .is_ok()
        });
        inside.await.unwrap();
        release
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn failures_backups_restorations_and_bookings_survive_a_restart() {
    let mut rig = Rig::new().await;
    rig.add(
        "protected",
        json!({"protection": "shared", "bidirectional": true}),
    )
    .await
    .unwrap();
    rig.add("restored", json!({"auto_restore": true}))
        .await
        .unwrap();
    rig.add("down", json!({})).await.unwrap();
    rig.add(
        "booked",
        json!({"schedule": {"earliest": at(50), "duration_s": 10}}),
    )
    .await
    .unwrap();
    rig.service
        .set_failed(&rig.caller, "lab", Element::Link, "A-B".into(), true)
        .await
        .unwrap();
    rig.service
        .update_network(
            &rig.caller,
            on_lab(json!({"update_links": [{"id": "A-C", "length_km": 150}]})),
        )
        .await
        .unwrap();
    let before = rig.export().await;
    use v1::LightpathState::{Down, OnBackup, Scheduled};
    assert_eq!(
        before
            .lightpaths
            .iter()
            .map(v1::Lightpath::state)
            .collect::<Vec<_>>(),
        [OnBackup, OnBackup, Down, Scheduled]
    );
    rig.restart().await;
    assert_eq!(rig.export().await, before);
    assert_eq!(
        rig.add(
            "booked",
            json!({"schedule": {"earliest": at(50), "duration_s": 10}})
        )
        .await
        .unwrap(),
        before.lightpaths[3]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_clock_starts_and_ends_bookings_and_catches_up_after_downtime() {
    let mut rig = Rig::new().await;
    rig.add(
        "one",
        json!({"schedule": {"earliest": at(10), "duration_s": 10}}),
    )
    .await
    .unwrap();
    rig.add(
        "two",
        json!({"schedule": {"earliest": at(30), "duration_s": 10}}),
    )
    .await
    .unwrap();
    let (_, mut events) = rig.service.watch_events(on_lab(json!({}))).await.unwrap();
    rig.time.store(NOW + 10, Ordering::SeqCst);
    let started = events.recv().await.unwrap().unwrap();
    assert_eq!(
        (
            started.kind(),
            started.subject.as_str(),
            started.actor.as_str()
        ),
        (EventKind::Started, "one", "corepath")
    );
    drop(events);
    rig.service.close().await;
    rig.time.store(NOW + 99, Ordering::SeqCst);
    rig.restart().await;
    let expected = [
        (EventKind::Ended, "one"),
        (EventKind::Started, "two"),
        (EventKind::Ended, "two"),
    ];
    assert_eq!(
        rig.events(started.sequence).await.unwrap(),
        expected.map(|(kind, id)| (kind, id.to_owned()))
    );
    rig.time.store(NOW, Ordering::SeqCst);
    rig.restart().await;
    assert_eq!(rig.export().await.lightpaths, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_failed_commit_undoes_its_whole_group_and_the_service_recovers() {
    let mut rig = Rig::new().await;
    rig.add("kept", json!({})).await.unwrap();
    let before = rig.export().await;
    rig.service
        .shared
        .store
        .execute("CREATE TRIGGER broken BEFORE INSERT ON events BEGIN SELECT RAISE(FAIL, 'no room'); END")
        .await;
    // The retry of "new" must not be told of a lightpath that was never committed.
    for outcome in join_all(["new", "new", "other"].map(|id| rig.add(id, json!({})))).await {
        assert_eq!(outcome.unwrap_err().code, Code::Unavailable);
    }
    assert!(
        rig.create("second").await.is_err()
            && rig.service.lock("second").is_err()
            && rig.service.shared.store.is_failing()
    );
    assert_eq!(rig.export().await, before);
    rig.service
        .shared
        .store
        .execute("DROP TRIGGER broken")
        .await;
    rig.add("new", json!({})).await.unwrap();
    let after = rig.export().await;
    rig.restart().await;
    assert_eq!((rig.export().await, after.lightpaths.len()), (after, 2));
}

#[tokio::test(flavor = "multi_thread")]
async fn callers_that_hang_up_leave_memory_and_disk_agreeing() {
    let mut rig = Rig::new().await;
    for turn in 0..200 {
        let id = format!("p{turn}");
        let mut call = Box::pin(rig.add(&id, json!({"protection": "shared"})));
        let _ = call.as_mut().poll(&mut Context::from_waker(Waker::noop()));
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
async fn a_panic_under_the_lock_changes_nothing() {
    let rig = Rig::new().await;
    let half_done = |state: &mut State, engine: &mut Engine| -> Result<()> {
        state.provision(engine, parse(request("half", json!({}))))?;
        panic!("on purpose")
    };
    assert_eq!(
        rig.service
            .lock("lab")
            .unwrap()
            .change(&rig.caller, half_done)
            .await
            .unwrap_err()
            .code,
        Code::Internal
    );
    rig.add("next", json!({})).await.unwrap();
    assert_eq!(rig.export().await.lightpaths.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_held_lock_stalls_neither_reads_nor_other_networks_and_a_full_queue_sheds() {
    let rig = Rig::with(Settings {
        max_queued: 1,
        ..settings()
    })
    .await;
    rig.create("other").await.unwrap();
    assert_eq!(
        rig.create("third").await.unwrap_err().reason(),
        "limit_exceeded"
    );
    let held = rig.hold_lock().await;
    let mut queued = Box::pin(rig.add("queued", json!({})));
    assert!(
        queued
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
            .is_pending()
    );
    let shed = rig.add("shed", json!({})).await.unwrap_err();
    assert_eq!(
        (shed.code, shed.reason()),
        (Code::Unavailable, "overloaded")
    );
    assert_eq!(rig.export().await.lightpaths, []);
    rig.service
        .provision_lightpath(
            &rig.caller,
            parse(json!({"network_id": "other", "lightpath": request("p", json!({}))})),
        )
        .await
        .unwrap();
    drop(held);
    queued.await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_batch_is_all_or_nothing_unless_best_effort_is_asked() {
    let rig = Rig::new().await;
    let lightpaths = json!([
        request("fits", json!({})),
        request("wide", json!({"slots": 999})),
        request("also", json!({}))
    ]);
    let batch = |best_effort: bool| {
        rig.service.batch_provision_lightpaths(
            &rig.caller,
            on_lab(json!({"lightpaths": lightpaths, "best_effort": best_effort})),
        )
    };
    assert_eq!(
        batch(false).await.unwrap_err().detail.field(),
        "lightpaths[1]"
    );
    assert_eq!(
        (rig.export().await.lightpaths, rig.events(1).await.unwrap()),
        (vec![], vec![])
    );
    let served: Vec<bool> = batch(true)
        .await
        .unwrap()
        .results
        .iter()
        .map(|result| result.error.is_none())
        .collect();
    assert_eq!(
        (served, rig.export().await.lightpaths.len()),
        (vec![true, false, true], 2)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_that_does_not_read_holds_nothing_up_and_is_told_to_list_again() {
    let rig = Rig::new().await;
    let (_, mut slow) = rig
        .service
        .watch_events(on_lab(json!({"after_sequence": 0})))
        .await
        .unwrap();
    let _second = rig.service.watch_events(on_lab(json!({}))).await.unwrap();
    assert_eq!(
        rig.service
            .watch_events(on_lab(json!({})))
            .await
            .unwrap_err()
            .reason(),
        "overloaded"
    );
    for round in 0..10 {
        let ids: Vec<String> = (0..100).map(|nth| format!("p{round}-{nth}")).collect();
        assert!(
            join_all(ids.iter().map(|id| rig.add(id, json!({}))))
                .await
                .iter()
                .all(Result::is_ok)
        );
    }
    let mut expected = 1;
    let error = loop {
        match slow.recv().await.unwrap() {
            Ok(event) => assert_eq!(event.sequence, expected),
            Err(error) => break error,
        }
        expected += 1;
    };
    assert_eq!(
        (error.code, error.reason()),
        (Code::OutOfRange, "list_again")
    );
    assert_eq!(
        (
            rig.events(901).await.unwrap().len(),
            rig.events(5_000).await.unwrap_err().code
        ),
        (100, Code::OutOfRange)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_network_made_again_does_not_reuse_sequence_numbers() {
    let rig = Rig::new().await;
    rig.add("p", json!({})).await.unwrap();
    assert_eq!(
        rig.service
            .delete_network(&rig.caller, on_lab(json!({})))
            .await
            .unwrap_err()
            .reason(),
        "not_empty"
    );
    let (_, mut events) = rig.service.watch_events(on_lab(json!({}))).await.unwrap();
    rig.service
        .delete_network(&rig.caller, on_lab(json!({"force": true})))
        .await
        .unwrap();
    assert_eq!(
        events.recv().await.unwrap().unwrap().kind(),
        EventKind::NetworkDeleted
    );
    assert!(events.recv().await.is_none());
    rig.create("lab").await.unwrap();
    let kinds: Vec<EventKind> = rig
        .events(1)
        .await
        .unwrap()
        .into_iter()
        .map(|event| event.0)
        .collect();
    assert_eq!(
        kinds,
        [
            EventKind::Provisioned,
            EventKind::NetworkDeleted,
            EventKind::NetworkCreated
        ]
    );
    assert_eq!(rig.export().await.lightpaths, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_database_that_is_newer_or_damaged_is_refused_and_left_as_it_is() {
    let cases = [
        (
            "INSERT INTO _sqlx_migrations SELECT 99, 'later', installed_on, success, checksum, 0 FROM _sqlx_migrations LIMIT 1",
            "format 99, from a newer",
        ),
        (
            "UPDATE lightpaths SET checksum = 1",
            "the checksum of lightpath row 2 is wrong",
        ),
        (
            "INSERT INTO lightpaths SELECT network_id, 9, id, state, protection, start_time, end_time, lightpath, original, checksum FROM lightpaths",
            "fails its audit",
        ),
        ("DROP TABLE _sqlx_migrations", "not a corepath database"),
    ];
    for (damage, expected) in cases {
        let rig = Rig::new().await;
        rig.add("p", json!({})).await.unwrap();
        rig.service.shared.store.execute(damage).await;
        rig.service.close().await;
        let (copy, bytes) = (
            TempDir::new().unwrap(),
            std::fs::read(rig.folder.path().join("test.db")).unwrap(),
        );
        std::fs::write(copy.path().join("test.db"), &bytes).unwrap();
        let message = open(&copy, &rig.time, settings())
            .await
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(expected), "{message}");
        assert!(std::fs::read(copy.path().join("test.db")).unwrap() == bytes);
    }
}
