//! Commits: a group of changes to one network, in one transaction.

use std::{collections::BTreeMap, sync::atomic::Ordering};

use prost::Message;
use sqlx::{ConnectOptions, QueryBuilder, Sqlite, SqliteConnection};

use super::{Store, StoreError, checksum, writing};
use crate::{
    proto::v1::{self, EventKind},
    state::{Change, State},
};

/// Rows in one statement. Each count is a statement of its own in the cache.
const ROWS: usize = 64;
/// Old events are dropped this many at a time.
const PRUNE_STEP: u64 = 256;

impl Store {
    /// Makes `changes`, which led to `state`, durable: all of them or none.
    pub async fn commit(&self, state: &State, changes: &[Change]) -> Result<(), StoreError> {
        self.transaction(async |connection| {
            let network = state.network().spec.id.as_str();
            if changes
                .iter()
                .any(|change| change.event.lightpath.is_none())
            {
                write_network(connection, state).await?;
            }
            write_lightpaths(connection, network, changes).await?;
            write_events(connection, network, changes).await?;
            let (last, deleted) = (
                state.sequence(),
                changes
                    .last()
                    .is_some_and(|last| last.event.kind() == EventKind::NetworkDeleted),
            );
            if deleted {
                sqlx::query("DELETE FROM networks WHERE id = ?")
                    .bind(network)
                    .execute(&mut *connection)
                    .await?;
            }
            if deleted || (last - changes.len() as u64) / PRUNE_STEP != last / PRUNE_STEP {
                let dropped = last.saturating_sub(if deleted {
                    self.kept_events.min(PRUNE_STEP)
                } else {
                    self.kept_events
                });
                let prune =
                    sqlx::query("DELETE FROM events WHERE network_id = ? AND sequence <= ?");
                prune
                    .bind(network)
                    .bind(dropped as i64)
                    .execute(connection)
                    .await?;
            }
            Ok(())
        })
        .await
    }

    /// Commits a trifle, to see whether commits work.
    pub async fn probe(&self) -> Result<(), StoreError> {
        self.transaction(async |connection| {
            sqlx::query("UPDATE probe SET count = count + 1")
                .execute(connection)
                .await
                .map(drop)
        })
        .await
    }

    pub fn is_failing(&self) -> bool {
        self.failing.load(Ordering::Relaxed)
    }

    async fn transaction(
        &self,
        write: impl AsyncFnOnce(&mut SqliteConnection) -> sqlx::Result<()>,
    ) -> Result<(), StoreError> {
        let mut writer = self.writer.lock().await;
        let outcome = async {
            let connection = match writer.take() {
                Some(connection) => writer.insert(connection),
                None => writer.insert(writing(&self.path).connect().await?),
            };
            // Spelt out, because after a full disk SQLite may have rolled back by itself, unknown to sqlx.
            sqlx::query("BEGIN IMMEDIATE")
                .execute(&mut *connection)
                .await?;
            write(connection).await?;
            sqlx::query("COMMIT").execute(connection).await
        }
        .await;
        if let (Err(_), Some(connection)) = (&outcome, writer.as_mut()) {
            let _ = sqlx::query("ROLLBACK").execute(connection).await;
        }
        self.failing.store(outcome.is_err(), Ordering::Relaxed);
        outcome.map(drop).map_err(StoreError::from)
    }

    /// Lets a test break the database from within.
    #[cfg(test)]
    pub async fn execute(&self, sql: &'static str) {
        self.transaction(async |connection| sqlx::raw_sql(sql).execute(connection).await.map(drop))
            .await
            .unwrap();
    }
}

async fn write_network(connection: &mut SqliteConnection, state: &State) -> sqlx::Result<()> {
    let (spec, failures) = (
        state.network().spec.encode_to_vec(),
        state.failures().encode_to_vec(),
    );
    let upsert = sqlx::query(
        "INSERT INTO networks VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE \
         SET spec = excluded.spec, failures = excluded.failures, checksum = excluded.checksum",
    );
    let sum = checksum(&spec, &failures);
    upsert
        .bind(&state.network().spec.id)
        .bind(spec)
        .bind(failures)
        .bind(sum)
        .execute(connection)
        .await
        .map(drop)
}

async fn write_lightpaths(
    connection: &mut SqliteConnection,
    network: &str,
    changes: &[Change],
) -> sqlx::Result<()> {
    let latest: BTreeMap<u64, (&Change, &v1::Lightpath)> = changes
        .iter()
        .filter_map(|change| Some((change.ordinal, (change, change.event.lightpath.as_ref()?))))
        .collect();
    let (gone, kept): (Vec<_>, Vec<_>) = latest.into_values().partition(|(change, _)| {
        matches!(change.event.kind(), EventKind::Released | EventKind::Ended)
    });
    for rows in gone.chunks(ROWS) {
        let mut delete = QueryBuilder::<Sqlite>::new("DELETE FROM lightpaths WHERE network_id = ");
        let mut list = delete
            .push_bind(network)
            .push(" AND ordinal IN (")
            .separated(", ");
        for (change, _) in rows {
            list.push_bind(change.ordinal as i64);
        }
        delete.push(")").build().execute(&mut *connection).await?;
    }
    for rows in kept.chunks(ROWS) {
        let mut insert = QueryBuilder::<Sqlite>::new("INSERT OR REPLACE INTO lightpaths ");
        insert.push_values(rows, |mut row, (change, lightpath)| {
            let (blob, original) = (
                lightpath.encode_to_vec(),
                change
                    .original
                    .as_ref()
                    .map(|request| request.encode_to_vec()),
            );
            let sum = checksum(&blob, original.as_deref().unwrap_or_default());
            row.push_bind(network)
                .push_bind(change.ordinal as i64)
                .push_bind(&lightpath.id);
            row.push_bind(lightpath.state)
                .push_bind(lightpath.protection);
            row.push_bind(lightpath.start.map(|time| time.seconds))
                .push_bind(lightpath.end.map(|time| time.seconds));
            row.push_bind(blob).push_bind(original).push_bind(sum);
        });
        insert.build().execute(&mut *connection).await?;
    }
    Ok(())
}

async fn write_events(
    connection: &mut SqliteConnection,
    network: &str,
    changes: &[Change],
) -> sqlx::Result<()> {
    for rows in changes.chunks(ROWS) {
        let mut insert = QueryBuilder::<Sqlite>::new("INSERT INTO events ");
        insert.push_values(rows, |mut row, change| {
            row.push_bind(network)
                .push_bind(change.event.sequence as i64)
                .push_bind(change.event.encode_to_vec());
        });
        insert.build().execute(&mut *connection).await?;
    }
    Ok(())
}
