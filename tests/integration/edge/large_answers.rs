//! Answers that would be past the 4 MiB that a stock gRPC client accepts, as this one does.

use prost::Message;
use serde_json::{Value, json};
use tonic::Code;

use crate::{
    support::{Server, grpc_request, read_until, request, triangle},
    v1,
};

const LIGHTPATHS: usize = 4_000;
const HOPS: usize = 10;

/// A line of links with long names, on which each lightpath takes over 1 KiB to describe.
fn line() -> Value {
    let node = |nth| match nth {
        0 => "A".to_owned(),
        HOPS => "B".to_owned(),
        _ => format!("{nth:040}"),
    };
    let link = |nth| json!({"id": format!("{nth:080}"), "a": node(nth), "b": node(nth + 1), "length_km": 10});
    json!({"id": "n", "slots": 4_096, "fiber_types": [{"layout": "single"}], "links": Value::from_iter((0..HOPS).map(link))})
}

#[tokio::test(flavor = "multi_thread")]
async fn brief_answers_and_the_streamed_export_fit_where_the_full_ones_do_not() {
    let server = Server::start(&[]);
    server.api.create(line());
    let mut grpc = server.api.grpc();

    let lightpaths =
        (0..LIGHTPATHS + 100).filter_map(|nth| grpc_request("n", &format!("p{nth}")).lightpath);
    let first_fit = |lightpath| v1::Lightpath {
        strategy: v1::Strategy::FirstFit.into(),
        ..lightpath
    };
    let batch = v1::BatchProvisionLightpathsRequest {
        network_id: "n".into(),
        lightpaths: lightpaths.map(first_fit).collect(),
        best_effort: true,
        brief: true,
    };
    let results = grpc
        .batch_provision_lightpaths(batch)
        .await
        .unwrap()
        .into_inner()
        .results;
    let brief = v1::Lightpath {
        id: "p0".into(),
        state: v1::LightpathState::Working.into(),
        ..Default::default()
    };
    assert_eq!(results[0].lightpath, Some(brief));
    let blocked = results.last().unwrap().error.as_ref().unwrap();
    assert_eq!(
        (blocked.reason.as_str(), blocked.routes.len()),
        ("no_spectrum", 0)
    );

    let failure = v1::FailLinkRequest {
        network_id: "n".into(),
        link_id: format!("{:080}", 1),
        brief: true,
    };
    let affected = grpc
        .fail_link(failure)
        .await
        .unwrap()
        .into_inner()
        .lightpaths;
    assert_eq!(affected.len(), 4_096);
    assert!(
        affected
            .iter()
            .all(|each| each.state() == v1::LightpathState::Down)
    );

    let export = v1::ExportNetworkRequest {
        network_id: "n".into(),
    };
    assert_eq!(
        grpc.export_network(export.clone())
            .await
            .unwrap_err()
            .code(),
        Code::OutOfRange
    );
    let mut patient = server.api.grpc().max_decoding_message_size(usize::MAX);
    let whole = patient.export_network(export).await.unwrap().into_inner();

    let stream = v1::StreamNetworkExportRequest {
        network_id: "n".into(),
    };
    let mut parts = grpc
        .stream_network_export(stream)
        .await
        .unwrap()
        .into_inner();
    // The export is of the instant at which it was asked for.
    server
        .api
        .expect(204, "DELETE /n/lightpaths/p4000", Value::Null);
    let mut merged = v1::NetworkExport::default();
    while let Some(part) = parts.message().await.unwrap() {
        merged.merge(&part.encode_to_vec()[..]).unwrap();
    }
    assert!(merged == whole);
}

#[test]
fn rest_has_both_too() {
    let server = Server::start(&[]);
    let api = &server.api;
    api.create(triangle("n"));
    let plan = api.expect(
        200,
        "POST /n:plan",
        json!({"demands": [request("p")], "options": {"method": "greedy"}}),
    );

    let applied = api.expect(200, "POST /n:applyPlan?brief=true", plan);
    assert_eq!(applied["lightpaths"][0]["id"], "p");
    assert_eq!(applied["lightpaths"][0]["working"], Value::Null);

    let mut stream = api.begin(
        "GET /v1/networks/n:streamExport",
        "connection: close\r\n\r\n",
    );
    let answer = read_until(&mut stream, "\r\n0\r\n\r\n");
    let mut parts = answer
        .lines()
        .filter_map(|line| line.strip_prefix("data: "));
    let last: Value = serde_json::from_str(parts.next_back().unwrap()).unwrap();
    assert_eq!(last["lightpaths"], api.get("/n:export")["lightpaths"]);
    assert!(answer.contains("x-accel-buffering: no"), "{answer}");
}
