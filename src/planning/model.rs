//! The planning problem as integer linear programs, and their solvers.

pub mod crosstalk;
pub mod placement;
pub mod program;
pub mod routing;
pub mod solvers;
pub mod stacking;
mod starts;
