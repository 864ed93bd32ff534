//! Who may call the service: tokens, roles, and the guards of a service without tokens.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;
use tonic::Code;

use crate::{
    support::{Api, Server, corepath, grpc_request, request, text, triangle},
    v1,
};

const READER: &str = "reader-0123456789abcdef";
const WRITER: &str = "writer-0123456789abcdef";
/// The part of both tokens that must never be logged.
const SECRET: &str = "0123456789abcdef";
const BAD_INPUT: Option<i32> = Some(2);

fn watch_from_the_start() -> v1::WatchEventsRequest {
    v1::WatchEventsRequest {
        network_id: "n".into(),
        after_sequence: Some(0),
    }
}

async fn check_that_only_health_is_open_to(stranger: &Api) {
    for path in ["/v1/networks", "/v1/networks/n/events:watch", "/metrics"] {
        assert_eq!(stranger.fetch(path).status, 401, "{path}");
    }

    let mut grpc = stranger.grpc();
    let watch = grpc.watch_events(watch_from_the_start()).await;
    assert_eq!(watch.unwrap_err().code(), Code::Unauthenticated);
    let provision = grpc.provision_lightpath(grpc_request("n", "p")).await;
    assert_eq!(provision.unwrap_err().code(), Code::Unauthenticated);

    assert_eq!(stranger.fetch("/readyz").status, 200);
}

async fn check_that_only_reading_is_open_to(reader: &Api) {
    let mut grpc = reader.grpc();
    reader.expect(403, "POST /n/lightpaths", request("p"));
    reader.expect(403, "DELETE /n", Value::Null);
    let provision = grpc.provision_lightpath(grpc_request("n", "p")).await;
    assert_eq!(provision.unwrap_err().code(), Code::PermissionDenied);

    reader.expect(200, "POST /n/lightpaths:compute", request("p"));
    let watch = grpc.watch_events(watch_from_the_start()).await.unwrap();
    let creation = watch.into_inner().message().await.unwrap().unwrap();
    assert_eq!(creation.actor, "controller");
}

#[tokio::test(flavor = "multi_thread")]
async fn tokens_and_roles_hold_on_both_protocols_and_on_streams() {
    let folder = TempDir::new().unwrap();
    let tokens =
        format!("# staff\r\nwall:read-only:{READER}\r\n\r\ncontroller:read-write:{WRITER}\r\n");
    fs::write(folder.path().join("tokens"), tokens).unwrap();
    let server = Server::start_in(folder, &["--tokens-file", "tokens", "--log-level", "trace"]);
    let with_token = |token: &str| Api::new(server.api.url.clone(), Some(token.into()));
    with_token(WRITER).create(triangle("n"));

    check_that_only_health_is_open_to(&server.api).await;
    check_that_only_health_is_open_to(&with_token(&WRITER[1..])).await;
    check_that_only_reading_is_open_to(&with_token(READER)).await;

    let mut provision = server.command("provision A B --gbps 50 --id last");
    let output = provision.env("COREPATH_TOKEN", WRITER).output().unwrap();
    assert!(output.status.success(), "{output:?}");

    let entry = server.log_entry("\"last\"");
    assert_eq!(entry["actor"], "controller");
    assert_eq!(entry["method"], "ProvisionLightpath");
    assert_eq!(entry["network"], "n");
    assert!(!server.log().contains(SECRET));
}

#[test]
fn it_does_not_start_unprotected_beyond_loopback_or_with_a_bad_token() {
    let folder = TempDir::new().unwrap();
    let serve = |address: &str| {
        let mut command = corepath();
        command
            .args(["serve", "--listen", address])
            .current_dir(&folder);
        command
    };

    let unprotected = serve("0.0.0.0:0").output().unwrap();
    assert_eq!(unprotected.status.code(), BAD_INPUT);
    assert!(text(&unprotected.stderr).contains("--allow-unauthenticated"));

    let too_short = "me:read-write:secret";
    let out_of_order = "me:secret-0123456789abcdef:read-write";
    for tokens in ["", too_short, out_of_order] {
        let mut command = serve("127.0.0.1:0");
        let refused = command.env("COREPATH_TOKENS", tokens).output().unwrap();
        assert_eq!(refused.status.code(), BAD_INPUT, "{refused:?}");
        assert!(!text(&refused.stderr).contains("secret"), "{refused:?}");
    }

    let files_left = folder.path().read_dir().unwrap().count();
    assert_eq!(files_left, 0);
}

#[test]
fn without_tokens_other_sites_can_neither_read_nor_change() {
    let server = Server::start(&["--network", "n6s8", "--allowed-host", "pce.test"]);
    let api = &server.api;

    let foreign = [
        ("origin", "http://other.test"),
        ("origin", "null"),
        ("origin", "http://127.0.0.1:1"),
        ("host", "rebound.test"),
        ("host", "localhost.other.test"),
    ];
    for header in foreign {
        let read = api.send("GET", "/v1/networks", &[header], b"");
        assert_eq!(read.status, 403, "{header:?}");
        let change = api.send("POST", "/v1/networks/n6s8/links/1-2:fail", &[header], b"");
        assert_eq!(change.status, 403, "{header:?}");
    }
    assert_eq!(api.get("/n6s8/statistics")["failures"]["links"], json!([]));

    let own = [
        ("origin", api.url.as_str()),
        ("host", "localhost:8470"),
        ("host", "[::1]:8470"),
        ("host", "PCE.test"),
    ];
    for header in own {
        let read = api.send("GET", "/v1/networks", &[header], b"");
        assert_eq!(read.status, 200, "{header:?}");
    }
}
