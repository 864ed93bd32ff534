//! The id that ties a request to its response, its log lines and its events.

use std::sync::atomic::{AtomicU64, Ordering};

use axum::{extract::Request, http::HeaderMap};

pub const REQUEST_ID_HEADER: &str = "x-request-id";
const MAX_ID_BYTES: usize = 64;

/// A request's id, as it is kept among the request's extensions.
#[derive(Clone)]
pub struct RequestId(pub String);

impl RequestId {
    pub fn of(request: &Request) -> Option<&str> {
        let Self(id) = request.extensions().get()?;
        Some(id)
    }
}

/// Hands out ids.
pub struct RequestIds {
    next: AtomicU64,
}

impl RequestIds {
    /// Counts from a random number, so that ids differ across restarts.
    pub fn new() -> Self {
        Self {
            next: AtomicU64::new(rand::random()),
        }
    }

    /// The caller's own id if it is fit for a log line, or else a new one.
    pub fn assign(&self, headers: &HeaderMap) -> String {
        let given = headers
            .get(REQUEST_ID_HEADER)
            .and_then(|id| id.to_str().ok());
        match given {
            Some(id) if is_short_and_plain(id) => id.into(),
            _ => format!("{:016x}", self.next.fetch_add(1, Ordering::Relaxed)),
        }
    }
}

fn is_short_and_plain(id: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte);
    (1..=MAX_ID_BYTES).contains(&id.len()) && id.bytes().all(is_plain)
}
