//! A large network: 19 cores, 640 slots, and many lightpaths, through the service.

use std::time::Instant;

use rand::RngExt;
use serde_json::{Value, json};

use super::{
    header, parse, percentiles,
    server::{Server, block_on},
    timed,
};
use crate::network::Id;
use crate::{proto::v1, random::generator, simulation::traffic::uniform_pair};

/// A grid that wraps round, so there are two links a node. They are 40 to 160 km long.
fn torus(columns: usize, rows: usize) -> Value {
    let random = &mut generator(1, 0);
    let ends = (0..columns * rows).flat_map(|node| {
        [
            (node, node / columns * columns + (node + 1) % columns),
            (node, (node + columns) % (columns * rows)),
        ]
    });
    let links: Vec<Value> = ends
        .map(|(a, b)| json!({"a": a.to_string(), "b": b.to_string(), "length_km": random.random_range(40..=160)}))
        .collect();
    json!({"id": "large", "links": links, "slots": 640, "fiber_types": [{"layout": "hex19"}]})
}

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
    for (columns, rows, count) in [(10, 5, 10_000), (25, 20, 100_000)] {
        let (mut server, random) = (Server::start(binary), &mut generator(2, 0));
        let mut request = || {
            let (source, destination) = uniform_pair(random, columns * rows);
            let gbps = Some(f64::from(10 * random.random_range(10..=50)));
            v1::Lightpath {
                source: source.index().to_string(),
                destination: destination.index().to_string(),
                gbps,
                ..Default::default()
            }
        };
        let (mut asked, mut held, mut cells, began) = (0, 0, 0, Instant::now());
        block_on(async {
            let mut client = server.client().await;
            client
                .create_network(v1::CreateNetworkRequest {
                    network: Some(parse(torus(columns, rows))),
                })
                .await
                .expect("a network");
            while held < count {
                let lightpaths = (0..(count - held).min(1_000)).map(|_| request()).collect();
                let batch = v1::BatchProvisionLightpathsRequest {
                    network_id: "large".into(),
                    lightpaths,
                    best_effort: true,
                };
                let results = client
                    .batch_provision_lightpaths(batch)
                    .await
                    .expect("a batch")
                    .into_inner()
                    .results;
                asked += results.len();
                for path in results
                    .into_iter()
                    .filter_map(|result| result.lightpath?.working)
                {
                    (held, cells) = (
                        held + 1,
                        cells
                            + (path.nodes.len() - 1)
                                * path.forward.map_or(0, |channel| channel.slots as usize),
                    );
                }
            }
        });
        let (fill, peak) = (began.elapsed(), server.memory_mb("VmHWM"));
        // The restart also empties the route cache.
        let ((), restart) = timed(|| server.restart());
        let times = block_on(async {
            let (mut client, mut times) = (server.client().await, Vec::new());
            for _ in 0..1_000 {
                let (lightpath, began) = (Some(request()), Instant::now());
                let outcome = client
                    .provision_lightpath(v1::ProvisionLightpathRequest {
                        network_id: "large".into(),
                        lightpath,
                    })
                    .await;
                assert!(
                    outcome.is_ok()
                        || outcome
                            .is_err_and(|status| status.code() == tonic::Code::FailedPrecondition)
                );
                times.push(began.elapsed());
            }
            times
        });
        let ([median, p99, worst], peak) =
            (percentiles(times), peak.max(server.memory_mb("VmHWM")));
        let blocked = 100.0 * (asked - held) as f64 / asked as f64;
        let (nodes, millions) = (columns * rows, cells as f64 / 1e6);
        println!(
            "| {nodes} | {} | {held} | {blocked:.1}% | {millions:.2} million | {fill:.1?} | {median:.1?} | {p99:.1?} | {worst:.1?} | {peak:.0} MB | {restart:.1?} |",
            2 * nodes
        );
    }
}
