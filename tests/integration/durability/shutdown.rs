//! Stopping the server in good order.

use std::io::Write;

use tokio::runtime::Runtime;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::support::{Server, ids, read_until, request, triangle};

#[test]
fn sigterm_finishes_what_is_in_flight() {
    let mut server = Server::start(&[]);
    let api = &server.api;
    api.create(triangle("n"));

    // Two streams that would never end by themselves.
    let runtime = Runtime::new().unwrap();
    let _health = runtime.block_on(async {
        let mut health = HealthClient::new(api.channel());
        health.watch(HealthCheckRequest::default()).await.unwrap()
    });
    let mut watcher = api.begin("GET /v1/networks/n/events:watch", "\r\n");
    read_until(&mut watcher, "id: ");

    // A call for whose body the server is waiting.
    let body = request("p").to_string();
    let head = format!(
        "expect: 100-continue\r\ncontent-length: {}\r\n\r\n",
        body.len()
    );
    let mut call = api.begin("POST /v1/networks/n/lightpaths", &head);
    read_until(&mut call, "100 Continue");

    server.process.signal("TERM");
    assert!(read_until(&mut watcher, "shutting_down").contains("event: error"));
    call.write_all(body.as_bytes()).unwrap();
    assert!(read_until(&mut call, "working").contains("201 Created"));

    assert!(server.process.wait().success());
    assert!(!server.path("corepath.db-wal").exists());
    assert!(!server.log().contains("cut off"));

    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["p"]);
}
