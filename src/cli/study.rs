//! `corepath study`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use clap::Args;

use super::{
    files,
    output::{Failure, Outcome, print, save},
    plot::{Chart, Point, Scale, Series},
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
        // A study can take long, so every file is read before the first one starts.
        let mut studies: Vec<scenario::Study> = Vec::new();
        for path in &self.files {
            studies.push(files::read_message(path)?);
        }
        fs::create_dir_all(&self.out)
            .map_err(|error| Failure::of(format!("cannot make {}", self.out.display()), error))?;

        for (path, mut study) in self.files.iter().zip(studies) {
            study.seeds = self.seeds.or(study.seeds);
            let control = Control::default();
            let samples = progress::with_bar(&control, || study::run(&study, &control))
                .map_err(|error| error.at(path.display()))?;
            self.report(path, &Findings { study, samples })?;
        }
        Ok(())
    }

    /// Prints the tables of the study in `path`, and saves a chart for each metric.
    fn report(&self, path: &Path, findings: &Findings) -> Outcome {
        let study = &findings.study;
        print(format!("## {}\n", study.title))?;

        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for metric in &study.metrics {
            print(findings.means_table(metric)?)?;
            let svg = findings.chart(metric)?.to_svg()?;
            save(&self.out.join(format!("{stem}-{metric}.svg")), &svg)?;
        }

        if !study.comparisons.is_empty() {
            print(findings.comparisons_table()?)?;
        }
        Ok(())
    }
}

/// A study that has been run.
struct Findings {
    study: scenario::Study,
    /// By series, and then by point.
    samples: Vec<Vec<Sample>>,
}

impl Findings {
    /// The name of each series, and its sample at each point.
    fn series(&self) -> impl Iterator<Item = (&String, &Vec<Sample>)> {
        let names = self.study.series.iter().map(|series| &series.name);
        names.zip(&self.samples)
    }

    fn samples_of(&self, wanted: &str) -> impl Iterator<Item = &Sample> {
        self.series()
            .filter(move |(name, _)| *name == wanted)
            .flat_map(|(_, samples)| samples)
    }

    fn point_names(&self) -> Vec<String> {
        let points = self.study.points.iter();
        points.map(|point| point.name.clone()).collect()
    }

    /// A row for each series, and a column for each point.
    fn means_table(&self, metric: &str) -> Result<String> {
        let mut header = vec![format!("{metric}, by {}", self.study.axis)];
        header.extend(self.point_names());

        let mut table = markdown_header(&header);
        for (name, samples) in self.series() {
            let mut row = vec![name.clone()];
            for sample in samples {
                row.push(mean_cell(sample, metric)?);
            }
            table += &markdown_row(&row);
        }
        Ok(table)
    }

    /// What one series saves against another, beside the published figure, and what ours saves against the first.
    fn comparisons_table(&self) -> Result<String> {
        let comparisons = &self.study.comparisons;
        let has_ours = comparisons.iter().any(|each| each.ours.is_some());
        let mut header = vec!["Saving", "In", "Published", "Measured, at each point"];
        if has_ours {
            header.push("Ours saves further");
        }
        let header: Vec<String> = header.into_iter().map(String::from).collect();

        let mut table = markdown_header(&header);
        for comparison in comparisons {
            let scenario::Comparison {
                of,
                against,
                metric,
                published,
                ours,
            } = comparison;
            let mut row = vec![
                format!("{of} against {against}"),
                metric.clone(),
                published.clone(),
                self.savings(of, against, metric)?,
            ];
            match ours {
                Some(ours) => row.push(self.savings(ours, of, metric)?),
                None if has_ours => row.push(String::new()),
                None => {}
            }
            table += &markdown_row(&row);
        }
        Ok(table)
    }

    /// At each point.
    fn savings(&self, of: &str, against: &str, metric: &str) -> Result<String> {
        let mut savings = Vec::new();
        for (sample, baseline) in self.samples_of(of).zip(self.samples_of(against)) {
            savings.push(saving(sample, baseline, metric)?);
        }
        Ok(savings.join(", "))
    }

    fn chart(&self, metric: &str) -> Result<Chart> {
        let mut series = Vec::new();
        for (name, samples) in self.series() {
            series.push(Series {
                name: name.clone(),
                points: chart_points(samples, metric)?,
            });
        }

        Ok(Chart {
            title: self.study.title.clone(),
            x_axis: self.study.axis.clone(),
            y_axis: metric.into(),
            categories: self.point_names(),
            y_scale: Scale::Linear,
            series,
        })
    }
}

fn chart_points(samples: &[Sample], metric: &str) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    for (index, sample) in samples.iter().enumerate() {
        let (mean, half_width) = sample.mean(metric)?;
        points.push(Point {
            x: index as f64,
            y: mean,
            error: half_width.unwrap_or(0.0),
        });
    }
    Ok(points)
}

/// The mean and its confidence interval. Blocked demands are told too, since they flatter the metric.
fn mean_cell(sample: &Sample, metric: &str) -> Result<String> {
    let (mean, half_width) = sample.mean(metric)?;
    let (blocked, _) = sample.mean("blocked")?;

    let mut cell = format!("{mean:.1}");
    if let Some(half_width) = half_width {
        cell += &format!(" ± {half_width:.1}");
    }
    if blocked > 0.0 {
        cell += &format!(" ({blocked:.1} blocked)");
    }
    Ok(cell)
}

/// A difference for a metric in decibels, and otherwise a share of the baseline.
fn saving(sample: &Sample, baseline: &Sample, metric: &str) -> Result<String> {
    let (mean, _) = sample.mean(metric)?;
    let (baseline_mean, _) = baseline.mean(metric)?;

    if !metric.ends_with("_db") {
        return Ok(format!("{:.1}%", 100.0 * (1.0 - mean / baseline_mean)));
    }

    let without = sample.share_without_crosstalk();
    let baseline_without = baseline.share_without_crosstalk();
    Ok(if baseline_without == 1.0 {
        "none to save".into()
    } else if baseline_without > 0.0 {
        "none to save in some sets".into()
    } else if without == 1.0 {
        "all of it".into()
    } else if without > 0.0 {
        "all of it in some sets".into()
    } else {
        format!("{:.1} dB", baseline_mean - mean)
    })
}

fn markdown_header(cells: &[String]) -> String {
    let rule = vec!["---".to_owned(); cells.len()];
    markdown_row(cells) + &markdown_row(&rule)
}

fn markdown_row(cells: &[String]) -> String {
    let escaped: Vec<String> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
    format!("| {} |\n", escaped.join(" | "))
}
