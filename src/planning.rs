//! Plans for whole demand sets, on the engine that serves the API.
//!
//! This is static routing, modulation, core and spectrum assignment. Each part builds only on
//! those that are listed after it:
//!
//! - `planner` runs one method on a `problem`, and `report` describes its `outcome`;
//! - `exact` proves a plan to be the best, or finds a better one;
//! - `search` improves a plan step by step, and `shuffle` is the greedy baseline;
//! - `bound` says how good any plan could be;
//! - `flow` spreads the demands over routes, for bounds and for `routes` that avoid congestion;
//! - `model` writes the problem as integer programs, and solves them;
//! - `solution` is a plan in the making, and `refusals` spare it searches that must fail.

mod bound;
mod candidates;
mod control;
mod direction;
mod exact;
mod flow;
mod instants;
mod model;
mod outcome;
mod planner;
mod problem;
mod refusals;
mod report;
mod routes;
mod search;
mod shuffle;
mod solution;
mod tally;
#[cfg(test)]
mod tests;

pub use control::Control;
pub use planner::{lp_file, plan, time_limit_s};
