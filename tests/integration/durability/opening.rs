//! Opening a database: by one process at a time, and in any later release.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, symlink};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Server, repository_file, text};

#[test]
fn a_second_process_on_the_database_is_refused() {
    let server = Server::start(&[]);
    for line in [
        "serve --listen 127.0.0.1:0 --db ./corepath.db",
        "restore corepath.db",
    ] {
        let refused = server.run(line);
        let complaint = text(&refused.stderr);
        assert!(!refused.status.success(), "{refused:?}");
        assert!(
            complaint.contains("in use by another corepath process"),
            "{refused:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_link_to_a_new_database_does_not_evade_the_lock() {
    const GROUP_AND_OTHERS: u32 = 0o077;
    let folder = TempDir::new().unwrap();
    symlink("real.db", folder.path().join("corepath.db")).unwrap();
    let server = Server::start_in(folder, &[]);

    let refused = server.run("serve --listen 127.0.0.1:0 --db real.db");
    assert!(text(&refused.stderr).contains("in use"));

    let mode = server.path("real.db").metadata().unwrap().mode();
    assert_eq!(mode & GROUP_AND_OTHERS, 0);
}

#[test]
fn a_database_of_format_1_opens_whole() {
    let folder = TempDir::new().unwrap();
    let database = repository_file("tests/fixtures/format-1.sqlite");
    fs::copy(database, folder.path().join("corepath.db")).unwrap();
    let server = Server::start_in(folder, &[]);

    let export = fs::read(repository_file("tests/fixtures/format-1.json")).unwrap();
    let expected: Value = serde_json::from_slice(&export).unwrap();
    assert!(contains(&server.api.get("/kept:export"), &expected));

    let history = server.api.get("/kept/events");
    assert_eq!(history["events"][0]["kind"], "network_created");
}

/// Equality, except that later versions may add fields.
fn contains(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| actual.get(key).is_some_and(|found| contains(found, value))),
        (Value::Array(actual), Value::Array(expected)) => {
            let mut pairs = actual.iter().zip(expected);
            actual.len() == expected.len() && pairs.all(|(found, value)| contains(found, value))
        }
        _ => actual == expected,
    }
}
