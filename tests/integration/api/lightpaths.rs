//! A lightpath's life, lists of lightpaths, and plans.

use serde_json::{Value, json};

use crate::{
    support::{Api, grpc_request, ids, request, service, triangle},
    v1,
};

/// An id that must be escaped in a URL.
const ID: &str = "a/b:c é";
const LIGHTPATH: &str = "/life/lightpaths/a%2Fb%3Ac%20%C3%A9";

#[tokio::test(flavor = "multi_thread")]
async fn both_protocols_share_one_lightpath_from_start_to_end() {
    let (api, _server) = service();
    api.create(triangle("life"));

    compute_and_provision(&api).await;
    protect(&api);
    fail_and_repair(&api);
    inspect(&api);
    reroute_and_reschedule(&api);
    release(&api).await;
}

async fn compute_and_provision(api: &Api) {
    let computed = api.expect(200, "POST /life/lightpaths:compute", request(ID));
    assert!(api.audited("life").is_empty());

    let provisioned = api.expect(201, "POST /life/lightpaths", computed.clone());
    assert_eq!(provisioned["working"], computed["working"]);

    // A retry finds it there, in either protocol.
    api.expect(200, "POST /life/lightpaths", request(ID));
    let retried = api
        .grpc()
        .provision_lightpath(grpc_request("life", ID))
        .await;
    let working = retried.unwrap().into_inner().working.unwrap();
    assert_eq!(working.nodes, ["A", "B"]);
}

fn protect(api: &Api) {
    let shared = json!({"protection": "shared"});
    let protected = api.expect(200, &format!("POST {LIGHTPATH}:protect"), shared);
    assert_eq!(protected["backup"]["nodes"], json!(["A", "C", "B"]));

    let what_if = api.expect(200, "POST /life:whatIf", Value::Null);
    assert_eq!(what_if["impacts"][0]["switched"][0], ID);
    assert_eq!(what_if["impacts"][3]["srlg"], "duct-AB");
}

fn fail_and_repair(api: &Api) {
    let cases = [
        ("links/A-B", "on_backup"),
        ("srlgs/duct-AB", "on_backup"),
        ("nodes/B", "down"),
    ];
    for (element, state) in cases {
        let failed = api.expect(200, &format!("POST /life/{element}:fail"), json!({}));
        assert_eq!(failed["lightpaths"][0]["state"], state);

        let repaired = api.expect(200, &format!("POST /life/{element}:repair"), Value::Null);
        assert_eq!(repaired["lightpaths"][0]["state"], "working");
    }
}

fn inspect(api: &Api) {
    let occupancy = api.get("/life/links/A-C/occupancy");
    assert_eq!(occupancy["cores"][0]["reservations"][0]["role"], "backup");

    let crosstalk = api.get(&format!("{LIGHTPATH}/crosstalk"));
    assert_eq!(crosstalk["channels"][1]["crosstalk_db"], json!([-100]));
}

fn reroute_and_reschedule(api: &Api) {
    // Slot 0 stays lit until the move is made.
    let moved = api.expect(200, &format!("POST {LIGHTPATH}:reroute"), Value::Null);
    assert_eq!(moved["working"]["forward"]["first_slot"], 1);

    let with_an_end = json!({"schedule": {"latest": "2090-01-01T02:00:00+02:00"}});
    api.expect(200, &format!("POST {LIGHTPATH}:reschedule"), with_an_end);
    assert_eq!(api.get("/life/statistics")["used_cells"], 3);
    let at_its_end = api.get("/life/statistics?time=2090-01-01T01:00:00+01:00");
    assert_eq!(at_its_end["used_cells"], 0);
}

async fn release(api: &Api) {
    api.expect(409, "DELETE /life", Value::Null);

    let release = v1::ReleaseLightpathRequest {
        network_id: "life".into(),
        lightpath_id: ID.into(),
    };
    api.grpc().release_lightpath(release).await.unwrap();
    api.expect(404, &format!("GET {LIGHTPATH}"), Value::Null);

    api.expect(204, "DELETE /life", Value::Null);
}

#[test]
fn lists_are_filtered_and_paged_across_changes() {
    let (api, _server) = service();
    api.create(triangle("pages"));
    let mut requests: Vec<Value> = (0..5).map(|nth| request(&format!("p{nth}"))).collect();
    requests[3]["protection"] = json!("dedicated");
    let batch = json!({"lightpaths": requests});
    api.expect(200, "POST /pages/lightpaths:batchProvision", batch);

    // The token still works when the last lightpath of its page has gone.
    let first_page = api.get("/pages/lightpaths?page_size=2&page_token=");
    let token = first_page["next_page_token"].as_str().unwrap();
    api.expect(204, "DELETE /pages/lightpaths/p1", Value::Null);
    let last_page = api.get(&format!("/pages/lightpaths?page_size=3&page_token={token}"));
    let listed = last_page["lightpaths"].as_array().unwrap();
    assert_eq!(ids(listed), ["p2", "p3", "p4"]);
    assert_eq!(last_page["next_page_token"], "");

    let filters = [
        ("link=A-C", 1),
        ("node=C", 1),
        ("protection=none", 3),
        ("source=B", 0),
        ("destination=B&state=working", 4),
    ];
    for (filter, count) in filters {
        let page = api.get(&format!("/pages/lightpaths?{filter}"));
        let listed = page["lightpaths"].as_array().unwrap();
        assert_eq!(listed.len(), count, "{filter}");
    }
}

#[test]
fn a_plan_is_applied_whole_or_not_at_all() {
    let (api, _server) = service();
    api.create(triangle("planned"));
    let demands = [request("one"), request("two")];
    let problem = json!({"demands": demands, "options": {"iterations": 10}});
    let plan = api.expect(200, "POST /planned:plan", problem);

    // Another lightpath takes the place that was planned for the second demand.
    let mut rival = plan["lightpaths"][1].clone();
    rival["id"] = json!("rival");
    api.expect(201, "POST /planned/lightpaths", rival);
    api.expect(409, "POST /planned:applyPlan", plan.clone());
    assert_eq!(ids(&api.audited("planned")), ["rival"]);

    api.expect(204, "DELETE /planned/lightpaths/rival", Value::Null);
    api.expect(200, "POST /planned:applyPlan", plan);
    assert_eq!(ids(&api.audited("planned")), ["one", "two"]);
}
