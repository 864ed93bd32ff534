//! The commands that work on files, without a service.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{corepath, repository_file, text};

fn blocking(result: &Value) -> f64 {
    result["blocking"].as_f64().unwrap()
}

#[test]
fn a_simulation_reads_files_beside_its_scenario_and_draws() {
    let folder = TempDir::new().unwrap();
    let matrix = repository_file("tests/fixtures/matrix.csv");
    fs::copy(matrix, folder.path().join("m.csv")).unwrap();
    let scenario = format!(
        "network_file: {}\n\
         traffic_matrix: m.csv\n\
         network: {{slots: 4, fiber_types: [layout: single]}}\n\
         slots: {{min: 1, max: 2}}\n\
         loads_erlang: [2, 20]\n\
         requests: 2000\n",
        repository_file("tests/fixtures/triangle.csv").display()
    );
    let scenario_file = folder.path().join("s.yaml");
    fs::write(&scenario_file, scenario).unwrap();

    let plot = folder.path().join("p.svg");
    let output = corepath()
        .arg("simulate")
        .arg(scenario_file)
        .args(["--json", "--plot"])
        .arg(&plot)
        .output()
        .unwrap();

    let sweep: Value = serde_json::from_slice(&output.stdout).unwrap();
    let light = &sweep["results"][0];
    let heavy = &sweep["results"][1];
    assert!(blocking(light) < blocking(heavy));
    let narrow = &heavy["by_bandwidth"][0];
    let wide = &heavy["by_bandwidth"][1];
    assert!(blocking(narrow) < blocking(wide));

    assert!(fs::read_to_string(plot).unwrap().contains("Offered load"));
}

#[test]
fn a_study_prints_its_comparison_and_draws() {
    // A shipped study with a shorter search: the whole would take minutes in a test build.
    let shipped = fs::read_to_string(repository_file("studies/spare-n6s9.yaml")).unwrap();
    let shortened = shipped.replace("iterations: 2000", "iterations: 50");
    assert_ne!(shortened, shipped);
    let folder = TempDir::new().unwrap();
    let study = folder.path().join("spare-n6s9.yaml");
    fs::write(&study, shortened).unwrap();

    let output = corepath()
        .arg("study")
        .arg(study)
        .args(["--seeds", "2", "--out"])
        .arg(folder.path())
        .output()
        .unwrap();

    let tables = text(&output.stdout);
    let row = tables
        .lines()
        .find(|line| line.starts_with("| shared against dedicated | spare_slots"))
        .unwrap();
    let cells: Vec<&str> = row.split('|').collect();
    let [.., measured, ours, _] = cells[..] else {
        panic!("too few cells: {row}");
    };
    assert!(!measured.contains('-'), "sharing saves cells: {row}");
    assert!(tables.contains("| Measured, at each point | Ours saves further |"));
    assert_eq!(ours.matches('%').count(), 3, "one for each point: {row}");
    assert_ne!(ours, measured);

    let plot = folder.path().join("spare-n6s9-spare_slots.svg");
    assert!(plot.exists());
}

#[test]
fn a_study_gives_no_saving_in_decibels_where_a_plan_has_no_crosstalk() {
    let folder = TempDir::new().unwrap();
    let study = folder.path().join("quiet.yaml");
    let settings = "
        base: {network: {builtin: n6s8}, demands: {count: 20, slots: {min: 2, max: 4}}, options: {method: greedy}}
        points: [name: light]
        series: [{name: quiet}, {name: noisy, request: {strategy: unaware}}]
        comparisons:
          - {of: quiet, against: noisy, ours: quiet, metric: mean_crosstalk_db, published: '-'}
    ";
    fs::write(&study, settings.trim_end()).unwrap();

    let output = corepath()
        .arg("study")
        .arg(study)
        .arg("--out")
        .arg(folder.path())
        .output()
        .unwrap();

    let tables = text(&output.stdout);
    assert!(
        tables.contains("| - | all of it | none to save |"),
        "{tables}"
    );
}

#[test]
fn a_plan_of_one_workbook_is_written_as_csv_with_the_demands_that_it_does_not_serve() {
    let workbook = repository_file("tests/fixtures/triangle.xlsx");
    let output = corepath()
        .arg("plan")
        .args([&workbook, &workbook])
        .args([
            "--method",
            "greedy",
            "--slots",
            "4",
            "--time-zone",
            "UTC",
            "--csv",
        ])
        .args([
            "--column",
            "Span length (km)=miles",
            "--column",
            "Customer=id",
        ])
        .output()
        .unwrap();

    let csv = text(&output.stdout);
    let rows: Vec<&str> = csv.lines().collect();
    assert_eq!(rows.len(), 3, "{csv}{}", text(&output.stderr));
    assert!(rows[0].ends_with(r#""threshold_db","reason","message""#));
    assert!(rows[1].starts_with(r#""Acme","Köln","Trier",1.234"#) && rows[1].contains(",242.206"));
    assert!(rows[2].contains(r#""Bonn","Trier",1500,"none","blocked""#));
}

#[test]
fn a_long_list_of_errors_is_cut_short() {
    let folder = TempDir::new().unwrap();
    let demands = folder.path().join("d.csv");
    fs::write(
        &demands,
        format!("from,to,gbps\n{}", "1,nowhere,5\n".repeat(500)),
    )
    .unwrap();

    let output = corepath()
        .args(["plan", "nsfnet"])
        .arg(demands)
        .output()
        .unwrap();
    let errors = text(&output.stderr);
    assert_eq!(errors.lines().count(), 22);
    assert!(errors.contains("and 480 more"));
}
