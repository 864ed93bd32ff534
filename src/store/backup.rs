//! Copies of a database that is in use, and putting one back.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::Path,
};

use sqlx::{ConnectOptions, Connection};

use super::{StoreError, beside, inspect, lock, reading};

/// Writes a consistent copy, while a service may go on committing.
pub async fn backup(database: &Path, to: &Path) -> Result<(), StoreError> {
    if to.exists() {
        return Err(io::Error::new(ErrorKind::AlreadyExists, format!("{} exists already", to.display())).into());
    }
    copy(database, to, || Ok(())).await
}

/// Replaces a database that is not in use. The old files are kept, under the name that this gives.
pub async fn restore(from: &Path, database: &Path) -> Result<Option<String>, StoreError> {
    let _lock = lock(database)?;
    let database = &beside(database, "");
    let free = |suffix: &String| !beside(database, suffix).exists();
    let aside = (1..).map(|count| format!(".replaced-{count}")).find(free).unwrap_or_default();
    let kept = database.exists().then(|| beside(database, &aside).display().to_string());
    copy(from, database, || {
        // A log that stayed behind would be replayed into the restored file.
        let moves =
            ["-shm", "-wal", ""].map(|part| (beside(database, part), beside(database, &format!("{aside}{part}"))));
        moves.iter().filter(|(old, _)| old.exists()).try_for_each(|(old, new)| fs::rename(old, new))
    })
    .await?;
    Ok(kept)
}

/// The copy gets its name only once it is whole, checked and on disk.
async fn copy(from: &Path, to: &Path, before_rename: impl FnOnce() -> io::Result<()>) -> Result<(), StoreError> {
    if from.metadata()?.len() == 0 {
        return Err(StoreError::Foreign);
    }
    let partial = std::path::absolute(beside(to, &format!(".partial-{}", std::process::id())))?;
    let outcome = async {
        let mut source = reading(from).connect().await?;
        sqlx::query("VACUUM INTO ?").bind(partial.to_string_lossy().into_owned()).execute(&mut source).await?;
        source.close().await?;
        inspect::needs_migration(&partial).await?;
        File::options().write(true).open(&partial)?.sync_all()?;
        before_rename()?;
        fs::rename(&partial, to)?;
        match partial.parent().filter(|_| cfg!(unix)) {
            Some(folder) => Ok(File::open(folder)?.sync_all()?),
            None => Ok(()),
        }
    }
    .await;
    if outcome.is_err() {
        let _ = fs::remove_file(&partial);
    }
    outcome
}
