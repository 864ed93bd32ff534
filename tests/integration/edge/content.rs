//! Routes, HEAD, gzip and content types.

use std::io::{Read, Write};

use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde_json::{Value, json};
use tonic::{Code, codec::CompressionEncoding::Gzip};

use crate::support::{Api, Server, grpc_request, read_until, request, text, triangle};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The head and the body of the answer. HTTP/1.0 spares the reader chunks.
fn exchange(api: &Api, line: &str, headers: &str) -> (String, Vec<u8>) {
    let mut stream = api.connect();
    write!(stream, "{line} HTTP/1.0\r\n{headers}\r\n").unwrap();
    let mut answer = Vec::new();
    stream.read_to_end(&mut answer).unwrap();

    let head_length = answer
        .windows(4)
        .position(|bytes| bytes == b"\r\n\r\n")
        .unwrap();
    (
        text(&answer[..head_length]),
        answer.split_off(head_length + 4),
    )
}

#[test]
fn head_gives_the_head_of_get() {
    let server = Server::start(&["--network", "nsfnet"]);
    for path in [
        "/v1/networks/nsfnet",
        "/v1/networks/nsfnet:export",
        "/healthz",
        "/",
    ] {
        let (_, body) = exchange(&server.api, &format!("GET {path}"), "");
        let (head, no_body) = exchange(&server.api, &format!("HEAD {path}"), "");
        assert!(head.contains(" 200 "), "{head}");
        assert!(
            head.contains(&format!("content-length: {}", body.len())),
            "{head}"
        );
        assert_eq!(no_body, b"");
    }

    let (head, _) = exchange(&server.api, "PUT /v1/networks/nsfnet", "");
    assert!(
        head.contains(" 405 ") && head.contains("allow: GET, HEAD, DELETE"),
        "{head}"
    );
}

#[test]
fn a_colon_is_a_verb_only_where_there_is_such_a_verb() {
    let server = Server::start(&[]);
    let api = &server.api;
    api.create(triangle("n"));
    for id in ["a:b", "p:audit", "p:protect"] {
        api.expect(201, "POST /n/lightpaths", request(id));
    }

    assert_eq!(api.get("/n/lightpaths/a:b")["id"], "a:b");
    assert_eq!(api.get("/n/lightpaths/p:audit")["id"], "p:audit");
    assert_eq!(api.get("/n/lightpaths/p%3Aprotect")["id"], "p:protect");
    api.expect(405, "GET /n/lightpaths/p:protect", Value::Null);
    api.expect(
        200,
        "POST /n/lightpaths/a:b:protect",
        json!({"protection": "shared"}),
    );
    api.expect(400, "GET /%ff", Value::Null);

    let unknown = api.fetch("/v2/networks/n:audit");
    assert!(unknown.body.contains("/v2/networks/n:audit"), "{unknown:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn gzip_works_both_ways_in_both_protocols_within_the_limits() {
    let server = Server::start(&["--max-body-mib", "1", "--network", "nsfnet"]);
    let api = &server.api;
    let post = |coding, body: &[u8]| {
        api.send(
            "POST",
            "/v1/networks",
            &[("content-encoding", coding)],
            body,
        )
    };

    let network = gzip(triangle("n").to_string().as_bytes());
    assert_eq!(post("gzip", &network[..network.len() / 2]).status, 400);
    assert_eq!(post("br", &network).status, 415);
    assert_eq!(post("gzip", &gzip(&vec![b' '; 2 << 20])).status, 413);
    assert_eq!(post("gzip", &network).status, 201);

    let (_, plain) = exchange(api, "GET /v1/networks/nsfnet", "");
    let (head, packed) = exchange(api, "GET /v1/networks/nsfnet", "accept-encoding: gzip\r\n");
    assert!(head.contains("content-encoding: gzip"), "{head}");
    let mut unpacked = Vec::new();
    GzDecoder::new(&packed[..])
        .read_to_end(&mut unpacked)
        .unwrap();
    assert_eq!(unpacked, plain);

    let mut grpc = api.grpc().send_compressed(Gzip).accept_compressed(Gzip);
    let answer = grpc
        .provision_lightpath(grpc_request("n", "p"))
        .await
        .unwrap();
    assert_eq!(answer.metadata().get("grpc-encoding").unwrap(), "gzip");
    let bomb = grpc
        .provision_lightpath(grpc_request("n", &"x".repeat(2 << 20)))
        .await;
    assert_eq!(bomb.unwrap_err().code(), Code::ResourceExhausted);
}

#[test]
fn content_that_is_not_served_is_refused_as_such() {
    let server = Server::start(&[]);
    let api = &server.api;
    let post = |path, media_type, body: &str| {
        api.send(
            "POST",
            path,
            &[("content-type", media_type)],
            body.as_bytes(),
        )
    };

    let rpc = "/corepath.v1.CorepathService/ListNetworks";
    for media_type in [
        "application/grpc-web+proto",
        "application/grpc",
        "application/json",
    ] {
        assert_eq!(post(rpc, media_type, "").status, 415, "{media_type}");
    }
    let refusal = post("/v1/networks", "application/xml", "<network/>");
    assert_eq!(refusal.status, 415);
    assert_eq!(refusal.json()["error"]["reason"], "unsupported_media_type");

    // JSON is taken under any label, and a file under its own.
    assert_eq!(
        post(
            "/v1/networks",
            "application/xml",
            &triangle("n").to_string()
        )
        .status,
        201
    );
    assert_eq!(
        post("/v1/networks:import?id=m", "text/csv", "A,B,10").status,
        201
    );
}

#[test]
fn a_refusal_that_leaves_the_body_unread_closes_the_connection_in_so_many_words() {
    let server = Server::start(&["--max-body-mib", "1"]);
    let mut call = server
        .api
        .begin("POST /v1/networks", "content-length: 9999999\r\n\r\n");
    let answer = read_until(&mut call, "}}");
    assert!(answer.contains("connection: close"), "{answer}");
}

#[test]
fn probes_are_answered_under_any_host_and_an_allowed_host_may_have_a_port() {
    let server = Server::start(&["--allowed-host", "pce.test:8470,web.test:80"]);
    let status = |path, host| server.api.send("GET", path, &[("host", host)], b"").status;

    assert_eq!(status("/healthz", "pod.test"), 200);
    assert_eq!(status("/readyz", "pod.test"), 200);
    assert_eq!(status("/v1/networks", "pod.test"), 403);
    assert_eq!(status("/v1/networks", "pce.test:8470"), 200);
    assert_eq!(status("/v1/networks", "pce.test:8471"), 403);
    assert_eq!(status("/v1/networks", "web.test"), 200);

    let (refusal, _) = exchange(&server.api, "GET /", "host: pod.test\r\n");
    assert!(
        refusal.contains(" 403 ") && refusal.contains("nosniff"),
        "{refusal}"
    );
}

#[test]
fn odd_headers_about_codings_do_not_fail_a_call() {
    let server = Server::start(&[]);
    server.api.create(triangle("n"));
    let headers = [
        ("accept-encoding", "br, identity;q=0"),
        ("accept-encoding", "gzip;q=0, *;q=0"),
        ("content-encoding", "UTF-8"),
        ("content-encoding", "Identity"),
        ("content-encoding", "X-GZIP"),
    ];

    for (nth, header) in headers.into_iter().enumerate() {
        let mut body = request(&format!("p{nth}")).to_string().into_bytes();
        if header.1 == "X-GZIP" {
            body = gzip(&body);
        }
        let reply = server
            .api
            .send("POST", "/v1/networks/n/lightpaths", &[header], &body);
        assert_eq!(reply.status, 201, "{header:?}");
    }
}
