//! Provisioning many lightpaths as one change.

use std::time::{Duration, Instant};

use super::{brief::Detail, caller::Caller, instance::Service};
use crate::{
    engine::Engine,
    error::{Error, Result, at_most},
    limits,
    proto::v1,
    state::State,
};

/// Reports of failed links wait for the lock too, so a batch may not keep it for longer.
const BATCH_TIME: Duration = Duration::from_secs(20);

/// What becomes of a batch when one of its requests is refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BatchMode {
    AllOrNothing,
    BestEffort,
}

/// A request of the batch that was served.
struct Member {
    lightpath: v1::Lightpath,
    /// False for a retry.
    created: bool,
}

impl Service {
    pub async fn batch_provision_lightpaths(
        &self,
        caller: &Caller,
        request: v1::BatchProvisionLightpathsRequest,
    ) -> Result<v1::BatchProvisionLightpathsResponse> {
        let mode = if request.best_effort {
            BatchMode::BestEffort
        } else {
            BatchMode::AllOrNothing
        };
        let outcomes = self
            .provision_batch(caller, &request.network_id, request.lightpaths, mode)
            .await?;

        let detail = Detail::brief_if(request.brief);
        let results = outcomes
            .into_iter()
            .map(|outcome| batch_result(outcome, detail))
            .collect();
        Ok(v1::BatchProvisionLightpathsResponse { results })
    }

    /// Gives an outcome for each request, in their order.
    pub(super) async fn provision_batch(
        &self,
        caller: &Caller,
        network_id: &str,
        requests: Vec<v1::Lightpath>,
        mode: BatchMode,
    ) -> Result<Vec<Result<v1::Lightpath>>> {
        at_most("lightpaths in a batch", requests.len(), limits::BATCH)?;

        let lock = self.state_lock(network_id).await?;
        let outcomes = lock
            .change(caller, move |state, engine| {
                provision_each(state, engine, requests, mode)
            })
            .await
            .inspect_err(|error| self.metrics().refused(error))?;

        for outcome in &outcomes {
            match outcome {
                Ok(member) if member.created => self.metrics().served(&member.lightpath),
                Ok(_) => {}
                Err(error) => self.metrics().refused(error),
            }
        }

        let lightpath_of = |outcome: Result<Member>| outcome.map(|member| member.lightpath);
        Ok(outcomes.into_iter().map(lightpath_of).collect())
    }
}

fn provision_each(
    state: &mut State,
    engine: &mut Engine,
    requests: Vec<v1::Lightpath>,
    mode: BatchMode,
) -> Result<Vec<Result<Member>>> {
    // On a copy, so that a batch that fails half-way leaves nothing behind.
    let mut trial = state.clone();
    let deadline = Instant::now() + BATCH_TIME;
    let mut outcomes = Vec::new();
    for (index, request) in requests.into_iter().enumerate() {
        match provision_before(deadline, &mut trial, engine, request) {
            Err(error) if mode == BatchMode::AllOrNothing => {
                return Err(error.within(format!("lightpaths[{index}]")));
            }
            outcome => outcomes.push(outcome),
        }
    }
    *state = trial;

    // Later members of the batch have added to the crosstalk of earlier ones.
    for member in outcomes.iter_mut().flatten() {
        let described = state.describe(state.find(&member.lightpath.id)?);
        member.lightpath = v1::Lightpath {
            search_limited: member.lightpath.search_limited,
            ..described
        };
    }
    Ok(outcomes)
}

fn provision_before(
    deadline: Instant,
    state: &mut State,
    engine: &mut Engine,
    request: v1::Lightpath,
) -> Result<Member> {
    if Instant::now() >= deadline {
        let message = format!("the batch has held the lock for {BATCH_TIME:?}; send smaller ones");
        return Err(Error::refused("batch_too_slow", message));
    }

    let provisioned = state.provision(engine, request)?;
    Ok(Member {
        lightpath: provisioned.lightpath,
        created: provisioned.created,
    })
}

fn batch_result(outcome: Result<v1::Lightpath>, detail: Detail) -> v1::BatchResult {
    match outcome {
        Ok(lightpath) => v1::BatchResult {
            lightpath: Some(detail.lightpath(lightpath)),
            error: None,
        },
        Err(error) => v1::BatchResult {
            lightpath: None,
            error: Some(detail.error(error.to_message())),
        },
    }
}
