//! Requests that race with each other.

use std::{sync::Barrier, thread};

use serde_json::json;
use tokio::runtime::Runtime;
use tonic::Code;

use crate::support::{Api, grpc_request, request, service, sorted_ids, triangle};

fn wins_over_rest(api: &Api, id: &str) -> bool {
    let reply = api.try_rest("POST /race/lightpaths", &request(id)).unwrap();
    assert!(matches!(reply.status, 201 | 409), "{reply:?}");
    reply.status == 201
}

async fn wins_over_grpc(api: &Api, id: &str) -> bool {
    let request = grpc_request("race", id);
    let Err(refusal) = api.grpc().provision_lightpath(request).await else {
        return true;
    };
    assert_eq!(refusal.code(), Code::FailedPrecondition);
    false
}

#[test]
fn sixty_four_clients_race_for_the_last_slots() {
    const CLIENTS: usize = 64;
    const SLOTS: usize = 5;
    let (api, _server) = service();
    let fiber = json!({"layout": "square4", "coupling_per_m": [1e-7]});
    let link = json!({"a": "A", "b": "B", "length_km": 100});
    api.create(json!({"id": "race", "slots": SLOTS, "fiber_types": [fiber], "links": [link]}));

    let runtime = Runtime::new().unwrap();
    let start = Barrier::new(CLIENTS);
    let race = &|client: usize| {
        let id = format!("p{client}");
        start.wait();
        let won = if client.is_multiple_of(2) {
            wins_over_rest(&api, &id)
        } else {
            runtime.block_on(wins_over_grpc(&api, &id))
        };
        won.then_some(id)
    };

    let mut winners = Vec::new();
    thread::scope(|scope| {
        let running: Vec<_> = (0..CLIENTS)
            .map(|client| scope.spawn(move || race(client)))
            .collect();
        for client in running {
            winners.extend(client.join().unwrap());
        }
    });
    winners.sort();

    // Only two opposite cores can be lit on a slot.
    let held = api.audited("race");
    assert_eq!(held.len(), 2 * SLOTS);
    assert_eq!(sorted_ids(&held), winners);
}

#[test]
fn a_request_that_is_cut_off_is_there_once_after_a_retry() {
    const REQUESTS: usize = 40;
    const PATH: &str = "/v1/networks/cut/lightpaths";
    let (api, _server) = service();
    api.create(triangle("cut"));

    for nth in 0..REQUESTS {
        // The client hangs up after the whole body, or part of the way through it.
        let body = request(&format!("p{nth}")).to_string();
        let cut_at = if nth % 2 == 0 { body.len() } else { nth };
        let sent = format!("content-length: {}\r\n\r\n{}", body.len(), &body[..cut_at]);
        drop(api.begin(&format!("POST {PATH}"), &sent));

        let retried = api.send("POST", PATH, &[], body.as_bytes());
        assert!(matches!(retried.status, 200 | 201), "{retried:?}");
    }
    assert_eq!(api.audited("cut").len(), REQUESTS);
}
