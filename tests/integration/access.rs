use serde_json::{Value, json};
use tonic::Code;

use crate::{
    support::{Api, Server, corepath, eventually, grpc_request, request, text, triangle},
    v1,
};

const READER: &str = "reader-0123456789abcdef";
const WRITER: &str = "writer-0123456789abcdef";

#[tokio::test(flavor = "multi_thread")]
async fn tokens_and_roles_hold_on_both_protocols_and_on_streams() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(
        folder.path().join("tokens"),
        format!("# staff\r\nwall:read-only:{READER}\r\n\r\ncontroller:read-write:{WRITER}\r\n"),
    )
    .unwrap();
    let server = Server::start_in(folder, &["--tokens-file", "tokens", "--log-level", "trace"]);
    let with = |token: Option<&str>| Api::new(server.api.url.clone(), token.map(String::from));
    let (reader, writer) = (with(Some(READER)), with(Some(WRITER)));
    let watch = || v1::WatchEventsRequest {
        network_id: "n".into(),
        after_sequence: Some(0),
    };
    writer.create(triangle("n"));

    for stranger in [with(None), with(Some(&WRITER[1..]))] {
        for path in ["/v1/networks", "/v1/networks/n/events:watch", "/metrics"] {
            assert_eq!(
                stranger.try_send("GET", path, &[], b"").unwrap().0,
                401,
                "{path}"
            );
        }
        assert_eq!(
            stranger
                .grpc()
                .watch_events(watch())
                .await
                .unwrap_err()
                .code(),
            Code::Unauthenticated
        );
        assert_eq!(
            stranger
                .grpc()
                .provision_lightpath(grpc_request("n", "p"))
                .await
                .unwrap_err()
                .code(),
            Code::Unauthenticated
        );
        assert_eq!(
            stranger.try_send("GET", "/readyz", &[], b"").unwrap().0,
            200
        );
    }
    reader.expect(403, "POST /n/lightpaths", request("p"));
    reader.expect(403, "DELETE /n", Value::Null);
    assert_eq!(
        reader
            .grpc()
            .provision_lightpath(grpc_request("n", "p"))
            .await
            .unwrap_err()
            .code(),
        Code::PermissionDenied
    );
    reader.expect(200, "POST /n/lightpaths:compute", request("p"));
    assert_eq!(
        reader
            .grpc()
            .watch_events(watch())
            .await
            .unwrap()
            .into_inner()
            .message()
            .await
            .unwrap()
            .unwrap()
            .actor,
        "controller"
    );
    assert!(
        server
            .command("provision A B --gbps 50 --id last")
            .env("COREPATH_TOKEN", WRITER)
            .output()
            .unwrap()
            .status
            .success()
    );

    let line = eventually(|| {
        server
            .log()
            .lines()
            .find(|line| line.contains("\"last\""))
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
    });
    assert_eq!(
        (&line["actor"], &line["method"], &line["network"]),
        (
            &json!("controller"),
            &json!("ProvisionLightpath"),
            &json!("n")
        )
    );
    assert!(!server.log().contains("0123456789abcdef"));
}

#[test]
fn it_does_not_start_unprotected_beyond_loopback_or_with_a_bad_token() {
    let folder = tempfile::TempDir::new().unwrap();
    let open = corepath()
        .args(["serve", "--listen", "0.0.0.0:0"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        open.status.code() == Some(2) && text(&open.stderr).contains("--allow-unauthenticated")
    );
    for tokens in [
        "",
        "me:read-write:secret",
        "me:secret-0123456789abcdef:read-write",
    ] {
        let refused = corepath()
            .args(["serve", "--listen", "127.0.0.1:0"])
            .env("COREPATH_TOKENS", tokens)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(
            refused.status.code() == Some(2) && !text(&refused.stderr).contains("secret"),
            "{refused:?}"
        );
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn without_tokens_other_sites_can_neither_read_nor_change() {
    let server = Server::start(&["--network", "n6s8", "--allowed-host", "pce.test"]);
    let status = |method: &str, path: &str, header: (&str, &str)| {
        server.api.try_send(method, path, &[header], b"").unwrap().0
    };
    for header in [
        ("origin", "http://other.test"),
        ("origin", "null"),
        ("origin", "http://127.0.0.1:1"),
        ("host", "rebound.test"),
        ("host", "localhost.other.test"),
    ] {
        assert_eq!(
            [
                status("GET", "/v1/networks", header),
                status("POST", "/v1/networks/n6s8/links/1-2:fail", header)
            ],
            [403, 403],
            "{header:?}"
        );
    }
    assert_eq!(
        server.api.get("/n6s8/statistics")["failures"]["links"],
        json!([])
    );
    for header in [
        ("origin", server.api.url.as_str()),
        ("host", "localhost:8470"),
        ("host", "[::1]:8470"),
        ("host", "PCE.test"),
    ] {
        assert_eq!(status("GET", "/v1/networks", header), 200, "{header:?}");
    }
}

#[test]
fn metrics_count_decisions_and_keep_names_as_text() {
    let server = Server::start(&[]);
    server.api.expect(201, "POST", triangle("a\"b\\c"));
    server
        .api
        .expect(201, "POST /a%22b%5Cc/lightpaths", request("p"));
    server.api.expect(
        409,
        "POST /a%22b%5Cc/lightpaths",
        json!({"source": "A", "destination": "B", "slots": 999}),
    );
    let text = server.api.try_send("GET", "/metrics", &[], b"").unwrap().1;
    let expected = [
        "corepath_decisions_total{outcome=\"served\",reason=\"none\"} 1",
        "corepath_decisions_total{outcome=\"blocked\",reason=\"no_spectrum\"} 1",
        "corepath_request_duration_seconds_count{method=\"ProvisionLightpath\"} 2",
        "corepath_lock_wait_seconds_count 2",
        "corepath_commit_duration_seconds_count 2",
        r#"corepath_least_margin_db{network="a\"b\\c"} 70"#,
        r#"corepath_utilization_ratio{network="a\"b\\c"} 0.00007"#,
    ];
    for line in expected {
        assert!(text.contains(line), "{line} is not in\n{text}");
    }
}
