//! Reading a request's body within the limits of size, memory and time.

use std::{sync::Arc, time::Duration};

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use crate::{
    error::{Code, Error, Result},
    service::overloaded,
};

/// Small bodies have a budget of their own, so that large ones cannot keep a failure from being reported.
const SMALL_BODY_BYTES: usize = 16 << 10;
const SMALL_BUDGET_BYTES: usize = 32 << 20;
/// The large bodies in memory may add up to this many of the largest.
const LARGE_BUDGET_IN_BODIES: usize = 2;

pub struct BodyReader {
    max_bytes: usize,
    time_limit: Duration,
    /// A permit for each byte that may be in memory. A body draws on this while it is still small.
    small_budget: Arc<Semaphore>,
    /// A body draws on this for the rest.
    large_budget: Arc<Semaphore>,
}

/// A body's share of the memory budgets. Held until the call is answered, since its decoded form lives that long.
#[derive(Default)]
pub struct MemoryShare {
    small: Option<OwnedSemaphorePermit>,
    large: Option<OwnedSemaphorePermit>,
}

impl BodyReader {
    pub fn new(max_bytes: usize, time_limit: Duration) -> Self {
        Self {
            max_bytes,
            time_limit,
            small_budget: Arc::new(Semaphore::new(SMALL_BUDGET_BYTES)),
            large_budget: Arc::new(Semaphore::new(max_bytes * LARGE_BUDGET_IN_BODIES)),
        }
    }

    pub async fn read(&self, body: Body) -> Result<(Bytes, MemoryShare)> {
        if body.size_hint().lower() > self.max_bytes as u64 {
            return Err(self.too_large());
        }

        timeout(self.time_limit, self.read_frames(body))
            .await
            .map_err(|_| self.too_slow())?
    }

    async fn read_frames(&self, mut body: Body) -> Result<(Bytes, MemoryShare)> {
        let mut bytes = Vec::new();
        let mut share = MemoryShare::default();
        while let Some(frame) = body.frame().await {
            let frame = frame.map_err(|_| Error::malformed("the body broke off"))?;
            if let Some(data) = frame.data_ref() {
                self.reserve(&mut share, bytes.len(), data.len())?;
                bytes.extend_from_slice(data);
            }
        }
        Ok((bytes.into(), share))
    }

    /// Grows the share of a body that is about to grow. It fails rather than waits, since bodies
    /// that each hold a part of the budget could wait for each other.
    fn reserve(&self, share: &mut MemoryShare, read_bytes: usize, more_bytes: usize) -> Result<()> {
        let total_bytes = read_bytes + more_bytes;
        if total_bytes > self.max_bytes {
            return Err(self.too_large());
        }

        let (budget, held) = if total_bytes <= SMALL_BODY_BYTES {
            (&self.small_budget, &mut share.small)
        } else {
            (&self.large_budget, &mut share.large)
        };
        let Ok(permit) = budget.clone().try_acquire_many_owned(more_bytes as u32) else {
            let limit = self.max_bytes * LARGE_BUDGET_IN_BODIES;
            return Err(overloaded("bytes of requests in progress", limit));
        };

        match held {
            Some(held) => held.merge(permit),
            None => *held = Some(permit),
        }
        Ok(())
    }

    fn too_large(&self) -> Error {
        let message = format!("the body is over the limit of {} bytes", self.max_bytes);
        Error::new(Code::ResourceExhausted, "body_too_large", message)
    }

    fn too_slow(&self) -> Error {
        let message = format!("the body did not arrive within {:?}", self.time_limit);
        Error::new(Code::DeadlineExceeded, "slow_client", message)
    }
}
