//! Sends each request to gRPC, to REST, or to one of the fixed routes.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::{HeaderValue, Version, header},
    response::{IntoResponse, Response},
    routing::get,
};
use tower::ServiceExt;

use super::{
    console,
    context::Api,
    grpc, openapi,
    request_id::{REQUEST_ID_HEADER, RequestId},
    rest,
};
use crate::error::{Error, Result};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

#[derive(Clone)]
pub struct Router {
    pub api: Arc<Api>,
    /// Everything but gRPC.
    http_routes: axum::Router,
}

impl Router {
    pub fn new(api: Arc<Api>) -> Self {
        // The routes of the RPCs come from the descriptor, and the fallback matches them itself.
        let http_routes = axum::Router::new()
            .route("/healthz", get(health))
            .route("/readyz", get(readiness))
            .route("/metrics", get(metrics))
            .merge(openapi::routes())
            .merge(console::routes())
            .method_not_allowed_fallback(async || rest::wrong_method(&["GET"]))
            .fallback(rest::handle)
            .with_state(api.clone());
        Self { api, http_routes }
    }

    pub async fn handle(self, mut request: Request) -> Response {
        let id = self.api.request_ids.assign(request.headers());
        request.extensions_mut().insert(RequestId(id.clone()));

        let mut response = if is_grpc(&request) {
            grpc::handle(&self.api, request).await
        } else {
            self.handle_http(request).await
        };

        if let Ok(id) = HeaderValue::try_from(id) {
            response.headers_mut().insert(REQUEST_ID_HEADER, id);
        }
        response
    }

    /// Handles what a browser could have sent, and so guards against other sites and against caches.
    async fn handle_http(self, request: Request) -> Response {
        let mut response = match self.api.settings.access.check_site(&request) {
            Ok(()) => {
                let Ok(response) = self.http_routes.oneshot(request).await;
                response
            }
            Err(error) => error.into_response(),
        };

        let headers = response.headers_mut();
        headers.insert(
            header::X_CONTENT_TYPE_OPTIONS,
            HeaderValue::from_static("nosniff"),
        );
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        response
    }
}

/// Answers a request with an error, in the request's own protocol.
pub fn refuse(request: &Request, error: Error) -> Response {
    if is_grpc(request) {
        tonic::Status::from(error).into_http()
    } else {
        error.into_response()
    }
}

fn is_grpc(request: &Request) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE);
    request.version() == Version::HTTP_2
        && content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc"))
}

async fn health() -> &'static str {
    "ok\n"
}

async fn readiness(State(api): State<Arc<Api>>) -> Result<&'static str> {
    api.service.readiness().await?;
    Ok("ok\n")
}

async fn metrics(State(api): State<Arc<Api>>, request: Request) -> Result<Response> {
    api.settings.access.authenticate(&request)?;
    let text = api.service.render_metrics().await?;
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text).into_response())
}
