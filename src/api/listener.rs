//! Accepts connections up to their limit, and waits for them at shutdown.

use std::{io, sync::Arc, time::Duration};

use tokio::{
    net::TcpListener,
    sync::{OwnedSemaphorePermit, Semaphore},
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::{
    connection::{Admission, Connection},
    context::{Api, Settings},
    grpc,
    router::Router,
};
use crate::service::Service;

/// Connections past the limit that are told so. Any more are closed at once.
const MAX_REFUSALS: usize = 64;
/// The pause after a failure to accept, whose cause, such as a lack of file descriptors, may last.
const ACCEPT_RETRY_TIME: Duration = Duration::from_millis(100);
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
    let router = Router::new(Arc::new(Api::new(service, settings, standard_grpc)));

    let connections = accept_until_stopped(listener, tls, &router).await;

    if timeout(DRAIN_TIME, connections.join_all()).await.is_err() {
        tracing::warn!("some calls were still in flight after {DRAIN_TIME:?}, and were cut off");
    }
    Ok(())
}

/// Gives each connection a task. At shutdown it closes the listener, and returns the tasks that still run.
async fn accept_until_stopped(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    router: &Router,
) -> JoinSet<()> {
    let limit = ConnectionLimit::new(router.api.settings.max_connections);
    let mut connections = JoinSet::new();

    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            Some(_finished) = connections.join_next() => continue,
            () = router.api.service.stopped() => return connections,
        };
        let stream = match accepted {
            Ok((stream, _peer)) => stream,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                sleep(ACCEPT_RETRY_TIME).await;
                continue;
            }
        };

        let Some((admission, permit)) = limit.admit() else {
            continue;
        };
        let connection = Connection::new(router.clone(), admission);
        let tls = tls.clone();
        connections.spawn(async move {
            connection.run(stream, tls).await;
            drop(permit);
        });
    }
}

/// A permit for each connection that may be open.
struct ConnectionLimit {
    admitted: Arc<Semaphore>,
    refused: Arc<Semaphore>,
}

impl ConnectionLimit {
    fn new(max_connections: usize) -> Self {
        Self {
            admitted: Arc::new(Semaphore::new(max_connections)),
            refused: Arc::new(Semaphore::new(MAX_REFUSALS)),
        }
    }

    /// Gives nothing if there is not even room to refuse the connection.
    fn admit(&self) -> Option<(Admission, OwnedSemaphorePermit)> {
        if let Ok(permit) = self.admitted.clone().try_acquire_owned() {
            return Some((Admission::Admitted, permit));
        }
        let permit = self.refused.clone().try_acquire_owned().ok()?;
        Some((Admission::Refused, permit))
    }
}
