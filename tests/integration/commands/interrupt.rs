//! Ctrl-C during a long plan.

use std::{
    fs::{self, File},
    os::unix::process::ExitStatusExt,
    thread,
    time::Duration,
};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::support::{Running, corepath, repository_file};

const SIGINT: i32 = 2;
const DEMANDS: usize = 8;

/// Interrupts a plan that would take days. None if the program was not yet ready for that.
fn plan_interrupted_after(wait: Duration) -> Option<Value> {
    let demands = File::open(repository_file("examples/demands.csv")).unwrap();
    let output = NamedTempFile::new().unwrap();
    let mut planner = Running::start(
        corepath()
            .args("plan nsfnet - --method shuffle --iterations 4000000000 --json".split(' '))
            .stdin(demands)
            .stdout(output.reopen().unwrap()),
    );

    thread::sleep(wait);
    planner.signal("INT");
    let status = planner.wait();
    if status.signal() == Some(SIGINT) {
        return None;
    }

    assert!(status.success(), "{status}");
    Some(serde_json::from_slice(&fs::read(output.path()).unwrap()).unwrap())
}

#[test]
fn ctrl_c_keeps_the_best_plan_so_far() {
    // Nothing outside shows when the first order has been placed, so a slow machine gets longer.
    let kept_a_whole_plan = [3, 12, 48].into_iter().any(|seconds| {
        let plan = plan_interrupted_after(Duration::from_secs(seconds));
        plan.is_some_and(|plan| plan["lightpaths"].as_array().unwrap().len() == DEMANDS)
    });
    assert!(kept_a_whole_plan);
}
