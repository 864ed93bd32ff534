//! The gRPC side: tonic takes the message out of its frame, and it goes on still encoded.

mod standard;
mod status;

use std::time::Instant;

use axum::{body::Body, extract::Request, response::Response};
use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use prost::Message;
use tonic::{Status, server::Grpc};
use tower::service_fn;

pub use standard::standard_services;

use super::{
    call::Call,
    context::Api,
    methods::{METHODS, Method, SERVICE},
    rpc::{Rpc, StreamingRpc, UnaryRpc},
};
use crate::{codec::Passthrough, error::Result};

pub async fn handle(api: &Api, request: Request) -> Response {
    let outcome = match find_method(request.uri().path()) {
        Some(method) => handle_rpc(api, method, request).await,
        None => standard::handle(api, request).await,
    };
    outcome.unwrap_or_else(|error| Status::from(error).into_http())
}

/// The RPC at a path such as `/corepath.v1.CorepathService/GetNetwork`.
fn find_method(path: &str) -> Option<&'static Method> {
    let (service, name) = path.strip_prefix('/')?.split_once('/')?;
    if service != SERVICE {
        return None;
    }
    METHODS.iter().find(|method| method.name() == name)
}

async fn handle_rpc(api: &Api, method: &Method, request: Request) -> Result<Response> {
    let call = Call::authorize(api, method, &request, Instant::now())?;

    // The body is read before tonic sees it, so that it is under the same limits as one of REST.
    let (parts, body) = request.into_parts();
    let read = api.bodies.read(body).await;
    let (body, _memory) = read.inspect_err(|error| call.record_unreadable(error))?;
    let request = Request::from_parts(parts, Body::from(body));

    let mut grpc = Grpc::new(Passthrough).max_decoding_message_size(api.settings.max_body_bytes);
    let response = match method.rpc {
        Rpc::Unary(rpc) => {
            let handler = service_fn(|request| answer(&call, rpc, request));
            grpc.unary(handler, request).await
        }
        Rpc::Streaming(rpc) => {
            let handler = service_fn(|request| watch(&call, rpc, request));
            grpc.server_streaming(handler, request).await
        }
    };
    Ok(response.map(Body::new))
}

async fn answer(
    call: &Call<'_>,
    rpc: UnaryRpc,
    request: tonic::Request<Bytes>,
) -> Result<tonic::Response<Bytes>, Status> {
    let reply = call.answer(rpc, request.into_inner()).await?;
    Ok(tonic::Response::new(reply.wire))
}

async fn watch(
    call: &Call<'_>,
    rpc: StreamingRpc,
    request: tonic::Request<Bytes>,
) -> Result<tonic::Response<impl Stream<Item = Result<Bytes, Status>> + use<>>, Status> {
    let subscription = call.watch(rpc, request.into_inner()).await?;
    let events = subscription.into_stream();
    let encoded = events.map(|event| Ok(event?.encode_to_vec().into()));
    Ok(tonic::Response::new(encoded))
}
