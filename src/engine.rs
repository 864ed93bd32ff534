//! Routes, the ledger, the auxiliary-graph search and protection. No protobuf, no I/O and no clock.

pub mod bits;
#[cfg(any(test, feature = "bench"))]
pub mod exhaustive;
mod explain;
mod ledger;
mod model;
mod place;
pub mod routing;
mod search;

pub use explain::{Blocked, Obstacle, Reason};
pub use ledger::{Blocker, Conflict, Ledger};
pub use model::{
    ALWAYS, Channel, Demand, FOREVER, FeasibleFormat, Hop, Interval, Objection, Path,
    PathConstraints, PathRole, Placement, Protection, Ranking, Reverse, Risk, Risks, Route,
    RouteQuery, Size, StartRange, Time, Weights,
};
pub use place::{Engine, Job};
