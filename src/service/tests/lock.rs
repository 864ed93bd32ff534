//! The state lock, when a change panics or keeps it for long.

use std::{pin::pin, sync::mpsc};

use serde_json::json;
use tokio::sync::oneshot;

use super::rig::{Rig, poll_once, request, settings};
use crate::{
    engine::Engine,
    error::{Code, Result},
    service::{Caller, Settings},
    state::State,
    testing::parse,
};

/// Holds the lock of "lab" until the sender is dropped.
async fn hold_lock(rig: &Rig) -> mpsc::Sender<()> {
    let (release, released) = mpsc::channel();
    let (enter, entered) = oneshot::channel();
    let hold = move |_: &mut State, _: &mut Engine| {
        let _ = enter.send(());
        let _ = released.recv();
        Ok(())
    };

    let lock = rig.service.state_lock("lab").await.unwrap();
    tokio::spawn(async move { lock.change(&Caller::service(), hold).await });
    entered.await.unwrap();
    release
}

#[tokio::test(flavor = "multi_thread")]
async fn a_panic_under_the_lock_changes_nothing() {
    let rig = Rig::new().await;
    let half_done = |state: &mut State, engine: &mut Engine| -> Result<()> {
        state.provision(engine, parse(request("half", json!({}))))?;
        panic!("on purpose")
    };

    let lock = rig.service.state_lock("lab").await.unwrap();
    let error = lock.change(&rig.caller, half_done).await.unwrap_err();
    assert_eq!(error.code, Code::Internal);

    rig.add("next", json!({})).await.unwrap();
    assert_eq!(rig.export().await.lightpaths.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_held_lock_stalls_neither_reads_nor_other_networks_and_a_full_queue_sheds() {
    let short_queue = Settings {
        max_queued: 1,
        ..settings()
    };
    let rig = Rig::with(short_queue).await;
    rig.create("other").await.unwrap();
    let too_many = rig.create("third").await.unwrap_err();
    assert_eq!(too_many.reason(), "limit_exceeded");

    let held = hold_lock(&rig).await;
    let mut queued = pin!(rig.add("queued", json!({})));
    assert!(poll_once(queued.as_mut()).is_pending());

    let shed = rig.add("shed", json!({})).await.unwrap_err();
    assert_eq!(shed.code, Code::Unavailable);
    assert_eq!(shed.reason(), "overloaded");

    assert_eq!(rig.export().await.lightpaths, []);
    let on_other = json!({"network_id": "other", "lightpath": request("p", json!({}))});
    rig.service
        .provision_lightpath(&rig.caller, parse(on_other))
        .await
        .unwrap();

    drop(held);
    queued.await.unwrap();
}
