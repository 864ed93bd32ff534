//! Reading networks at start-up, and events for watchers.

use std::sync::Arc;

use prost::Message;
use sqlx::SqliteConnection;

use super::{Store, StoreError, checksum};
use crate::{
    engine::Time,
    error::quoted,
    network::Network,
    proto::v1,
    state::{Record, State},
};

/// The ordinal, the lightpath, the original request and the checksum.
type LightpathRow = (i64, Vec<u8>, Option<Vec<u8>>, i64);

fn decode<M: Message + Default>(blob: &[u8]) -> Result<M, StoreError> {
    M::decode(blob).map_err(|error| StoreError::Damaged(error.to_string()))
}

fn record((ordinal, lightpath, original, sum): LightpathRow) -> Result<Record, StoreError> {
    if checksum(&lightpath, original.as_deref().unwrap_or_default()) != sum {
        return Err(StoreError::Damaged(format!(
            "the checksum of lightpath row {ordinal} is wrong"
        )));
    }
    let original = original
        .map(|blob| decode(&blob).map(Arc::new))
        .transpose()?;
    Ok(Record {
        ordinal: ordinal as u64,
        lightpath: decode(&lightpath)?,
        original,
    })
}

/// Rebuilds and audits every network.
pub async fn networks(
    connection: &mut SqliteConnection,
    now: Time,
) -> Result<Vec<State>, StoreError> {
    let stored: Vec<(String, Vec<u8>, Vec<u8>, i64)> =
        sqlx::query_as("SELECT id, spec, failures, checksum FROM networks")
            .fetch_all(&mut *connection)
            .await?;
    let mut states = Vec::new();
    for (id, spec, failures, sum) in stored {
        if checksum(&spec, &failures) != sum {
            return Err(StoreError::Damaged(format!(
                "the checksum of network {} is wrong",
                quoted(&id)
            )));
        }
        let query = "SELECT ordinal, lightpath, original, checksum FROM lightpaths WHERE network_id = ? ORDER BY ordinal";
        let rows: Vec<LightpathRow> = sqlx::query_as(query)
            .bind(&id)
            .fetch_all(&mut *connection)
            .await?;
        let (sequence, failures, mut unreadable) = (
            last_sequence(connection, &id).await?,
            decode(&failures)?,
            None,
        );
        // One row at a time, since a decoded lightpath takes many times the memory of its row.
        let records = rows
            .into_iter()
            .map_while(|row| record(row).map_err(|error| unreadable = Some(error)).ok());
        let state = Network::new(decode(&spec)?)
            .and_then(|network| State::load(Arc::new(network), &failures, records, sequence, now));
        unreadable.map_or(Ok(()), Err)?;
        states.push(state.map_err(|error| {
            StoreError::Damaged(format!("network {} fails its audit: {error}", quoted(&id)))
        })?);
    }
    Ok(states)
}

async fn last_sequence(
    connection: &mut SqliteConnection,
    network: &str,
) -> Result<u64, StoreError> {
    let query =
        sqlx::query_scalar("SELECT max(sequence) FROM events WHERE network_id = ?").bind(network);
    let last: Option<i64> = query.fetch_one(connection).await?;
    Ok(last.unwrap_or(0) as u64)
}

impl Store {
    pub async fn networks(&self, now: Time) -> Result<Vec<State>, StoreError> {
        networks(&mut *self.readers.acquire().await?, now).await
    }

    pub async fn check_readable(&self) -> Result<(), StoreError> {
        Ok(sqlx::query("SELECT count FROM probe")
            .fetch_one(&self.readers)
            .await
            .map(drop)?)
    }

    /// The number of the last event under this id, even if that network has been deleted; 0 if there is none.
    pub async fn last_sequence(&self, network: &str) -> Result<u64, StoreError> {
        last_sequence(&mut *self.readers.acquire().await?, network).await
    }

    pub async fn events(
        &self,
        network: &str,
        after: u64,
        count: usize,
    ) -> Result<Vec<v1::Event>, StoreError> {
        let query = sqlx::query_scalar(
            "SELECT event FROM events WHERE network_id = ? AND sequence > ? ORDER BY sequence LIMIT ?",
        );
        let after = i64::try_from(after).unwrap_or(i64::MAX);
        let blobs: Vec<Vec<u8>> = query
            .bind(network)
            .bind(after)
            .bind(count as i64)
            .fetch_all(&self.readers)
            .await?;
        blobs.iter().map(|blob| decode(blob)).collect()
    }
}
