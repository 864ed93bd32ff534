//! The command line.

#[cfg(unix)]
mod interrupt;
mod offline;
mod online;
