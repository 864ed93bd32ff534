//! Backing up, refusing a damaged file, and restoring.

use std::fs;

use serde_json::Value;

use crate::support::{Running, Server, eventually, ids, request, text, triangle};

#[test]
fn a_backup_taken_under_load_replaces_a_damaged_database() {
    let mut server = Server::start(&[]);
    server.api.create(triangle("n"));
    provision(&server, "p0");

    back_up_under_load(&server);
    let overwriting = server.run("backup copy.db");
    assert!(!overwriting.status.success());
    provision(&server, "later");
    let all = server.api.audited("n");
    server.kill();

    let backup = fs::read(server.path("copy.db")).unwrap();
    for damaged in damaged_copies(&backup) {
        check_that_it_is_refused(&server, &damaged);
    }

    fs::write(server.path("corepath.db"), "").unwrap();
    let emptied = server.run("serve --listen 127.0.0.1:0");
    assert!(text(&emptied.stderr).contains("its write-ahead log is there"));

    assert!(server.run("restore copy.db").status.success());
    assert!(server.path("corepath.db.replaced-1-wal").exists());
    server.restart();

    let resuming = "GET /n/events?after_sequence=2";
    let refusal = server.api.expect(410, resuming, Value::Null);
    assert_eq!(refusal["error"]["reason"], "list_again");

    // It has the first lightpath, not the last, and no gap.
    let restored = server.api.audited("n");
    assert!((1..all.len()).contains(&restored.len()));
    assert!(ids(&all).starts_with(&ids(&restored)));
}

#[track_caller]
fn provision(server: &Server, id: &str) {
    server.api.expect(201, "POST /n/lightpaths", request(id));
}

/// Provisions while the backup runs.
fn back_up_under_load(server: &Server) {
    // A slow backup must not give the load time to fill the network.
    const MOST_LIGHTPATHS: usize = 1_000;
    let mut backup = Running::start(&mut server.command("backup copy.db"));
    let mut numbers = 1..MOST_LIGHTPATHS;
    let status = eventually(|| {
        if let Some(number) = numbers.next() {
            provision(server, &format!("p{number}"));
        }
        backup.exit_status()
    });
    assert!(status.success());
}

fn damaged_copies(database: &[u8]) -> [Vec<u8>; 4] {
    const FIRST_TWO_PAGES: usize = 8_192;
    let mut scrambled = database.to_vec();
    scrambled[FIRST_TWO_PAGES..].fill(0x55);

    // SQLite finds nothing wrong with this one; only reading the rows does.
    let mut altered = database.to_vec();
    let format = b"16QAM";
    for (offset, bytes) in database.windows(format.len()).enumerate() {
        if bytes == format {
            altered[offset] = b'3';
        }
    }

    let truncated = database[..database.len() / 2].to_vec();
    let no_database = b"just some text".repeat(99);
    [scrambled, altered, truncated, no_database]
}

/// Neither serving nor restoring may accept the file, or change it.
fn check_that_it_is_refused(server: &Server, damaged: &[u8]) {
    fs::write(server.path("bad.db"), damaged).unwrap();
    for line in ["serve --listen 127.0.0.1:0 --db bad.db", "restore bad.db"] {
        let refused = server.run(line);
        assert_eq!(refused.status.code(), Some(1), "{refused:?}");
        assert!(
            text(&refused.stderr).contains("it is damaged"),
            "{refused:?}"
        );
    }
    assert!(fs::read(server.path("bad.db")).unwrap() == damaged);
}
