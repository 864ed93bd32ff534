//! The service over gRPC, with durable commits and the load generator on the same machine.

use std::time::{Duration, Instant};

use futures_util::future::{join, join3};
use serde_json::json;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use super::{
    caller::{Callers, NODES},
    input::parse,
    measure::{Latency, header},
    server::{Client, Server, block_on},
};
use crate::proto::v1::{self, Strategy};

/// The network whose calls are timed.
const NETWORK_ID: &str = "main";
/// The clients that make up a full load.
const MANY: usize = 64;
const MEASURED: Duration = Duration::from_secs(10);
const HEALTH_CHECK_INTERVAL: Duration = Duration::from_millis(5);
/// The size of the plan that runs beside the timed calls.
const PLANNED_DEMANDS: usize = 200;
const SOAK_MINUTES: u32 = 10;

pub fn run(binary: &str) {
    header(&["Clients", "Calls/s", "Median", "p99", "Worst", "Blocking"]);
    for (name, strategy, count) in [
        ("first fit", Strategy::FirstFit, MANY),
        ("least cost", Strategy::LeastCost, MANY),
        ("least cost", Strategy::LeastCost, 1),
    ] {
        let server = Server::start(binary);
        block_on(async {
            let mut callers = Callers::start(&server, NETWORK_ID, strategy, count).await;
            let times = callers.run_for(MEASURED).await;
            report(&format!("{count}, {name}"), &callers, times);
        });
    }

    block_on(beside_other_work(&Server::start(binary)));
}

/// How one client and the health checks fare while the service is busy with something else.
async fn beside_other_work(server: &Server) {
    let mut one = Callers::start(server, NETWORK_ID, Strategy::LeastCost, 1).await;
    let mut neighbours = Callers::start(server, "busy", Strategy::LeastCost, MANY).await;

    let (times, checks_beside_reads, ()) = join3(
        one.run_for(MEASURED),
        health_checks(server),
        read_and_plan(server),
    )
    .await;
    report("1, beside audits, lists and a plan", &one, times);

    let (times, checks_beside_changes, _) = join3(
        one.run_for(MEASURED),
        health_checks(server),
        neighbours.run_for(MEASURED),
    )
    .await;
    report(&format!("1, beside {MANY} on another network"), &one, times);

    let checks = [checks_beside_reads, checks_beside_changes].concat();
    let Latency { median, p99, worst } = Latency::of(checks);
    println!("| health checks during those two | | {median:.2?} | {p99:.2?} | {worst:.1?} | |");
}

fn report(name: &str, callers: &Callers, times: Vec<Duration>) {
    let calls = times.len() as f64;
    let rate = calls / MEASURED.as_secs_f64();
    // Half the calls are releases.
    let requests = calls / 2.0;
    let blocking = 100.0 * callers.blocked() as f64 / requests;

    let Latency { median, p99, worst } = Latency::of(times);
    println!("| {name} | {rate:.0} | {median:.2?} | {p99:.2?} | {worst:.1?} | {blocking:.1}% |");
}

async fn health_checks(server: &Server) -> Vec<Duration> {
    let mut client = HealthClient::new(server.channel().await);
    let until = Instant::now() + MEASURED;

    let mut times = Vec::new();
    while Instant::now() < until {
        let began = Instant::now();
        client
            .check(HealthCheckRequest::default())
            .await
            .expect("a health check");
        times.push(began.elapsed());
        tokio::time::sleep(HEALTH_CHECK_INTERVAL).await;
    }
    times
}

/// Audits and lists without a pause, while a plan runs.
async fn read_and_plan(server: &Server) {
    let reader = server.client().await;
    let planner = server.client().await;
    let until = Instant::now() + MEASURED;
    join(plan(planner), read_until(reader, until)).await;
}

/// Plans demands from the first node to each of the others in turn.
async fn plan(mut client: Client) {
    let destinations = (2..=NODES).cycle().take(PLANNED_DEMANDS);
    let demands: Vec<_> = destinations
        .map(|node| json!({"source": "1", "destination": node.to_string(), "gbps": 100}))
        .collect();
    let request: v1::PlanLightpathsRequest =
        parse(json!({"network_id": NETWORK_ID, "demands": demands}));
    client.plan_lightpaths(request).await.expect("a plan");
}

async fn read_until(mut client: Client, until: Instant) {
    while Instant::now() < until {
        let audit = v1::AuditNetworkRequest {
            network_id: NETWORK_ID.into(),
        };
        client.audit_network(audit).await.expect("an audit");

        let list = v1::ListLightpathsRequest {
            network_id: NETWORK_ID.into(),
            ..Default::default()
        };
        client.list_lightpaths(list).await.expect("a page");
    }
}

/// Whether memory and the database stay level at full load, with a watcher.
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
    block_on(soak_by_the_minute(&server));
}

async fn soak_by_the_minute(server: &Server) {
    let mut callers = Callers::start(server, NETWORK_ID, Strategy::LeastCost, MANY).await;
    let watch = v1::WatchEventsRequest {
        network_id: NETWORK_ID.into(),
        after_sequence: None,
    };
    let mut watcher = server.client().await;
    let mut events = watcher
        .watch_events(watch)
        .await
        .expect("a stream")
        .into_inner();

    for minute in 1..=SOAK_MINUTES {
        let mut watched = 0;
        let follow = async {
            while events.message().await.expect("the stream lasts").is_some() {
                watched += 1;
            }
        };
        let calls = tokio::select! {
            times = callers.run_for(Duration::from_secs(60)) => times.len(),
            () = follow => panic!("the stream ended"),
        };

        let memory = server.memory_mb();
        let database = server.file_mb("corepath.db");
        let wal = server.file_mb("corepath.db-wal");
        println!(
            "| {minute} | {calls} | {watched} | {memory:.0} MB | {database:.1} MB | {wal:.1} MB |"
        );
    }
}
