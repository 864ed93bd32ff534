//! Copies of a database that is in use, and putting one back.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::Path,
};

use prost::Message;
use sqlx::{ConnectOptions, Connection};

use super::{MIGRATOR, StoreError, beside, create_private, inspect, lock, options, read, reading};
use crate::{
    engine::Time,
    proto::{timestamp, v1},
};

/// How far a restore moves event numbers on, past any that were given out after the backup.
const SEQUENCE_JUMP: u64 = 1_000_000_000;

/// Writes a consistent copy, while a service may go on committing.
pub async fn backup(database: &Path, to: &Path, now: Time) -> Result<(), StoreError> {
    if to.exists() {
        return Err(io::Error::new(
            ErrorKind::AlreadyExists,
            format!("{} exists already", to.display()),
        )
        .into());
    }
    copy(database, to, async |copy| check(copy, now, false).await).await
}

/// Replaces a database that is not in use. The old files are kept, under the name that this gives.
pub async fn restore(
    from: &Path,
    database: &Path,
    now: Time,
) -> Result<Option<String>, StoreError> {
    let _lock = lock(database)?;
    let database = &beside(database, "");
    let free = |suffix: &String| !beside(database, suffix).exists();
    let aside = (1..)
        .map(|count| format!(".replaced-{count}"))
        .find(free)
        .unwrap_or_default();
    let kept = database
        .exists()
        .then(|| beside(database, &aside).display().to_string());
    copy(from, database, async |copy| {
        check(copy, now, true).await?;
        // A log that stayed behind would be replayed into the restored file.
        let moves = ["-shm", "-wal", ""].map(|part| {
            (
                beside(database, part),
                beside(database, &format!("{aside}{part}")),
            )
        });
        Ok(moves
            .iter()
            .filter(|(old, _)| old.exists())
            .try_for_each(|(old, new)| fs::rename(old, new))?)
    })
    .await?;
    Ok(kept)
}

/// The copy gets its name only once it is whole, checked and on disk.
async fn copy(
    from: &Path,
    to: &Path,
    before_rename: impl AsyncFnOnce(&Path) -> Result<(), StoreError>,
) -> Result<(), StoreError> {
    if from.metadata()?.len() == 0 {
        return Err(StoreError::Foreign);
    }
    let partial = std::path::absolute(beside(to, &format!(".partial-{}", std::process::id())))?;
    let outcome = async {
        create_private(&partial)?;
        let mut source = reading(from).connect().await?;
        sqlx::query("VACUUM INTO ?")
            .bind(partial.to_string_lossy().into_owned())
            .execute(&mut source)
            .await?;
        source.close().await?;
        File::options().write(true).open(&partial)?.sync_all()?;
        before_rename(&partial).await?;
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

/// Audits a copy as start-up would. A backup of an older format is left for the version that wrote it.
async fn check(copy: &Path, now: Time, restoring: bool) -> Result<(), StoreError> {
    if inspect::needs_migration(copy).await? && !restoring {
        return Ok(());
    }
    let mut connection = options(copy).connect().await?;
    if restoring {
        MIGRATOR.run(&mut connection).await?;
    }
    for state in read::networks(&mut connection, now)
        .await?
        .iter()
        .filter(|_| restoring)
    {
        // The random part keeps two restores of one backup apart.
        let (id, sequence) = (
            &state.network().spec.id,
            state.sequence() + SEQUENCE_JUMP + 1_000_000 * rand::random_range(0..1_000),
        );
        let (time, kind) = (Some(timestamp(now)), v1::EventKind::NetworkRestored.into());
        let event = v1::Event {
            sequence,
            time,
            kind,
            subject: id.clone(),
            actor: "corepath".into(),
            ..Default::default()
        };
        sqlx::query("DELETE FROM events WHERE network_id = ?")
            .bind(id)
            .execute(&mut connection)
            .await?;
        let insert = sqlx::query("INSERT INTO events VALUES (?, ?, ?)")
            .bind(id)
            .bind(sequence as i64)
            .bind(event.encode_to_vec());
        insert.execute(&mut connection).await?;
    }
    Ok(connection.close().await?)
}
