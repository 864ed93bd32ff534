//! A large network: 19 cores, 640 slots, and many lightpaths, through the service.

use std::time::{Duration, Instant};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{
    measure::{Latency, header, row, timed},
    server::{Server, block_on, is_blocked},
    workload::random_gbps,
};
use crate::{network::Id, proto::v1, random::generator, simulation::traffic::uniform_pair};

const NETWORK_ID: &str = "large";
/// The lightpaths in each batch that fills the network.
const BATCH_SIZE: usize = 1_000;
/// The single requests that are timed on the filled network.
const TIMED_REQUESTS: usize = 1_000;

pub fn run(binary: &str) {
    header(&[
        "Nodes",
        "Links",
        "Lightpaths",
        "Blocked",
        "Cells held",
        "Fill",
        "Median",
        "p99",
        "Worst",
        "Peak memory",
        "Restart",
    ]);
    measure(
        binary,
        Torus {
            columns: 10,
            rows: 5,
        },
        10_000,
    );
    measure(
        binary,
        Torus {
            columns: 25,
            rows: 20,
        },
        100_000,
    );
}

/// A grid that wraps round, so there are two links a node.
#[derive(Clone, Copy)]
struct Torus {
    columns: usize,
    rows: usize,
}

impl Torus {
    fn nodes(self) -> usize {
        self.columns * self.rows
    }

    /// The network, with links of 40 to 160 km.
    fn spec(self) -> Value {
        let mut random = generator(1, 0);
        let mut links = Vec::new();
        for node in 0..self.nodes() {
            let row_start = node / self.columns * self.columns;
            let right = row_start + (node + 1) % self.columns;
            let below = (node + self.columns) % self.nodes();
            for neighbour in [right, below] {
                links.push(json!({
                    "a": node.to_string(),
                    "b": neighbour.to_string(),
                    "length_km": random.random_range(40..=160),
                }));
            }
        }
        json!({"id": NETWORK_ID, "links": links, "slots": 640, "fiber_types": [{"layout": "hex19"}]})
    }
}

/// Random requests between a network's nodes.
struct Requests {
    random: ChaCha8Rng,
    nodes: usize,
}

impl Requests {
    fn draw(&mut self) -> v1::Lightpath {
        let (source, destination) = uniform_pair(&mut self.random, self.nodes);
        v1::Lightpath {
            source: source.index().to_string(),
            destination: destination.index().to_string(),
            gbps: Some(random_gbps(&mut self.random)),
            ..Default::default()
        }
    }
}

/// What it took to fill a network.
#[derive(Default)]
struct Filled {
    asked: usize,
    held: usize,
    cells: usize,
}

/// Fills a network, restarts the service, and times further requests.
fn measure(binary: &str, torus: Torus, lightpaths: usize) {
    let mut server = Server::start(binary);
    let mut requests = Requests {
        random: generator(2, 0),
        nodes: torus.nodes(),
    };

    let (filled, fill_time) = timed(|| block_on(fill(&server, torus, &mut requests, lightpaths)));
    let peak_before_restart = server.peak_memory_mb();

    // The restart also empties the route cache.
    let ((), restart_time) = timed(|| server.restart());
    let latency = Latency::of(block_on(time_requests(&server, &mut requests)));
    let peak_mb = peak_before_restart.max(server.peak_memory_mb());

    let blocking = 100.0 * (filled.asked - filled.held) as f64 / filled.asked as f64;
    row(&[
        torus.nodes().to_string(),
        (2 * torus.nodes()).to_string(),
        filled.held.to_string(),
        format!("{blocking:.1}%"),
        format!("{:.2} million", filled.cells as f64 / 1e6),
        format!("{fill_time:.1?}"),
        format!("{:.1?}", latency.median),
        format!("{:.1?}", latency.p99),
        format!("{:.1?}", latency.worst),
        format!("{peak_mb:.0} MB"),
        format!("{restart_time:.1?}"),
    ]);
}

/// Creates the network, and sends batches until it holds this many lightpaths.
async fn fill(server: &Server, torus: Torus, requests: &mut Requests, lightpaths: usize) -> Filled {
    server.create_network(torus.spec()).await;
    let mut client = server.client().await;

    let mut filled = Filled::default();
    while filled.held < lightpaths {
        let size = BATCH_SIZE.min(lightpaths - filled.held);
        let batch = v1::BatchProvisionLightpathsRequest {
            network_id: NETWORK_ID.into(),
            lightpaths: (0..size).map(|_| requests.draw()).collect(),
            best_effort: true,
            brief: false,
        };
        let answer = client.batch_provision_lightpaths(batch).await;

        for result in answer.expect("a batch").into_inner().results {
            filled.asked += 1;
            if let Some(path) = result.lightpath.and_then(|lightpath| lightpath.working) {
                filled.held += 1;
                filled.cells += cells(&path);
            }
        }
    }
    filled
}

fn cells(path: &v1::Path) -> usize {
    let hops = path.nodes.len() - 1;
    let slots = path.forward.as_ref().map_or(0, |channel| channel.slots);
    hops * slots as usize
}

async fn time_requests(server: &Server, requests: &mut Requests) -> Vec<Duration> {
    let mut client = server.client().await;
    let mut times = Vec::new();
    for _ in 0..TIMED_REQUESTS {
        let request = v1::ProvisionLightpathRequest {
            network_id: NETWORK_ID.into(),
            lightpath: Some(requests.draw()),
        };

        let began = Instant::now();
        if let Err(status) = client.provision_lightpath(request).await {
            assert!(is_blocked(&status), "{status}");
        }
        times.push(began.elapsed());
    }
    times
}
