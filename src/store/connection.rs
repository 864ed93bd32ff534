//! The settings of connections to SQLite.

use std::path::Path;

use sqlx::{
    ConnectOptions,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};

/// A write-ahead log that a large commit has grown is cut back to this size.
const KEPT_LOG_BYTES: usize = 16 << 20;
/// Enough for every size of the three statements that take many rows, and for the rest.
const CACHED_STATEMENTS: usize = 256;

/// Leaves the file's journal mode as it is.
pub fn options(path: &Path) -> SqliteConnectOptions {
    // Absolute, so that no name is read as a URI or as `:memory:`.
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    SqliteConnectOptions::new()
        .filename(path)
        .disable_statement_logging()
}

pub fn reading(path: &Path) -> SqliteConnectOptions {
    options(path).read_only(true)
}

/// Every commit syncs the write-ahead log, so that it survives a power cut.
pub fn writing(path: &Path) -> SqliteConnectOptions {
    options(path)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        // On macOS a plain fsync stops at the drive's cache.
        .pragma("fullfsync", "ON")
        .pragma("journal_size_limit", KEPT_LOG_BYTES.to_string())
        .statement_cache_capacity(CACHED_STATEMENTS)
}
