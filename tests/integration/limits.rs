//! The limits on input, connections, time and memory.

use std::{io::Read, net::TcpStream};

use serde_json::{Value, json};
use tonic::Code;

use crate::support::{Api, Server, grpc_request, read_until, request, triangle, wait_until};

const MIB: usize = 1 << 20;
/// A `--client-timeout` for tests that hold connections open, however slow the machine.
const NO_TIMEOUT: &str = "1h";
const END_OF_HEAD: &str = "\r\n\r\n";
const END_OF_ERROR: &str = "}}";

#[track_caller]
fn assert_status(response: &str, status: u16) {
    let status_line = format!("HTTP/1.1 {status} ");
    assert!(response.starts_with(&status_line), "{response}");
}

fn nodes(count: usize) -> Value {
    (0..count)
        .map(|nth| json!({"id": nth.to_string()}))
        .collect()
}

/// Parallel links from fifty nodes to a hub.
fn links(count: usize) -> Value {
    (0..count)
        .map(|nth| json!({"a": (nth % 50).to_string(), "b": "hub", "length_km": 1}))
        .collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn input_past_a_limit_is_refused_with_the_limit() {
    let server = Server::start(&["--max-body-mib", "1"]);
    let api = &server.api;
    api.create(triangle("n"));
    let refused = |line: &str, body: Value, limit: &str| {
        let answer = api.expect(400, line, body);
        let message = answer["error"]["message"].as_str().unwrap();
        assert!(message.contains(limit), "{answer}");
    };

    let networks = [
        (json!({"id": "x", "nodes": nodes(5_001)}), "limit of 5000"),
        (json!({"id": "x", "links": links(20_001)}), "limit of 20000"),
        (
            json!({"id": "x", "builtin": "n6s8", "slots": 4_097}),
            "from 1 to 4096",
        ),
        (
            json!({"id": "x", "builtin": "n6s8", "fiber_types": [{"cores": vec![json!({}); 65]}]}),
            "limit of 64",
        ),
        (
            json!({"id": "x", "links": links(200), "slots": 4_096, "fibers": 64}),
            "limit of 200000000",
        ),
    ];
    for (network, limit) in networks {
        refused("POST", network, limit);
    }

    let batch = json!({"lightpaths": vec![json!({}); 10_001]});
    refused("POST /n/lightpaths:batchProvision", batch, "limit of 10000");
    let long_id = "x".repeat(129);
    refused("POST /n/lightpaths", request(&long_id), "limit of 128");

    // The length alone is enough: no body is ever sent.
    let length = format!("content-length: {}\r\n\r\n", MIB + 1);
    let mut too_large = api.begin("POST /v1/networks", &length);
    assert_status(&read_until(&mut too_large, END_OF_ERROR), 413);

    let too_large = grpc_request("n", &"x".repeat(MIB));
    let refusal = api.grpc().provision_lightpath(too_large).await.unwrap_err();
    assert_eq!(refusal.code(), Code::ResourceExhausted);
}

#[test]
fn connections_past_the_limit_are_told_to_retry() {
    let server = Server::start(&["--max-connections", "2", "--client-timeout", NO_TIMEOUT]);
    let api = &server.api;
    let hold_a_connection = || {
        let mut stream = api.begin("GET /healthz", "\r\n");
        assert_status(&read_until(&mut stream, END_OF_HEAD), 200);
        stream
    };
    // The server gives a connection past the limit only a second.
    let get = |path: &str| {
        read_until(
            &mut api.begin_promptly(&format!("GET {path}"), "\r\n"),
            END_OF_HEAD,
        )
    };

    let held = [hold_a_connection(), hold_a_connection()];
    let refusal = get("/v1/networks");
    assert_status(&refusal, 503);
    assert!(refusal.contains("retry-after: 1"), "{refusal}");

    // Probes are answered, even when more connections wait to be refused than there is room for.
    let flood: Vec<TcpStream> = (0..100).map(|_| api.connect()).collect();
    assert_status(&get("/healthz"), 200);

    drop((held, flood));
    wait_until(|| get("/v1/networks").contains("200 OK"));
}

#[test]
fn slow_clients_time_out_but_a_quiet_watcher_stays() {
    let server = Server::start(&["--client-timeout", "0.5", "--network", "n6s8"]);
    let api = &server.api;
    let mut watcher = api.begin_promptly("GET /v1/networks/n6s8/events:watch", "\r\n");
    assert_status(&read_until(&mut watcher, END_OF_HEAD), 200);

    let silent = api.connect();
    let mut half_a_body = api.begin_promptly("POST /v1/networks", "content-length: 10\r\n\r\n{");
    assert_status(&read_until(&mut half_a_body, END_OF_ERROR), 408);

    let half_a_head = api.begin_promptly("GET /healthz", "half-a-header");
    for mut stream in [half_a_head, silent] {
        let closed = stream.read_to_end(&mut Vec::new());
        closed.expect("the server hangs up");
    }

    // The watcher has been quiet for longer than any of those.
    let mut change = api.begin_promptly("POST /v1/networks/n6s8/links/1-2:fail", "\r\n");
    assert_status(&read_until(&mut change, END_OF_HEAD), 200);
    assert!(read_until(&mut watcher, "link_failed").contains("link_failed"));
}

/// Sends all but the last byte of the largest body that the server takes.
fn begin_largest_body(api: &Api) -> TcpStream {
    let unfinished = format!("content-length: {MIB}\r\n\r\n{}", " ".repeat(MIB - 1));
    api.begin("POST /v1/networks", &unfinished)
}

/// Tries several times, since the server may yet have to read the bodies that fill its budget,
/// and its 503 is lost if it hangs up while the probe is still being sent.
fn sheds_large_bodies(api: &Api) -> bool {
    const TRIES: usize = 10;
    let probe = " ".repeat(100_000) + "{}";
    (0..TRIES).any(|_| {
        let outcome = api.try_send("POST", "/v1/networks", &[], probe.as_bytes());
        outcome.is_ok_and(|reply| reply.status == 503)
    })
}

#[test]
fn large_bodies_in_progress_do_not_keep_out_small_ones() {
    let server = Server::start(&[
        "--max-body-mib",
        "1",
        "--client-timeout",
        NO_TIMEOUT,
        "--network",
        "n6s8",
    ]);
    let api = &server.api;

    // Two of the largest bodies fill the budget. The server sheds one of them instead if a probe,
    // or what is left of the last attempt, takes its room first; so each attempt starts afresh.
    wait_until(|| {
        let _held = [begin_largest_body(api), begin_largest_body(api)];
        if !sheds_large_bodies(api) {
            return false;
        }
        api.expect(200, "POST /n6s8/links/1-2:fail", json!({}));

        // That shows something only if the budget stayed full.
        sheds_large_bodies(api)
    });
}
