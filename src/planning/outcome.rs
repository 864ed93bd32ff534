//! What a planning method gives back.

use super::solution::Solution;

pub struct Outcome {
    pub best: Solution,
    /// Orders tried, or steps of the search.
    pub iterations: u32,
    pub proof: Option<Proof>,
}

/// What the exact method has proved about its plan.
#[derive(Default)]
pub struct Proof {
    /// No plan that serves as many demands has a lower leading term.
    pub lower_bound: u64,
    /// No plan serves more demands.
    pub serves_most: bool,
    /// No plan that is as good otherwise has less crosstalk.
    pub least_crosstalk: bool,
    /// Why the proof is not complete.
    pub warnings: Vec<String>,
}
