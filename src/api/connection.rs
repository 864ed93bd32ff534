//! One connection: its TLS handshake, its HTTP, and its end when it is idle or the service stops.

use std::{convert::Infallible, pin::pin, time::Duration};

use axum::{body::Body, extract::Request, response::Response};
use futures_util::future::select;
use hyper::{body::Incoming, service::service_fn};
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    time::{sleep, timeout},
};

use super::{
    access::ClientSubject,
    activity::Activity,
    certificate::Facts,
    router::{self, Router},
    tls,
};
use crate::service::overloaded;

/// How long a connection past the limit stays open to be told so.
const REFUSAL_TIME: Duration = Duration::from_secs(1);
/// How long a connection that has been asked to close may stay idle before it is cut.
const CLOSING_TIME: Duration = Duration::from_secs(2);
/// Bounds the size of a request's line and headers.
const HTTP1_BUFFER_BYTES: usize = 64 << 10;
const HTTP2_STREAMS: u32 = 256;
/// What a stream of HTTP/2, and the kernel, may hold of an answer that is not yet on its way. With more,
/// a slow reader would seem to stall while these drain.
const UNSENT_BYTES: usize = 64 << 10;
/// A ping's answer comes only after all that was sent before it has been read, which may rightly take
/// long. On Linux the kernel notices a dead peer when the ping itself is not acknowledged.
const PING_TIMEOUT: Duration =
    Duration::from_secs(if cfg!(target_os = "linux") { 3_600 } else { 60 });

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Admitted,
    /// The connection is past the limit, and its requests, but for probes, are told to try again.
    Refused,
}

/// A TCP stream, with or without TLS. As a trait object, it has hyper compiled once for both.
trait Transport: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Transport for T {}

#[derive(Clone)]
pub struct Connection {
    router: Router,
    admission: Admission,
    activity: Activity,
    client: Option<ClientSubject>,
}

impl Connection {
    pub fn new(router: Router, admission: Admission) -> Self {
        Self {
            router,
            admission,
            activity: Activity::new(),
            client: None,
        }
    }

    /// Serves the connection until it closes.
    pub async fn run(mut self, stream: TcpStream) {
        let _ = stream.set_nodelay(true);
        #[cfg(target_os = "linux")]
        {
            let socket = socket2::SockRef::from(&stream);
            // Drops a peer that has stopped reading, or is gone.
            let _ = socket.set_tcp_user_timeout(Some(self.time_limit()));
            let _ = socket.set_tcp_notsent_lowat(UNSENT_BYTES as u32);
        }

        if let Some(transport) = self.handshake(stream).await {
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

    async fn handshake(&mut self, stream: TcpStream) -> Option<Box<dyn Transport>> {
        let credentials = self.router.api.settings.access.current();
        let Some(tls) = &credentials.tls else {
            return Some(Box::new(stream));
        };

        let peer = stream.peer_addr().ok();
        let accepted = timeout(self.time_limit(), tls.acceptor.accept(stream))
            .await
            .ok()?;
        let stream = accepted
            .inspect_err(|error| tls::log_refusal(peer, error))
            .ok()?;

        let (_, session) = stream.get_ref();
        let certificate = session.peer_certificates().and_then(<[_]>::first);
        let subject = certificate.and_then(Facts::of).map(|facts| facts.subject);
        if let Some(subject) = subject.filter(|subject| !subject.is_empty()) {
            self.client = Some(ClientSubject(subject.into()));
        }
        Some(Box::new(stream))
    }

    async fn serve_http(self, transport: Box<dyn Transport>) {
        let time_limit = self.time_limit();
        let activity = &self.activity;

        let connection = self.clone();
        let handler = service_fn(move |request| connection.clone().answer(request));
        let server = http_server(time_limit);
        let mut serving = pin!(server.serve_connection(TokioIo::new(transport), handler));

        // Serve until the client leaves, or until there is a reason to ask it to.
        tokio::select! {
            _ = serving.as_mut() => return,
            () = activity.idle_for(time_limit, time_limit) => {}
            () = sleep(time_limit), if self.admission == Admission::Refused => {}
            () = self.router.api.service.stopped() => {}
        }

        // Let the calls in flight finish, however slowly, but do not wait long for a client that merely stays.
        serving.as_mut().graceful_shutdown();
        activity.note_progress();
        let lingered = pin!(activity.idle_for(time_limit.min(CLOSING_TIME), time_limit));
        let _ = select(serving, lingered).await;
    }

    async fn answer(self, request: Request<Incoming>) -> Result<Response, Infallible> {
        let mut request = request.map(Body::new);
        if let Some(client) = self.client {
            request.extensions_mut().insert(client);
        }
        if self.admission == Admission::Refused && !router::is_probe(&request) {
            let error = overloaded("connections", self.router.api.settings.max_connections);
            return Ok(router::refuse(&request, error));
        }

        let _busy = self.activity.busy();
        let response = self.router.handle(request).await;
        Ok(response.map(|body| self.activity.watch(body)))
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
        .max_send_buf_size(UNSENT_BYTES)
        .keep_alive_interval(time_limit)
        .keep_alive_timeout(PING_TIMEOUT);
    server
}
