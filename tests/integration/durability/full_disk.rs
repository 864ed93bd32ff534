//! A disk that fills up, imitated by a limit on the size of the server's files.

use rustix::process::{Pid, Resource, Rlimit, prlimit};
use serde_json::Value;

use crate::support::{Server, ids, request, triangle};

/// None lifts the limit.
fn limit_file_size(server: &Server, bytes: Option<u64>) {
    let process = Pid::from_child(&server.process.child);
    let limit = Rlimit {
        current: bytes,
        maximum: None,
    };
    prlimit(Some(process), Resource::Fsize, limit).unwrap();
}

#[test]
fn when_files_cannot_grow_changes_fail_and_later_succeed() {
    let mut server = Server::start(&["--log-level", "info"]);
    let api = &server.api;
    api.create(triangle("n"));
    api.expect(201, "POST /n/lightpaths", request("before"));

    // The next commit begins to fit in the write-ahead log, and is cut off.
    let written = server.path("corepath.db-wal").metadata().unwrap().len();
    limit_file_size(&server, Some(written + 100));
    let refusal = api.expect(503, "POST /n/lightpaths", request("during"));
    assert_eq!(refusal["error"]["reason"], "storage");
    api.expect(503, "DELETE /n/lightpaths/before", Value::Null);
    assert_eq!(api.fetch("/readyz").status, 503);
    assert_eq!(ids(&api.audited("n")), ["before"]);

    limit_file_size(&server, None);
    assert_eq!(api.fetch("/readyz").status, 200);
    api.expect(201, "POST /n/lightpaths", request("after"));

    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["before", "after"]);
}
