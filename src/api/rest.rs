//! The REST side: each call's path, query and JSON body become the message that gRPC would carry.

mod events;
mod request;
mod response;
mod route;

use std::{sync::Arc, time::Instant};

use axum::{
    extract::{Request, State},
    response::Response,
};
use bytes::Bytes;

pub use response::wrong_method;

use self::route::{NoRoute, Route};
use super::{blocking::block_if_large, body::MemoryShare, call::Call, context::Api, rpc::Rpc};
use crate::error::{Code, Error, Result, quoted};

pub async fn handle(State(api): State<Arc<Api>>, request: Request) -> Result<Response> {
    let began = Instant::now();
    let path = request.uri().path().to_owned();
    let route = match Route::find(request.method().as_str(), &path) {
        Ok(route) => route,
        Err(NoRoute::WrongMethod { allowed }) => return Ok(wrong_method(&allowed)),
        Err(NoRoute::UnknownPath) => return Err(unknown_path(&path)),
    };

    let call = Call::authorize(&api, route.method, &request, began)?;
    let read = read_message(&api, &route, request).await;

    match route.method.rpc {
        Rpc::Unary(rpc) => {
            let (wire, _memory) = read.inspect_err(|error| call.record_unreadable(error))?;
            let reply = call.answer(rpc, wire).await?;
            block_if_large(reply.wire.len(), || response::success(route.method, reply))
        }
        Rpc::Streaming(rpc) => {
            let (wire, _memory) = read?;
            let subscription = call.watch(rpc, wire).await?;
            Ok(events::server_sent_events(subscription))
        }
    }
}

/// Reads the body, and makes the encoded request message of it, the path and the query.
async fn read_message(
    api: &Api,
    route: &Route<'_>,
    request: Request,
) -> Result<(Bytes, MemoryShare)> {
    let (parts, body) = request.into_parts();
    let (body, memory) = api.bodies.read(body).await?;
    let wire = block_if_large(body.len(), || request::encode(route, &parts, &body))?;
    Ok((wire, memory))
}

fn unknown_path(path: &str) -> Error {
    let message = format!("there is no route {}; see /openapi.yaml", quoted(path));
    Error::new(Code::NotFound, "unknown_path", message)
}
