//! Corepath, a path-computation element for multi-core-fibre elastic optical networks.
//!
//! Programs use it over gRPC or REST, and people through the `corepath` command. The Rust interface is that
//! command and nothing else.

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod codec;
mod engine;
mod error;
mod formats;
mod limits;
mod network;
mod planning;
mod proto;
mod random;
mod service;
mod simulation;
mod state;
mod store;
#[cfg(test)]
mod testing;

pub use cli::run;
