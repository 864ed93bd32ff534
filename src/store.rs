//! SQLite, through sqlx. All SQL is in this module.

mod backup;
mod inspect;
mod migrations;
mod read;
mod write;

use std::{
    fs::{File, TryLockError},
    path::{Path, PathBuf},
    sync::atomic::AtomicBool,
};

use sqlx::{
    ConnectOptions, Connection, SqliteConnection, SqlitePool,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};
use tokio::sync::Mutex;

pub use backup::{backup, restore};

use self::migrations::MIGRATOR;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("it is in use by another corepath process")]
    InUse,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it has format {found}, from a newer corepath; this one reads up to {known}")]
    Newer { found: i64, known: i64 },
    #[error("it is not a corepath database")]
    Foreign,
    #[error("{0}")]
    Sql(sqlx::Error),
    #[error("{0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("{0}")]
    Io(#[from] std::io::Error),
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        const CORRUPT: i32 = 11;
        const NOT_A_DATABASE: i32 = 26;
        let cause = error.as_database_error();
        match cause
            .and_then(|cause| Some((cause.code()?.parse::<i32>().ok()? & 0xff, cause.message())))
        {
            Some((CORRUPT | NOT_A_DATABASE, message)) => Self::Damaged(message.into()),
            _ => Self::Sql(error),
        }
    }
}

pub struct Store {
    path: PathBuf,
    /// Connected on first use, so that a database that is refused is never opened for writing.
    writer: Mutex<Option<SqliteConnection>>,
    readers: SqlitePool,
    /// Events that each network keeps.
    kept_events: u64,
    /// The last write failed.
    failing: AtomicBool,
    _lock: File,
}

impl Store {
    /// Locks the database, checks it, and creates or migrates it as needed.
    pub async fn open(path: &Path, kept_events: u64) -> Result<Self, StoreError> {
        let lock = lock(path)?;
        let exists = path.metadata().is_ok_and(|file| file.len() > 0);
        if !exists
            && beside(path, "-wal")
                .metadata()
                .is_ok_and(|log| log.len() > 0)
        {
            return Err(StoreError::Damaged(
                "the file is empty or missing, but its write-ahead log is there".into(),
            ));
        }
        if !exists {
            create_private(path)?;
        }
        if !exists || inspect::needs_migration(path).await? {
            let mut connection = writing(path).create_if_missing(true).connect().await?;
            MIGRATOR.run(&mut connection).await?;
            connection.close().await?;
        }
        let readers = SqlitePoolOptions::new()
            .max_connections(2)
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

    /// Folds the write-ahead log into the database file, which the last connection to close does.
    pub async fn close(&self) {
        self.readers.close().await;
        if let Some(writer) = self.writer.lock().await.take()
            && let Err(error) = writer.close().await
        {
            tracing::warn!(%error, "the database did not close cleanly");
        }
    }
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    // Links are followed by hand as well, since one that leads nowhere yet has no canonical form.
    let links = std::iter::successors(Some(path.to_owned()), |link| {
        Some(link.parent()?.join(link.read_link().ok()?))
    });
    let mut name = path
        .canonicalize()
        .ok()
        .or_else(|| links.take(40).last())
        .unwrap_or_default()
        .into_os_string();
    name.push(suffix);
    name.into()
}

/// An empty file that only its owner can read. SQLite gives its side files the same mode.
fn create_private(path: &Path) -> std::io::Result<()> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(path).map(drop)
}

/// The lock is on a file of its own, since closing any descriptor of the database would drop SQLite's locks.
fn lock(path: &Path) -> Result<File, StoreError> {
    let file = File::options()
        .create(true)
        .append(true)
        .open(beside(path, ".lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::InUse),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

/// The path is made absolute, so that no name is read as a URI or as `:memory:`.
fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new()
        .filename(std::path::absolute(path).unwrap_or_else(|_| path.into()))
        .disable_statement_logging()
}

fn reading(path: &Path) -> SqliteConnectOptions {
    options(path).read_only(true)
}

fn writing(path: &Path) -> SqliteConnectOptions {
    options(path)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .pragma("fullfsync", "ON")
        .pragma("journal_size_limit", (16 << 20).to_string())
        .statement_cache_capacity(256)
}

fn checksum(first: &[u8], second: &[u8]) -> i64 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(first);
    hasher.update(second);
    hasher.finalize().into()
}
