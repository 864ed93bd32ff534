//! `corepath study`.

use std::path::PathBuf;

use clap::Args;

use super::{
    files,
    output::{Failure, Outcome, print, save},
    plot::{Chart, Series},
    progress,
};
use crate::{
    error::Result,
    planning::Control,
    proto::scenario,
    simulation::study::{self, Sample},
};

#[derive(Args)]
#[command(after_help = "Example:\n  corepath study studies/*.yaml --out results")]
pub struct Study {
    /// Study files, in JSON or YAML
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The folder for the drawings; the tables are printed as Markdown
    #[arg(long, default_value = "results", value_name = "FOLDER")]
    out: PathBuf,
    /// Use this many demand sets instead of each file's own number
    #[arg(long, value_name = "N")]
    seeds: Option<u32>,
}

impl Study {
    pub fn run(self) -> Outcome {
        let studies = self
            .files
            .iter()
            .map(|path| files::read_message(path))
            .collect::<Outcome<Vec<scenario::Study>>>()?;
        std::fs::create_dir_all(&self.out)
            .map_err(|error| Failure::of(format!("cannot make {}", self.out.display()), error))?;
        for (path, mut study) in self.files.iter().zip(studies) {
            study.seeds = self.seeds.or(study.seeds);
            let control = Control::default();
            let samples = progress::with_bar(&control, || study::run(&study, &control))
                .map_err(|error| error.at(path.display()))?;
            print(format!("## {}\n", study.title))?;
            for metric in &study.metrics {
                print(means(&study, &samples, metric)?)?;
                let name = format!(
                    "{}-{metric}.svg",
                    path.file_stem().unwrap_or_default().to_string_lossy()
                );
                save(
                    &self.out.join(name),
                    &chart(&study, &samples, metric)?.to_svg()?,
                )?;
            }
            if !study.comparisons.is_empty() {
                let rows = study
                    .comparisons
                    .iter()
                    .map(|comparison| compare(&study, &samples, comparison))
                    .collect::<Result<Vec<_>>>()?;
                print(markdown(
                    ["Saving", "In", "Published", "Ours, at each point"]
                        .map(String::from)
                        .into(),
                    rows,
                ))?;
            }
        }
        Ok(())
    }
}

fn markdown(header: Vec<String>, rows: Vec<Vec<String>>) -> String {
    let rule = vec!["---".to_owned(); header.len()];
    let line = |cells: Vec<String>| {
        format!(
            "| {} |\n",
            cells
                .iter()
                .map(|cell| cell.replace('|', "\\|"))
                .collect::<Vec<_>>()
                .join(" | ")
        )
    };
    [header, rule].into_iter().chain(rows).map(line).collect()
}

fn means(study: &scenario::Study, samples: &[Vec<Sample>], metric: &str) -> Result<String> {
    let cell = |sample: &Sample| {
        let (mean, interval) = sample.mean(metric)?;
        let blocked = Some(sample.mean("blocked")?.0)
            .filter(|&blocked| blocked > 0.0)
            .map(|blocked| format!(" ({blocked:.1} blocked)"));
        Ok(format!(
            "{mean:.1}{}{}",
            interval
                .map(|half| format!(" ± {half:.1}"))
                .unwrap_or_default(),
            blocked.unwrap_or_default()
        ))
    };
    let rows = study.series.iter().zip(samples).map(|(series, row)| {
        [Ok(series.name.clone())]
            .into_iter()
            .chain(row.iter().map(cell))
            .collect()
    });
    let header = [format!("{metric}, by {}", study.axis)]
        .into_iter()
        .chain(study.points.iter().map(|point| point.name.clone()));
    Ok(markdown(header.collect(), rows.collect::<Result<_>>()?))
}

fn compare(
    study: &scenario::Study,
    samples: &[Vec<Sample>],
    comparison: &scenario::Comparison,
) -> Result<Vec<String>> {
    let of = |name: &String| {
        study
            .series
            .iter()
            .zip(samples)
            .filter(|(series, _)| series.name == *name)
            .flat_map(|found| found.1)
            .collect::<Vec<_>>()
    };
    let savings = of(&comparison.of)
        .into_iter()
        .zip(of(&comparison.against))
        .map(|(ours, theirs)| {
            let (ours, theirs) = (
                ours.mean(&comparison.metric)?.0,
                theirs.mean(&comparison.metric)?.0,
            );
            Ok(if comparison.metric.ends_with("_db") {
                format!("{:.1} dB", theirs - ours)
            } else {
                format!("{:.1}%", 100.0 * (1.0 - ours / theirs))
            })
        });
    let savings = savings.collect::<Result<Vec<String>>>()?.join(", ");
    Ok(vec![
        format!("{} against {}", comparison.of, comparison.against),
        comparison.metric.clone(),
        comparison.published.clone(),
        savings,
    ])
}

fn chart(study: &scenario::Study, samples: &[Vec<Sample>], metric: &str) -> Result<Chart> {
    let series = study.series.iter().zip(samples).map(|(series, row)| {
        let points = row.iter().enumerate().map(|(index, sample)| {
            sample
                .mean(metric)
                .map(|(mean, half)| (index as f64, mean, half.unwrap_or(0.0)))
        });
        Ok(Series {
            name: series.name.clone(),
            points: points.collect::<Result<_>>()?,
        })
    });
    Ok(Chart {
        title: study.title.clone(),
        x_axis: study.axis.clone(),
        y_axis: metric.into(),
        categories: study
            .points
            .iter()
            .map(|point| point.name.clone())
            .collect(),
        logarithmic: false,
        series: series.collect::<Result<_>>()?,
    })
}
