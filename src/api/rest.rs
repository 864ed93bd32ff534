//! The REST side: each call's path, query and JSON body become the message that gRPC would carry.

use std::{
    convert::Infallible,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    extract::{Request, State},
    http::{HeaderValue, StatusCode, header, request::Parts},
    response::{
        IntoResponse, Response, Sse,
        sse::{Event, KeepAlive},
    },
};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use percent_encoding::percent_decode_str;
use prost::Message;
use prost_reflect::{DynamicMessage, Kind};

use super::{
    Api,
    dispatch::{Reply, text_field},
    methods::{METHODS, Method},
    sized,
};
use crate::{
    codec::{Json, json_to_wire, text_to_wire, to_json},
    error::{Code, Error, Result, quoted, suggestion},
    formats::decode_unicode,
    proto::v1,
};

const JSON: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];

pub async fn metrics(State(api): State<Arc<Api>>, request: Request) -> Result<Response> {
    api.settings.access.caller(&request)?;
    let content_type = [(
        header::CONTENT_TYPE,
        "application/openmetrics-text; version=1.0.0; charset=utf-8",
    )];
    Ok((content_type, api.service.render_metrics().await?).into_response())
}

pub async fn call(State(api): State<Arc<Api>>, request: Request) -> Result<Response> {
    let (began, path) = (Instant::now(), request.uri().path().to_owned());
    let mut fitting: Vec<(&Method, Vec<&str>)> = METHODS
        .iter()
        .filter_map(|method| Some((method, method.match_path(&path)?)))
        .collect();
    // "x:audit" is a verb on x, not a resource of that name.
    if fitting
        .iter()
        .any(|(method, _)| method.rule.path.contains(':'))
    {
        fitting.retain(|(method, _)| method.rule.path.contains(':'));
    }
    let Some((method, values)) = fitting
        .iter()
        .find(|(method, _)| method.rule.method == request.method().as_str())
    else {
        let allowed: Vec<&str> = fitting
            .iter()
            .map(|(method, _)| method.rule.method.as_str())
            .collect();
        let unknown = || {
            Error::new(
                Code::NotFound,
                "unknown_path",
                format!("there is no route {}; see /openapi.yaml", quoted(&path)),
            )
        };
        return if allowed.is_empty() {
            Err(unknown())
        } else {
            Ok(wrong_method(&allowed))
        };
    };
    let caller = api.authorize(method, &request)?;
    let (parts, body) = request.into_parts();
    let (wire, _share) = match api.read_body(body).await {
        Ok((body, share)) => (
            sized(body.len(), || {
                request_message(method, values, &parts, &body)
            }),
            share,
        ),
        Err(error) => (Err(error), Default::default()),
    };
    if method.descriptor.is_server_streaming() {
        return server_sent_events(&api, method, wire?).await;
    }
    let reply = api.call(method, &caller, began, wire).await?;
    sized(reply.wire.len(), || response(method, reply))
}

pub fn wrong_method(allowed: &[&str]) -> Response {
    let error = Error::new(
        Code::Unimplemented,
        "wrong_method",
        format!(
            "this path takes only {}; write a colon in an id as %3A",
            allowed.join(" and ")
        ),
    );
    ([(header::ALLOW, allowed.join(", "))], error).into_response()
}

fn request_message(
    method: &Method,
    path_values: &[&str],
    parts: &Parts,
    body: &[u8],
) -> Result<Bytes> {
    let input = method.descriptor.input();
    let mut wire = body_message(method, body)?;
    for (field, value) in method
        .path_fields()
        .filter_map(|name| input.get_field_by_name(name))
        .zip(path_values)
    {
        let value = percent_decode_str(value)
            .decode_utf8()
            .map_err(|_| Error::invalid(field.name(), "is not UTF-8"))?;
        if text_field(&wire, field.number()).is_some_and(|in_body| in_body != value) {
            return Err(Error::invalid(
                field.name(),
                "differs between the path and the body",
            ));
        }
        text_to_wire(&field, &value, &mut wire)?;
    }
    let mut seen = Vec::new();
    for (name, value) in form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes()) {
        let Some(field) = input
            .get_field_by_name(&name)
            .filter(|_| method.is_query_field(&name))
        else {
            let known: Vec<_> = input
                .fields()
                .filter(|field| method.is_query_field(field.name()))
                .collect();
            let hint = suggestion(&name, known.iter().map(|field| field.name()));
            return Err(Error::malformed(format!(
                "unknown query parameter {}{hint}",
                quoted(&name)
            )));
        };
        if seen.contains(&field.number()) && !field.is_list() {
            return Err(Error::invalid(field.name(), "is given twice"));
        }
        seen.push(field.number());
        // The plus of a UTC offset reads as a space unless it was escaped.
        let value = if field.kind().as_message().is_some() {
            value.replace(' ', "+").into()
        } else {
            value
        };
        if !value.is_empty() || field.kind() == Kind::String {
            text_to_wire(&field, &value, &mut wire)?;
        }
    }
    if let Some(field) = input
        .get_field_by_name("after_sequence")
        .filter(|_| method.descriptor.is_server_streaming())
        && let Some(last) = parts.headers.get("last-event-id")
    {
        text_to_wire(&field, &String::from_utf8_lossy(last.as_bytes()), &mut wire)?;
    }
    Ok(wire.into())
}

/// The content type is not looked at, so that a bare `curl -d` works.
fn body_message(method: &Method, body: &[u8]) -> Result<Vec<u8>> {
    let input = method.descriptor.input();
    let json = |message| json_to_wire(&message, decode_unicode(body)?.as_bytes());
    let mut wire = Vec::new();
    match (
        method.rule.body.as_str(),
        input.get_field_by_name(&method.rule.body),
    ) {
        ("" | "*", _) if body.trim_ascii().is_empty() => {}
        ("*", _) => wire = json(input)?,
        (_, None) => {
            return Err(Error::malformed(
                "this call takes no body; its options go in the query",
            ));
        }
        _ if body.trim_ascii().is_empty() => return Err(Error::malformed("the body is empty")),
        (_, Some(field)) => {
            let value = if let Kind::Message(message) = field.kind() {
                json(message)?
            } else {
                body.to_vec()
            };
            prost::encoding::bytes::encode(field.number(), &value, &mut wire);
        }
    }
    Ok(wire)
}

fn response(method: &Method, reply: Reply) -> Result<Response> {
    let unreadable =
        |error: &dyn std::error::Error| Error::new(Code::Internal, "internal", error.to_string());
    let status = StatusCode::from_u16(if reply.existed { 200 } else { method.status() })
        .map_err(|error| unreadable(&error))?;
    Ok(match method.descriptor.output().name() {
        "Empty" => status.into_response(),
        "FileContent" => {
            let file = v1::FileContent::decode(reply.wire).map_err(|error| unreadable(&error))?;
            ([(header::CONTENT_TYPE, file.content_type)], file.content).into_response()
        }
        _ => {
            let message = DynamicMessage::decode(method.descriptor.output(), reply.wire)
                .map_err(|error| unreadable(&error))?;
            let mut text =
                serde_json::to_vec(&Json(message)).map_err(|error| unreadable(&error))?;
            text.push(b'\n');
            (status, JSON, text).into_response()
        }
    })
}

async fn server_sent_events(api: &Api, method: &Method, wire: Bytes) -> Result<Response> {
    let (after, events) = api.watch(method, wire).await?;
    // An id without data fires nothing, but tells a browser where to resume.
    let opening = stream::iter([Event::default().id(after.to_string())]);
    let events = events.map(|event| match event {
        Ok(event) => Event::default()
            .id(event.sequence.to_string())
            .data(to_json(&event)),
        Err(error) => Event::default().event("error").data(envelope(&error)),
    });
    let keep_alive = KeepAlive::new().interval(Duration::from_secs(5));
    Ok(Sse::new(opening.chain(events).map(Ok::<_, Infallible>))
        .keep_alive(keep_alive)
        .into_response())
}

fn envelope(error: &Error) -> String {
    format!("{{\"error\":{}}}", to_json(&error.to_message()))
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let (status, extra) = match self.code {
            Code::InvalidArgument => (StatusCode::BAD_REQUEST, None),
            Code::NotFound => (StatusCode::NOT_FOUND, None),
            Code::AlreadyExists | Code::FailedPrecondition => (StatusCode::CONFLICT, None),
            Code::OutOfRange => (StatusCode::GONE, None),
            Code::Unauthenticated => (
                StatusCode::UNAUTHORIZED,
                Some((header::WWW_AUTHENTICATE, "Bearer")),
            ),
            Code::PermissionDenied => (StatusCode::FORBIDDEN, None),
            Code::ResourceExhausted => (StatusCode::PAYLOAD_TOO_LARGE, None),
            Code::DeadlineExceeded => (StatusCode::REQUEST_TIMEOUT, None),
            Code::Unimplemented => (StatusCode::METHOD_NOT_ALLOWED, None),
            Code::Unavailable => (
                StatusCode::SERVICE_UNAVAILABLE,
                Some((header::RETRY_AFTER, "1")),
            ),
            Code::Internal => (StatusCode::INTERNAL_SERVER_ERROR, None),
        };
        let mut response = (status, JSON, envelope(&self) + "\n").into_response();
        response
            .headers_mut()
            .extend(extra.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}
