//! The benchmarks. `docs/performance.md` has their method and their current figures.

mod blocking;
mod bookings;
mod engine;
mod plans;
mod scale;
mod server;
mod service;

use std::time::{Duration, Instant};

use serde_json::Value;

/// Runs the named parts, or all. `binary` is the `corepath` command, for the parts that need a server.
pub fn run(binary: &str, parts: &[String]) {
    let all: [(&str, &dyn Fn()); 9] = [
        ("engine", &engine::rates),
        ("plain", &engine::against_exhaustive),
        ("bookings", &bookings::run),
        ("plans", &plans::heuristics),
        ("exact", &plans::exact),
        ("blocking", &blocking::run),
        ("service", &|| service::run(binary)),
        ("scale", &|| scale::run(binary)),
        ("soak", &|| service::soak(binary)),
    ];
    if let Some(unknown) = parts
        .iter()
        .find(|part| all.iter().all(|known| known.0 != *part))
    {
        return eprintln!(
            "there is no part {unknown:?}; there are {}",
            all.map(|known| known.0).join(", ")
        );
    }
    for (name, part) in all
        .into_iter()
        .filter(|known| parts.is_empty() || parts.iter().any(|part| part == known.0))
    {
        println!("\n## {name}\n");
        part();
    }
}

fn parse<M: prost::Name + Default>(value: Value) -> M {
    crate::codec::parse_json(value.to_string().as_bytes())
        .expect("the benchmark's own input is valid")
}

fn merged(mut base: Value, extra: &Value) -> Value {
    for (key, value) in extra.as_object().into_iter().flatten() {
        base[key] = value.clone();
    }
    base
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let began = Instant::now();
    (work(), began.elapsed())
}

/// The median, the 99th percentile and the worst.
fn percentiles(mut times: Vec<Duration>) -> [Duration; 3] {
    times.sort_unstable();
    [
        times[times.len() / 2],
        times[times.len() * 99 / 100],
        times[times.len() - 1],
    ]
}

/// Starts a Markdown table.
fn header(columns: &[&str]) {
    println!(
        "| {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len())
    );
}
