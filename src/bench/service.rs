//! The service over gRPC, with durable commits and the load generator on the same machine.

use std::time::{Duration, Instant};

use futures_util::future::{join, join_all};
use rand::RngExt;
use serde_json::json;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use super::{
    blocking::load_at_one_percent,
    header, parse, percentiles,
    server::{Client, Server, block_on},
};
use crate::network::Id;
use crate::{proto::v1, random::generator, simulation::traffic::uniform_pair};

const WARM_UP: Duration = Duration::from_secs(2);
const MEASURED: Duration = Duration::from_secs(10);

/// One client. It holds its share of the lightpaths, and then releases a random one for each that it adds.
struct Caller {
    client: Client,
    network: &'static str,
    strategy: v1::Strategy,
    share: usize,
    held: Vec<String>,
    random: rand_chacha::ChaCha8Rng,
    blocked: usize,
}

impl Caller {
    async fn run(&mut self, time: Duration) -> Vec<Duration> {
        let (until, mut times) = (Instant::now() + time, Vec::new());
        self.blocked = 0;
        while Instant::now() < until {
            let (began, network_id) = (Instant::now(), self.network.to_owned());
            if self.held.len() >= self.share {
                let lightpath_id = self
                    .held
                    .swap_remove(self.random.random_range(0..self.held.len()));
                self.client
                    .release_lightpath(v1::ReleaseLightpathRequest {
                        network_id,
                        lightpath_id,
                    })
                    .await
                    .expect("a release");
            } else {
                let (source, destination) = uniform_pair(&mut self.random, 14);
                let lightpath = v1::Lightpath {
                    source: (source.index() + 1).to_string(),
                    destination: (destination.index() + 1).to_string(),
                    gbps: Some(f64::from(10 * self.random.random_range(10..=50))),
                    max_routes: Some(5),
                    strategy: self.strategy.into(),
                    ..Default::default()
                };
                match self
                    .client
                    .provision_lightpath(v1::ProvisionLightpathRequest {
                        network_id,
                        lightpath: Some(lightpath),
                    })
                    .await
                {
                    Ok(answer) => self.held.push(answer.into_inner().id),
                    Err(status) if status.code() == tonic::Code::FailedPrecondition => {
                        self.blocked += 1
                    }
                    Err(status) => panic!("{status}"),
                }
            }
            times.push(began.elapsed());
        }
        times
    }
}

/// Creates a network, and warms it up to the load at which the strategy blocks 1%.
async fn callers(
    server: &Server,
    network: &'static str,
    strategy: v1::Strategy,
    count: usize,
) -> Vec<Caller> {
    let load = load_at_one_percent(
        &json!({}),
        &json!({"strategy": crate::proto::enum_name("Strategy", strategy.into())}),
        10_000,
    );
    let spec = parse(json!({"id": network, "builtin": "nsfnet22"}));
    server
        .client()
        .await
        .create_network(v1::CreateNetworkRequest {
            network: Some(spec),
        })
        .await
        .expect("a network");
    let mut all = Vec::new();
    for index in 0..count {
        let (client, share) = (server.client().await, (load as usize).div_ceil(count));
        all.push(Caller {
            client,
            network,
            strategy,
            share,
            held: Vec::new(),
            random: generator(1, index as u64),
            blocked: 0,
        });
    }
    drive(&mut all, WARM_UP).await;
    all
}

async fn drive(callers: &mut [Caller], time: Duration) -> Vec<Duration> {
    join_all(callers.iter_mut().map(|caller| caller.run(time)))
        .await
        .concat()
}

fn report(name: &str, callers: &[Caller], times: Vec<Duration>) {
    let (calls, blocked) = (
        times.len(),
        callers.iter().map(|caller| caller.blocked).sum::<usize>(),
    );
    let [median, p99, worst] = percentiles(times);
    let (rate, blocking) = (
        calls as f64 / MEASURED.as_secs_f64(),
        200.0 * blocked as f64 / calls as f64,
    );
    println!("| {name} | {rate:.0} | {median:.2?} | {p99:.2?} | {worst:.1?} | {blocking:.1}% |");
}

pub fn run(binary: &str) {
    header(&["Clients", "Calls/s", "Median", "p99", "Worst", "Blocking"]);
    let (first_fit, least_cost) = (v1::Strategy::FirstFit, v1::Strategy::LeastCost);
    for (name, strategy, count) in [
        ("64, first fit", first_fit, 64),
        ("64, least cost", least_cost, 64),
        ("1, least cost", least_cost, 1),
    ] {
        let server = Server::start(binary);
        block_on(async {
            let mut all = callers(&server, "main", strategy, count).await;
            let times = drive(&mut all, MEASURED).await;
            report(name, &all, times);
        });
    }
    let server = Server::start(binary);
    block_on(async {
        let (mut one, mut neighbours) = (
            callers(&server, "main", least_cost, 1).await,
            callers(&server, "busy", least_cost, 64).await,
        );
        let (times, health) = join(
            drive(&mut one, MEASURED),
            join(health_checks(&server), reads(&server)),
        )
        .await;
        report("1, beside audits, lists and a plan", &one, times);
        let (times, busy_health) = join(
            drive(&mut one, MEASURED),
            join(health_checks(&server), drive(&mut neighbours, MEASURED)),
        )
        .await;
        report("1, beside 64 on another network", &one, times);
        let [median, p99, worst] = percentiles([health.0, busy_health.0].concat());
        println!("| health checks during those two | | {median:.2?} | {p99:.2?} | {worst:.1?} | |");
    });
}

async fn health_checks(server: &Server) -> Vec<Duration> {
    let (mut client, until, mut times) = (
        HealthClient::new(server.channel().await),
        Instant::now() + MEASURED,
        Vec::new(),
    );
    while Instant::now() < until {
        let began = Instant::now();
        client
            .check(HealthCheckRequest::default())
            .await
            .expect("a health check");
        times.push(began.elapsed());
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    times
}

/// Audits and lists without a pause, while a plan runs.
async fn reads(server: &Server) {
    let (mut reader, mut planner, until) = (
        server.client().await,
        server.client().await,
        Instant::now() + MEASURED,
    );
    let demands: Vec<_> = (0..200)
        .map(|nth| json!({"source": "1", "destination": (2 + nth % 13).to_string(), "gbps": 100}))
        .collect();
    let plan = planner.plan_lightpaths(parse::<v1::PlanLightpathsRequest>(
        json!({"network_id": "main", "demands": demands}),
    ));
    let read = async {
        while Instant::now() < until {
            reader
                .audit_network(v1::AuditNetworkRequest {
                    network_id: "main".into(),
                })
                .await
                .expect("an audit");
            reader
                .list_lightpaths(v1::ListLightpathsRequest {
                    network_id: "main".into(),
                    ..Default::default()
                })
                .await
                .expect("a page");
        }
    };
    join(plan, read).await.0.expect("a plan");
}

/// Ten minutes at full load, with a watcher.
pub fn soak(binary: &str) {
    let server = Server::start(binary);
    header(&[
        "Minute",
        "Calls",
        "Events watched",
        "Memory",
        "Database",
        "WAL",
    ]);
    block_on(async {
        let mut all = callers(&server, "main", v1::Strategy::LeastCost, 64).await;
        let watch = v1::WatchEventsRequest {
            network_id: "main".into(),
            after_sequence: None,
        };
        let mut events = server
            .client()
            .await
            .watch_events(watch)
            .await
            .expect("a stream")
            .into_inner();
        for minute in 1..=10 {
            let mut watched = 0;
            let follow = async {
                while events.message().await.expect("the stream lasts").is_some() {
                    watched += 1;
                }
            };
            let calls = tokio::select! {
                times = drive(&mut all, Duration::from_secs(60)) => times.len(),
                () = follow => panic!("the stream ended"),
            };
            let (memory, database, wal) = (
                server.memory_mb("VmRSS"),
                server.file_mb("corepath.db"),
                server.file_mb("corepath.db-wal"),
            );
            println!(
                "| {minute} | {calls} | {watched} | {memory:.0} MB | {database:.1} MB | {wal:.1} MB |"
            );
        }
    });
}
