//! Many lightpaths in one call.

use serde_json::json;

use super::rig::{Rig, on_lab, request};

#[tokio::test(flavor = "multi_thread")]
async fn a_batch_is_all_or_nothing_unless_best_effort_is_asked() {
    let rig = Rig::new().await;
    let lightpaths = json!([
        request("fits", json!({})),
        request("wide", json!({"slots": 999})),
        request("also", json!({}))
    ]);
    let batch = |fields| {
        rig.service
            .batch_provision_lightpaths(&rig.caller, on_lab(fields))
    };

    let all_or_nothing = json!({"lightpaths": lightpaths, "best_effort": false});
    let refusal = batch(all_or_nothing).await.unwrap_err();
    assert_eq!(refusal.detail.field(), "lightpaths[1]");
    assert_eq!(rig.export().await.lightpaths, []);
    assert_eq!(rig.events_after(1).await.unwrap(), []);

    let best_effort = json!({"lightpaths": lightpaths, "best_effort": true});
    let results = batch(best_effort).await.unwrap().results;
    let served: Vec<bool> = results.iter().map(|each| each.error.is_none()).collect();
    assert_eq!(served, [true, false, true]);
    assert_eq!(rig.export().await.lightpaths.len(), 2);
}
