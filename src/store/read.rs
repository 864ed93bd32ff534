//! Reading networks at start-up, and events for watchers.

use std::sync::Arc;

use prost::Message;

use super::{Store, StoreError, checksum};
use crate::{engine::Record, error::quoted, proto::v1};

pub struct StoredNetwork {
    pub spec: v1::Network,
    pub failures: v1::Failures,
    pub sequence: u64,
    rows: Vec<LightpathRow>,
}

/// The ordinal, the lightpath, the original request and the checksum.
type LightpathRow = (i64, Vec<u8>, Option<Vec<u8>>, i64);

fn decode<M: Message + Default>(blob: &[u8]) -> Result<M, StoreError> {
    M::decode(blob).map_err(|error| StoreError::Damaged(error.to_string()))
}

impl StoredNetwork {
    /// Decodes one row at a time, since a decoded lightpath takes many times the memory of its row.
    pub fn records(&mut self) -> impl Iterator<Item = Result<Record, StoreError>> + use<> {
        std::mem::take(&mut self.rows).into_iter().map(|(ordinal, lightpath, original, sum)| {
            if checksum(&lightpath, original.as_deref().unwrap_or_default()) != sum {
                return Err(StoreError::Damaged(format!("the checksum of lightpath row {ordinal} is wrong")));
            }
            let original = original.map(|blob| decode(&blob).map(Arc::new)).transpose()?;
            Ok(Record { ordinal: ordinal as u64, lightpath: decode(&lightpath)?, original })
        })
    }
}

impl Store {
    pub async fn network_ids(&self) -> Result<Vec<String>, StoreError> {
        Ok(sqlx::query_scalar("SELECT id FROM networks").fetch_all(&self.readers).await?)
    }

    pub async fn network(&self, id: &str) -> Result<StoredNetwork, StoreError> {
        let (spec, failures, sum): (Vec<u8>, Vec<u8>, i64) =
            sqlx::query_as("SELECT spec, failures, checksum FROM networks WHERE id = ?")
                .bind(id)
                .fetch_one(&self.readers)
                .await?;
        if checksum(&spec, &failures) != sum {
            return Err(StoreError::Damaged(format!("the checksum of network {} is wrong", quoted(id))));
        }
        let query =
            "SELECT ordinal, lightpath, original, checksum FROM lightpaths WHERE network_id = ? ORDER BY ordinal";
        let rows = sqlx::query_as(query).bind(id).fetch_all(&self.readers).await?;
        Ok(StoredNetwork {
            spec: decode(&spec)?,
            failures: decode(&failures)?,
            sequence: self.last_sequence(id).await?,
            rows,
        })
    }

    /// The number of the last event under this id, even if that network has been deleted; 0 if there is none.
    pub async fn last_sequence(&self, network: &str) -> Result<u64, StoreError> {
        let query = sqlx::query_scalar("SELECT max(sequence) FROM events WHERE network_id = ?").bind(network);
        let last: Option<i64> = query.fetch_one(&self.readers).await?;
        Ok(last.unwrap_or(0) as u64)
    }

    pub async fn events(&self, network: &str, after: u64, count: usize) -> Result<Vec<v1::Event>, StoreError> {
        let query = sqlx::query_scalar(
            "SELECT event FROM events WHERE network_id = ? AND sequence > ? ORDER BY sequence LIMIT ?",
        );
        let after = i64::try_from(after).unwrap_or(i64::MAX);
        let blobs: Vec<Vec<u8>> = query.bind(network).bind(after).bind(count as i64).fetch_all(&self.readers).await?;
        blobs.iter().map(|blob| decode(blob)).collect()
    }
}
