//! What is asked for (a demand), what is reserved for it (a placement), and their parts.

mod channel;
mod demand;
mod format;
mod query;
mod ranking;
mod risk;
mod route;
mod time;

pub use channel::{Channel, Hop, Path, PathRole, Placement};
pub use demand::{Demand, PathConstraints, Protection, Reverse};
pub use format::{FeasibleFormat, Size};
pub use query::{Objection, RouteQuery};
pub use ranking::{Ranking, Weights};
pub use risk::{Risk, Risks};
pub use route::Route;
pub use time::{ALWAYS, FOREVER, Interval, StartRange, Time};
