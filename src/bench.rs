//! The benchmarks. `docs/performance.md` has their method and their current figures.

mod blocking;
mod bookings;
mod caller;
mod drain;
mod engine;
mod filling;
mod input;
mod measure;
mod outage;
mod plans;
mod release;
mod replicas;
mod scale;
mod server;
mod service;
mod tapi;
mod workload;

/// Runs the named parts, or all. `binary` is the `corepath` command, for the parts that need a server.
pub fn run(binary: &str, wanted: &[String]) {
    let parts: [(&str, &dyn Fn()); 14] = [
        ("engine", &engine::rates),
        ("exhaustive", &engine::against_exhaustive),
        ("bookings", &bookings::run),
        ("plans", &plans::heuristics),
        ("exact", &plans::exact),
        ("blocking", &blocking::run),
        ("service", &|| service::run(binary)),
        ("release", &|| release::run(binary)),
        ("replicas", &|| replicas::run(binary)),
        ("scale", &|| scale::run(binary)),
        ("outage", &|| outage::run(binary)),
        ("drain", &|| drain::run(binary)),
        ("tapi", &|| tapi::run(binary)),
        ("soak", &|| service::soak(binary)),
    ];

    let names = parts.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!(
            "there is no part {unknown:?}; there are {}",
            names.join(", ")
        );
        return;
    }

    for (name, run_part) in parts {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            run_part();
        }
    }
}
