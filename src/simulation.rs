//! Random traffic on the engine that serves the API, and studies that compare plans.

mod poisson;
pub mod study;
#[cfg(test)]
mod tests;
pub mod traffic;

pub use poisson::Simulation;
