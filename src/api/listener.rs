//! Accepts connections up to their limit, and waits for them at shutdown.

use std::{collections::VecDeque, io, sync::Arc, time::Duration};

use tokio::{
    net::TcpListener,
    sync::Semaphore,
    task::{AbortHandle, JoinSet},
    time::sleep,
};

use super::{
    connection::{Admission, Connection},
    context::{Api, Settings},
    grpc,
    router::Router,
};
use crate::service::Service;

/// Connections past the limit that may be open, to be told so.
const MAX_REFUSALS: usize = 64;
/// The pause after a failure to accept, whose cause, such as a lack of file descriptors, may last.
const ACCEPT_RETRY_TIME: Duration = Duration::from_millis(100);

/// Serves until the service begins to shut down, then lets the calls in flight finish.
pub async fn serve(
    listener: TcpListener,
    service: Arc<Service>,
    settings: Settings,
) -> io::Result<()> {
    let standard_grpc = grpc::standard_services(&service)
        .await
        .map_err(io::Error::other)?;
    let router = Router::new(Arc::new(Api::new(service, settings, standard_grpc)));

    let mut connections = accept_until_stopped(listener, &router).await;

    // Each ends by itself once its calls are answered or its client stalls.
    while connections.join_next().await.is_some() {}
    Ok(())
}

/// Gives each connection a task. At shutdown it closes the listener, and returns the tasks that still run.
async fn accept_until_stopped(listener: TcpListener, router: &Router) -> JoinSet<()> {
    let permits = Arc::new(Semaphore::new(router.api.settings.max_connections));
    let mut refusals = Refusals::default();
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

        let Ok(permit) = permits.clone().try_acquire_owned() else {
            let connection = Connection::new(router.clone(), Admission::Refused);
            refusals.add(connections.spawn(connection.run(stream)));
            continue;
        };
        let connection = Connection::new(router.clone(), Admission::Admitted);
        let serving = connection.run(stream);
        connections.spawn(async move {
            serving.await;
            drop(permit);
        });
    }
}

/// The connections past the limit, oldest first.
#[derive(Default)]
struct Refusals(VecDeque<AbortHandle>);

impl Refusals {
    /// The oldest makes room, since the newest may be a probe, which must be answered even in a flood.
    fn add(&mut self, task: AbortHandle) {
        let Self(tasks) = self;
        tasks.retain(|task| !task.is_finished());
        tasks.push_back(task);
        if tasks.len() > MAX_REFUSALS
            && let Some(oldest) = tasks.pop_front()
        {
            oldest.abort();
        }
    }
}
