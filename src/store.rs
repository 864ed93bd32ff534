//! The SQLite database, through sqlx. All SQL is in this module.
//!
//! The database holds each network's present state, one row a lightpath, and its latest events;
//! `migrations/` has the tables. It is read whole at start-up, and after that only for events.
//!
//! [`Store::commit`] writes a group of changes in one transaction, and returns once SQLite has
//! synced its write-ahead log. So after a crash a group is either all there or not there at all.
//! `transaction` deals with a commit that fails, and `custody` with files that are taken away.

mod backup;
mod checksum;
mod connection;
mod custody;
mod database;
mod error;
mod files;
mod inspect;
mod migrations;
mod read;
mod transaction;
mod write;

pub use backup::{backup, restore};
pub use database::Store;
pub use error::StoreError;
