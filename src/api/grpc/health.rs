//! The standard gRPC health service, which follows the service's readiness.
//!
//! tonic has one ready made, but its watches never end, and would keep a shutdown waiting.

use std::{sync::Arc, time::Duration};

use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use tokio::{sync::watch, time::timeout};
use tonic::{Request, Response, Status};
use tonic_health::pb::{
    HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus, health_server,
};

use crate::{api::methods::SERVICE, service::Service};

/// Asking is also what makes a service whose disk has failed try it again.
const READINESS_INTERVAL: Duration = Duration::from_secs(1);
/// The name under which the health service speaks of the server as a whole.
const WHOLE_SERVER: &str = "";

pub struct Health {
    /// It is closed at shutdown, after a last `NotServing`.
    status: watch::Receiver<ServingStatus>,
}

impl Health {
    pub async fn start(service: Arc<Service>) -> Self {
        let (reporter, status) = watch::channel(serving_status(&service).await);
        tokio::spawn(report_readiness(service, reporter));
        Self { status }
    }
}

async fn report_readiness(service: Arc<Service>, reporter: watch::Sender<ServingStatus>) {
    let mut is_stopping = false;
    while !is_stopping {
        is_stopping = timeout(READINESS_INTERVAL, service.stopped()).await.is_ok();
        let status = serving_status(&service).await;
        if status != *reporter.borrow() {
            reporter.send_replace(status);
        }
    }
}

async fn serving_status(service: &Service) -> ServingStatus {
    match service.readiness().await {
        Ok(()) => ServingStatus::Serving,
        Err(_) => ServingStatus::NotServing,
    }
}

fn is_known(request: &Request<HealthCheckRequest>) -> bool {
    [WHOLE_SERVER, SERVICE].contains(&request.get_ref().service.as_str())
}

fn response(status: ServingStatus) -> HealthCheckResponse {
    HealthCheckResponse {
        status: status.into(),
    }
}

#[tonic::async_trait]
impl health_server::Health for Health {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        if !is_known(&request) {
            return Err(Status::not_found("service not registered"));
        }
        Ok(Response::new(response(*self.status.borrow())))
    }

    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let is_known = is_known(&request);
        let mut status = self.status.clone();
        status.mark_changed();

        let changes = stream::unfold(status, move |mut status| async move {
            status.changed().await.ok()?;
            let known_status = *status.borrow_and_update();
            let reported = if is_known {
                known_status
            } else {
                ServingStatus::ServiceUnknown
            };
            Some((Ok(response(reported)), status))
        });
        Ok(Response::new(changes.boxed()))
    }
}
