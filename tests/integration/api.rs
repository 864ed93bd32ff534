use std::sync::Arc;

use serde_json::{Value, json};
use tonic::Code;
use tonic_types::StatusExt;

use crate::{
    support::{grpc_request, ids, read_until, request, service, triangle},
    v1,
};

#[tokio::test(flavor = "multi_thread")]
async fn both_protocols_share_one_lightpath_from_start_to_end() {
    let (api, _server) = service();
    api.create(triangle("life"));
    let computed = api.expect(200, "POST /life/lightpaths:compute", request("a/b:c é"));
    assert!(api.audited("life").is_empty());
    assert_eq!(
        api.expect(201, "POST /life/lightpaths", computed.clone())["working"],
        computed["working"]
    );
    api.expect(200, "POST /life/lightpaths", request("a/b:c é"));
    let again = api
        .grpc()
        .provision_lightpath(grpc_request("life", "a/b:c é"))
        .await
        .unwrap()
        .into_inner();
    assert_eq!(again.working.unwrap().nodes, ["A", "B"]);

    let own = "/life/lightpaths/a%2Fb%3Ac%20%C3%A9";
    assert_eq!(
        api.expect(
            200,
            &format!("POST {own}:protect"),
            json!({"protection": "shared"})
        )["backup"]["nodes"],
        json!(["A", "C", "B"])
    );
    let impacts = api.expect(200, "POST /life:whatIf", Value::Null);
    assert_eq!(
        (
            &impacts["impacts"][0]["switched"][0],
            &impacts["impacts"][3]["srlg"]
        ),
        (&json!("a/b:c é"), &json!("duct-AB"))
    );
    for (element, state) in [
        ("links/A-B", "on_backup"),
        ("srlgs/duct-AB", "on_backup"),
        ("nodes/B", "down"),
    ] {
        assert_eq!(
            api.expect(200, &format!("POST /life/{element}:fail"), json!({}))["lightpaths"][0]["state"],
            state
        );
        assert_eq!(
            api.expect(200, &format!("POST /life/{element}:repair"), Value::Null)["lightpaths"][0]
                ["state"],
            "working"
        );
    }
    assert_eq!(
        api.get("/life/links/A-C/occupancy")["cores"][0]["reservations"][0]["role"],
        "backup"
    );
    assert_eq!(
        api.get(&format!("{own}/crosstalk"))["channels"][1]["crosstalk_db"],
        json!([-100])
    );
    assert_eq!(
        api.expect(200, &format!("POST {own}:reroute"), Value::Null)["working"]["forward"]["first_slot"],
        1
    );
    api.expect(
        200,
        &format!("POST {own}:reschedule"),
        json!({"schedule": {"latest": "2090-01-01T02:00:00+02:00"}}),
    );
    let used = |query: &str| api.get(&format!("/life/statistics{query}"))["used_cells"].clone();
    assert_eq!([used(""), used("?time=2090-01-01T01:00:00+01:00")], [3, 0]);

    api.expect(409, "DELETE /life", Value::Null);
    api.grpc()
        .release_lightpath(v1::ReleaseLightpathRequest {
            network_id: "life".into(),
            lightpath_id: "a/b:c é".into(),
        })
        .await
        .unwrap();
    api.expect(404, &format!("GET {own}"), Value::Null);
    api.expect(204, "DELETE /life", Value::Null);
}

#[tokio::test(flavor = "multi_thread")]
async fn sixty_four_clients_race_for_the_last_slots() {
    let (api, _server) = service();
    let fiber = json!({"layout": "square4", "coupling_per_m": [1e-7]});
    api.create(
        json!({"id": "race", "slots": 5, "fiber_types": [fiber], "links": [{"a": "A", "b": "B", "length_km": 100}]}),
    );
    let (start, runtime) = (
        Arc::new(std::sync::Barrier::new(64)),
        tokio::runtime::Handle::current(),
    );
    let clients = (0..64).map(|nth| {
        let (api, start, runtime, id) = (
            api.clone(),
            start.clone(),
            runtime.clone(),
            format!("p{nth}"),
        );
        std::thread::spawn(move || {
            start.wait();
            let won = match nth % 2 {
                0 => {
                    Some(
                        api.try_rest("POST /race/lightpaths", &request(&id))
                            .unwrap()
                            .0,
                    )
                    .inspect(|status| assert!([201, 409].contains(status)))
                        == Some(201)
                }
                _ => runtime
                    .block_on(async {
                        api.grpc()
                            .provision_lightpath(grpc_request("race", &id))
                            .await
                    })
                    .inspect_err(|status| assert_eq!(status.code(), Code::FailedPrecondition))
                    .is_ok(),
            };
            won.then_some(id)
        })
    });
    let mut winners: Vec<String> = clients
        .collect::<Vec<_>>()
        .into_iter()
        .filter_map(|client| client.join().unwrap())
        .collect();
    let held = api.audited("race");
    let mut held = ids(&held);
    winners.sort();
    held.sort();
    // Only two opposite cores can be lit on a slot.
    assert_eq!(
        (held.len(), held),
        (10, winners.iter().map(String::as_str).collect())
    );
}

#[test]
fn bad_input_names_its_field_and_changes_nothing() {
    let (api, _server) = service();
    api.create(triangle("strict"));
    let cases = [
        (
            r#"{"source": "A", "destination": "Z", "gbps": 1}"#,
            "destination: unknown node \"Z\"",
        ),
        (
            r#"{"source": "A", "destination": "B", "gbit": 1}"#,
            "unknown field \"gbit\"",
        ),
        (
            r#"{"source": "A", "destination": "B", "gbps": NaN}"#,
            "gbps: not valid JSON",
        ),
        (
            r#"{"source": "A", "destination": "B", "gbps": "NaN"}"#,
            "gbps: invalid type: string \"NaN\", expected a number",
        ),
        (
            r#"{"source": "A", "destination": "B", "slots": -4}"#,
            "slots: invalid value: integer `-4`",
        ),
        (
            r#"{"source": "A", "source": "B"}"#,
            "field \"source\" is given twice",
        ),
        (
            r#"{"source": "A", "destination": "B", "gbps": 1} {}"#,
            "trailing characters",
        ),
        (
            r#"{"schedule": {"earliest": "2090-01-01 08:00"}}"#,
            "schedule.earliest: \"2090-01-01 08:00\" is not an RFC 3339 time",
        ),
        ("", "the body is empty"),
    ];
    for (body, expected) in cases {
        let (status, answer) = api
            .try_send(
                "POST",
                "/v1/networks/strict/lightpaths",
                &[],
                body.as_bytes(),
            )
            .unwrap();
        let error = &serde_json::from_str::<Value>(&answer).unwrap()["error"];
        assert!(
            status == 400
                && error["code"] == "invalid_argument"
                && error["message"].as_str().unwrap().contains(expected),
            "{answer}"
        );
    }
    api.expect(400, "GET /strict/lightpaths?stat=down", Value::Null);
    api.expect(400, "POST /strict:update", json!({"network_id": "other"}));
    api.expect(404, "GET /strict/paths", Value::Null);
    api.expect(405, "PUT /strict", Value::Null);
    assert_eq!(
        api.expect(409, "POST", triangle("strict"))["error"]["code"],
        "already_exists"
    );
    assert!(api.audited("strict").is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn grpc_errors_carry_details_and_nothing_is_ignored() {
    let (api, _server) = service();
    api.create(triangle("details"));
    let refusal = async |edit: fn(&mut v1::Lightpath)| {
        let mut request = grpc_request("details", "p");
        edit(request.lightpath.as_mut().unwrap());
        api.grpc().provision_lightpath(request).await.unwrap_err()
    };
    assert_eq!(
        refusal(|p| p.gbps = Some(f64::NAN))
            .await
            .get_details_bad_request()
            .unwrap()
            .field_violations[0]
            .field,
        "gbps"
    );
    assert_eq!(
        refusal(|p| p.strategy = 99).await.message(),
        "strategy: unknown value 99"
    );
    let blocked = refusal(|p| p.gbps = Some(1e6)).await;
    assert_eq!(
        (
            blocked.code(),
            blocked.get_details_error_info().unwrap().reason.as_str()
        ),
        (Code::FailedPrecondition, "no_spectrum")
    );
    assert_eq!(
        blocked
            .get_details_precondition_failure()
            .unwrap()
            .violations[0]
            .subject,
        "links/A-B"
    );

    // This message has a field that GetNetworkRequest lacks, as a newer client's might.
    let mut raw = tonic::client::Grpc::new(tonic::service::interceptor::InterceptedService::new(
        api.channel(),
        api.clone(),
    ));
    raw.ready().await.unwrap();
    let newer = tonic::Request::new(v1::DeleteNetworkRequest {
        network_id: "details".into(),
        force: true,
    });
    let codec = tonic_prost::ProstCodec::<_, v1::Network>::default();
    let status = raw
        .unary(
            newer,
            "/corepath.v1.CorepathService/GetNetwork".parse().unwrap(),
            codec,
        )
        .await
        .unwrap_err();
    assert_eq!(
        status.message(),
        "unknown field number 2 in GetNetworkRequest"
    );
}

#[test]
fn lists_are_filtered_and_paged_across_changes() {
    let (api, _server) = service();
    api.create(triangle("pages"));
    let mut all: Vec<Value> = (0..5).map(|nth| request(&format!("p{nth}"))).collect();
    all[3]["protection"] = json!("dedicated");
    api.expect(
        200,
        "POST /pages/lightpaths:batchProvision",
        json!({"lightpaths": all}),
    );
    let first = api.get("/pages/lightpaths?page_size=2&page_token=");
    api.expect(204, "DELETE /pages/lightpaths/p1", Value::Null);
    let rest = api.get(&format!(
        "/pages/lightpaths?page_size=3&page_token={}",
        first["next_page_token"].as_str().unwrap()
    ));
    assert_eq!(
        (
            ids(rest["lightpaths"].as_array().unwrap()),
            &rest["next_page_token"]
        ),
        (vec!["p2", "p3", "p4"], &json!(""))
    );
    for (filter, count) in [
        ("link=A-C", 1),
        ("node=C", 1),
        ("protection=none", 3),
        ("source=B", 0),
        ("destination=B&state=working", 4),
    ] {
        assert_eq!(
            api.get(&format!("/pages/lightpaths?{filter}"))["lightpaths"]
                .as_array()
                .unwrap()
                .len(),
            count,
            "{filter}"
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn watchers_get_events_in_order_and_can_resume() {
    let (api, _server) = service();
    api.create(triangle("watched"));
    let mut stream = api
        .grpc()
        .watch_events(v1::WatchEventsRequest {
            network_id: "watched".into(),
            after_sequence: None,
        })
        .await
        .unwrap()
        .into_inner();
    api.try_send(
        "POST",
        "/v1/networks/watched/lightpaths",
        &[("x-request-id", "ticket-7")],
        request("p").to_string().as_bytes(),
    )
    .unwrap();
    api.expect(200, "POST /watched/links/A-B:fail", Value::Null);
    let first = stream.message().await.unwrap().unwrap();
    assert_eq!(
        (first.kind(), first.request_id.as_str()),
        (v1::EventKind::Provisioned, "ticket-7")
    );
    assert_eq!(
        stream.message().await.unwrap().unwrap().kind(),
        v1::EventKind::LinkFailed
    );

    let mut resumed = api.begin(
        "GET /v1/networks/watched/events:watch",
        &format!("last-event-id: {}\r\n\r\n", first.sequence),
    );
    let text = read_until(&mut resumed, "state_changed");
    assert!(
        text.contains("text/event-stream")
            && text.contains(&format!("id: {}", first.sequence + 2))
            && !text.contains("provisioned"),
        "{text}"
    );
    assert_eq!(
        api.expect(
            410,
            "GET /watched/events:watch?after_sequence=999999",
            Value::Null
        )["error"]["reason"],
        "list_again"
    );
}

#[test]
fn a_plan_is_applied_whole_or_not_at_all() {
    let (api, _server) = service();
    api.create(triangle("planned"));
    let plan = api.expect(
        200,
        "POST /planned:plan",
        json!({"demands": [request("one"), request("two")], "options": {"iterations": 10}}),
    );
    let mut rival = plan["lightpaths"][1].clone();
    rival["id"] = json!("rival");
    api.expect(201, "POST /planned/lightpaths", rival);
    api.expect(409, "POST /planned:applyPlan", plan.clone());
    assert_eq!(ids(&api.audited("planned")), ["rival"]);
    api.expect(204, "DELETE /planned/lightpaths/rival", Value::Null);
    api.expect(200, "POST /planned:applyPlan", plan);
    assert_eq!(ids(&api.audited("planned")), ["one", "two"]);
}

#[test]
fn files_and_exports_can_be_uploaded() {
    let (api, _server) = service();
    let upload = |id: &str, query: &str, content: &str| {
        api.try_rest(&format!("DELETE /{id}?force=true"), &Value::Null)
            .unwrap();
        api.try_send(
            "POST",
            &format!("/v1/networks:import?id={id}{query}"),
            &[],
            content.as_bytes(),
        )
        .unwrap()
    };
    let (status, answer) = upload("uploaded", "&layout=hex19&slots=64", "A B 100\nB A 100\n");
    assert!(
        status == 201 && answer.contains("both directions") && answer.contains("hex19"),
        "{answer}"
    );
    api.expect(201, "POST /uploaded/lightpaths", request("=p"));
    assert_eq!(
        upload("copied", "", &api.get("/uploaded:export").to_string()).0,
        201
    );
    assert_eq!(api.audited("copied"), api.audited("uploaded"));
    assert!(
        api.try_send("GET", "/v1/networks/copied/lightpaths:export", &[], b"")
            .unwrap()
            .1
            .contains("\"'=p\",\"A\",\"B\",50")
    );
}

#[test]
fn a_request_that_is_cut_off_is_there_once_after_a_retry() {
    let (api, _server) = service();
    api.create(triangle("cut"));
    for nth in 0..40 {
        let body = request(&format!("p{nth}")).to_string();
        let sent = if nth % 2 == 0 {
            &body[..]
        } else {
            &body[..nth]
        };
        drop(api.begin(
            "POST /v1/networks/cut/lightpaths",
            &format!("content-length: {}\r\n\r\n{sent}", body.len()),
        ));
        assert!(
            [200, 201].contains(
                &api.try_send("POST", "/v1/networks/cut/lightpaths", &[], body.as_bytes())
                    .unwrap()
                    .0
            )
        );
    }
    assert_eq!(api.audited("cut").len(), 40);
}
