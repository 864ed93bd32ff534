//! `corepath simulate`.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Args;

use super::{
    files::{self, NetworkSettings},
    output::{Outcome, print, save, warn},
    plot::{Chart, Series},
    progress,
    tables::table,
};
use crate::{
    codec::to_json_pretty,
    error::Error,
    formats::read_matrix,
    network::{Network, builtin},
    proto::{scenario, v1},
    simulation::Simulation,
};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  corepath simulate examples/deeprmsa.json\n  corepath simulate examples/sweep.yaml --plot blocking.svg"
)]
pub struct Simulate {
    /// JSON or YAML with the network, the traffic and the load
    scenario: PathBuf,
    /// Also draw blocking against load, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Simulate {
    pub fn run(self) -> Outcome {
        let scenario: scenario::Scenario = files::read_message(&self.scenario)?;
        let (folder, place) = (
            self.scenario.parent().unwrap_or(Path::new("")),
            self.scenario.display(),
        );
        let network = Arc::new(
            Network::new(spec(&scenario, folder)?)
                .map_err(|error| error.within("network").at(&place))?,
        );
        let (mut weights, mut warnings) = (Vec::new(), Vec::new());
        if let Some(path) = scenario
            .traffic_matrix
            .as_ref()
            .map(|name| folder.join(name))
        {
            let matrix = read_matrix(&files::read(&path)?, &network, &mut warnings)
                .map_err(|error| error.at(path.display()))?;
            weights.extend(
                matrix
                    .iter()
                    .map(|entry| (entry.source, entry.destination, entry.value)),
            );
        }
        warn(&warnings);
        let simulation =
            Simulation::new(network, &scenario, &weights).map_err(|error| error.at(&place))?;
        let control = progress::cancel_on_interrupt();
        let results = progress::with_bar(&control, || simulation.run(&control))
            .ok_or_else(progress::interrupted)?;
        print(match &results[..] {
            [only] if self.json && scenario.load_erlang.is_some() => to_json_pretty(only),
            _ if self.json => to_json_pretty(&scenario::Sweep {
                results: results.clone(),
            }),
            _ => summary(&results),
        })?;
        self.plot
            .map_or(Ok(()), |path| save(&path, &chart(&results).to_svg()?))
    }
}

/// The scenario's network, or its file with the scenario's settings laid over it.
fn spec(scenario: &scenario::Scenario, folder: &Path) -> Outcome<v1::Network> {
    let own = scenario.network.clone().unwrap_or_default();
    let Some(name) = &scenario.network_file else {
        return Ok(v1::Network {
            id: if own.id.is_empty() {
                "simulation".into()
            } else {
                own.id.clone()
            },
            ..own
        });
    };
    if own.builtin.is_some() || !own.links.is_empty() || !own.nodes.is_empty() {
        return Err(Error::invalid(
            "network_file",
            "gives the nodes and links, so network may have only settings",
        )
        .into());
    }
    let source = if builtin::NAMES.contains(&name.as_str()) {
        name.clone()
    } else {
        folder.join(name).display().to_string()
    };
    let imported = files::import(&source, &NetworkSettings::default().request(&source)?)?;
    warn(&imported.warnings);
    let mut spec = imported.export.network.unwrap_or_default();
    if !own.fiber_types.is_empty() {
        spec.fiber_types.clear();
        spec.links
            .iter_mut()
            .for_each(|link| link.fiber_type.clear());
    }
    if !own.modulations.is_empty() || own.profile != 0 {
        (spec.modulations, spec.profile) = (Vec::new(), 0);
    }
    crate::formats::apply_settings(
        &mut spec,
        &v1::ImportNetworkRequest {
            fibers: own.fibers,
            ..Default::default()
        },
    );
    prost::Message::merge(&mut spec, prost::Message::encode_to_vec(&own).as_slice())
        .map_err(|error| Error::malformed(error.to_string()))?;
    Ok(spec)
}

fn summary(results: &[scenario::SimulationResult]) -> String {
    let percent = |fraction: f64| format!("{:.3}%", 100.0 * fraction);
    let rows = results.iter().map(|result| {
        let reasons: Vec<String> = result
            .by_reason
            .iter()
            .map(|(reason, share)| format!("{reason} {}", percent(*share)))
            .collect();
        let interval = result
            .blocking_ci95
            .map_or("-".into(), |half| format!("± {}", percent(half)));
        [
            result.load_erlang.to_string(),
            percent(result.blocking),
            interval,
            percent(result.bandwidth_blocking),
            result.decisions_per_s.to_string(),
            reasons.join(", "),
        ]
    });
    let mut text = table(
        [
            "ERLANG",
            "BLOCKING",
            "95% CI",
            "OF BANDWIDTH",
            "DECISIONS/S",
            "REASONS",
        ],
        rows,
    );
    if let [only] = results
        && only.by_bandwidth.len() > 1
    {
        let rows = only
            .by_bandwidth
            .chunks(only.by_bandwidth.len().div_ceil(10))
            .map(|sizes| {
                let requests: u64 = sizes.iter().map(|size| size.requests).sum();
                let blocked: f64 = sizes
                    .iter()
                    .map(|size| size.blocking * size.requests as f64)
                    .sum();
                let (least, most) = (sizes[0].size, sizes[sizes.len() - 1].size);
                [
                    if least == most {
                        least.to_string()
                    } else {
                        format!("{least} to {most}")
                    },
                    requests.to_string(),
                    percent(blocked / requests as f64),
                ]
            });
        text += &format!("\n\n{}", table(["SIZE", "REQUESTS", "BLOCKING"], rows));
    }
    match results.iter().map(|result| result.search_limited).sum() {
        0u64 => text,
        limited => format!("{text}\n\nThe work limit cut {limited} decisions short."),
    }
}

fn chart(results: &[scenario::SimulationResult]) -> Chart {
    let series = |name: &str, point: &dyn Fn(&scenario::SimulationResult) -> (f64, f64)| Series {
        name: name.into(),
        points: results
            .iter()
            .map(|result| (result.load_erlang, point(result).0, point(result).1))
            .collect(),
    };
    Chart {
        title: "Blocking against load".into(),
        x_axis: "Offered load (Erlang)".into(),
        y_axis: "Blocking".into(),
        categories: Vec::new(),
        logarithmic: true,
        series: vec![
            series("requests", &|result| {
                (result.blocking, result.blocking_ci95())
            }),
            series("bandwidth", &|result| (result.bandwidth_blocking, 0.0)),
        ],
    }
}
