mod engine;
mod error;
mod limits;
mod network;
mod proto;
