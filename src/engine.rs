//! Routes, the ledger, the auxiliary-graph search, protection and the audit. No I/O and no clock.

mod adopt;
pub mod audit;
mod bits;
mod channel;
mod demand;
mod describe;
mod explain;
mod ledger;
mod place;
#[cfg(any(test, feature = "bench"))]
pub mod plain;
pub mod report;
mod risk;
mod routing;
mod search;
mod state;
#[cfg(test)]
pub mod tests;
mod time;

pub use channel::{Channel, Hop, Path, Placement};
pub use demand::{Demand, Reverse, Size};
pub use explain::Reason;
pub use ledger::Ledger;
pub use place::{Engine, Job};
pub use risk::Risks;
pub use routing::Route;
pub use search::{Ranking, Shape, Weights};
pub use state::{Change, Element, Record, State};
pub use time::{ALWAYS, FOREVER, Span, Time, Window};
