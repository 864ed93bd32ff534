//! Commits: a group of changes to one network, in one transaction.

use std::{collections::BTreeMap, sync::atomic::Ordering};

use prost::Message;
use sqlx::{ConnectOptions, QueryBuilder, Sqlite, SqliteConnection};

use super::{checksum::checksum, connection::writing, database::Store, error::StoreError};
use crate::{
    proto::v1::{self, EventKind},
    state::{Change, State},
};

/// Each count of rows up to this is a statement of its own in the cache.
const ROWS_PER_STATEMENT: usize = 64;
/// Old events are dropped this many at a time, so that most commits need not.
const PRUNE_STEP: u64 = 256;

impl Store {
    /// Makes `changes`, which led to `state`, durable: all of them or none.
    pub async fn commit(&self, state: &State, changes: &[Change]) -> Result<(), StoreError> {
        self.transaction(async |connection| self.write_group(connection, state, changes).await)
            .await
    }

    /// Commits a trifle, to see whether commits work.
    pub async fn probe(&self) -> Result<(), StoreError> {
        self.transaction(async |connection| {
            execute(connection, "UPDATE probe SET count = count + 1").await
        })
        .await
    }

    /// Whether the last write failed.
    pub fn is_failing(&self) -> bool {
        self.failing.load(Ordering::Relaxed)
    }

    /// Lets a test break the database from within.
    #[cfg(test)]
    pub async fn execute(&self, sql: &'static str) {
        self.transaction(async |connection| sqlx::raw_sql(sql).execute(connection).await.map(drop))
            .await
            .unwrap();
    }

    /// Runs `write` between BEGIN and COMMIT. It must be awaited to its end, or the transaction
    /// stays open.
    ///
    /// The statements are spelt out, because after a full disk SQLite may have rolled back by
    /// itself, unknown to sqlx.
    async fn transaction(
        &self,
        write: impl AsyncFnOnce(&mut SqliteConnection) -> sqlx::Result<()>,
    ) -> Result<(), StoreError> {
        let mut writer = self.writer.lock().await;

        let attempt = async {
            let connection = match writer.take() {
                Some(connection) => connection,
                None => writing(&self.path).connect().await?,
            };
            let connection = writer.insert(connection);

            execute(connection, "BEGIN IMMEDIATE").await?;
            write(connection).await?;
            execute(connection, "COMMIT").await
        };
        let outcome = attempt.await;

        if outcome.is_err()
            && let Some(connection) = writer.as_mut()
        {
            let _ = execute(connection, "ROLLBACK").await;
        }
        self.failing.store(outcome.is_err(), Ordering::Relaxed);
        outcome.map_err(StoreError::from)
    }

    async fn write_group(
        &self,
        connection: &mut SqliteConnection,
        state: &State,
        changes: &[Change],
    ) -> sqlx::Result<()> {
        let network_id = state.network().spec.id.as_str();

        // An event without a lightpath is about the network itself or its failures.
        let mut events = changes.iter().map(|change| &change.event);
        if events.any(|event| event.lightpath.is_none()) {
            write_network(connection, state).await?;
        }
        write_lightpaths(connection, network_id, changes).await?;
        insert_events(connection, network_id, changes).await?;

        let sequence = state.sequence();
        let sequence_before = sequence - changes.len() as u64;
        let last_kind = changes.last().map(|change| change.event.kind());
        if last_kind == Some(EventKind::NetworkDeleted) {
            delete_network(connection, network_id).await?;
            // A few events stay, so that a new network with this id does not reuse their numbers.
            let kept = self.kept_events.min(PRUNE_STEP);
            prune_events(connection, network_id, sequence.saturating_sub(kept)).await?;
        } else if sequence_before / PRUNE_STEP != sequence / PRUNE_STEP {
            let kept = self.kept_events;
            prune_events(connection, network_id, sequence.saturating_sub(kept)).await?;
        }
        Ok(())
    }
}

async fn execute(connection: &mut SqliteConnection, sql: &'static str) -> sqlx::Result<()> {
    sqlx::query(sql).execute(connection).await?;
    Ok(())
}

async fn write_network(connection: &mut SqliteConnection, state: &State) -> sqlx::Result<()> {
    let spec = state.network().spec.encode_to_vec();
    let failures = state.failures().encode_to_vec();
    let checksum = checksum(&spec, &failures);

    let upsert = "INSERT INTO networks VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE \
         SET spec = excluded.spec, failures = excluded.failures, checksum = excluded.checksum";
    sqlx::query(upsert)
        .bind(&state.network().spec.id)
        .bind(spec)
        .bind(failures)
        .bind(checksum)
        .execute(connection)
        .await?;
    Ok(())
}

/// The network's lightpaths go with it, by their foreign key.
async fn delete_network(connection: &mut SqliteConnection, network_id: &str) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM networks WHERE id = ?")
        .bind(network_id)
        .execute(connection)
        .await?;
    Ok(())
}

/// A change whose event is about a lightpath, and that lightpath.
struct LightpathChange<'a> {
    change: &'a Change,
    lightpath: &'a v1::Lightpath,
}

impl LightpathChange<'_> {
    fn is_removal(&self) -> bool {
        let kind = self.change.event.kind();
        matches!(kind, EventKind::Released | EventKind::Ended)
    }
}

/// An event holds its whole lightpath, so only the last one about each need be written.
async fn write_lightpaths(
    connection: &mut SqliteConnection,
    network_id: &str,
    changes: &[Change],
) -> sqlx::Result<()> {
    let mut latest = BTreeMap::new();
    for change in changes {
        if let Some(lightpath) = &change.event.lightpath {
            latest.insert(change.ordinal, LightpathChange { change, lightpath });
        }
    }
    let (removed, kept): (Vec<_>, Vec<_>) =
        latest.into_values().partition(LightpathChange::is_removal);

    for rows in removed.chunks(ROWS_PER_STATEMENT) {
        delete_lightpaths(connection, network_id, rows).await?;
    }
    for rows in kept.chunks(ROWS_PER_STATEMENT) {
        upsert_lightpaths(connection, network_id, rows).await?;
    }
    Ok(())
}

async fn delete_lightpaths(
    connection: &mut SqliteConnection,
    network_id: &str,
    rows: &[LightpathChange<'_>],
) -> sqlx::Result<()> {
    let mut delete = QueryBuilder::<Sqlite>::new("DELETE FROM lightpaths WHERE network_id = ");
    delete.push_bind(network_id).push(" AND ordinal IN (");
    let mut ordinals = delete.separated(", ");
    for row in rows {
        ordinals.push_bind(row.change.ordinal as i64);
    }
    delete.push(")");

    delete.build().execute(connection).await?;
    Ok(())
}

async fn upsert_lightpaths(
    connection: &mut SqliteConnection,
    network_id: &str,
    rows: &[LightpathChange<'_>],
) -> sqlx::Result<()> {
    let mut upsert = QueryBuilder::<Sqlite>::new("INSERT OR REPLACE INTO lightpaths ");
    upsert.push_values(rows, |mut columns, row| {
        let LightpathChange { change, lightpath } = row;
        let blob = lightpath.encode_to_vec();
        let original = change.original.as_deref().map(Message::encode_to_vec);
        let checksum = checksum(&blob, original.as_deref().unwrap_or_default());

        columns
            .push_bind(network_id)
            .push_bind(change.ordinal as i64)
            .push_bind(&lightpath.id)
            .push_bind(lightpath.state)
            .push_bind(lightpath.protection)
            .push_bind(lightpath.start.map(|time| time.seconds))
            .push_bind(lightpath.end.map(|time| time.seconds))
            .push_bind(blob)
            .push_bind(original)
            .push_bind(checksum);
    });

    upsert.build().execute(connection).await?;
    Ok(())
}

async fn insert_events(
    connection: &mut SqliteConnection,
    network_id: &str,
    changes: &[Change],
) -> sqlx::Result<()> {
    for rows in changes.chunks(ROWS_PER_STATEMENT) {
        let mut insert = QueryBuilder::<Sqlite>::new("INSERT INTO events ");
        insert.push_values(rows, |mut columns, change| {
            columns
                .push_bind(network_id)
                .push_bind(change.event.sequence as i64)
                .push_bind(change.event.encode_to_vec());
        });
        insert.build().execute(&mut *connection).await?;
    }
    Ok(())
}

async fn prune_events(
    connection: &mut SqliteConnection,
    network_id: &str,
    last_dropped: u64,
) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM events WHERE network_id = ? AND sequence <= ?")
        .bind(network_id)
        .bind(last_dropped as i64)
        .execute(connection)
        .await?;
    Ok(())
}
