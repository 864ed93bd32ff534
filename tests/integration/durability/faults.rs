//! A fault at every write and sync of a short workload: whatever callers were told holds after a crash.

use std::{
    collections::BTreeSet, fs, net::Shutdown, path::PathBuf, process::Command, sync::LazyLock,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{
    Api, Server, ids, read_until, repository_file, request, triangle, wait_until,
};

const SWITCH: &str = "switch";
const MARK: &str = "mark";

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = PathBuf::from(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("faults-{}.so", std::process::id()));
    let source = repository_file("tests/integration/durability/faults.c");
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "-Wall", "-Werror", "-o"])
        .args([&library, &source]);
    assert!(compile.arg("-ldl").status().unwrap().success());
    library
});

/// A server whose disk fails, as `faults.c` describes, once the switch is made.
fn server_with_fault(kind: &str, at: usize) -> Server {
    let environment = [
        ("LD_PRELOAD", LIBRARY.to_str().unwrap()),
        ("FAULT_SWITCH", SWITCH),
        ("FAULT_MARK", MARK),
        ("FAULT_KIND", kind),
        ("FAULT_AT", &at.to_string()),
    ];
    Server::start_with(TempDir::new().unwrap(), &[], &environment)
}

/// Every kind of row is inserted, changed and deleted.
fn workload() -> [(&'static str, Value); 5] {
    [
        ("POST", triangle("n")),
        ("POST /n/lightpaths", request("p")),
        ("POST /n/links/A-B:fail", Value::Null),
        ("DELETE /n/lightpaths/p", Value::Null),
        ("DELETE /n", Value::Null),
    ]
}

/// What the network holds, which differs after each step. None if the service declines to say.
fn contents(api: &Api) -> Option<Value> {
    let reply = api.try_rest("GET /n:export", &Value::Null).unwrap();
    let export = reply.json();
    match reply.status {
        200 => {
            let lightpaths = export["lightpaths"].as_array().unwrap();
            let states: Vec<&Value> = lightpaths.iter().map(|each| &each["state"]).collect();
            Some(json!({"lightpaths": states, "failed": export["failures"]["links"]}))
        }
        404 => Some(Value::Null),
        503 => None,
        _ => panic!("{reply:?}"),
    }
}

/// The contents before the first step, and after each.
fn history() -> Vec<Value> {
    let server = Server::start(&[]);
    let mut history = vec![contents(&server.api).unwrap()];
    for (line, body) in workload() {
        assert!(server.api.try_rest(line, &body).unwrap().status < 300);
        history.push(contents(&server.api).unwrap());
    }
    history
}

/// Runs the workload up to its first failure. Gives the steps that succeeded, and the failure's reason.
fn run_workload(api: &Api) -> (usize, Option<String>) {
    for (done, (line, body)) in workload().into_iter().enumerate() {
        let reply = api.try_rest(line, &body).unwrap();
        if reply.status >= 300 {
            assert_eq!(reply.status, 503, "{reply:?}");
            return (
                done,
                reply.json()["error"]["reason"].as_str().map(String::from),
            );
        }
    }
    (workload().len(), None)
}

/// Gives the reasons that callers were given, over all the faults.
fn fail_at_every_operation(kind: &str) -> BTreeSet<String> {
    let history = history();
    let mut reasons = BTreeSet::new();
    for at in 1.. {
        let mut server = server_with_fault(kind, at);
        fs::write(server.path(SWITCH), "").unwrap();
        let (done, reason) = run_workload(&server.api);
        if !server.path(MARK).exists() {
            assert!(
                at > 2 * workload().len(),
                "only {at} writes and syncs were seen"
            );
            break;
        }
        let told = contents(&server.api);

        // No later commit may get the chance to cover up what is in the log.
        server.kill();
        fs::remove_file(server.path(SWITCH)).unwrap();
        server.restart();
        let found = contents(&server.api).unwrap();

        let case = format!("{kind} at {at}, after {done} steps, {reason:?}: {found}");
        let is_unknown = reason.as_deref() == Some("outcome_unknown");
        assert!(
            found == history[done] || (is_unknown && found == history[done + 1]),
            "{case}"
        );
        assert!(told.is_some() || is_unknown, "reads stopped; {case}");
        assert!(
            told.is_none_or(|told| told == found),
            "a read was wrong; {case}"
        );
        reasons.extend(reason);
    }
    reasons
}

#[test]
fn a_fault_that_passes_is_settled_before_the_caller_is_told() {
    assert!(fail_at_every_operation("once").iter().eq(["storage"]));
}

#[test]
fn a_disk_that_fills_up_changes_nothing() {
    assert!(fail_at_every_operation("full").iter().eq(["storage"]));
}

#[test]
fn a_disk_that_dies_leaves_an_unknown_outcome_only_at_a_sync() {
    assert!(
        fail_at_every_operation("dead")
            .iter()
            .eq(["outcome_unknown", "storage"])
    );
}

#[test]
fn syncs_that_keep_failing_leave_an_unknown_outcome() {
    assert!(
        fail_at_every_operation("syncs")
            .iter()
            .eq(["outcome_unknown"])
    );
}

#[test]
fn nothing_is_said_of_a_network_in_doubt_until_the_disk_works_again() {
    let mut server = server_with_fault("syncs", 1);
    let api = &server.api;
    api.create(triangle("n"));
    api.create(triangle("other"));
    api.expect(201, "POST /n/lightpaths", request("p"));

    fs::write(server.path(SWITCH), "").unwrap();
    let release = api.expect(503, "DELETE /n/lightpaths/p", Value::Null);
    assert_eq!(release["error"]["reason"], "outcome_unknown");
    api.expect(503, "POST /n/lightpaths", request("p"));
    api.expect(503, "GET /n/lightpaths/p", Value::Null);
    api.expect(503, "POST", triangle("n"));
    assert_eq!(api.fetch("/readyz").status, 503);

    api.get("/other/lightpaths");
    let elsewhere = api.expect(503, "POST /other/lightpaths", request("q"));
    assert_eq!(elsewhere["error"]["reason"], "storage");

    fs::remove_file(server.path(SWITCH)).unwrap();
    assert_eq!(ids(&api.audited("n")), ["p"]);
    server.restart();
    assert_eq!(ids(&server.api.audited("n")), ["p"]);
}

#[test]
fn on_a_full_disk_it_starts_serves_reads_and_recovers() {
    for signal in ["TERM", "KILL"] {
        let mut server = server_with_fault("full", 1);
        server.api.create(triangle("n"));
        server
            .api
            .expect(201, "POST /n/lightpaths", request("before"));
        server.process.signal(signal);
        server.process.wait();

        fs::write(server.path(SWITCH), "").unwrap();
        server.restart();
        let api = &server.api;
        assert_eq!(ids(&api.audited("n")), ["before"]);
        assert_eq!(api.get("/n/events")["events"][1]["subject"], "before");
        assert_eq!(api.fetch("/readyz").status, 503);
        api.expect(503, "POST /n/lightpaths", request("during"));

        fs::remove_file(server.path(SWITCH)).unwrap();
        api.expect(201, "POST /n/lightpaths", request("after"));
        assert_eq!(api.fetch("/readyz").status, 200);
        server.restart();
        assert_eq!(ids(&server.api.audited("n")), ["before", "after"]);
    }
}

#[test]
fn a_change_that_commits_after_its_caller_left_is_logged_and_counted_as_committed() {
    let server = server_with_fault("hang", 1);
    let api = &server.api;
    api.create(triangle("n"));
    let provision = |id: &str| {
        let body = request(id).to_string();
        api.begin(
            "POST /v1/networks/n/lightpaths",
            &format!("content-length: {}\r\n\r\n{body}", body.len()),
        )
    };

    // The caller hangs up in the middle of its commit, and waits until the server has noticed.
    fs::write(server.path(SWITCH), "").unwrap();
    let mut call = provision("late");
    wait_until(|| server.path(MARK).exists());
    call.shutdown(Shutdown::Write).unwrap();
    assert_eq!(read_until(&mut call, "HTTP"), "");
    fs::remove_file(server.path(SWITCH)).unwrap();

    let entry = server.log_entry("ProvisionLightpath");
    assert_eq!(
        (&entry["code"], &entry["subject"]),
        (&json!("ok"), &json!("late"))
    );
    assert_eq!(entry["caller_left"], true);
    let metrics = api.fetch("/metrics").body;
    assert!(metrics.contains(r#"decisions_total{outcome="served",reason="none"} 1"#));
    assert!(metrics.contains(r#"requests_total{method="ProvisionLightpath",code="ok"} 1"#));
    assert_eq!(ids(&api.audited("n")), ["late"]);
}

#[test]
fn a_database_that_is_overwritten_in_the_middle_of_a_commit_is_noticed() {
    let server = server_with_fault("hang", 1);
    server.api.create(triangle("n"));
    assert!(server.run("backup copy.db").status.success());

    fs::write(server.path(SWITCH), "").unwrap();
    let mut call = server
        .api
        .begin("POST /v1/networks/n/links/A-B:fail", "\r\n");
    wait_until(|| server.path(MARK).exists());
    fs::copy(server.path("copy.db"), server.path("corepath.db")).unwrap();
    fs::remove_file(server.path(SWITCH)).unwrap();

    assert!(read_until(&mut call, "}}").contains("outcome_unknown"));
    assert_eq!(server.api.fetch("/readyz").status, 503);
}
