//! Tells a connection that is idle or stalled from one that is merely slow.
//!
//! A connection is *busy* while the service owes it something: an answer that is being worked out, or the
//! next message of a stream. Otherwise it is the client's turn, and the time since it last took some of an
//! answer counts against it. Answers are handed to hyper in small pieces, so that taking them shows.

use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll, ready},
    time::{Duration, Instant},
};

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use hyper::body::{Frame, SizeHint};
use parking_lot::Mutex;
use tokio::time::sleep;

const PIECE_BYTES: usize = 16 << 10;
/// How often idleness is looked at within its time limit.
const IDLE_CHECKS: u32 = 4;

#[derive(Clone)]
pub struct Activity(Arc<Mutex<Times>>);

struct Times {
    /// How many calls the service owes something.
    busy_calls: usize,
    last_progress: Instant,
    /// When a piece of a large answer was last taken. Its end may be in buffers for some time after.
    last_bulk: Option<Instant>,
}

impl Activity {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Times {
            busy_calls: 0,
            last_progress: Instant::now(),
            last_bulk: None,
        })))
    }

    pub fn busy(&self) -> Busy {
        self.0.lock().busy_calls += 1;
        Busy(self.clone())
    }

    pub fn note_progress(&self) {
        self.0.lock().last_progress = Instant::now();
    }

    /// Waits until nothing has happened for `time`, and no large answer has moved for `bulk_time`.
    pub async fn idle_for(&self, time: Duration, bulk_time: Duration) {
        let is_idle = || {
            let times = self.0.lock();
            times.busy_calls == 0
                && times.last_progress.elapsed() >= time
                && times
                    .last_bulk
                    .is_none_or(|last| last.elapsed() >= bulk_time)
        };
        while !is_idle() {
            sleep(time / IDLE_CHECKS).await;
        }
    }

    /// The same body, whose sending counts as activity.
    pub fn watch(&self, body: Body) -> Body {
        Body::new(WatchedBody {
            body,
            rest: Bytes::new(),
            sent_bytes: 0,
            activity: self.clone(),
            waiting: None,
        })
    }
}

/// Keeps a connection busy for as long as it lives.
pub struct Busy(Activity);

impl Drop for Busy {
    fn drop(&mut self) {
        let Self(Activity(times)) = self;
        let mut times = times.lock();
        times.busy_calls -= 1;
        times.last_progress = Instant::now();
    }
}

struct WatchedBody {
    body: Body,
    /// What is left of the body's last frame.
    rest: Bytes,
    sent_bytes: usize,
    activity: Activity,
    /// Set while the body has nothing to send yet.
    waiting: Option<Busy>,
}

impl WatchedBody {
    fn next_piece(&mut self) -> Frame<Bytes> {
        let piece = self.rest.split_to(self.rest.len().min(PIECE_BYTES));
        self.sent_bytes = self.sent_bytes.saturating_add(piece.len());

        let now = Instant::now();
        let Activity(times) = &self.activity;
        let mut times = times.lock();
        times.last_progress = now;
        if self.sent_bytes > PIECE_BYTES {
            times.last_bulk = Some(now);
        }
        Frame::data(piece)
    }
}

impl HttpBody for WatchedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let this = &mut *self;
        if this.rest.is_empty() {
            this.waiting.get_or_insert_with(|| this.activity.busy());
            let next = ready!(Pin::new(&mut this.body).poll_frame(context));
            this.waiting = None;

            match next {
                Some(Ok(frame)) if frame.is_data() => {
                    this.rest = frame.into_data().unwrap_or_default()
                }
                trailers_or_end => return Poll::Ready(trailers_or_end),
            }
        }
        Poll::Ready(Some(Ok(this.next_piece())))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        match self.body.size_hint().exact() {
            Some(bytes) => SizeHint::with_exact(bytes + self.rest.len() as u64),
            None => SizeHint::default(),
        }
    }
}
