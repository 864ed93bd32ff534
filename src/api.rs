//! gRPC and REST on one port. Both turn a request into an encoded message and hand it to `dispatch`.

mod access;
mod body;
mod console;
mod dispatch;
mod grpc;
mod listener;
mod methods;
mod openapi;
mod rest;
mod tls;

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use axum::{
    Router,
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, Version, header},
    response::Response,
    routing::get,
};
use tokio::sync::Semaphore;
use tower::ServiceExt;

pub use access::{Access, Tokens};
pub use listener::serve;
pub use tls::acceptor;

use crate::service::Service;

pub struct Settings {
    pub access: Access,
    pub max_body_bytes: usize,
    pub max_connections: usize,
    pub client_timeout: Duration,
}

struct Api {
    service: Arc<Service>,
    settings: Settings,
    /// Bytes of request bodies that may be in memory at once.
    body_budgets: [Arc<Semaphore>; 2],
    /// Health and reflection.
    standard_grpc: tonic::service::Routes,
    /// Random at start-up, so that ids differ across restarts.
    next_request: AtomicU64,
}

#[derive(Clone)]
struct RequestId(String);

impl Api {
    fn rest_router(self: &Arc<Self>) -> Router {
        let ok = || async { "ok\n" };
        let ready = |State(api): State<Arc<Self>>| async move {
            api.service.readiness().await.map(|()| "ok\n")
        };
        Router::new()
            .route("/healthz", get(ok))
            .route("/readyz", get(ready))
            .route("/metrics", get(rest::metrics))
            .merge(openapi::routes())
            .merge(console::routes())
            .method_not_allowed_fallback(async || rest::wrong_method(&["GET"]))
            .fallback(rest::call)
            .with_state(self.clone())
    }

    async fn handle(self: Arc<Self>, rest: Router, mut request: Request) -> Response {
        let id = self.request_id(request.headers());
        request.extensions_mut().insert(RequestId(id.clone()));
        let mut response = if is_grpc(&request) {
            grpc::call(&self, request).await
        } else {
            let mut response = match self.settings.access.check_site(&request) {
                Ok(()) => rest
                    .oneshot(request)
                    .await
                    .unwrap_or_else(|never| match never {}),
                Err(error) => axum::response::IntoResponse::into_response(error),
            };
            response.headers_mut().insert(
                header::X_CONTENT_TYPE_OPTIONS,
                HeaderValue::from_static("nosniff"),
            );
            response
                .headers_mut()
                .insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
            response
        };
        if let Ok(id) = HeaderValue::try_from(id) {
            response.headers_mut().insert("x-request-id", id);
        }
        response
    }

    /// The caller's own id, if it is short and plain enough for a log line.
    fn request_id(&self, headers: &HeaderMap) -> String {
        let plain = |id: &&str| {
            (1..=64).contains(&id.len())
                && id
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
        };
        let given = headers
            .get("x-request-id")
            .and_then(|id| id.to_str().ok())
            .filter(plain);
        given.map_or_else(
            || format!("{:016x}", self.next_request.fetch_add(1, Ordering::Relaxed)),
            String::from,
        )
    }
}

fn is_grpc<B>(request: &Request<B>) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE);
    request.version() == Version::HTTP_2
        && content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc"))
}

/// Runs work on `bytes` of data, moving off the async threads if that is enough to stall them.
fn sized<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if bytes > 32 << 10 {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}
