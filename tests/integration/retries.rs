//! A client that retries through outages. Under Compose, `tests/outside/test_containers.py` causes them.

use std::{
    sync::{
        RwLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    time::{Duration, Instant},
};

use crate::support::{Api, eventually, grpc_request, ids, request, service, triangle};

const CLIENTS: usize = 8;
const MOST_EACH: usize = 2_000;

#[test]
fn each_lightpath_ends_up_there_exactly_once() {
    let (api, mut server) = service();
    let mut spec = triangle("retried");
    (spec["slots"], spec["fibers"]) = (4_096.into(), 2.into());
    api.create(spec);
    let outages = if server.is_some() {
        2
    } else {
        std::env::var("COREPATH_TEST_OUTAGES").map_or(0, |count| count.parse().unwrap())
    };
    let (current, done, acknowledged, survived) = (
        RwLock::new(api),
        AtomicBool::new(false),
        AtomicUsize::new(0),
        AtomicUsize::new(0),
    );
    let (runtime, deadline) = (
        tokio::runtime::Runtime::new().unwrap(),
        Instant::now() + Duration::from_secs(180),
    );
    let attempt = |client: usize, id: &str| {
        let mut api: Api = current.read().unwrap().clone();
        api.patience = Duration::from_secs(1);
        match client % 2 {
            0 => api
                .try_rest("POST /retried/lightpaths", &request(id))
                .is_ok_and(|(status, _)| [200, 201].contains(&status)),
            _ => runtime
                .block_on(async {
                    api.grpc()
                        .provision_lightpath(grpc_request("retried", id))
                        .await
                })
                .is_ok(),
        }
    };
    let client = |client: usize| {
        let mut sent = Vec::new();
        while !done.load(SeqCst) && sent.len() < MOST_EACH {
            let (id, mut failed) = (format!("c{client}-{}", sent.len()), false);
            while !attempt(client, &id) {
                assert!(Instant::now() < deadline, "{id} was never served");
                failed = true;
                std::thread::sleep(Duration::from_millis(20));
            }
            survived.fetch_add(usize::from(failed && client == 0), SeqCst);
            acknowledged.fetch_add(1, SeqCst);
            sent.push(id);
            std::thread::sleep(Duration::from_millis(10));
        }
        sent
    };
    let mut sent: Vec<String> = std::thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS)
            .map(|nth| scope.spawn(move || client(nth)))
            .collect();
        for outage in 0..=outages {
            let before = acknowledged.load(SeqCst);
            eventually(|| (acknowledged.load(SeqCst) > before + 100).then_some(()));
            if outage == outages {
                break;
            }
            println!("ready for outage {}", outage + 1);
            if let Some(server) = &mut server {
                server.kill();
                std::thread::sleep(Duration::from_millis(100));
                server.restart();
                *current.write().unwrap() = server.api.clone();
            } else {
                eventually(|| (survived.load(SeqCst) > outage).then_some(()));
            }
        }
        done.store(true, SeqCst);
        clients
            .into_iter()
            .flat_map(|client| client.join().unwrap())
            .collect()
    });
    let held = current.read().unwrap().audited("retried");
    let mut held = ids(&held);
    held.sort();
    sent.sort();
    assert_eq!(held, sent);
}
