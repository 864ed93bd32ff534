//! The gRPC side: tonic takes the message out of its frame, and it goes on still encoded.

mod deadline;
mod health;
mod standard;
mod status;

use std::{pin::pin, sync::Arc};

use axum::{
    Router,
    body::Body,
    extract::{Request, State},
    response::Response,
    routing::post,
};
use bytes::Bytes;
use futures_util::StreamExt;
use tonic::{Status, codec::CompressionEncoding::Gzip, server::Grpc};
use tower::service_fn;

pub use standard::{HEALTH_CHECK_PATH, standard_services};

use self::deadline::Deadline;
use super::{
    body::MemoryShare,
    call::Call,
    context::Api,
    methods::{METHODS, Method, SERVICE},
    rpc::{Rpc, UnaryRpc},
};
use crate::{codec::Passthrough, error::Result};

pub fn routes() -> Router<Arc<Api>> {
    let mut router = Router::new();
    for method in METHODS.iter() {
        let path = format!("/{SERVICE}/{}", method.name());
        let handler = move |State(api), request| handle(api, Some(method), request);
        router = router.route(&path, post(handler));
    }
    router.fallback(|State(api), request| handle(api, None, request))
}

/// Without `method`, the call is not one of Corepath's own.
async fn handle(api: Arc<Api>, method: Option<&'static Method>, request: Request) -> Response {
    let answer = async {
        let deadline = Deadline::of(request.headers())?;
        match method {
            Some(method) => {
                // Pinned here, since `limit` would hold two copies of it.
                let call = pin!(handle_rpc(&api, method, deadline, request));
                deadline.limit(call).await
            }
            None => deadline.limit(standard::handle(&api, request)).await,
        }
    };
    answer
        .await
        .unwrap_or_else(|error| Status::from(error).into_http())
}

async fn handle_rpc(
    api: &Arc<Api>,
    method: &'static Method,
    deadline: Deadline,
    request: Request,
) -> Result<Response> {
    let call = Call::authorize(api, method, &request)?;
    let mut grpc = server_for(api, &request);

    // The body is read before tonic sees it, so that it is under the same limits as one of REST.
    let (parts, body) = request.into_parts();
    let read = api.bodies.read(&parts.headers, body).await;
    let (body, memory) = read.inspect_err(|error| call.record_unreadable(error))?;
    let sent_bytes = body.len();
    let request = Request::from_parts(parts, Body::from(body));

    // tonic's handlers may be called many times, but this one is called once.
    let mut once = Some((call, memory));
    let mut take = || once.take().expect("a request has one message");
    let response = match method.rpc {
        Rpc::Unary(rpc) => {
            let handler = service_fn(|request: tonic::Request<Bytes>| {
                let (call, memory) = take();
                answer(api, call, rpc, request.into_inner(), memory, sent_bytes)
            });
            grpc.unary(handler, request).await
        }
        Rpc::Streaming(rpc) => {
            let handler = service_fn(|request: tonic::Request<Bytes>| {
                let (call, _memory) = take();
                async move {
                    let subscription = call.subscribe(rpc, request.into_inner()).await?;
                    let messages = subscription.until(deadline.passed()).messages;
                    Ok(tonic::Response::new(
                        messages.map(|message| Ok(message?.wire)),
                    ))
                }
            });
            grpc.server_streaming(handler, request).await
        }
    };
    Ok(response.map(Body::new))
}

/// Stock clients always say that they accept gzip, which would cost every call time. So, as other servers
/// do, this one compresses an answer only if the request was compressed.
fn server_for(api: &Api, request: &Request) -> Grpc<Passthrough> {
    let server = Grpc::new(Passthrough)
        .max_decoding_message_size(api.settings.max_body_bytes)
        .accept_compressed(Gzip);
    match request.headers().get("grpc-encoding") {
        Some(encoding) if encoding == "gzip" => server.send_compressed(Gzip),
        _ => server,
    }
}

async fn answer(
    api: &Api,
    call: Call,
    rpc: UnaryRpc,
    wire: Bytes,
    mut memory: MemoryShare,
    sent_bytes: usize,
) -> Result<tonic::Response<Bytes>, Status> {
    // A compressed message has grown since its share of the memory was reserved.
    if wire.len() > sent_bytes {
        let grown = api
            .bodies
            .reserve(&mut memory, sent_bytes, wire.len() - sent_bytes);
        grown.inspect_err(|error| call.record_unreadable(error))?;
    }
    let reply = call.answer(rpc, wire, memory).await?;
    Ok(tonic::Response::new(reply.wire))
}
