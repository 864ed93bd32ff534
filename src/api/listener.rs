//! Connections: their number, their time limits, and the end of them all.

use std::{
    convert::Infallible,
    io,
    sync::{Arc, atomic::AtomicU64},
    time::{Duration, Instant},
};

use axum::{
    Router,
    body::{Body, HttpBody},
    extract::Request,
    response::{IntoResponse, Response},
};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto,
};
use parking_lot::Mutex;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    sync::Semaphore,
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::{Api, Settings, body, grpc, is_grpc};
use crate::service::{Service, overloaded};

/// Connections past the limit that are told so. Any more are closed at once.
const REFUSALS: usize = 64;
const REFUSAL_TIME: Duration = Duration::from_secs(1);
const STREAMS_PER_CONNECTION: u32 = 256;
/// How long a shutdown waits for calls in flight.
const DRAIN_TIME: Duration = Duration::from_secs(20);

/// Serves until the service begins to shut down, then lets the calls in flight finish.
pub async fn serve(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    service: Arc<Service>,
    settings: Settings,
) -> io::Result<()> {
    let standard_grpc = grpc::standard_services(&service)
        .await
        .map_err(io::Error::other)?;
    let body_budgets = body::budgets(settings.max_body_bytes);
    let (places, refusals) = (
        Arc::new(Semaphore::new(settings.max_connections)),
        Arc::new(Semaphore::new(REFUSALS)),
    );
    let api = Arc::new(Api {
        service,
        settings,
        body_budgets,
        standard_grpc,
        next_request: AtomicU64::new(rand::random()),
    });
    let (rest, mut connections) = (api.rest_router(), JoinSet::new());
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            Some(_) = connections.join_next() => continue,
            () = api.service.stopped() => break,
        };
        let stream = match accepted {
            Ok((stream, _)) => stream,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let admitted = places.clone().try_acquire_owned().ok();
        let connection = Connection {
            api: api.clone(),
            rest: rest.clone(),
            admitted: admitted.is_some(),
        };
        if let Some(place) = admitted.or_else(|| refusals.clone().try_acquire_owned().ok()) {
            let tls = tls.clone();
            connections.spawn(async move {
                connection.open(stream, tls).await;
                drop(place);
            });
        }
    }
    drop(listener);
    if timeout(DRAIN_TIME, connections.join_all()).await.is_err() {
        tracing::warn!("some calls were still in flight after {DRAIN_TIME:?}, and were cut off");
    }
    Ok(())
}

#[derive(Clone)]
struct Connection {
    api: Arc<Api>,
    rest: Router,
    admitted: bool,
}

/// Lives as long as a call. When the last one on a connection is dropped, its idle time begins.
struct Busy(Arc<Mutex<Instant>>);

impl Drop for Busy {
    fn drop(&mut self) {
        *self.0.lock() = Instant::now();
    }
}

impl Connection {
    fn patience(&self) -> Duration {
        if self.admitted {
            self.api.settings.client_timeout
        } else {
            REFUSAL_TIME
        }
    }

    async fn open(self, stream: TcpStream, tls: Option<TlsAcceptor>) {
        let _ = stream.set_nodelay(true);
        // Drops a peer that has stopped reading.
        #[cfg(target_os = "linux")]
        let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(self.patience()));
        let Some(tls) = tls else {
            return self.serve(stream).await;
        };
        match timeout(self.patience(), tls.accept(stream)).await {
            Ok(Ok(stream)) => self.serve(stream).await,
            Ok(Err(error)) => tracing::debug!(%error, "a TLS handshake failed"),
            Err(_) => {}
        }
    }

    async fn serve(self, stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) {
        let (patience, last_active) = (self.patience(), Arc::new(Mutex::new(Instant::now())));
        let mut builder = auto::Builder::new(TokioExecutor::new());
        builder
            .http1()
            .timer(TokioTimer::new())
            .header_read_timeout(patience)
            .max_buf_size(64 << 10);
        builder
            .http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(STREAMS_PER_CONNECTION)
            .keep_alive_interval(patience);
        let (connection, activity) = (self.clone(), Arc::downgrade(&last_active));
        let answer = hyper::service::service_fn(move |request| {
            connection
                .clone()
                .answer(request, activity.upgrade().map(Busy))
        });
        let mut served = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), answer));
        let is_busy = || Arc::strong_count(&last_active) > 1;
        let idle_for = async |time: Duration| {
            while is_busy() || last_active.lock().elapsed() < time {
                sleep(time / 4).await;
            }
        };
        tokio::select! {
            _ = served.as_mut() => return,
            () = idle_for(patience) => {}
            () = sleep(patience), if !self.admitted => {}
            () = self.api.service.stopped() => {}
        }
        served.as_mut().graceful_shutdown();
        *last_active.lock() = Instant::now();
        let _ = futures_util::future::select(
            served,
            std::pin::pin!(idle_for(patience.min(Duration::from_secs(2)))),
        )
        .await;
    }

    async fn answer(
        self,
        request: Request<Incoming>,
        busy: Option<Busy>,
    ) -> Result<Response, Infallible> {
        if !self.admitted {
            let error = overloaded("connections", self.api.settings.max_connections);
            return Ok(if is_grpc(&request) {
                tonic::Status::from(error).into_http()
            } else {
                error.into_response()
            });
        }
        let response = self.api.handle(self.rest, request.map(Body::new)).await;
        if response.body().size_hint().exact().is_some() {
            return Ok(response);
        }
        // A stream keeps its connection busy.
        Ok(response.map(|body| {
            Body::new(body.map_frame(move |frame| {
                let _ = &busy;
                frame
            }))
        }))
    }
}
