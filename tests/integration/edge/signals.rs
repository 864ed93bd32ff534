//! SIGHUP, and signals that come at awkward times.

use std::{
    fs::{self, File},
    io::Write,
    process::Command,
};

use tempfile::TempDir;

use crate::support::{Api, Running, Server, corepath, read_until, wait_until};

const OLD: &str = "old-0123456789abcdef";
const NEW: &str = "new-0123456789abcdef";

#[test]
fn sighup_reloads_tokens_unless_they_are_bad_and_ends_revoked_streams() {
    let folder = TempDir::new().unwrap();
    fs::write(
        folder.path().join("tokens"),
        format!("old:read-write:{OLD}"),
    )
    .unwrap();
    let server = Server::start_in(folder, &["--tokens-file", "tokens", "--network", "n6s8"]);
    let with = |token: &str| Api::new(server.api.url.clone(), Some(token.into()));
    let statuses = || [OLD, NEW, ""].map(|token| with(token).fetch("/v1/networks").status);
    let mut watcher = with(OLD).begin("GET /v1/networks/n6s8/events:watch", "\r\n");
    read_until(&mut watcher, "id: ");

    // An empty file must not open the service to all.
    fs::write(server.path("tokens"), "").unwrap();
    server.process.signal("HUP");
    server.log_entry("cannot reload");
    assert_eq!(statuses(), [200, 401, 401]);

    fs::write(server.path("tokens"), format!("new:read-only:{NEW}")).unwrap();
    server.process.signal("HUP");
    server.log_entry("reloaded");
    assert_eq!(statuses(), [401, 200, 401]);
    assert!(read_until(&mut watcher, "bad_token").contains("bad_token"));
}

#[test]
fn sigterm_during_start_up_stops_it() {
    let folder = TempDir::new().unwrap();
    let pipe = folder.path().join("tokens");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let mut serve = corepath();
    serve.args([
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--tokens-file",
        "tokens",
    ]);
    let mut process = Running::start(serve.current_dir(&folder));

    // This returns once start-up is reading the pipe, which it will never finish.
    let _unfinished = File::options().write(true).open(&pipe).unwrap();
    process.signal("TERM");
    assert_eq!(process.wait().code(), Some(0));
}

#[test]
fn a_second_signal_cuts_off_the_calls_in_flight() {
    let mut server = Server::start(&["--client-timeout", "1h"]);
    let mut call = server.api.begin(
        "POST /v1/networks",
        "expect: 100-continue\r\ncontent-length: 9\r\n\r\n",
    );
    read_until(&mut call, "100 Continue");
    call.write_all(b"{").unwrap();

    server.process.signal("TERM");
    server.log_entry("finishing the calls");
    assert_eq!(server.process.exit_status(), None);
    server.process.signal("TERM");
    wait_until(|| {
        server
            .process
            .exit_status()
            .is_some_and(|status| status.success())
    });
    assert!(!server.path("corepath.db-wal").exists());
}
