//! Killing the server while clients make changes.

use std::{
    collections::BTreeMap,
    env,
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
    thread,
    time::Duration,
};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{Api, Server, wait_until};

const CLIENTS: u64 = 8;
const IDS_EACH: u32 = 25;
const DEFAULT_ROUNDS: usize = 10;

/// What a client knows of a lightpath.
#[derive(Debug, PartialEq)]
struct Known {
    protection: Value,
    cells: Value,
}

impl Known {
    fn of(lightpath: &Value) -> Self {
        let cells_of = |path: &str| {
            let channel = &lightpath[path]["forward"];
            json!([channel["hops"], channel["first_slot"]])
        };
        Self {
            protection: lightpath["protection"].clone(),
            cells: json!([cells_of("working"), cells_of("backup")]),
        }
    }
}

/// A call that provisions, protects or releases a lightpath.
struct Change {
    id: String,
    line: String,
    body: Value,
}

impl Change {
    /// Whether this change would leave the lightpath `id` as it was found.
    fn explains(&self, id: &str, found: Option<&Known>) -> bool {
        // After a release, both are None.
        let asked = self.body.get("protection");
        self.id == id && asked == found.map(|known| &known.protection)
    }
}

/// Changes lightpaths that no other client touches.
struct Client {
    prefix: String,
    random: ChaCha8Rng,
    /// Every id that it has used. None for a lightpath that should not be there.
    lightpaths: BTreeMap<String, Option<Known>>,
}

impl Client {
    fn new(number: u64) -> Self {
        Self {
            prefix: format!("c{number}"),
            random: ChaCha8Rng::seed_from_u64(number),
            lightpaths: BTreeMap::new(),
        }
    }

    fn next_change(&mut self) -> Change {
        let random = &mut self.random;
        let id = format!("{}-{}", self.prefix, random.random_range(0..IDS_EACH));
        let protection = ["none", "shared", "dedicated"][random.random_range(0..3)];
        let source = random.random_range(1..=5).to_string();
        let destination = random.random_range(6..=11).to_string();

        let exists = self.lightpaths.entry(id.clone()).or_default().is_some();
        let (line, body) = if !exists {
            let request = json!({
                "id": id, "source": source, "destination": destination,
                "gbps": 200, "protection": protection,
            });
            ("POST /cost239/lightpaths".into(), request)
        } else if random.random() {
            let line = format!("POST /cost239/lightpaths/{id}:protect");
            (line, json!({"protection": protection}))
        } else {
            (format!("DELETE /cost239/lightpaths/{id}"), Value::Null)
        };
        Change { id, line, body }
    }

    /// Gives the change that was in flight when the server died.
    fn change_until_killed(&mut self, api: &Api, acknowledged: &AtomicUsize) -> Change {
        loop {
            let change = self.next_change();
            let Ok(reply) = api.try_rest(&change.line, &change.body) else {
                return change;
            };

            let known = match reply.status {
                200 | 201 => Some(Known::of(&reply.json())),
                204 => None,
                _ => panic!("{}: {reply:?}", change.line),
            };
            self.lightpaths.insert(change.id, known);
            acknowledged.fetch_add(1, SeqCst);
        }
    }

    /// Takes its own lightpaths out of `stored`. Each must be as it was acknowledged, or as the
    /// change in flight would have left it.
    fn check(&mut self, stored: &mut BTreeMap<String, Known>, in_flight: &Change) {
        for (id, expected) in &mut self.lightpaths {
            let found = stored.remove(id);
            assert!(
                found == *expected || in_flight.explains(id, found.as_ref()),
                "{id} is {found:?}, not {expected:?}"
            );
            *expected = found;
        }
    }
}

/// Kills the server `delay` after its first answer, and gives each client's change in flight.
fn kill_under_load(
    server: &mut Server,
    clients: &mut [Client],
    delay: Duration,
    acknowledged: &AtomicUsize,
) -> Vec<Change> {
    let api = &server.api.clone();
    let before = acknowledged.load(SeqCst);
    thread::scope(|scope| {
        let running: Vec<_> = clients
            .iter_mut()
            .map(|client| scope.spawn(|| client.change_until_killed(api, acknowledged)))
            .collect();

        wait_until(|| acknowledged.load(SeqCst) > before);
        thread::sleep(delay);
        server.kill();

        running
            .into_iter()
            .map(|client| client.join().unwrap())
            .collect()
    })
}

fn stored_lightpaths(api: &Api) -> BTreeMap<String, Known> {
    let mut stored = BTreeMap::new();
    for lightpath in api.audited("cost239") {
        let id = lightpath["id"].as_str().unwrap();
        stored.insert(id.into(), Known::of(&lightpath));
    }
    stored
}

#[test]
fn every_acknowledged_change_survives_kill_9() {
    let rounds =
        env::var("COREPATH_KILL_ROUNDS").map_or(DEFAULT_ROUNDS, |rounds| rounds.parse().unwrap());
    let mut server = Server::start(&["--network", "cost239"]);
    let mut clients: Vec<Client> = (0..CLIENTS).map(Client::new).collect();
    let mut timing = ChaCha8Rng::seed_from_u64(99);
    let acknowledged = AtomicUsize::new(0);

    for _ in 0..rounds {
        let delay = Duration::from_millis(timing.random_range(20..250));
        let in_flight = kill_under_load(&mut server, &mut clients, delay, &acknowledged);
        server.restart();

        let mut stored = stored_lightpaths(&server.api);
        for (client, change) in clients.iter_mut().zip(&in_flight) {
            client.check(&mut stored, change);
        }
        assert!(stored.is_empty(), "nobody asked for {stored:?}");
    }

    let changes = acknowledged.into_inner();
    println!("{changes} acknowledged changes in {rounds} rounds");
    assert!(changes > 0);
}
