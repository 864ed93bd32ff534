//! Files that are deleted, replaced or opened twice while the service runs.

use std::fs::{self, File};

use rustix::fs::{FlockOperation, fcntl_lock};
use serde_json::Value;

use crate::support::{Server, ids, request, text, triangle, wait_until};

const DATABASE: &str = "corepath.db";
const LOCK: &str = "corepath.db.lock";

fn server_with_a_lightpath() -> Server {
    let server = Server::start(&[]);
    server.api.create(triangle("n"));
    server
        .api
        .expect(201, "POST /n/lightpaths", request("before"));
    server
}

#[track_caller]
fn assert_acknowledges_nothing(server: &Server, cause: &str) {
    // The second is a retry, which needs no commit.
    for id in ["after", "before"] {
        let refusal = server.api.expect(503, "POST /n/lightpaths", request(id));
        let message = refusal["error"]["message"].as_str().unwrap();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(server.api.fetch("/readyz").status, 503);

    // What is in memory can still be saved.
    assert_eq!(ids(&server.api.audited("n")), ["before"]);
}

#[test]
fn a_deleted_database_is_noticed_even_without_a_commit() {
    let server = server_with_a_lightpath();
    fs::remove_file(server.path(DATABASE)).unwrap();
    wait_until(|| server.api.fetch("/readyz").status == 503);
    assert_acknowledges_nothing(&server, "deleted, moved or replaced");
}

#[test]
fn a_replaced_database_is_noticed() {
    let server = server_with_a_lightpath();
    assert!(server.run("backup copy.db").status.success());
    fs::rename(server.path(DATABASE), server.path("aside.db")).unwrap();
    fs::rename(server.path("copy.db"), server.path(DATABASE)).unwrap();
    assert_acknowledges_nothing(&server, "deleted, moved or replaced");

    fs::rename(server.path("aside.db"), server.path(DATABASE)).unwrap();
    server
        .api
        .expect(201, "POST /n/lightpaths", request("after"));
}

#[test]
fn a_database_that_is_copied_over_is_noticed() {
    let server = server_with_a_lightpath();
    assert!(server.run("backup copy.db").status.success());
    fs::copy(server.path("copy.db"), server.path(DATABASE)).unwrap();
    assert_acknowledges_nothing(&server, "another program wrote");
}

#[test]
fn what_was_in_a_deleted_log_is_saved() {
    let mut server = server_with_a_lightpath();
    fs::remove_file(server.path("corepath.db-wal")).unwrap();
    assert_acknowledges_nothing(&server, "write-ahead log was deleted");

    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["before"]);
}

#[test]
fn neither_a_hard_link_nor_a_removed_lock_lets_a_second_process_in() {
    let server = server_with_a_lightpath();
    assert!(server.run("backup copy.db").status.success());
    fs::hard_link(server.path(DATABASE), server.path("link.db")).unwrap();
    fs::remove_file(server.path(LOCK)).unwrap();

    let serve = "serve --listen 127.0.0.1:0";
    for line in [
        serve,
        &format!("{serve} --db link.db"),
        "restore copy.db",
        "restore copy.db --db link.db",
    ] {
        let second = server.run(line);
        assert!(
            text(&second.stderr).contains("in use by another"),
            "{line}: {second:?}"
        );
    }

    // The service makes its lock again. One of those commands may have held it at a bad moment.
    wait_until(|| server.api.fetch("/readyz").status == 200);
    server
        .api
        .expect(201, "POST /n/lightpaths", request("after"));
    assert!(File::open(server.path(LOCK)).unwrap().try_lock().is_err());
}

/// The first release locks nothing but this file.
#[test]
fn a_lock_that_another_process_has_taken_over_is_noticed() {
    let server = server_with_a_lightpath();
    let theirs = File::create(server.path("theirs")).unwrap();
    theirs.lock().unwrap();
    fs::rename(server.path("theirs"), server.path(LOCK)).unwrap();
    assert_acknowledges_nothing(&server, "taken it over");
}

/// A process that takes no lock of ours, but has the file open as SQLite does.
#[test]
fn a_process_that_came_in_by_a_hard_link_is_noticed() {
    let server = server_with_a_lightpath();
    fs::hard_link(server.path(DATABASE), server.path("link.db")).unwrap();
    assert_eq!(server.api.fetch("/readyz").status, 200);

    let theirs = File::open(server.path("link.db")).unwrap();
    fcntl_lock(&theirs, FlockOperation::NonBlockingLockShared).unwrap();
    assert_acknowledges_nothing(&server, "taken it over");

    drop(theirs);
    server
        .api
        .expect(201, "POST /n/lightpaths", request("after"));
}

#[test]
fn the_log_is_folded_in_as_it_grows_and_that_is_no_tampering() {
    let mut server = server_with_a_lightpath();
    for _ in 0..300 {
        server.api.expect(201, "POST /n/lightpaths", request("p"));
        server
            .api
            .expect(204, "DELETE /n/lightpaths/p", Value::Null);
    }

    let log_bytes = server.path("corepath.db-wal").metadata().unwrap().len();
    assert!((4 << 20..5 << 20).contains(&log_bytes), "{log_bytes}");
    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["before"]);
}
