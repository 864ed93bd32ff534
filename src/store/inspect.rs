//! Looks at a database without writing to it.

use std::path::Path;

use sqlx::{ConnectOptions, Connection, SqliteConnection};

use super::{
    connection::{open_to_read, reading_alone},
    error::StoreError,
    files::{LOG_SUFFIX, beside},
    migrations::MIGRATOR,
};

/// Where sqlx lists the migrations that it has applied.
const MIGRATIONS_TABLE: &str = "_sqlx_migrations";

/// Fails if the file is damaged, someone else's, or from a newer version.
pub async fn needs_migration(path: &Path) -> Result<bool, StoreError> {
    // Without a log there is nothing to recover, and SQLite need not make its side files.
    let mut connection = if beside(path, LOG_SUFFIX).exists() {
        open_to_read(path).await?
    } else {
        reading_alone(path).connect().await?
    };
    let found = format_version(&mut connection).await;
    connection.close().await?;
    let found = found?;

    let versions = MIGRATOR.iter().map(|migration| migration.version);
    let known = versions.max().unwrap_or(0);
    if found > known {
        return Err(StoreError::Newer { found, known });
    }
    Ok(found < known)
}

/// The number of the last migration in a sound database of ours; 0 if there is none yet.
async fn format_version(connection: &mut SqliteConnection) -> Result<i64, StoreError> {
    check_integrity(connection).await?;

    let tables: Vec<String> =
        sqlx::query_scalar("SELECT name FROM sqlite_schema WHERE type = 'table'")
            .fetch_all(&mut *connection)
            .await?;
    let mut applied: Vec<(i64, Vec<u8>)> = Vec::new();
    if tables.iter().any(|name| name == MIGRATIONS_TABLE) {
        applied = sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations ORDER BY version")
            .fetch_all(connection)
            .await?;
    }

    for ((version, checksum), ours) in applied.iter().zip(MIGRATOR.iter()) {
        if *version != ours.version || *checksum != *ours.checksum {
            return Err(StoreError::Foreign);
        }
    }

    let has_other_tables = tables.iter().any(|name| name != MIGRATIONS_TABLE);
    match applied.last() {
        Some(&(version, _)) => Ok(version),
        None if has_other_tables => Err(StoreError::Foreign),
        None => Ok(0),
    }
}

async fn check_integrity(connection: &mut SqliteConnection) -> Result<(), StoreError> {
    let verdict: String = sqlx::query_scalar("PRAGMA integrity_check(1)")
        .fetch_one(connection)
        .await?;
    if verdict != "ok" {
        return Err(StoreError::Damaged(verdict.replace('\n', " ")));
    }
    Ok(())
}
