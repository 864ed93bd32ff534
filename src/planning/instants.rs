//! The instants at which bounds and models add up what is lit.
//!
//! Wherever a demand starts, it is lit from its last start to its first end: its *unavoidable* part
//! (in scheduling, its compulsory part). The sum of such parts peaks where one of them begins.
//! Capacity must suffice at every instant, so looking at only some weakens a bound but keeps it
//! valid.

use super::problem::Problem;
use crate::engine::Time;

/// Up to `most` of the instants at which an unavoidable part begins, thinned out evenly from the
/// latest.
pub fn instants(problem: &Problem, most: usize) -> Vec<Time> {
    let mut all: Vec<Time> = problem
        .items
        .iter()
        .map(|item| item.start_range.last_start)
        .collect();
    all.sort_unstable();
    all.dedup();

    let stride = all.len().div_ceil(most).max(1);
    all.into_iter().rev().step_by(stride).collect()
}
