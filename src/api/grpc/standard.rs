//! The standard gRPC services: health and reflection.

use std::{future::pending, sync::Arc, time::Duration};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    response::Response,
};
use futures_util::StreamExt;
use http_body_util::{BodyStream, Limited, StreamBody};
use tokio::time::timeout;
use tonic::service::Routes;
use tonic_health::{ServingStatus, server::HealthReporter};
use tonic_reflection::server as reflection;
use tower::ServiceExt;

use crate::{
    api::{context::Api, methods::SERVICE},
    error::{Code, Error, Result},
    proto::DESCRIPTOR,
    service::Service,
};

/// The one call that needs no token, so that a probe can make it.
const HEALTH_CHECK_PATH: &str = "/grpc.health.v1.Health/Check";
/// A health check holds only the name of a service.
const MAX_HEALTH_CHECK_BYTES: usize = 1 << 10;
/// Far more than any call to health or reflection sends.
const MAX_REQUEST_BYTES: usize = 1 << 20;
const READINESS_INTERVAL: Duration = Duration::from_secs(1);
/// The name under which the health service speaks of the server as a whole.
const WHOLE_SERVER: &str = "";

/// Health follows readiness. Reflection is served under both of its names, since clients differ.
pub async fn standard_services(service: &Arc<Service>) -> Result<Routes, reflection::Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter
        .set_service_status(SERVICE, ServingStatus::Serving)
        .await;
    tokio::spawn(report_readiness(service.clone(), reporter));

    let routes = Routes::new(health)
        .add_service(reflection_builder().build_v1()?)
        .add_service(reflection_builder().build_v1alpha()?);
    Ok(routes.prepare())
}

fn reflection_builder() -> reflection::Builder<'static> {
    reflection::Builder::configure()
        .register_encoded_file_descriptor_set(DESCRIPTOR)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
}

/// Reports each change of readiness, up to and including the one that a shutdown brings.
async fn report_readiness(service: Arc<Service>, reporter: HealthReporter) {
    let mut reported = ServingStatus::Serving;
    let mut stopping = false;
    while !stopping {
        stopping = timeout(READINESS_INTERVAL, service.stopped()).await.is_ok();

        let status = match service.readiness().await {
            Ok(()) => ServingStatus::Serving,
            Err(_) => ServingStatus::NotServing,
        };
        if status != reported {
            reporter.set_service_status(WHOLE_SERVER, status).await;
            reporter.set_service_status(SERVICE, status).await;
            reported = status;
        }
    }
}

/// Handles any call that is not one of Corepath's own. Tonic answers those that nobody knows.
pub async fn handle(api: &Api, request: Request) -> Result<Response> {
    if request.uri().path() == HEALTH_CHECK_PATH {
        // A check is answered in full even during a shutdown.
        let response = forward(api, request, MAX_HEALTH_CHECK_BYTES).await?;
        return Ok(response.map(|body| cut_off_at(body, pending())));
    }

    api.settings.access.authenticate(&request)?;
    let response = forward(api, request, MAX_REQUEST_BYTES).await?;

    // The streams of these services have no end of their own, and would keep a shutdown waiting.
    let service = api.service.clone();
    let stopped = async move { service.stopped().await };
    Ok(response.map(|body| cut_off_at(body, stopped)))
}

/// Hands a request to tonic's services, within limits of size and time.
async fn forward(
    api: &Api,
    request: Request,
    max_bytes: usize,
) -> Result<Response<tonic::body::Body>> {
    let request = request.map(|body| Body::new(Limited::new(body, max_bytes)));
    let answering = api.standard_grpc.clone().oneshot(request);

    match timeout(api.settings.client_timeout, answering).await {
        Ok(Ok(response)) => Ok(response),
        Err(_timed_out) => {
            let message = "the request did not arrive in time";
            Err(Error::new(Code::DeadlineExceeded, "slow_client", message))
        }
    }
}

/// Ends a response's body, at the latest, when `end` is ready.
fn cut_off_at(body: tonic::body::Body, end: impl Future<Output = ()> + Send + 'static) -> Body {
    // A status without messages must end the stream with its headers, which a wrapper would hide.
    if body.is_end_stream() {
        return Body::empty();
    }
    Body::new(StreamBody::new(BodyStream::new(body).take_until(end)))
}
