//! Sessions with the server.
//!
//! sqlx's own pool pings a connection that is given back, which costs every commit a round trip, and never
//! ends if the server has vanished. Here a connection is reused only after it has worked, and one failure drops
//! all that are idle, since they lead to the same server.

use std::{
    sync::{Arc, Once},
    time::Duration,
};

use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use sqlx::{ConnectOptions, PgConnection, postgres::PgConnectOptions};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::store::error::StoreError;

/// For a connection, or the answer to a small statement.
pub const ANSWER_TIME: Duration = Duration::from_secs(4);

/// - A holder that is silent for 4 s, or takes no data for that long, loses its session.
/// - A wait for a lock ends before `ANSWER_TIME`, so that it is told from a server that is gone.
/// - Every statement goes by a key, whatever the statistics of a young table say.
const SETTINGS: &str = "SET idle_in_transaction_session_timeout = '4s'; SET tcp_user_timeout = '4s'; \
                        SET tcp_keepalives_idle = 30; SET lock_timeout = '2s'; SET statement_timeout = 0; \
                        SET default_transaction_isolation = 'read committed'; \
                        SET enable_seqscan = off; SET jit = off";

pub type Answer<'c, T> = BoxFuture<'c, Result<T, StoreError>>;

pub struct Connections {
    server: PgConnectOptions,
    idle: Mutex<Vec<PgConnection>>,
    permits: Arc<Semaphore>,
}

/// A connection that is in use. Dropping it ends its session, and any transaction with it.
pub struct Lease {
    connection: PgConnection,
    from: Arc<Connections>,
    _permit: OwnedSemaphorePermit,
}

impl Connections {
    pub fn new(server: &PgConnectOptions, most: usize) -> Arc<Self> {
        Arc::new(Self {
            server: server.clone(),
            idle: Mutex::default(),
            permits: Arc::new(Semaphore::new(most)),
        })
    }

    /// Runs the first statements of a lease. They must be safe to repeat, since an idle connection may have
    /// been closed by a restart of the server.
    pub async fn begin<T>(
        self: &Arc<Self>,
        limit: Duration,
        work: impl for<'c> Fn(&'c mut PgConnection) -> Answer<'c, T>,
    ) -> Result<(Lease, T), StoreError> {
        loop {
            let permit = self
                .permits
                .clone()
                .acquire_owned()
                .await
                .map_err(|_| StoreError::Lost)?;
            let idle = self.idle.lock().pop();
            let was_idle = idle.is_some();
            let connection = match idle {
                Some(connection) => connection,
                None => connect(&self.server).await?,
            };

            let mut lease = Lease {
                connection,
                from: self.clone(),
                _permit: permit,
            };
            match lease.run(limit, &work).await {
                Ok(answer) => return Ok((lease, answer)),
                Err(error @ StoreError::Sql(_)) if was_idle && error.may_pass() => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// As `begin`, for work that leaves no transaction open.
    pub async fn ask<T>(
        self: &Arc<Self>,
        limit: Duration,
        work: impl for<'c> Fn(&'c mut PgConnection) -> Answer<'c, T>,
    ) -> Result<T, StoreError> {
        let (lease, answer) = self.begin(limit, work).await?;
        lease.give_back();
        Ok(answer)
    }

    pub fn drop_idle(&self) {
        self.idle.lock().clear();
    }
}

impl Lease {
    /// After a failure, the lease must be dropped.
    pub async fn run<'c, T>(
        &'c mut self,
        limit: Duration,
        work: impl FnOnce(&'c mut PgConnection) -> Answer<'c, T>,
    ) -> Result<T, StoreError> {
        let outcome = within(limit, work(&mut self.connection)).await;
        if outcome.as_ref().is_err_and(StoreError::may_pass) {
            self.from.drop_idle();
        }
        outcome
    }

    pub async fn execute(&mut self, limit: Duration, sql: &'static str) -> Result<(), StoreError> {
        self.run(limit, |connection| Box::pin(execute(connection, sql)))
            .await
    }

    pub fn give_back(self) {
        self.from.idle.lock().push(self.connection);
    }
}

pub async fn execute(connection: &mut PgConnection, sql: &'static str) -> Result<(), StoreError> {
    sqlx::Executor::execute(connection, sql).await?;
    Ok(())
}

/// The name is looked up each time, so it may come to lead to a promoted standby.
pub async fn connect(server: &PgConnectOptions) -> Result<PgConnection, StoreError> {
    let connecting = async {
        let mut connection = server.connect().await?;
        execute(&mut connection, SETTINGS).await?;
        check_server(&mut connection).await?;
        Ok(connection)
    };
    // Boxed, or it would make the future of every read kilobytes larger.
    within(ANSWER_TIME, Box::pin(connecting)).await
}

async fn check_server(connection: &mut PgConnection) -> Result<(), StoreError> {
    static WARNING: Once = Once::new();

    let select = "SELECT pg_is_in_recovery(), \
                  current_setting('synchronous_commit') = 'off' OR current_setting('fsync') = 'off'";
    let (is_standby, may_lose_commits): (bool, bool) =
        sqlx::query_as(select).fetch_one(connection).await?;
    if is_standby {
        return Err(StoreError::Standby);
    }
    if may_lose_commits {
        WARNING.call_once(|| tracing::warn!("synchronous_commit or fsync is off, so a crash of PostgreSQL can lose changes that were acknowledged"));
    }
    Ok(())
}

async fn within<T>(
    limit: Duration,
    work: impl Future<Output = Result<T, StoreError>>,
) -> Result<T, StoreError> {
    let outcome = tokio::time::timeout(limit, work).await;
    outcome.unwrap_or(Err(StoreError::NoAnswer))
}
