//! The planning problem as integer linear programs, and their solvers.
//!
//! There are three models. Each has its equations at the top of its file.
//!
//! | Model       | Decides                                  | Is                               |
//! |-------------|------------------------------------------|----------------------------------|
//! | `routing`   | routes and formats                       | a relaxation, which gives bounds |
//! | `stacking`  | those, and the slots of backups          | a tighter one, for spare cells   |
//! | `placement` | routes, formats, slots, cores and starts | the whole problem                |
//!
//! The other two begin with the routing model's variables, in the same order, so an expression over
//! those means the same in all three. The order of variables and rows also steers the solvers: to
//! change it may change which of several best plans is found.

mod clash;
mod expr;
mod lp_format;
mod one_of;
pub mod placement;
mod pool;
mod program;
pub mod relax;
mod routed;
pub mod routing;
pub mod satisfy;
mod slots;
pub mod stacking;

pub use expr::Expr;
pub use lp_format::to_lp;
pub use program::TooLarge;
