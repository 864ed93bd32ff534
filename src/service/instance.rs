//! A running service: opening and closing it, and how its calls reach a network.

use std::{collections::BTreeMap, sync::Arc};

use parking_lot::RwLock;
use tokio::{
    runtime::Handle,
    sync::{Mutex, Semaphore, watch},
};

use super::{
    caller::Caller,
    clock::{Clock, system_time},
    erased::{Erased, Operation, erase},
    errors::{internal, no_network, shutting_down, storage_error},
    lock::StateLock,
    metrics::Metrics,
    pool::Pool,
    restorer,
    shared::{Settings, Shared},
};
use crate::{
    engine::Engine,
    error::{Result, suggestion},
    network::builtin,
    proto::{timestamp, v1},
    state::State,
    store::{Location, Store, StoreError},
};

pub struct Service {
    pub(super) shared: Arc<Shared>,
    /// Each network's state lock, by the network's id.
    pub(super) networks: RwLock<BTreeMap<String, Arc<StateLock>>>,
    /// Held while a network is created or deleted.
    pub(super) registry: Mutex<()>,
    pub(super) quick_reads: Pool,
    pub(super) slow_reads: Pool,
    pub(super) searches: Pool,
    pub(super) plans: Pool,
    /// One permit for each stream of events that may be open.
    pub(super) watchers: Arc<Semaphore>,
    stopping: watch::Sender<bool>,
}

impl Service {
    /// Opens the database, and rebuilds and audits every network in it. A `clock` replaces the real time.
    pub async fn open(
        location: &Location,
        settings: Settings,
        clock: Option<Clock>,
    ) -> Result<Arc<Self>, StoreError> {
        let now = clock.as_ref().map_or_else(system_time, |clock| clock());
        let (store, states) = Store::open(location, settings.kept_events, now).await?;

        let shared = Arc::new(Shared {
            store,
            clock,
            metrics: Metrics::default(),
            settings: settings.clone(),
            restorations: Pool::for_restorations()?,
        });
        let mut networks = BTreeMap::new();
        for state in states {
            let id = state.network().spec.id.clone();
            let lock = StateLock::start(shared.clone(), state)?;
            restorer::spawn(&lock);
            networks.insert(id, lock);
        }

        let service = Arc::new(Self {
            shared,
            networks: RwLock::new(networks),
            registry: Mutex::new(()),
            quick_reads: Pool::for_quick_reads(settings.max_queued)?,
            slow_reads: Pool::for_slow_reads(settings.max_queued)?,
            searches: Pool::for_searches(settings.max_queued)?,
            plans: Pool::for_plans()?,
            watchers: Arc::new(Semaphore::new(settings.max_watchers)),
            stopping: watch::Sender::new(false),
        });
        service.start_following();
        Ok(service)
    }

    /// Ends streams and plans, which would otherwise keep a shutdown waiting.
    pub fn begin_shutdown(&self) {
        self.stopping.send_replace(true);
    }

    /// Waits until a shutdown has begun.
    pub async fn stopped(&self) {
        let mut stopping = self.stopping.subscribe();
        let _ = stopping.wait_for(|stopping| *stopping).await;
    }

    pub(super) fn check_running(&self) -> Result<()> {
        if *self.stopping.borrow() {
            return Err(shutting_down());
        }
        Ok(())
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
        self.check_running()?;

        let store = &self.shared.store;
        if store.is_failing() {
            self.probe_store().await?;
        }
        store.check().await.map_err(storage_error)
    }

    /// On a thread of its own, so that a caller who hangs up cannot leave the transaction open.
    pub(super) async fn probe_store(&self) -> Result<()> {
        let shared = self.shared.clone();
        let runtime = Handle::current();
        let probe = tokio::task::spawn_blocking(move || runtime.block_on(shared.store.probe()));

        let outcome = probe.await.map_err(|_| internal())?;
        outcome.map_err(storage_error)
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
            time: Some(timestamp(self.shared.now())),
            actor: caller.actor.to_string(),
            read_only: caller.read_only,
            builtin_networks: builtin::NAMES.map(String::from).into(),
        })
    }

    /// Finds a network's state lock. Nothing is locked by finding it.
    ///
    /// While the network's last commit is in doubt, a restart could contradict any answer about it, even
    /// that it exists. So every call comes through here, and settles that first or fails.
    pub(super) async fn state_lock(&self, network_id: &str) -> Result<Arc<StateLock>> {
        // The rare steps are boxed, or every call's future would be as large as theirs, and as slow to move.
        if self.shared.store.is_in_doubt(Some(network_id)) {
            Box::pin(self.probe_store()).await?;
        }

        if let Some(lock) = self.open_lock(network_id) {
            return Ok(lock);
        }
        if let Some(lock) = Box::pin(self.adopt(network_id)).await? {
            return Ok(lock);
        }

        let hint = suggestion(
            network_id,
            self.networks
                .read()
                .keys()
                .map(String::as_str)
                .filter(|&id| id != network_id),
        );
        Err(no_network(network_id, &hint))
    }

    /// None also if another replica has deleted it.
    pub(super) fn open_lock(&self, network_id: &str) -> Option<Arc<StateLock>> {
        let networks = self.networks.read();
        networks
            .get(network_id)
            .filter(|lock| !lock.is_closed())
            .cloned()
    }

    /// Runs `read` on the last committed state, off the lock and off the async threads.
    ///
    /// It gets a copy that is then thrown away, so it may try changes out.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        pool: &Pool,
        network_id: &str,
        read: impl FnOnce(&mut State, &mut Engine) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let answer = self.read_erased(pool, network_id, erase(read)).await;
        answer.map(Erased::into_inner)
    }

    async fn read_erased(&self, pool: &Pool, network_id: &str, read: Operation) -> Result<Erased> {
        let lock = self.state_lock(network_id).await?;
        let snapshot = lock.snapshot().await?;
        let now = self.shared.now();

        let job = move || {
            lock.with_spare_engine(|engine| {
                let mut state = State::clone(&snapshot);
                state.advance_without_events(now);
                read(&mut state, engine)
            })
        };
        pool.run_erased(Box::new(job)).await
    }
}
