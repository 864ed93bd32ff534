//! Calls on networks, links and failures.

use std::sync::Arc;

use super::{
    Caller, Service, internal,
    lock::{StateLock, signed},
    shutting_down, storage_error,
};
use crate::{
    engine::{Engine, Time},
    error::{Code, Error, Result, quoted},
    formats,
    network::Network,
    proto::{rfc3339, v1},
    state::{Element, State, audit::audit, report},
};

impl Service {
    pub async fn create_network(
        self: &Arc<Self>,
        caller: &Caller,
        request: v1::CreateNetworkRequest,
    ) -> Result<v1::Network> {
        let export = v1::NetworkExport {
            network: request.network,
            ..Default::default()
        };
        Ok(self.create(caller, export).await?.network().spec.clone())
    }

    pub async fn import_network(
        self: &Arc<Self>,
        caller: &Caller,
        request: v1::ImportNetworkRequest,
    ) -> Result<v1::ImportNetworkResponse> {
        let imported = self
            .slow_reads
            .run(move || formats::read_network(&request, None))
            .await??;
        let state = self.create(caller, imported.export).await?;
        let network = Some(state.network().spec.clone());
        Ok(v1::ImportNetworkResponse {
            network,
            lightpath_count: state.count() as u32,
            warnings: imported.warnings,
        })
    }

    /// Creates a network with its lightpaths. It runs on its own thread, so that hanging up cannot stop it.
    pub async fn create(
        self: &Arc<Self>,
        caller: &Caller,
        mut export: v1::NetworkExport,
    ) -> Result<State> {
        let spec = export.network.take().unwrap_or_default();
        let network = self.slow_reads.run(move || Network::new(spec)).await??;
        let (service, caller, runtime) = (
            self.clone(),
            caller.clone(),
            tokio::runtime::Handle::current(),
        );
        let task = tokio::task::spawn_blocking(move || {
            runtime.block_on(service.register(&caller, network, export))
        });
        task.await.map_err(|_| internal())?
    }

    async fn register(
        &self,
        caller: &Caller,
        network: Network,
        export: v1::NetworkExport,
    ) -> Result<State> {
        let _registry = self.registry.lock().await;
        let (id, limit) = (network.spec.id.clone(), self.shared.settings.max_networks);
        if *self.stopping.borrow() {
            return Err(shutting_down());
        }
        if self.networks.read().contains_key(&id) {
            return Err(Error::new(
                Code::AlreadyExists,
                "already_exists",
                format!("network {} exists already", quoted(&id)),
            )
            .within("id"));
        }
        if self.networks.read().len() >= limit {
            return Err(Error::refused(
                "limit_exceeded",
                format!("the service holds its limit of {limit} networks"),
            ));
        }
        let sequence = self
            .shared
            .store
            .last_sequence(&id)
            .await
            .map_err(|error| storage_error(&error))?;
        let mut state = State::create(
            &mut Engine::default(),
            Arc::new(network),
            export,
            sequence,
            (self.shared.clock)(),
        )?;
        let changes = signed(&mut state, caller);
        // The thread first: it is the only step that could still fail after the commit.
        let lock = StateLock::start(self.shared.clone(), state.clone())
            .map_err(|_| super::overloaded("networks", limit))?;
        self.shared.commit(&state, &changes).await?;
        self.networks.write().insert(id, lock);
        Ok(state)
    }

    pub async fn delete_network(
        self: &Arc<Self>,
        caller: &Caller,
        request: v1::DeleteNetworkRequest,
    ) -> Result<()> {
        let (service, caller) = (self.clone(), caller.clone());
        let task = tokio::spawn(async move {
            let _registry = service.registry.lock().await;
            let (id, force) = (request.network_id.clone(), request.force);
            let lock = service.lock(&id)?;
            lock.change(&caller, move |state, _| {
                if state.count() > 0 && !force {
                    let message = format!(
                        "network {} still has lightpaths ({}); release them, or use force",
                        quoted(&id),
                        state.count()
                    );
                    return Err(Error::refused("not_empty", message));
                }
                state.note(v1::EventKind::NetworkDeleted, &id);
                Ok(())
            })
            .await?;
            service.networks.write().remove(&request.network_id);
            Ok(())
        });
        task.await.map_err(|_| internal())?
    }

    pub async fn list_networks(
        &self,
        _: &Caller,
        _: v1::ListNetworksRequest,
    ) -> Result<v1::ListNetworksResponse> {
        let summary = |(id, lock): (&String, &Arc<StateLock>)| {
            let state = lock.committed.borrow();
            let (node_count, link_count) = (
                state.network().nodes.len() as u32,
                state.network().links.len() as u32,
            );
            v1::NetworkSummary {
                id: id.clone(),
                node_count,
                link_count,
                lightpath_count: state.count() as u32,
            }
        };
        Ok(v1::ListNetworksResponse {
            networks: self.networks.read().iter().map(summary).collect(),
        })
    }

    pub async fn get_network(
        &self,
        _: &Caller,
        request: v1::GetNetworkRequest,
    ) -> Result<v1::Network> {
        self.read(&self.quick_reads, &request.network_id, |state, _| {
            Ok(state.network().spec.clone())
        })
        .await
    }

    pub async fn update_network(
        &self,
        caller: &Caller,
        request: v1::UpdateNetworkRequest,
    ) -> Result<v1::Network> {
        let lock = self.lock(&request.network_id)?;
        lock.change(caller, move |state, engine| {
            state
                .update(engine, request)
                .map(|()| state.network().spec.clone())
        })
        .await
    }

    pub async fn export_network(
        &self,
        _: &Caller,
        request: v1::ExportNetworkRequest,
    ) -> Result<v1::NetworkExport> {
        self.read(&self.slow_reads, &request.network_id, |state, _| {
            Ok(state.export())
        })
        .await
    }

    pub async fn audit_network(
        &self,
        _: &Caller,
        request: v1::AuditNetworkRequest,
    ) -> Result<v1::AuditNetworkResponse> {
        self.read(&self.slow_reads, &request.network_id, |state, _| {
            Ok(v1::AuditNetworkResponse {
                violations: audit(state),
            })
        })
        .await
    }

    pub async fn what_if(
        &self,
        _: &Caller,
        request: v1::WhatIfRequest,
    ) -> Result<v1::WhatIfResponse> {
        let analyze = |state: &mut State, engine: &mut Engine| {
            Ok(v1::WhatIfResponse {
                impacts: state.what_if(engine),
            })
        };
        self.read(&self.slow_reads, &request.network_id, analyze)
            .await
    }

    pub async fn get_statistics(
        &self,
        _: &Caller,
        request: v1::GetStatisticsRequest,
    ) -> Result<v1::Statistics> {
        let time = request.time;
        self.read(&self.slow_reads, &request.network_id, move |state, _| {
            Ok(report::statistics(state, instant(state, time)?))
        })
        .await
    }

    pub async fn get_occupancy(
        &self,
        _: &Caller,
        request: v1::GetOccupancyRequest,
    ) -> Result<v1::Occupancy> {
        let v1::GetOccupancyRequest {
            network_id,
            link_id,
            time,
        } = request;
        self.read(&self.quick_reads, &network_id, move |state, _| {
            Ok(report::occupancy(
                state,
                state.network().link_names.resource(&link_id)?,
                instant(state, time)?,
            ))
        })
        .await
    }

    pub async fn set_failed(
        &self,
        caller: &Caller,
        network: &str,
        element: Element,
        id: String,
        failed: bool,
    ) -> Result<v1::AffectedLightpaths> {
        let lock = self.lock(network)?;
        let lightpaths = lock
            .change(caller, move |state, engine| {
                state.set_failed(engine, element, &id, failed)
            })
            .await?;
        Ok(v1::AffectedLightpaths { lightpaths })
    }
}

/// The instant that a report is about. One that has only just passed, as a caller's "now" will have, is now.
fn instant(state: &State, asked: Option<prost_types::Timestamp>) -> Result<Time> {
    const JUST_PASSED: Time = 60;
    match asked {
        Some(time) if time.seconds < state.now() - JUST_PASSED => Err(Error::invalid(
            "time",
            format!(
                "{} is past, and ended reservations are not kept",
                rfc3339(time)
            ),
        )),
        _ => Ok(asked.map_or(state.now(), |time| time.seconds.max(state.now()))),
    }
}
