//! Planning around the present lightpaths, and applying a plan.

use std::sync::Arc;

use super::{Caller, Service, shutting_down};
use crate::{
    error::{Error, Result, in_range},
    planning::{self, Control},
    proto::v1,
};

pub const AT_ONCE: usize = 2;
const MAX_SECONDS: f64 = 600.0;

/// Stops the planner when the call ends, however it ends.
struct CancelOnDrop(Arc<Control>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Service {
    pub async fn plan_lightpaths(
        &self,
        _: &Caller,
        request: v1::PlanLightpathsRequest,
    ) -> Result<v1::Plan> {
        let mut options = request.options.unwrap_or_default();
        in_range(
            "options.time_limit_s",
            options.time_limit_s.unwrap_or(0.0),
            0.0,
            MAX_SECONDS,
        )?;
        options.time_limit_s = planning::time_limit_s(&options).or(Some(MAX_SECONDS));
        let control = CancelOnDrop(Arc::default());
        let (demands, watched) = (request.demands, control.0.clone());
        let planned = self.read(&self.plans, &request.network_id, move |state, _| {
            planning::plan(state, demands, &options, &watched)
        });
        tokio::select! {
            plan = planned => plan,
            () = self.stopped() => Err(shutting_down()),
        }
    }

    pub async fn apply_plan(
        &self,
        caller: &Caller,
        request: v1::ApplyPlanRequest,
    ) -> Result<v1::AffectedLightpaths> {
        let plan = request.plan.unwrap_or_default();
        if let Some(index) = plan
            .lightpaths
            .iter()
            .position(|lightpath| lightpath.working.is_none())
        {
            return Err(Error::invalid(
                format!("lightpaths[{index}].working"),
                "is required in a plan",
            ));
        }
        let outcomes = self
            .provision_all(caller, &request.network_id, plan.lightpaths, false)
            .await?;
        Ok(v1::AffectedLightpaths {
            lightpaths: outcomes.into_iter().collect::<Result<_>>()?,
        })
    }
}
