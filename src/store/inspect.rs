//! Looks at a database without writing to it.

use std::path::Path;

use sqlx::{ConnectOptions, Connection, SqliteConnection};

use super::{MIGRATOR, StoreError, beside, reading};

/// Fails if the file is damaged, someone else's, or from a newer version.
pub async fn needs_migration(path: &Path) -> Result<bool, StoreError> {
    // Without a log there is nothing to recover, and SQLite need not make its side files.
    let mut connection = reading(path)
        .immutable(!beside(path, "-wal").exists())
        .connect()
        .await?;
    let outcome = inspect(&mut connection).await;
    connection.close().await?;
    outcome
}

async fn inspect(connection: &mut SqliteConnection) -> Result<bool, StoreError> {
    let verdict: String = sqlx::query_scalar("PRAGMA integrity_check(1)")
        .fetch_one(&mut *connection)
        .await?;
    if verdict != "ok" {
        return Err(StoreError::Damaged(verdict.replace('\n', " ")));
    }
    let tables: Vec<String> =
        sqlx::query_scalar("SELECT name FROM sqlite_schema WHERE type = 'table'")
            .fetch_all(&mut *connection)
            .await?;
    let mut applied: Vec<(i64, Vec<u8>)> = Vec::new();
    if tables.iter().any(|name| name == "_sqlx_migrations") {
        applied = sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations ORDER BY version")
            .fetch_all(connection)
            .await?;
    }
    let ours = applied
        .iter()
        .zip(MIGRATOR.iter())
        .all(|(found, known)| found.0 == known.version && found.1 == *known.checksum);
    if !ours || applied.is_empty() && tables.iter().any(|name| name != "_sqlx_migrations") {
        return Err(StoreError::Foreign);
    }
    let known = MIGRATOR
        .iter()
        .map(|migration| migration.version)
        .max()
        .unwrap_or(0);
    match applied.last().map_or(0, |last| last.0) {
        found if found > known => Err(StoreError::Newer { found, known }),
        found => Ok(found < known),
    }
}
