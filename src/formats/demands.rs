//! Demand files.

mod gnpy;
pub mod matrix;
pub mod read;
mod table;
