//! Watching a network's events.

use serde_json::Value;

use crate::{
    support::{read_until, request, service, triangle},
    v1,
};

#[tokio::test(flavor = "multi_thread")]
async fn watchers_get_events_in_order_and_can_resume() {
    let (api, _server) = service();
    api.create(triangle("watched"));
    let from_now = v1::WatchEventsRequest {
        network_id: "watched".into(),
        after_sequence: None,
    };
    let watch = api.grpc().watch_events(from_now).await.unwrap();
    let mut events = watch.into_inner();

    let path = "/v1/networks/watched/lightpaths";
    let body = request("p").to_string();
    api.send(
        "POST",
        path,
        &[("x-request-id", "ticket-7")],
        body.as_bytes(),
    );
    api.expect(200, "POST /watched/links/A-B:fail", Value::Null);

    let first = events.message().await.unwrap().unwrap();
    assert_eq!(first.kind(), v1::EventKind::Provisioned);
    assert_eq!(first.request_id, "ticket-7");
    let second = events.message().await.unwrap().unwrap();
    assert_eq!(second.kind(), v1::EventKind::LinkFailed);

    // Over REST, from after the first event.
    let last_seen = format!("last-event-id: {}\r\n\r\n", first.sequence);
    let mut resumed = api.begin("GET /v1/networks/watched/events:watch", &last_seen);
    let received = read_until(&mut resumed, "state_changed");
    let third_id = format!("id: {}", first.sequence + 2);
    assert!(received.contains("text/event-stream"), "{received}");
    assert!(received.contains(&third_id), "{received}");
    assert!(!received.contains("provisioned"), "{received}");

    let from_the_future = "GET /watched/events:watch?after_sequence=999999";
    let refusal = api.expect(410, from_the_future, Value::Null);
    assert_eq!(refusal["error"]["reason"], "list_again");
}
