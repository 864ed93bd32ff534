//! The gRPC side, with health and reflection.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    response::Response,
};
use bytes::{Buf, BufMut, Bytes};
use futures_util::StreamExt;
use http_body_util::{BodyStream, Limited, StreamBody};
use prost::Message;
use tonic::{
    Status,
    codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder},
    server::Grpc,
    service::Routes,
};
use tonic_health::ServingStatus;
use tonic_types::{ErrorDetails, StatusExt};
use tower::{ServiceExt, service_fn};

use super::{
    Api,
    methods::{METHODS, Method, SERVICE},
};
use crate::{
    error::{Code, Error},
    proto::{DESCRIPTOR, rfc3339},
    service::Service,
};

/// Health follows readiness. Reflection is served under both of its names, since clients differ.
pub async fn standard_services(
    service: &Arc<Service>,
) -> Result<Routes, tonic_reflection::server::Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter
        .set_service_status(SERVICE, ServingStatus::Serving)
        .await;
    let watched = service.clone();
    tokio::spawn(async move {
        let mut stopping = false;
        let mut reported = ServingStatus::Serving;
        while !stopping {
            stopping = tokio::time::timeout(Duration::from_secs(1), watched.stopped())
                .await
                .is_ok();
            let status = if watched.readiness().await.is_ok() {
                ServingStatus::Serving
            } else {
                ServingStatus::NotServing
            };
            if std::mem::replace(&mut reported, status) != status {
                reporter.set_service_status("", status).await;
                reporter.set_service_status(SERVICE, status).await;
            }
        }
    });
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTOR)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    Ok(Routes::new(health)
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?)
        .prepare())
}

pub async fn call(api: &Arc<Api>, request: Request) -> Response {
    let name = request
        .uri()
        .path()
        .strip_prefix('/')
        .and_then(|path| path.strip_prefix(SERVICE)?.strip_prefix('/'));
    let outcome = match METHODS.iter().find(|method| Some(method.name()) == name) {
        Some(method) => own(api, method, request).await,
        None => standard(api, request).await,
    };
    outcome.unwrap_or_else(|error| Status::from(error).into_http())
}

async fn standard(api: &Api, mut request: Request) -> Result<Response, Error> {
    /// Far more than any call to health or reflection sends.
    const MAX_BYTES: usize = 1 << 20;
    let is_check = request.uri().path() == "/grpc.health.v1.Health/Check";
    if !is_check {
        api.settings.access.caller(&request)?;
    }
    request = request.map(|body| {
        Body::new(Limited::new(
            body,
            if is_check { 1 << 10 } else { MAX_BYTES },
        ))
    });
    let answer = tokio::time::timeout(
        api.settings.client_timeout,
        api.standard_grpc.clone().oneshot(request),
    );
    let response = answer.await.map_err(|_| {
        Error::new(
            Code::DeadlineExceeded,
            "slow_client",
            "the request did not arrive in time",
        )
    })?;
    // Their streams have no end of their own, and would keep a shutdown waiting.
    let service = api.service.clone();
    let stopped = async move {
        if is_check {
            std::future::pending().await
        } else {
            service.stopped().await
        }
    };
    let response = response.unwrap_or_else(|never| match never {});
    Ok(response.map(|body| {
        if body.is_end_stream() {
            Body::empty()
        } else {
            Body::new(StreamBody::new(BodyStream::new(body).take_until(stopped)))
        }
    }))
}

async fn own(api: &Arc<Api>, method: &'static Method, request: Request) -> Result<Response, Error> {
    let (began, caller) = (Instant::now(), &api.authorize(method, &request)?);
    let (parts, body) = request.into_parts();
    let (body, _share) = match api.read_body(body).await {
        Ok(read) => read,
        Err(error) => {
            return api
                .call(method, caller, began, Err(error))
                .await
                .map(|_| Response::default());
        }
    };
    let request = Request::from_parts(parts, Body::from(body));
    let mut grpc = Grpc::new(Encoded).max_decoding_message_size(api.settings.max_body_bytes);
    let response = if method.descriptor.is_server_streaming() {
        let watch = |request: tonic::Request<Bytes>| async move {
            let events = api.watch(method, request.into_inner()).await?.1;
            Ok(tonic::Response::new(events.map(|event| {
                Ok::<Bytes, Status>(event?.encode_to_vec().into())
            })))
        };
        grpc.server_streaming(service_fn(watch), request).await
    } else {
        let unary = |request: tonic::Request<Bytes>| async move {
            Ok(tonic::Response::new(
                api.call(method, caller, began, Ok(request.into_inner()))
                    .await?
                    .wire,
            ))
        };
        grpc.unary(service_fn(unary), request).await
    };
    Ok(response.map(Body::new))
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        // A status travels in headers, of which clients accept 8 KiB.
        fn cut(text: &str, bytes: usize) -> String {
            let end = text.floor_char_boundary(bytes);
            format!(
                "{}{}",
                &text[..end],
                if end < text.len() { "..." } else { "" }
            )
        }
        let detail = &error.detail;
        let metadata: HashMap<String, String> = detail
            .earliest_start
            .map(|time| ("earliest_start".into(), rfc3339(time)))
            .into_iter()
            .collect();
        let mut details = ErrorDetails::with_error_info(&detail.reason, "corepath", metadata);
        if let Some(field) = detail
            .field
            .as_deref()
            .filter(|_| error.code == Code::InvalidArgument)
        {
            details.add_bad_request_violation(field, cut(&detail.message, 400));
        }
        let routes = detail.routes.iter().map(|route| {
            let subject = route
                .lightpath
                .as_ref()
                .map(|id| format!("lightpaths/{id}"))
                .or(route.link.as_ref().map(|id| format!("links/{id}")));
            (
                route.reason.as_str(),
                subject.unwrap_or_default(),
                cut(
                    &format!("on {}, {}", route.nodes.join(" > "), route.message),
                    300,
                ),
            )
        });
        let broken = detail.lightpaths.iter().map(|id| {
            (
                detail.reason.as_str(),
                format!("lightpaths/{id}"),
                String::new(),
            )
        });
        let mut room = 2_000usize;
        for (kind, subject, description) in routes.chain(broken) {
            let Some(left) = room.checked_sub(kind.len() + subject.len() + description.len() + 8)
            else {
                break;
            };
            details.add_precondition_failure_violation(kind, subject, description);
            room = left;
        }
        let code = match error.code {
            Code::InvalidArgument => tonic::Code::InvalidArgument,
            Code::NotFound => tonic::Code::NotFound,
            Code::AlreadyExists => tonic::Code::AlreadyExists,
            Code::FailedPrecondition => tonic::Code::FailedPrecondition,
            Code::OutOfRange => tonic::Code::OutOfRange,
            Code::Unauthenticated => tonic::Code::Unauthenticated,
            Code::PermissionDenied => tonic::Code::PermissionDenied,
            Code::ResourceExhausted => tonic::Code::ResourceExhausted,
            Code::DeadlineExceeded => tonic::Code::DeadlineExceeded,
            Code::Unimplemented => tonic::Code::Unimplemented,
            Code::Internal => tonic::Code::Internal,
            Code::Unavailable => {
                details.set_retry_info(Some(Duration::from_secs(1)));
                tonic::Code::Unavailable
            }
        };
        Self::with_error_details(code, cut(&error.to_string(), 800), details)
    }
}

/// Passes messages through as they are, so that `dispatch` can check them before they are decoded.
struct Encoded;

impl Codec for Encoded {
    type Encode = Bytes;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Encoded {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, item: Bytes, out: &mut EncodeBuf<'_>) -> Result<(), Status> {
        out.put(item);
        Ok(())
    }
}

impl Decoder for Encoded {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, from: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(from.copy_to_bytes(from.remaining())))
    }
}
