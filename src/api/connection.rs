//! One connection: its TLS handshake, its HTTP, and its end when it is idle or the service stops.

use std::{
    convert::Infallible,
    pin::pin,
    sync::{Arc, Weak},
    time::{Duration, Instant},
};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    response::Response,
};
use futures_util::future::select;
use http_body_util::BodyExt;
use hyper::{body::Incoming, service::service_fn};
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto,
};
use parking_lot::Mutex;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::router::{self, Router};
use crate::service::overloaded;

/// How long a connection past the limit stays open to be told so.
const REFUSAL_TIME: Duration = Duration::from_secs(1);
/// How long a connection that has been asked to close may stay idle before it is cut.
const CLOSING_TIME: Duration = Duration::from_secs(2);
/// Bounds the size of a request's line and headers.
const HTTP1_BUFFER_BYTES: usize = 64 << 10;
const HTTP2_STREAMS: u32 = 256;
/// How often idleness is looked at within its time limit.
const IDLE_CHECKS: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Admitted,
    /// The connection is past the limit, and each of its requests is told to try again.
    Refused,
}

/// A TCP stream, with or without TLS. As a trait object, it has hyper compiled once for both.
trait Transport: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Transport for T {}

#[derive(Clone)]
pub struct Connection {
    router: Router,
    admission: Admission,
}

impl Connection {
    pub fn new(router: Router, admission: Admission) -> Self {
        Self { router, admission }
    }

    /// Serves the connection until it closes.
    pub async fn run(self, stream: TcpStream, tls: Option<TlsAcceptor>) {
        let _ = stream.set_nodelay(true);
        // Drops a peer that has stopped reading.
        #[cfg(target_os = "linux")]
        let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(self.time_limit()));

        if let Some(transport) = self.handshake(stream, tls).await {
            self.serve_http(transport).await;
        }
    }

    /// How long to wait for the client, at any step.
    fn time_limit(&self) -> Duration {
        match self.admission {
            Admission::Admitted => self.router.api.settings.client_timeout,
            Admission::Refused => REFUSAL_TIME,
        }
    }

    async fn handshake(
        &self,
        stream: TcpStream,
        tls: Option<TlsAcceptor>,
    ) -> Option<Box<dyn Transport>> {
        let Some(tls) = tls else {
            return Some(Box::new(stream));
        };

        match timeout(self.time_limit(), tls.accept(stream)).await {
            Ok(Ok(stream)) => Some(Box::new(stream)),
            Ok(Err(error)) => {
                tracing::debug!(%error, "a TLS handshake failed");
                None
            }
            Err(_timed_out) => None,
        }
    }

    async fn serve_http(self, transport: Box<dyn Transport>) {
        let time_limit = self.time_limit();
        let activity = Activity::new();

        let connection = self.clone();
        let tracker = activity.tracker();
        let handler =
            service_fn(move |request| connection.clone().answer(request, tracker.begin_call()));
        let server = http_server(time_limit);
        let mut serving = pin!(server.serve_connection(TokioIo::new(transport), handler));

        // Serve until the client leaves, or until there is a reason to ask it to.
        tokio::select! {
            _ = serving.as_mut() => return,
            () = activity.idle_for(time_limit) => {}
            () = sleep(time_limit), if self.admission == Admission::Refused => {}
            () = self.router.api.service.stopped() => {}
        }

        // Let the calls in flight finish, but do not wait long for a client that merely stays.
        serving.as_mut().graceful_shutdown();
        activity.restart_idle_time();
        let lingered = pin!(activity.idle_for(time_limit.min(CLOSING_TIME)));
        let _ = select(serving, lingered).await;
    }

    async fn answer(
        self,
        request: Request<Incoming>,
        in_flight: Option<CallInFlight>,
    ) -> Result<Response, Infallible> {
        let request = request.map(Body::new);
        if self.admission == Admission::Refused {
            let error = overloaded("connections", self.router.api.settings.max_connections);
            return Ok(router::refuse(&request, error));
        }

        let response = self.router.handle(request).await;

        let is_stream = response.body().size_hint().exact().is_none();
        if is_stream {
            return Ok(response.map(|body| keep_in_flight(body, in_flight)));
        }
        Ok(response)
    }
}

/// A server that tells HTTP/1.1 from HTTP/2 by the first bytes that it reads.
fn http_server(time_limit: Duration) -> auto::Builder<TokioExecutor> {
    let mut server = auto::Builder::new(TokioExecutor::new());
    server
        .http1()
        .timer(TokioTimer::new())
        .header_read_timeout(time_limit)
        .max_buf_size(HTTP1_BUFFER_BYTES);
    server
        .http2()
        .timer(TokioTimer::new())
        .max_concurrent_streams(HTTP2_STREAMS)
        .keep_alive_interval(time_limit);
    server
}

/// Makes a call last as long as its stream, so that a quiet stream is not taken for an idle connection.
fn keep_in_flight(stream: Body, in_flight: Option<CallInFlight>) -> Body {
    Body::new(stream.map_frame(move |frame| {
        let _owned_by_the_stream = &in_flight;
        frame
    }))
}

/// Tells whether a connection is idle, and since when.
struct Activity {
    /// Each call in flight holds a strong reference, so the reference count also counts the calls.
    last_active: Arc<Mutex<Instant>>,
}

impl Activity {
    fn new() -> Self {
        Self {
            last_active: Arc::new(Mutex::new(Instant::now())),
        }
    }

    fn tracker(&self) -> CallTracker {
        CallTracker {
            last_active: Arc::downgrade(&self.last_active),
        }
    }

    fn restart_idle_time(&self) {
        *self.last_active.lock() = Instant::now();
    }

    /// Waits until no call has been in flight for `time`.
    async fn idle_for(&self, time: Duration) {
        while self.has_calls_in_flight() || self.last_active.lock().elapsed() < time {
            sleep(time / IDLE_CHECKS).await;
        }
    }

    fn has_calls_in_flight(&self) -> bool {
        Arc::strong_count(&self.last_active) > 1
    }
}

/// Adds calls to an [`Activity`]. Its reference is weak, so that it does not count as a call itself.
struct CallTracker {
    last_active: Weak<Mutex<Instant>>,
}

impl CallTracker {
    /// Gives nothing if the connection has ended.
    fn begin_call(&self) -> Option<CallInFlight> {
        let last_active = self.last_active.upgrade()?;
        Some(CallInFlight { last_active })
    }
}

/// Lives as long as a call. When the last one on a connection is dropped, its idle time begins.
struct CallInFlight {
    last_active: Arc<Mutex<Instant>>,
}

impl Drop for CallInFlight {
    fn drop(&mut self) {
        *self.last_active.lock() = Instant::now();
    }
}
