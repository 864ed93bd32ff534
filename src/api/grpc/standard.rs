//! The standard gRPC services: health and reflection.

use std::sync::Arc;

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    response::Response,
};
use futures_util::StreamExt;
use http_body_util::{BodyStream, Limited, StreamBody};
use tokio::time::timeout;
use tonic::{codec::CompressionEncoding::Gzip, service::Routes};
use tonic_health::pb::health_server::HealthServer;
use tonic_reflection::server as reflection;
use tower::ServiceExt;

use super::health::Health;
use crate::{
    api::context::Api,
    error::{Code, Error, Result},
    proto::DESCRIPTOR,
    service::Service,
};

/// These need no token: a probe has none, and a client's channel watches health before any call is made.
const HEALTH_PATHS: &str = "/grpc.health.v1.Health/";
pub const HEALTH_CHECK_PATH: &str = "/grpc.health.v1.Health/Check";
/// A health request holds only the name of a service.
const MAX_HEALTH_BYTES: usize = 1 << 10;
/// Far more than any call to reflection sends.
const MAX_REQUEST_BYTES: usize = 1 << 20;

/// Reflection is served under both of its names, since clients differ.
pub async fn standard_services(service: &Arc<Service>) -> Result<Routes, reflection::Error> {
    let health = HealthServer::new(Health::start(service.clone()).await)
        .accept_compressed(Gzip)
        .max_decoding_message_size(MAX_HEALTH_BYTES);
    let reflection_v1 = reflection_builder().build_v1()?.accept_compressed(Gzip);
    let reflection_v1alpha = reflection_builder()
        .build_v1alpha()?
        .accept_compressed(Gzip);

    let routes = Routes::new(health)
        .add_service(reflection_v1)
        .add_service(reflection_v1alpha);
    Ok(routes.prepare())
}

fn reflection_builder() -> reflection::Builder<'static> {
    reflection::Builder::configure()
        .register_encoded_file_descriptor_set(DESCRIPTOR)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
}

/// Handles any call that is not one of Corepath's own. Tonic answers those that nobody knows.
pub async fn handle(api: &Api, request: Request) -> Result<Response> {
    if request.uri().path().starts_with(HEALTH_PATHS) {
        let response = forward(api, request, MAX_HEALTH_BYTES).await?;
        return Ok(response.map(Body::new));
    }

    api.settings.access.authenticate(&request)?;
    let response = forward(api, request, MAX_REQUEST_BYTES).await?;

    // A stream of reflection has no end of its own, and would keep a shutdown waiting.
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
