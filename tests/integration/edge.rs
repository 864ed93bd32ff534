//! The service behaves as HTTP and gRPC clients expect.

mod content;
mod health;
mod large_answers;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod signals;
#[cfg(target_os = "linux")]
mod slow_clients;
