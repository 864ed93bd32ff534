//! The gRPC client that the commands on a running service share.

mod connection;
mod rpc;
mod session;
mod status;
mod trust;

pub use connection::{Connection, Remote};
pub use session::Client;
