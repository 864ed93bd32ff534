//! The memory that large requests take.

use std::fs;

use serde_json::json;

use crate::support::{Server, wait_until};

const FILE_BYTES: usize = (8 << 20) - 100;
const MOST_MEGABYTES: u64 = 150;

fn peak_megabytes(server: &Server) -> u64 {
    megabytes(server, "VmHWM:")
}

fn megabytes(server: &Server, field: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.child.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with(field)).unwrap();
    let kibibytes: u64 = line.split_whitespace().nth(1).unwrap().parse().unwrap();
    kibibytes * 1_024 / 1_000_000
}

#[test]
fn refusing_a_file_of_tiny_values_takes_little_memory() {
    let edges = |value| (r#"{"edges": ["#, value, "0]}");
    let files = [
        edges("0,"),
        edges("[0],"),
        edges(r#""a","#),
        edges(r#"{"a":0},"#),
        edges(r#"{"a":"a","b":"b","c":"c","d":"d"},"#),
        ("<graphml>", "<a/>", "</graphml>"),
        ("<graphml>", r#"<a b="" c="" d="" e=""/>"#, "</graphml>"),
        ("graph [ ", "a[a 0]", "]"),
        ("NODES (\n", "a\n", ")"),
    ];

    for (head, value, tail) in files {
        let server = Server::start(&[]);
        let file = [head, &value.repeat(FILE_BYTES / value.len()), tail].concat();
        let reply = server
            .api
            .send("POST", "/v1/networks:import?id=x", &[], file.as_bytes());
        assert_eq!(reply.status, 400);

        let peak = peak_megabytes(&server);
        println!("{value} {peak} MB");
        assert!(peak < MOST_MEGABYTES, "{value} took {peak} MB");
    }
}

#[test]
fn a_file_that_is_mostly_drawn_lines_is_read() {
    let geometry = vec![[12.5, 47.25]; 1_000];
    let edges =
        vec![json!({"source": "A", "target": "B", "length_km": 9, "geometry": geometry}); 600];
    let file = json!({"directed": false, "nodes": [{"id": "A"}, {"id": "B"}], "edges": edges});

    let server = Server::start(&[]);
    let imported = server.api.expect(201, "POST :import?id=x", file);
    assert_eq!(imported["network"]["links"][599]["length_km"], 9.0);
    assert!(peak_megabytes(&server) < MOST_MEGABYTES);
}

#[test]
fn what_a_large_request_took_is_given_back() {
    let server = Server::start(&[]);
    server
        .api
        .expect(400, "POST", json!({"id": "x".repeat(40 << 20)}));
    wait_until(|| 2 * megabytes(&server, "VmRSS:") < peak_megabytes(&server));
}
