//! Answers as tables and lines for people.

mod layout;
mod lightpaths;
mod networks;
mod plans;
mod simulations;

pub use layout::count;
pub use lightpaths::{affected, lightpath, lightpaths};
pub use networks::{audit, event, impacts, network, network_summary, networks, statistics};
pub use plans::plan;
pub use simulations::simulation;
