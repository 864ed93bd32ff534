use serde_json::{Value, json};

use crate::support::{Server, eventually, grpc_request, read_until, request, triangle};

#[tokio::test(flavor = "multi_thread")]
async fn input_past_a_limit_is_refused_with_the_limit() {
    let server = Server::start(&["--max-body-mib", "1"]);
    let api = &server.api;
    api.create(triangle("n"));
    let chain = |count: usize| {
        (0..count)
            .map(|nth| json!({"a": (nth % 50).to_string(), "b": "hub", "length_km": 1}))
            .collect::<Value>()
    };
    let cases = [
        (
            "POST",
            json!({"id": "x", "nodes": (0..5_001).map(|nth| json!({"id": nth.to_string()})).collect::<Value>()}),
            "limit of 5000",
        ),
        (
            "POST",
            json!({"id": "x", "links": chain(20_001)}),
            "limit of 20000",
        ),
        (
            "POST",
            json!({"id": "x", "builtin": "n6s8", "slots": 4_097}),
            "from 1 to 4096",
        ),
        (
            "POST",
            json!({"id": "x", "builtin": "n6s8", "fiber_types": [{"cores": vec![json!({}); 65]}]}),
            "limit of 64",
        ),
        (
            "POST",
            json!({"id": "x", "links": chain(200), "slots": 4_096, "fibers": 64}),
            "limit of 200000000",
        ),
        (
            "POST /n/lightpaths:batchProvision",
            json!({"lightpaths": vec![json!({}); 10_001]}),
            "limit of 10000",
        ),
        (
            "POST /n/lightpaths",
            request(&"x".repeat(129)),
            "limit of 128",
        ),
    ];
    for (line, body, expected) in cases {
        let answer = api.expect(400, line, body);
        assert!(
            answer["error"]["message"]
                .as_str()
                .unwrap()
                .contains(expected),
            "{answer}"
        );
    }
    // The length alone is enough: no body is ever sent.
    assert!(
        read_until(
            &mut api.begin("POST /v1/networks", "content-length: 1048577\r\n\r\n"),
            "}}"
        )
        .contains("413")
    );
    let status = api
        .grpc()
        .provision_lightpath(grpc_request("n", &"x".repeat(1 << 20)))
        .await
        .unwrap_err();
    assert_eq!(status.code(), tonic::Code::ResourceExhausted);
}

#[test]
fn connections_past_the_limit_are_told_to_retry() {
    let server = Server::start(&["--max-connections", "2"]);
    let health = || {
        let mut stream = server.api.begin("GET /healthz", "\r\n");
        (read_until(&mut stream, "\r\n\r\n"), stream)
    };
    let held = [health(), health()];
    let refused = health().0;
    assert!(
        refused.contains("503") && refused.contains("retry-after: 1"),
        "{refused}"
    );
    drop(held);
    eventually(|| health().0.contains("200 OK").then_some(()));
}

#[test]
fn slow_clients_time_out_but_a_quiet_watcher_stays() {
    let server = Server::start(&["--client-timeout", "0.5", "--network", "n6s8"]);
    let mut watcher = server
        .api
        .begin("GET /v1/networks/n6s8/events:watch", "\r\n");
    let silent =
        std::net::TcpStream::connect(server.api.url.trim_start_matches("http://")).unwrap();
    assert!(
        read_until(
            &mut server
                .api
                .begin("POST /v1/networks", "content-length: 10\r\n\r\n{"),
            "}}"
        )
        .contains("408")
    );
    for mut stream in [server.api.begin("GET /healthz", "half-a-header"), silent] {
        stream.set_read_timeout(Some(server.api.patience)).unwrap();
        std::io::Read::read_to_end(&mut stream, &mut Vec::new()).unwrap();
    }
    server
        .api
        .expect(200, "POST /n6s8/links/1-2:fail", Value::Null);
    assert!(read_until(&mut watcher, "link_failed").contains("link_failed"));
}

#[test]
fn large_bodies_in_progress_do_not_keep_out_small_ones() {
    let server = Server::start(&["--max-body-mib", "1", "--network", "n6s8"]);
    let unfinished = format!(
        "content-length: {}\r\n\r\n{}",
        1 << 20,
        " ".repeat((1 << 20) - 1)
    );
    let large = " ".repeat(100_000) + "{}";
    // A probe that overtakes an unfinished body gets that one shed instead, so each attempt starts afresh.
    let _held = eventually(|| {
        let held = [(); 2].map(|()| server.api.begin("POST /v1/networks", &unfinished));
        let shed = || {
            server
                .api
                .try_send("POST", "/v1/networks", &[], large.as_bytes())
                .is_ok_and(|reply| reply.0 == 503)
        };
        (0..10).any(|_| shed()).then_some(held)
    });
    server
        .api
        .expect(200, "POST /n6s8/links/1-2:fail", json!({}));
}
