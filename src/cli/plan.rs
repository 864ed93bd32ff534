//! `corepath plan`.

use std::path::PathBuf;

use clap::Args;

use super::{
    files::{self, NetworkSettings},
    output::{BAD_INPUT, Failure, Outcome, note, print, save, warn},
    progress,
    tables::{self, count, decibels, facts, in_use, table},
    values::{one_of, seconds},
};
use crate::{
    codec::{parse_json, to_json_pretty},
    engine::Engine,
    formats::{DemandOptions, read_demands},
    network::Network,
    planning,
    proto::{enum_name, v1},
    service::system_time,
    state::State,
};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  corepath plan nsfnet examples/demands.csv\n  \
    corepath plan germany50.xml germany50.xml --gbps-per-unit 10 --request '{\"protection\": \"shared\"}'\n  \
    corepath plan n6s8 demands.json --method exact --slots 20 --lp-file model.lp"
)]
pub struct Plan {
    /// A built-in name, a file, or an export whose lightpaths are planned around
    network: String,
    /// JSON, CSV, a traffic matrix, SNDlib demands or GNPy path requests
    demands: PathBuf,
    /// What to minimise, after serving every demand that can be
    #[arg(long, default_value = "cores", value_parser = one_of("Objective"))]
    objective: i32,
    /// How to find the plan
    #[arg(long, default_value = "search", value_parser = one_of("PlanMethod"))]
    method: i32,
    /// With --iterations, it fixes the plan
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Orders for shuffle [default: 1000], or steps for search
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,
    /// [default: 10s for search without --iterations, 60s for exact]
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    time_limit: Option<f64>,
    /// For the spare objective: what one slot of max_slot costs, in cells [default: 1]
    #[arg(long, value_name = "W")]
    slot_weight: Option<f64>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// A request, as JSON, that gives what the demands leave out
    #[arg(long, value_name = "JSON")]
    request: Option<String>,
    /// The Gb/s in one unit of a traffic matrix or an SNDlib demand [default: 1]
    #[arg(long, value_name = "GBPS")]
    gbps_per_unit: Option<f64>,
    /// Plan the valid demands even if others are refused
    #[arg(long)]
    skip_invalid: bool,
    /// Also write the exact model in LP format
    #[arg(long, value_name = "FILE")]
    lp_file: Option<PathBuf>,
    /// Print the whole plan as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: NetworkSettings,
}

impl Plan {
    pub fn run(self) -> Outcome {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()
                .map_err(|error| Failure::of("cannot start threads", error))?;
        }
        let loaded = files::load_network(&self.network, &self.settings)?;
        let (demands, refused) = self.demands(&loaded.network, loaded.aliases)?;
        let state = State::create(
            &mut Engine::default(),
            loaded.network,
            loaded.export,
            0,
            system_time(),
        );
        let state = state.map_err(|error| error.at(&self.network))?;
        let Self {
            objective,
            method,
            seed,
            iterations,
            slot_weight,
            ..
        } = self;
        let options = v1::PlanOptions {
            objective,
            method,
            seed,
            iterations,
            time_limit_s: self.time_limit,
            slot_weight,
        };
        let control = progress::cancel_on_interrupt();
        let mut plan = progress::with_bar(&control, || {
            planning::plan(&state, demands.clone(), &options, &control)
        })?;
        if control.is_cancelled() {
            plan.warnings
                .push("interrupted, so this is the best plan so far".into());
        }
        warn(&plan.warnings);
        let model = self
            .lp_file
            .as_ref()
            .map(|path| (path, planning::lp_file(&state, demands, &options, &plan)));
        plan.blocked.extend(refused);
        print(if self.json {
            to_json_pretty(&plan)
        } else {
            summary(&plan)
        })?;
        model.map_or(Ok(()), |(path, text)| save(path, &text?))
    }

    fn demands(
        &self,
        network: &Network,
        aliases: std::collections::HashMap<String, String>,
    ) -> Outcome<(Vec<v1::Lightpath>, Vec<v1::BlockedDemand>)> {
        let template = self
            .request
            .as_ref()
            .map(|text| parse_json(text.as_bytes()).map_err(|error| error.at("--request")))
            .transpose()?;
        let encoding = self.settings.encoding.clone();
        let options = DemandOptions {
            template: template.unwrap_or_default(),
            gbps_per_unit: self.gbps_per_unit,
            encoding,
            aliases,
        };
        let read = read_demands(&files::read(&self.demands)?, network, &options)
            .map_err(|error| error.at(self.demands.display()))?;
        warn(&read.warnings);
        read.errors.iter().for_each(|error| {
            note(
                if self.skip_invalid {
                    "warning"
                } else {
                    "error"
                },
                &format!("{}: {error}", self.demands.display()),
            )
        });
        if !read.errors.is_empty() && !self.skip_invalid {
            let (bad, good) = (read.errors.len(), read.requests.len());
            return Err(Failure::new(
                BAD_INPUT,
                format!(
                    "{} cannot be planned; --skip-invalid plans the other {good}",
                    count(bad, "demand")
                ),
            ));
        }
        let refused = read.errors.iter().map(|error| v1::BlockedDemand {
            demand: None,
            reason: error.reason().into(),
            message: error.to_string(),
        });
        Ok((read.requests, refused.collect()))
    }
}

fn summary(plan: &v1::Plan) -> String {
    let metrics = plan.metrics.unwrap_or_default();
    let mut parts = vec![tables::lightpaths(&plan.lightpaths)];
    if !plan.blocked.is_empty() {
        let row = |blocked: &v1::BlockedDemand| {
            [
                blocked.demand.clone().unwrap_or_default().id,
                blocked.reason.clone(),
                blocked.message.clone(),
            ]
        };
        parts.push(table(
            ["NOT SERVED", "REASON", "WHY"],
            plan.blocked.iter().map(row),
        ));
    }
    parts.push(facts(&[
        (
            "Served",
            format!(
                "{} of {} demands",
                plan.lightpaths.len(),
                plan.lightpaths.len() + plan.blocked.len()
            ),
        ),
        (
            "Objective",
            format!(
                "{} = {}",
                enum_name("Objective", plan.objective),
                plan.value
            ),
        ),
        (
            "Status",
            format!(
                "{}; lower bound {}, gap {:.1}%",
                enum_name("PlanStatus", plan.status),
                plan.lower_bound,
                100.0 * plan.gap
            ),
        ),
        (
            "Method",
            format!(
                "{}, {} iterations",
                enum_name("PlanMethod", plan.method),
                plan.iterations
            ),
        ),
        (
            "In use",
            format!(
                "{}, {}",
                in_use(metrics.cores, metrics.fibers, metrics.max_slot),
                count(metrics.spare_slots as usize, "spare cell")
            ),
        ),
        ("Mean crosstalk", decibels(metrics.mean_crosstalk_db)),
    ]));
    parts.join("\n\n")
}
