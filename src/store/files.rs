//! The database's file and those beside it.

use std::{
    fs::{File, TryLockError},
    io,
    path::{Path, PathBuf},
};

use super::error::StoreError;

/// What SQLite adds to the database's name for its write-ahead log, and for the log's index.
pub const LOG_SUFFIX: &str = "-wal";
pub const LOG_INDEX_SUFFIX: &str = "-shm";

/// The longest chain of symbolic links that is followed, as on Linux. A circle has no other end.
const MAX_LINK_CHAIN: usize = 40;

/// The file that `path` leads to through symbolic links, whether or not it exists.
pub fn resolve(path: &Path) -> PathBuf {
    if let Ok(canonical) = path.canonicalize() {
        return canonical;
    }

    // A link that leads nowhere yet has no canonical form, so it is followed by hand.
    let target_of = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), target_of);
    chain.take(MAX_LINK_CHAIN).last().unwrap_or_default()
}

/// The name of the file that `path` leads to, with `suffix` added.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = resolve(path).into_os_string();
    name.push(suffix);
    name.into()
}

/// Whether the file exists and is not empty.
pub fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}

/// Creates an empty file that only its owner can read. SQLite gives its side files the same mode.
pub fn create_private(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(path)?;
    Ok(())
}

/// Keeps other processes off the database until the file that this gives is dropped.
///
/// The lock is on a file of its own, since closing any descriptor of the database would drop
/// SQLite's locks.
pub fn lock(database: &Path) -> Result<File, StoreError> {
    let file = File::options()
        .create(true)
        .append(true)
        .open(beside(database, ".lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::InUse),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}
