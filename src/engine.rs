//! Routes, the ledger, the auxiliary-graph search and protection. No protobuf, no I/O and no clock.

pub mod bits;
mod channel;
mod demand;
#[cfg(any(test, feature = "bench"))]
pub mod exhaustive;
mod explain;
mod ledger;
mod place;
mod risk;
pub mod routing;
mod search;
mod time;

pub use channel::{Channel, Hop, Path, PathRole, Placement};
pub use demand::{Demand, PathConstraints, Protection, Reverse, Size};
pub use explain::{Blocked, Obstacle, Reason};
pub use ledger::{Blocker, Conflict, Ledger};
pub use place::{Engine, Job};
pub use risk::{Risk, Risks};
pub use routing::{Objection, Route, RouteQuery};
pub use search::{FeasibleFormat, Ranking, Weights};
pub use time::{ALWAYS, FOREVER, Interval, StartRange, Time};
