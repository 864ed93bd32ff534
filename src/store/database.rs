//! Opening and closing the database.

use std::{
    fs::File,
    path::{Path, PathBuf},
    sync::atomic::AtomicBool,
};

use sqlx::{ConnectOptions, Connection, SqliteConnection, SqlitePool, sqlite::SqlitePoolOptions};
use tokio::sync::Mutex;

use super::{
    connection::{reading, writing},
    error::StoreError,
    files::{self, LOG_SUFFIX, beside, has_content},
    inspect::needs_migration,
    migrations::MIGRATOR,
};

/// Few are needed, since only events are read while the service runs.
const READ_CONNECTIONS: u32 = 2;

/// An open database, which no other corepath process can open.
pub struct Store {
    pub(super) path: PathBuf,
    /// The one connection that writes, at which all networks take turns. It is connected on first
    /// use, so that a database that is refused is never opened for writing.
    pub(super) writer: Mutex<Option<SqliteConnection>>,
    pub(super) readers: SqlitePool,
    /// How many events each network keeps.
    pub(super) kept_events: u64,
    /// Whether the last write failed.
    pub(super) failing: AtomicBool,
    _lock: File,
}

impl Store {
    /// Locks the database, checks it, and creates or migrates it as needed.
    pub async fn open(path: &Path, kept_events: u64) -> Result<Self, StoreError> {
        let lock = files::lock(path)?;

        if !has_content(path) {
            create(path).await?;
        } else if needs_migration(path).await? {
            migrate(path).await?;
        }

        let readers = SqlitePoolOptions::new()
            .max_connections(READ_CONNECTIONS)
            .test_before_acquire(false)
            .connect_lazy_with(reading(path));
        Ok(Self {
            path: path.into(),
            writer: Mutex::new(None),
            readers,
            kept_events,
            failing: AtomicBool::new(false),
            _lock: lock,
        })
    }

    /// Closes the writer last, so that it folds the write-ahead log into the database file.
    pub async fn close(&self) {
        self.readers.close().await;
        if let Some(writer) = self.writer.lock().await.take()
            && let Err(error) = writer.close().await
        {
            tracing::warn!(%error, "the database did not close cleanly");
        }
    }
}

async fn create(path: &Path) -> Result<(), StoreError> {
    if has_content(&beside(path, LOG_SUFFIX)) {
        return Err(StoreError::Damaged(
            "the file is empty or missing, but its write-ahead log is there".into(),
        ));
    }
    files::create_private(path)?;
    migrate(path).await
}

async fn migrate(path: &Path) -> Result<(), StoreError> {
    let mut connection = writing(path).create_if_missing(true).connect().await?;
    MIGRATOR.run(&mut connection).await?;
    connection.close().await?;
    Ok(())
}
