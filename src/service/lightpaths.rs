//! Calls on lightpaths.

use std::time::{Duration, Instant};

use super::{Caller, Service, page_size};
use crate::{
    engine::Engine,
    error::{Error, Result, at_most},
    formats, limits,
    proto::v1,
    state::{State, report},
};

/// Failures wait for the lock too, so a batch may not keep it for longer.
const BATCH_TIME: Duration = Duration::from_secs(20);

impl Service {
    /// Also gives whether the lightpath is new, rather than found again by a retry.
    pub async fn provision_lightpath(
        &self,
        caller: &Caller,
        request: v1::ProvisionLightpathRequest,
    ) -> Result<(v1::Lightpath, bool)> {
        let lock = self.lock(&request.network_id)?;
        let outcome = lock
            .change(caller, move |state, engine| {
                state.provision(engine, request.lightpath.unwrap_or_default())
            })
            .await;
        if !outcome.as_ref().is_ok_and(|done| !done.created) {
            self.metrics()
                .decided(outcome.as_ref().map(|done| &done.lightpath));
        }
        outcome.map(|done| (done.lightpath, done.created))
    }

    pub async fn compute_lightpath(
        &self,
        _: &Caller,
        request: v1::ComputeLightpathRequest,
    ) -> Result<v1::Lightpath> {
        let asked = request.lightpath.unwrap_or_default();
        self.read(
            &self.quick_reads,
            &request.network_id,
            move |state, engine| {
                let id = asked.id.clone();
                Ok(v1::Lightpath {
                    id,
                    ..state.provision(engine, asked)?.lightpath
                })
            },
        )
        .await
    }

    pub async fn batch_provision_lightpaths(
        &self,
        caller: &Caller,
        request: v1::BatchProvisionLightpathsRequest,
    ) -> Result<v1::BatchProvisionLightpathsResponse> {
        let outcomes = self
            .provision_all(
                caller,
                &request.network_id,
                request.lightpaths,
                request.best_effort,
            )
            .await?;
        let results = outcomes.into_iter().map(|outcome| match outcome {
            Ok(lightpath) => v1::BatchResult {
                lightpath: Some(lightpath),
                error: None,
            },
            Err(error) => v1::BatchResult {
                lightpath: None,
                error: Some(error.to_message()),
            },
        });
        Ok(v1::BatchProvisionLightpathsResponse {
            results: results.collect(),
        })
    }

    pub(super) async fn provision_all(
        &self,
        caller: &Caller,
        network: &str,
        requests: Vec<v1::Lightpath>,
        best_effort: bool,
    ) -> Result<Vec<Result<v1::Lightpath>>> {
        at_most("lightpaths in a batch", requests.len(), limits::BATCH)?;
        let provision = move |state: &mut State, engine: &mut Engine| {
            let mut trial = state.clone();
            let (mut outcomes, began) = (Vec::new(), Instant::now());
            for (index, request) in requests.into_iter().enumerate() {
                let late = || {
                    Error::refused(
                        "batch_too_slow",
                        format!(
                            "the batch has held the lock for {BATCH_TIME:?}; send smaller ones"
                        ),
                    )
                };
                match if began.elapsed() < BATCH_TIME {
                    trial.provision(engine, request)
                } else {
                    Err(late())
                } {
                    Err(error) if !best_effort => {
                        return Err(error.within(format!("lightpaths[{index}]")));
                    }
                    outcome => outcomes.push(outcome),
                }
            }
            *state = trial;
            // Later members of the batch have added to the crosstalk of earlier ones.
            for done in outcomes.iter_mut().flatten() {
                let search_limited = done.lightpath.search_limited;
                done.lightpath = v1::Lightpath {
                    search_limited,
                    ..state.describe(state.find(&done.lightpath.id)?)
                };
            }
            Ok(outcomes)
        };
        let outcomes = self
            .lock(network)?
            .change(caller, provision)
            .await
            .inspect_err(|error| self.metrics().decided(Err(error)))?;
        for outcome in outcomes
            .iter()
            .filter(|outcome| !outcome.as_ref().is_ok_and(|done| !done.created))
        {
            self.metrics()
                .decided(outcome.as_ref().map(|done| &done.lightpath));
        }
        Ok(outcomes
            .into_iter()
            .map(|outcome| outcome.map(|done| done.lightpath))
            .collect())
    }

    pub async fn get_lightpath(
        &self,
        _: &Caller,
        request: v1::GetLightpathRequest,
    ) -> Result<v1::Lightpath> {
        let id = request.lightpath_id;
        self.read(&self.quick_reads, &request.network_id, move |state, _| {
            Ok(state.describe(state.find(&id)?))
        })
        .await
    }

    pub async fn get_crosstalk(
        &self,
        _: &Caller,
        request: v1::GetCrosstalkRequest,
    ) -> Result<v1::CrosstalkReport> {
        let id = request.lightpath_id;
        self.read(&self.quick_reads, &request.network_id, move |state, _| {
            Ok(report::crosstalk(state, state.find(&id)?))
        })
        .await
    }

    pub async fn list_lightpaths(
        &self,
        _: &Caller,
        request: v1::ListLightpathsRequest,
    ) -> Result<v1::ListLightpathsResponse> {
        self.read(
            &self.quick_reads,
            &request.network_id.clone(),
            move |state, _| list(state, &request),
        )
        .await
    }

    pub async fn export_lightpaths(
        &self,
        _: &Caller,
        request: v1::ExportLightpathsRequest,
    ) -> Result<v1::FileContent> {
        self.read(&self.slow_reads, &request.network_id, |state, _| {
            let content = formats::lightpaths_csv(
                state
                    .lightpaths()
                    .map(|lightpath| state.describe(lightpath)),
            )?;
            Ok(v1::FileContent {
                content_type: "text/csv; charset=utf-8".into(),
                content,
            })
        })
        .await
    }

    pub async fn release_lightpath(
        &self,
        caller: &Caller,
        request: v1::ReleaseLightpathRequest,
    ) -> Result<()> {
        self.lock(&request.network_id)?
            .change(caller, move |state, engine| {
                state.release(engine, &request.lightpath_id)
            })
            .await
    }

    pub async fn protect_lightpath(
        &self,
        caller: &Caller,
        request: v1::ProtectLightpathRequest,
    ) -> Result<v1::Lightpath> {
        self.lock(&request.network_id)?
            .change(caller, move |state, engine| state.protect(engine, request))
            .await
    }

    pub async fn reroute_lightpath(
        &self,
        caller: &Caller,
        request: v1::RerouteLightpathRequest,
    ) -> Result<v1::Lightpath> {
        self.lock(&request.network_id)?
            .change(caller, move |state, engine| state.reroute(engine, request))
            .await
    }

    pub async fn reschedule_lightpath(
        &self,
        caller: &Caller,
        request: v1::RescheduleLightpathRequest,
    ) -> Result<v1::Lightpath> {
        self.lock(&request.network_id)?
            .change(caller, move |state, engine| {
                state.reschedule(engine, request)
            })
            .await
    }
}

fn list(state: &State, filter: &v1::ListLightpathsRequest) -> Result<v1::ListLightpathsResponse> {
    let network = state.network();
    let after = match filter.page_token.as_str() {
        "" => 0,
        token => token
            .parse()
            .map_err(|_| Error::invalid("page_token", "is not one that this service gave"))?,
    };
    let node = |field: &str, name: &Option<String>| {
        name.as_deref()
            .map(|name| network.nodes.find(field, name))
            .transpose()
    };
    let (source, destination, passed) = (
        node("source", &filter.source)?,
        node("destination", &filter.destination)?,
        node("node", &filter.node)?,
    );
    let link = filter
        .link
        .as_deref()
        .map(|name| network.link_names.find("link", name))
        .transpose()?;
    let mut matching = state.lightpaths_after(after).filter(|lightpath| {
        let (ends, routes) = (&lightpath.placement.working.route.nodes, || {
            lightpath.placement.paths().map(|(_, path)| &path.route)
        });
        source.is_none_or(|node| ends.first() == Some(&node))
            && destination.is_none_or(|node| ends.last() == Some(&node))
            && passed.is_none_or(|node| routes().any(|route| route.nodes.contains(&node)))
            && link
                .is_none_or(|link| routes().any(|route| route.links().any(|other| other == link)))
            && [v1::LightpathState::Unspecified, lightpath.status.state].contains(&filter.state())
            && [v1::Protection::Unspecified, lightpath.request.protection()]
                .contains(&filter.protection())
    });
    let page: Vec<_> = matching
        .by_ref()
        .take(page_size(filter.page_size))
        .collect();
    let next_page_token = matching
        .next()
        .and(page.last())
        .map(|last| last.ordinal.to_string())
        .unwrap_or_default();
    let lightpaths = page
        .into_iter()
        .map(|lightpath| state.describe(lightpath))
        .collect();
    Ok(v1::ListLightpathsResponse {
        lightpaths,
        next_page_token,
        sequence: state.sequence(),
    })
}
