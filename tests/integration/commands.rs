use std::{fs, process::Stdio};

use serde_json::Value;

use crate::support::{Server, corepath, read_until, text};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[track_caller]
fn says(server: &Server, line: &str, status: i32, expected: &str) -> String {
    let output = server.run(line);
    let all = text(&output.stdout) + &text(&output.stderr);
    assert!(
        output.status.code() == Some(status) && all.contains(expected),
        "{line}: {:?}\n{all}",
        output.status
    );
    text(&output.stdout)
}

#[test]
fn the_daily_work_has_tables_json_and_distinct_statuses() {
    let mut server = Server::start(&[]);
    fs::copy(
        format!("{ROOT}/tests/fixtures/triangle.gml"),
        server.path("t.gml"),
    )
    .unwrap();
    says(&server, "list", 2, "no network yet");
    says(
        &server,
        "networks create t.gml --slots 40",
        0,
        "triangle: 3 nodes, 3 links, 1650 km, 40 slots",
    );
    let mut watch = server
        .command("watch --after 0")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    says(
        &server,
        "compute Köln Trier --gbps 100 --strategy first-fit",
        0,
        "Nothing was reserved",
    );
    says(
        &server,
        "provision Köln Trier --gbps 100 --id p --duration 2h",
        0,
        "Köln > Bonn > Trier",
    );
    says(
        &server,
        "provision Köln Trier --gbps 100 --duration 2",
        2,
        "give a unit",
    );
    says(
        &server,
        "provision Köln Tier --gbps 100",
        2,
        "did you mean \"Trier\"?",
    );
    let blocked: Value = serde_json::from_str(&says(
        &server,
        "provision Köln Trier --slots 41 --json",
        3,
        "has no window",
    ))
    .unwrap();
    assert_eq!(
        (
            &blocked["error"]["reason"],
            &blocked["error"]["routes"][0]["link"]
        ),
        (&"no_spectrum".into(), &"Köln-Bonn".into())
    );
    says(&server, "protect p shared", 0, "backup");
    says(&server, "what-if", 0, "link Köln-Bonn   1");
    says(
        &server,
        "fail link Bonn-Köln",
        1,
        "did you mean \"Köln-Bonn\"?",
    );
    says(
        &server,
        "fail link Köln-Bonn",
        0,
        "on_backup  100 Gb/s  shared      Köln > Trier",
    );
    says(&server, "show p", 0, "\nState ");
    says(&server, "list --state on_backup --csv", 0, "\"p\",\"Köln\"");
    says(&server, "repair link Köln-Bonn", 0, "working");
    says(
        &server,
        "reroute p --avoid-node Bonn --json",
        3,
        "no_backup",
    );
    says(&server, "reschedule p --open-ended", 0, "with no end");
    says(&server, "statistics", 0, "Spare cells   4");
    says(&server, "statistics", 0, "3 cores, 3 fibres, up to slot 3");
    fs::write(server.path("edit.yaml"), "remove_links: [Trier-Köln]").unwrap();
    says(
        &server,
        "networks update triangle edit.yaml",
        1,
        "would not hold for \"p\"",
    );
    fs::write(
        server.path("export.json"),
        says(&server, "networks export triangle", 0, ""),
    )
    .unwrap();
    says(
        &server,
        "networks create export.json --id copy",
        0,
        "with 1 lightpath.",
    );
    says(&server, "audit", 2, "choose a network");
    says(&server, "audit -n copy", 0, "Every rule holds");
    says(&server, "release p -n triangle", 0, "Released");
    says(&server, "show p -n triangle", 1, "there is no lightpath");
    says(&server, "networks delete triangle", 0, "Deleted");
    let watched = read_until(watch.stdout.as_mut().unwrap(), "network_deleted");
    assert!(
        watch.wait().unwrap().success() && watched.contains("p (on_backup)"),
        "{watched}"
    );
    says(&server, "completions bash", 0, "--protection");
    says(&server, "health", 0, "Ready");
    server.kill();
    says(&server, "health", 1, "cannot reach");
}

#[test]
fn a_plan_from_files_is_applied_to_the_service() {
    let server = Server::start(&["--network", "nsfnet"]);
    let demands = fs::read_to_string(format!("{ROOT}/examples/demands.csv")).unwrap();
    fs::write(server.path("d.csv"), demands + "x,1,99,100\ny,1,2,-5\n").unwrap();
    says(
        &server,
        "plan nsfnet d.csv",
        2,
        "line 11: gbps: must be from",
    );
    fs::write(
        server.path("plan.json"),
        says(
            &server,
            "plan nsfnet d.csv --skip-invalid --iterations 100 --json",
            0,
            "line 10",
        ),
    )
    .unwrap();
    says(&server, "apply plan.json", 0, "in place: 8 lightpaths");
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_plan_so_far() {
    let mut command = corepath();
    command.args([
        "plan",
        "nsfnet",
        "-",
        "--method",
        "shuffle",
        "--iterations",
        "4000000000",
        "--json",
    ]);
    let mut process = command
        .stdin(fs::File::open(format!("{ROOT}/examples/demands.csv")).unwrap())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // Ample for the first of the orders; the rest would take days.
    std::thread::sleep(std::time::Duration::from_secs(3));
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", process.id())])
        .status()
        .unwrap();
    let plan: Value = serde_json::from_reader(process.stdout.take().unwrap()).unwrap();
    assert!(process.wait().unwrap().success() && plan["lightpaths"].as_array().unwrap().len() == 8);
}

#[test]
fn a_simulation_reads_files_beside_its_scenario_and_draws() {
    let folder = tempfile::TempDir::new().unwrap();
    let scenario = format!(
        "network_file: {ROOT}/tests/fixtures/triangle.csv\ntraffic_matrix: m.csv\nnetwork: {{slots: 4, fiber_types: [layout: single]}}\n\
         slots: {{min: 1, max: 2}}\nloads_erlang: [2, 20]\nrequests: 2000\n"
    );
    fs::write(folder.path().join("s.yaml"), scenario).unwrap();
    fs::copy(
        format!("{ROOT}/tests/fixtures/matrix.csv"),
        folder.path().join("m.csv"),
    )
    .unwrap();
    let output = corepath()
        .arg("simulate")
        .arg(folder.path().join("s.yaml"))
        .arg("--json")
        .arg("--plot")
        .arg(folder.path().join("p.svg"))
        .output()
        .unwrap();
    let results = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["results"];
    let blocking = |value: &Value| value["blocking"].as_f64().unwrap();
    assert!(
        blocking(&results[0]) < blocking(&results[1])
            && blocking(&results[1]["by_bandwidth"][0]) < blocking(&results[1]["by_bandwidth"][1])
    );
    assert!(
        fs::read_to_string(folder.path().join("p.svg"))
            .unwrap()
            .contains("Offered load")
    );
}

#[test]
fn a_study_prints_its_comparison_and_draws() {
    let folder = tempfile::TempDir::new().unwrap();
    let output = corepath()
        .args([
            "study",
            &format!("{ROOT}/studies/004-spare-n6s9.yaml"),
            "--seeds",
            "2",
            "--out",
        ])
        .arg(folder.path())
        .output()
        .unwrap();
    let row = text(&output.stdout)
        .lines()
        .find(|line| line.starts_with("| shared against dedicated | spare_slots"))
        .unwrap()
        .to_owned();
    assert!(
        !row.rsplit('|').nth(1).unwrap().contains('-'),
        "sharing saves cells: {row}"
    );
    assert!(
        folder
            .path()
            .join("004-spare-n6s9-spare_slots.svg")
            .exists()
    );
}
