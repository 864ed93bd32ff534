//! Clients that retry through outages. Under Compose, `tests/outside/test_containers.py` causes them.

use std::{
    env,
    sync::{
        RwLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use serde_json::json;
use tokio::runtime::Runtime;

use crate::support::{
    Api, PATIENCE, Server, grpc_request, request, service, sorted_ids, triangle, wait_until,
};

const CLIENTS: usize = 8;
/// So many from every client still fit in the network.
const MOST_LIGHTPATHS_EACH: u32 = 2_000;
/// Before the first outage, between two, and after the last.
const LIGHTPATHS_BETWEEN_OUTAGES: usize = 100;
const OWN_OUTAGES: usize = 2;
const OWN_OUTAGE_LENGTH: Duration = Duration::from_millis(100);

/// Shorter than an outage under Compose, so that a cut connection is noticed.
const FIRST_PATIENCE: Duration = Duration::from_secs(1);
/// Patience doubles up to this, so that a slow service is not taken for a dead one for ever.
const MOST_PATIENCE: Duration = Duration::from_secs(8);
const RETRY_PAUSE: Duration = Duration::from_millis(20);

/// What the clients share.
struct Clients {
    /// A restarted server has a new address.
    api: RwLock<Api>,
    runtime: Runtime,
    done: AtomicBool,
    acknowledged: AtomicUsize,
    /// How many of the first client's requests were served only after a failure.
    recoveries: AtomicUsize,
}

impl Clients {
    /// Provisions one lightpath after another until told to stop, and gives their ids.
    fn run(&self, client: usize) -> Vec<String> {
        let mut sent = Vec::new();
        for nth in 0..MOST_LIGHTPATHS_EACH {
            if self.done.load(SeqCst) {
                break;
            }

            let id = format!("c{client}-{nth}");
            let failures = self.retry_until_served(client, &id);
            if client == 0 && failures > 0 {
                self.recoveries.fetch_add(1, SeqCst);
            }
            self.acknowledged.fetch_add(1, SeqCst);
            sent.push(id);

            // Ever slower, so that its lightpaths last for two minutes if an outage is late.
            thread::sleep(Duration::from_millis(10) + Duration::from_micros(50) * nth);
        }
        sent
    }

    /// Gives the number of attempts that failed.
    fn retry_until_served(&self, client: usize, id: &str) -> usize {
        let deadline = Instant::now() + PATIENCE;
        let mut patience = FIRST_PATIENCE;
        let mut failures = 0;
        while !self.attempt(client, id, patience) {
            assert!(Instant::now() < deadline, "{id} was never served");
            failures += 1;
            patience = MOST_PATIENCE.min(patience * 2);
            thread::sleep(RETRY_PAUSE);
        }
        failures
    }

    /// Half of the clients use REST, and half gRPC.
    fn attempt(&self, client: usize, id: &str, patience: Duration) -> bool {
        let mut api = self.api.read().unwrap().clone();
        api.patience = patience;

        if client.is_multiple_of(2) {
            let outcome = api.try_rest("POST /retried/lightpaths", &request(id));
            outcome.is_ok_and(|reply| matches!(reply.status, 200 | 201))
        } else {
            let request = grpc_request("retried", id);
            let call = async { api.grpc().provision_lightpath(request).await };
            self.runtime.block_on(call).is_ok()
        }
    }

    fn wait_for_progress(&self) {
        let target = self.acknowledged.load(SeqCst) + LIGHTPATHS_BETWEEN_OUTAGES;
        wait_until(|| self.acknowledged.load(SeqCst) > target);
    }

    fn cause_outage(&self, server: &mut Server) {
        server.kill();
        thread::sleep(OWN_OUTAGE_LENGTH);
        server.restart();
        *self.api.write().unwrap() = server.api.clone();
    }

    /// Asks whoever reads the output for an outage, and waits until a client has come through it.
    fn ask_for_outage(&self, number: usize) {
        let before = self.recoveries.load(SeqCst);
        println!("ready for outage {number}");
        wait_until(|| self.recoveries.load(SeqCst) > before);
    }
}

#[test]
fn each_lightpath_ends_up_there_exactly_once() {
    let (api, mut server) = service();
    let mut spec = triangle("retried");
    spec["slots"] = json!(4_096);
    spec["fibers"] = json!(2);
    api.create(spec);

    let outages = match server {
        Some(_) => OWN_OUTAGES,
        None => env::var("COREPATH_TEST_OUTAGES").map_or(0, |count| count.parse().unwrap()),
    };
    let clients = &Clients {
        api: RwLock::new(api),
        runtime: Runtime::new().unwrap(),
        done: AtomicBool::new(false),
        acknowledged: AtomicUsize::new(0),
        recoveries: AtomicUsize::new(0),
    };

    let mut sent = Vec::new();
    thread::scope(|scope| {
        let running: Vec<_> = (0..CLIENTS)
            .map(|client| scope.spawn(move || clients.run(client)))
            .collect();

        clients.wait_for_progress();
        for number in 1..=outages {
            match &mut server {
                Some(server) => clients.cause_outage(server),
                None => clients.ask_for_outage(number),
            }
            clients.wait_for_progress();
        }

        clients.done.store(true, SeqCst);
        for client in running {
            sent.extend(client.join().unwrap());
        }
    });

    let held = clients.api.read().unwrap().audited("retried");
    sent.sort();
    assert_eq!(sorted_ids(&held), sent);
}
