//! What the unit tests of several modules share: a network to try things on, and random input.

mod lab;
mod messages;
pub mod random;

pub use lab::Lab;
pub use messages::{NOW, at, forward, links, merged, parse, route};
