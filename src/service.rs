//! The calls that both protocols share: the state lock, commits, the clock and events.

mod events;
mod lightpaths;
mod lock;
mod metrics;
mod networks;
mod offload;
mod plans;
#[cfg(test)]
mod tests;

use std::{collections::BTreeMap, path::Path, sync::Arc, time::Duration};

use parking_lot::RwLock;
use tokio::sync::{Mutex, Semaphore, watch};

pub use metrics::Metrics;

use self::{lock::StateLock, offload::Pool};
use crate::{
    engine::{Engine, Time},
    error::{Code, Error, Result, quoted, suggestion},
    network::builtin,
    proto::{timestamp, v1},
    state::State,
    store::{Store, StoreError},
};

/// Seconds since 1970. Tests put in their own.
pub type Clock = Arc<dyn Fn() -> Time + Send + Sync>;

pub fn system_time() -> Time {
    jiff::Timestamp::now().as_second()
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub max_networks: usize,
    /// Changes waiting for one network's lock, and reads waiting for a thread.
    pub max_queued: usize,
    pub max_watchers: usize,
    pub kept_events: u64,
    pub client_timeout: Duration,
}

/// Who is calling.
#[derive(Clone, Debug)]
pub struct Caller {
    pub actor: Arc<str>,
    pub request_id: String,
    pub read_only: bool,
}

impl Caller {
    /// The service itself, for what its clock and its start-up do.
    pub fn service() -> Self {
        Self {
            actor: "corepath".into(),
            request_id: String::new(),
            read_only: false,
        }
    }
}

/// What the networks' threads share with the service.
struct Shared {
    store: Store,
    clock: Clock,
    metrics: Metrics,
    settings: Settings,
}

pub struct Service {
    shared: Arc<Shared>,
    networks: RwLock<BTreeMap<String, Arc<StateLock>>>,
    /// Held while a network is created or deleted.
    registry: Mutex<()>,
    /// For reads that take milliseconds, and for those that go through a whole network.
    quick_reads: Pool,
    slow_reads: Pool,
    plans: Pool,
    watchers: Arc<Semaphore>,
    stopping: watch::Sender<bool>,
}

impl Service {
    /// Opens the database, and rebuilds and audits every network in it.
    pub async fn open(
        path: &Path,
        settings: Settings,
        clock: Clock,
    ) -> Result<Arc<Self>, StoreError> {
        let store = Store::open(path, settings.kept_events).await?;
        let states = store.networks(clock()).await?;
        store.probe().await?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let shared = Arc::new(Shared {
            store,
            clock,
            metrics: Metrics::default(),
            settings: settings.clone(),
        });
        let locks = states.into_iter().map(|state| {
            Ok((
                state.network().spec.id.clone(),
                StateLock::start(shared.clone(), state)?,
            ))
        });
        Ok(Arc::new(Self {
            networks: RwLock::new(locks.collect::<std::io::Result<_>>()?),
            shared,
            registry: Mutex::new(()),
            quick_reads: Pool::new("read", cores.max(4), settings.max_queued, 2)?,
            slow_reads: Pool::new(
                "report",
                cores.max(2),
                settings.max_queued.min(offload::SLOW_READS),
                10,
            )?,
            plans: Pool::new("plan", cores.max(plans::AT_ONCE), plans::AT_ONCE, 19)?,
            watchers: Arc::new(Semaphore::new(settings.max_watchers)),
            stopping: watch::Sender::new(false),
        }))
    }

    /// Ends streams and plans, which would otherwise keep a shutdown waiting.
    pub fn begin_shutdown(&self) {
        self.stopping.send_replace(true);
    }

    pub async fn stopped(&self) {
        let _ = self
            .stopping
            .subscribe()
            .wait_for(|stopping| *stopping)
            .await;
    }

    /// Commits what is queued, and closes the database.
    pub async fn close(&self) {
        self.begin_shutdown();
        let _registry = self.registry.lock().await;
        let locks = std::mem::take(&mut *self.networks.write());
        for lock in locks.into_values() {
            lock.stop().await;
        }
        self.shared.store.close().await;
    }

    /// Whether changes can be committed now.
    pub async fn readiness(&self) -> Result<()> {
        if *self.stopping.borrow() {
            return Err(shutting_down());
        }
        if self.shared.store.is_failing() {
            let (shared, runtime) = (self.shared.clone(), tokio::runtime::Handle::current());
            // On a thread of its own, so that a caller who hangs up cannot leave the transaction open.
            let probe = tokio::task::spawn_blocking(move || runtime.block_on(shared.store.probe()));
            probe
                .await
                .map_err(|_| internal())?
                .map_err(|error| storage_error(&error))?;
        }
        self.shared
            .store
            .check_readable()
            .await
            .map_err(|error| storage_error(&error))
    }

    pub fn metrics(&self) -> &Metrics {
        &self.shared.metrics
    }

    pub async fn get_service_info(
        &self,
        caller: &Caller,
        _: v1::GetServiceInfoRequest,
    ) -> Result<v1::ServiceInfo> {
        Ok(v1::ServiceInfo {
            version: env!("CARGO_PKG_VERSION").into(),
            time: Some(timestamp((self.shared.clock)())),
            actor: caller.actor.to_string(),
            read_only: caller.read_only,
            builtin_networks: builtin::NAMES.map(String::from).into(),
        })
    }

    fn lock(&self, network: &str) -> Result<Arc<StateLock>> {
        let networks = self.networks.read();
        networks.get(network).cloned().ok_or_else(|| {
            let hint = suggestion(network, networks.keys().map(String::as_str));
            Error::new(
                Code::NotFound,
                "not_found",
                format!("there is no network {}{hint}", quoted(network)),
            )
        })
    }

    /// Runs a read on the last committed state, off the lock and off the async threads.
    async fn read<T: Send + 'static>(
        &self,
        pool: &Pool,
        network: &str,
        read: impl FnOnce(&mut State, &mut Engine) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let lock = self.lock(network)?;
        let (snapshot, now) = (lock.snapshot().await, (self.shared.clock)());
        pool.run(move || {
            lock.with_spare_engine(|engine| {
                let mut state = State::clone(&snapshot);
                state.advance(engine, now);
                read(&mut state, engine)
            })
        })
        .await?
    }
}

fn storage_error(error: &StoreError) -> Error {
    Error::new(
        Code::Unavailable,
        "storage",
        format!("the database failed, so nothing was changed; try again: {error}"),
    )
}

pub fn overloaded(what: &str, limit: usize) -> Error {
    Error::new(
        Code::Unavailable,
        "overloaded",
        format!("the limit of {limit} {what} is reached; try again shortly"),
    )
}

fn shutting_down() -> Error {
    Error::new(
        Code::Unavailable,
        "shutting_down",
        "the service is shutting down",
    )
}

fn internal() -> Error {
    Error::new(
        Code::Internal,
        "internal",
        "an internal error stopped the call, and nothing was changed; see the log",
    )
}

/// A page holds 100 by default, and at most 1,000.
fn page_size(asked: u32) -> usize {
    if asked == 0 {
        100
    } else {
        asked.min(1_000) as usize
    }
}
