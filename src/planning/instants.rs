//! The instants at which bounds and models add up what is lit.

use super::problem::Problem;
use crate::engine::Time;

/// The instants at which some demand's unavoidable part begins, thinned out evenly.
pub fn instants(problem: &Problem, most: usize) -> Vec<Time> {
    let mut all: Vec<Time> = problem
        .items
        .iter()
        .map(|item| item.start_range.last_start)
        .collect();
    all.sort_unstable();
    all.dedup();
    all.iter()
        .rev()
        .step_by(all.len().div_ceil(most).max(1))
        .copied()
        .collect()
}
