use std::{collections::BTreeMap, fs, io::Write, time::Duration};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{Api, Server, eventually, ids, read_until, request, text, triangle};

/// What a client knows of a lightpath: its protection and its cells, or None if it is not there.
type Known = Option<(Value, Value)>;

fn known(lightpath: &Value) -> Known {
    let place = |role: &str| {
        json!([
            lightpath[role]["forward"]["hops"],
            lightpath[role]["forward"]["first_slot"]
        ])
    };
    Some((
        lightpath["protection"].clone(),
        json!([place("working"), place("backup")]),
    ))
}

/// Changes its own lightpaths until the server dies. Gives the one that was in flight, and what was asked for it.
fn change_until_killed(
    api: &Api,
    own: &mut BTreeMap<String, Known>,
    prefix: &str,
    random: &mut ChaCha8Rng,
    count: &mut usize,
) -> (String, Option<Value>) {
    loop {
        let id = format!("{prefix}-{}", random.random_range(0..25));
        let protection = json!(["none", "shared", "dedicated"][random.random_range(0..3)]);
        let (source, destination) = (
            random.random_range(1..=5).to_string(),
            random.random_range(6..=11).to_string(),
        );
        let (line, body) = match own.entry(id.clone()).or_default() {
            None => (
                "POST /cost239/lightpaths".into(),
                json!({"id": id, "source": source, "destination": destination, "gbps": 200, "protection": protection}),
            ),
            Some(_) if random.random() => (
                format!("POST /cost239/lightpaths/{id}:protect"),
                json!({"protection": protection}),
            ),
            Some(_) => (format!("DELETE /cost239/lightpaths/{id}"), Value::Null),
        };
        match api.try_rest(&line, &body) {
            Ok((200 | 201, answer)) => own.insert(id, known(&answer)),
            Ok((204, _)) => own.insert(id, None),
            Ok(other) => panic!("{line}: {other:?}"),
            Err(_) => return (id, body.get("protection").cloned()),
        };
        *count += 1;
    }
}

#[test]
fn every_acknowledged_change_survives_kill_9() {
    let rounds = std::env::var("COREPATH_KILL_ROUNDS").map_or(10, |rounds| rounds.parse().unwrap());
    let mut server = Server::start(&["--network", "cost239"]);
    let mut clients: Vec<_> = (0..8)
        .map(|nth| {
            (
                BTreeMap::new(),
                format!("c{nth}"),
                ChaCha8Rng::seed_from_u64(nth),
                0,
            )
        })
        .collect();
    let mut timing = ChaCha8Rng::seed_from_u64(99);
    for _ in 0..rounds {
        let api = &server.api.clone();
        let in_flight: Vec<_> = std::thread::scope(|scope| {
            let running: Vec<_> = clients
                .iter_mut()
                .map(|(own, prefix, random, count)| {
                    scope.spawn(|| change_until_killed(api, own, prefix, random, count))
                })
                .collect();
            std::thread::sleep(Duration::from_millis(timing.random_range(20..250)));
            server.kill();
            running
                .into_iter()
                .map(|client| client.join().unwrap())
                .collect()
        });
        server.restart();
        let mut found: BTreeMap<String, Known> = server
            .api
            .audited("cost239")
            .iter()
            .map(|each| (each["id"].as_str().unwrap().into(), known(each)))
            .collect();
        for ((own, ..), (unsure, asked)) in clients.iter_mut().zip(in_flight) {
            for (id, expected) in own {
                let actual = found.remove(id).flatten();
                let went_through =
                    *id == unsure && actual.as_ref().map(|known| &known.0) == asked.as_ref();
                assert!(
                    actual == *expected || went_through,
                    "{id} is {actual:?}, not {expected:?}"
                );
                *expected = actual;
            }
        }
        assert!(found.is_empty(), "nobody asked for {found:?}");
    }
    let changes: usize = clients.iter().map(|client| client.3).sum();
    println!("{changes} acknowledged changes in {rounds} rounds");
    assert!(changes > 0);
}

#[cfg(target_os = "linux")]
#[test]
fn when_files_cannot_grow_changes_fail_and_later_succeed() {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    let mut server = Server::start(&["--log-level", "info"]);
    let limit = |server: &Server, bytes| {
        prlimit(
            Some(Pid::from_child(&server.process)),
            Resource::Fsize,
            Rlimit {
                current: bytes,
                maximum: None,
            },
        )
        .unwrap()
    };
    let ready = |server: &Server| server.api.try_send("GET", "/readyz", &[], b"").unwrap().0;
    server.api.create(triangle("n"));
    server
        .api
        .expect(201, "POST /n/lightpaths", request("before"));
    limit(
        &server,
        Some(server.path("corepath.db-wal").metadata().unwrap().len() + 100),
    );
    assert_eq!(
        server
            .api
            .expect(503, "POST /n/lightpaths", request("during"))["error"]["reason"],
        "storage"
    );
    server
        .api
        .expect(503, "DELETE /n/lightpaths/before", Value::Null);
    assert_eq!(
        (ready(&server), ids(&server.api.audited("n"))),
        (503, vec!["before"])
    );
    limit(&server, None);
    assert_eq!(ready(&server), 200);
    server
        .api
        .expect(201, "POST /n/lightpaths", request("after"));
    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["before", "after"]);
}

#[cfg(unix)]
#[test]
fn sigterm_finishes_what_is_in_flight() {
    use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
    let mut server = Server::start(&[]);
    server.api.create(triangle("n"));
    let body = request("p").to_string();
    let mut call = server.api.begin(
        "POST /v1/networks/n/lightpaths",
        &format!(
            "expect: 100-continue\r\ncontent-length: {}\r\n\r\n",
            body.len()
        ),
    );
    let mut watcher = server.api.begin("GET /v1/networks/n/events:watch", "\r\n");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _health = runtime.block_on(async {
        HealthClient::new(server.api.channel())
            .watch(HealthCheckRequest::default())
            .await
            .unwrap()
    });
    read_until(&mut call, "100 Continue");
    read_until(&mut watcher, "id: ");
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -TERM {}", server.process.id())])
        .status()
        .unwrap();
    assert!(read_until(&mut watcher, "shutting_down").contains("event: error"));
    call.write_all(body.as_bytes()).unwrap();
    assert!(read_until(&mut call, "working").contains("201 Created"));
    assert!(server.process.wait().unwrap().success() && !server.path("corepath.db-wal").exists());
    assert!(!server.log().contains("cut off"));
    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["p"]);
}

#[test]
fn a_second_process_on_the_database_is_refused() {
    let server = Server::start(&[]);
    for line in [
        "serve --listen 127.0.0.1:0 --db ./corepath.db",
        "restore corepath.db",
    ] {
        let refused = server.run(line);
        assert!(
            !refused.status.success()
                && text(&refused.stderr).contains("in use by another corepath process"),
            "{refused:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_link_to_a_new_database_does_not_evade_the_lock() {
    let folder = tempfile::TempDir::new().unwrap();
    std::os::unix::fs::symlink("real.db", folder.path().join("corepath.db")).unwrap();
    let server = Server::start_in(folder, &[]);
    assert!(text(&server.run("serve --listen 127.0.0.1:0 --db real.db").stderr).contains("in use"));
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&server.path("real.db").metadata().unwrap()) & 0o077,
        0
    );
}

#[test]
fn a_backup_taken_under_load_replaces_a_damaged_database() {
    let mut server = Server::start(&[]);
    server.api.create(triangle("n"));
    server.api.expect(201, "POST /n/lightpaths", request("p0"));
    let mut backup = server.command("backup copy.db").spawn().unwrap();
    let mut count = 0;
    let finished = eventually(|| {
        count += 1;
        server
            .api
            .expect(201, "POST /n/lightpaths", request(&format!("p{count}")));
        backup.try_wait().unwrap()
    });
    assert!(finished.success() && !server.run("backup copy.db").status.success());
    server
        .api
        .expect(201, "POST /n/lightpaths", request("later"));
    let all = server.api.audited("n");
    server.kill();

    let whole = fs::read(server.path("copy.db")).unwrap();
    let scrambled = [&whole[..8_192], &vec![0x55; whole.len() - 8_192]].concat();
    let mut altered = whole.clone();
    let rows: Vec<usize> = whole
        .windows(5)
        .enumerate()
        .filter(|found| found.1 == b"16QAM")
        .map(|found| found.0)
        .collect();
    rows.into_iter().for_each(|at| altered[at] = b'3');
    for damaged in [
        scrambled,
        altered,
        whole[..whole.len() / 2].to_vec(),
        b"just some text".repeat(99),
    ] {
        fs::write(server.path("bad.db"), &damaged).unwrap();
        for line in ["serve --listen 127.0.0.1:0 --db bad.db", "restore bad.db"] {
            let refused = server.run(line);
            assert!(
                refused.status.code() == Some(1) && text(&refused.stderr).contains("it is damaged"),
                "{refused:?}"
            );
        }
        assert!(fs::read(server.path("bad.db")).unwrap() == damaged);
    }

    fs::write(server.path("corepath.db"), "").unwrap();
    assert!(
        text(&server.run("serve --listen 127.0.0.1:0").stderr)
            .contains("its write-ahead log is there")
    );

    assert!(
        server.run("restore copy.db").status.success()
            && server.path("corepath.db.replaced-1-wal").exists()
    );
    server.restart();
    assert_eq!(
        server
            .api
            .expect(410, "GET /n/events?after_sequence=2", Value::Null)["error"]["reason"],
        "list_again"
    );
    let restored = server.api.audited("n");
    assert!((1..all.len()).contains(&restored.len()) && ids(&all).starts_with(&ids(&restored)));
}

#[test]
fn a_database_of_format_1_opens_whole() {
    let (folder, fixtures) = (
        tempfile::TempDir::new().unwrap(),
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures"),
    );
    fs::copy(
        format!("{fixtures}/format-1.sqlite"),
        folder.path().join("corepath.db"),
    )
    .unwrap();
    let server = Server::start_in(folder, &[]);
    let expected: Value =
        serde_json::from_slice(&fs::read(format!("{fixtures}/format-1.json")).unwrap()).unwrap();
    assert!(contains(&server.api.get("/kept:export"), &expected));
    assert_eq!(
        server.api.get("/kept/events")["events"][0]["kind"],
        "network_created"
    );
}

/// Later versions may add fields.
fn contains(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| actual.get(key).is_some_and(|found| contains(found, value))),
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len()
                && actual
                    .iter()
                    .zip(expected)
                    .all(|(one, other)| contains(one, other))
        }
        _ => actual == expected,
    }
}
