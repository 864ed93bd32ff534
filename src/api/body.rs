//! Reading a request's body within the limits of size, memory and time.

use std::sync::Arc;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Api;
use crate::{
    error::{Code, Error, Result},
    service::overloaded,
};

/// The bodies in memory may add up to this many of the largest.
const BUDGET_IN_BODIES: usize = 2;
/// Small bodies have a budget of their own, so that large ones cannot keep a failure from being reported.
const SMALL_BODY: usize = 16 << 10;
const SMALL_BUDGET: usize = 32 << 20;

pub fn budgets(max_body_bytes: usize) -> [Arc<Semaphore>; 2] {
    [SMALL_BUDGET, max_body_bytes * BUDGET_IN_BODIES].map(|bytes| Arc::new(Semaphore::new(bytes)))
}

/// A body's share of the memory budget. Held until the call is answered, since its decoded form lives that long.
pub type Share = [Option<OwnedSemaphorePermit>; 2];

impl Api {
    pub(super) async fn read_body(&self, mut body: Body) -> Result<(Bytes, Share)> {
        let limit = self.settings.max_body_bytes;
        let too_large = || {
            Error::new(
                Code::ResourceExhausted,
                "body_too_large",
                format!("the body is over the limit of {limit} bytes"),
            )
        };
        if body.size_hint().lower() > limit as u64 {
            return Err(too_large());
        }
        let read = async {
            let (mut bytes, mut share): (Vec<u8>, Share) = (Vec::new(), [None, None]);
            while let Some(frame) = body.frame().await {
                let frame = frame.map_err(|_| Error::malformed("the body broke off"))?;
                let Some(data) = frame.data_ref() else {
                    continue;
                };
                if bytes.len() + data.len() > limit {
                    return Err(too_large());
                }
                let pool = usize::from(bytes.len() + data.len() > SMALL_BODY);
                let more = self.body_budgets[pool]
                    .clone()
                    .try_acquire_many_owned(data.len() as u32);
                let more = more.map_err(|_| {
                    overloaded("bytes of requests in progress", limit * BUDGET_IN_BODIES)
                })?;
                match &mut share[pool] {
                    Some(share) => share.merge(more),
                    empty => *empty = Some(more),
                }
                bytes.extend_from_slice(data);
            }
            Ok((bytes.into(), share))
        };
        let timeout = self.settings.client_timeout;
        let slow = |_| {
            Error::new(
                Code::DeadlineExceeded,
                "slow_client",
                format!("the body did not arrive within {timeout:?}"),
            )
        };
        tokio::time::timeout(timeout, read).await.map_err(slow)?
    }
}
