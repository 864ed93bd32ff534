//! The time by which a gRPC caller wants its answer.

use std::{future::pending, time::Duration};

use axum::http::HeaderMap;
use tokio::time::{Instant, sleep_until};

use crate::error::{Code, Error, Result};

const HEADER: &str = "grpc-timeout";
const MAX_DIGITS: usize = 8;

/// None if the caller will wait for ever.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn of(headers: &HeaderMap) -> Result<Self> {
        let Some(value) = headers.get(HEADER) else {
            return Ok(Self(None));
        };
        let cause = "must be up to 8 digits and one of the units H, M, S, m, u and n";
        let timeout = parse(value.as_bytes()).ok_or_else(|| Error::invalid(HEADER, cause))?;
        Ok(Self(Instant::now().checked_add(timeout)))
    }

    /// Gives up on `work` at the deadline, as if its caller had hung up. If it has passed, `work` is not begun.
    pub async fn limit<T>(self, work: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::select! {
            biased;
            error = self.passed() => Err(error),
            outcome = work => outcome,
        }
    }

    pub async fn passed(self) -> Error {
        match self {
            Self(None) => pending().await,
            // A timer would round the time up to its next millisecond.
            Self(Some(deadline)) if deadline <= Instant::now() => {}
            Self(Some(deadline)) => sleep_until(deadline).await,
        }
        let message =
            "the call's deadline has passed; a change that had begun may still take effect";
        Error::new(Code::DeadlineExceeded, "deadline", message)
    }
}

fn parse(value: &[u8]) -> Option<Duration> {
    let (unit, digits) = value.split_last()?;
    if digits.len() > MAX_DIGITS || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }

    let count: u64 = str::from_utf8(digits).ok()?.parse().ok()?;
    match unit {
        b'H' => Some(Duration::from_hours(count)),
        b'M' => Some(Duration::from_mins(count)),
        b'S' => Some(Duration::from_secs(count)),
        b'm' => Some(Duration::from_millis(count)),
        b'u' => Some(Duration::from_micros(count)),
        b'n' => Some(Duration::from_nanos(count)),
        _ => None,
    }
}
