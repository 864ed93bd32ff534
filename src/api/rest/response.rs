//! A reply or an error as an HTTP response.

use axum::{
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use bytes::Bytes;
use prost::Message;
use prost_reflect::DynamicMessage;

use crate::{
    api::{
        call::Reply,
        media::UNSUPPORTED_MEDIA,
        methods::{Method, ResponseBody},
    },
    codec::{Json, to_json},
    error::{Code, Error, Result},
    proto::v1,
};

const JSON_HEADERS: [(HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];

pub fn success(method: &Method, reply: Reply) -> Result<Response> {
    let status = if reply.already_existed {
        StatusCode::OK
    } else {
        StatusCode::from_u16(method.success_status()).map_err(internal)?
    };

    match method.response_body() {
        ResponseBody::Nothing => Ok(status.into_response()),
        ResponseBody::File => {
            let file = v1::FileContent::decode(reply.wire).map_err(internal)?;
            Ok(([(header::CONTENT_TYPE, file.content_type)], file.content).into_response())
        }
        ResponseBody::Json => {
            let text = message_json(method, reply.wire)? + "\n";
            Ok((status, JSON_HEADERS, text).into_response())
        }
    }
}

/// One of the method's encoded responses, as JSON.
pub fn message_json(method: &Method, wire: Bytes) -> Result<String> {
    let message = DynamicMessage::decode(method.descriptor.output(), wire).map_err(internal)?;
    serde_json::to_string(&Json(message)).map_err(internal)
}

fn internal(cause: impl ToString) -> Error {
    Error::new(Code::Internal, "internal", cause.to_string())
}

/// Answers a request for a path that takes only the `allowed` HTTP methods.
pub fn wrong_method(allowed: &[&str]) -> Response {
    let message = format!(
        "this path takes only {}; write a colon in an id as %3A",
        allowed.join(" and ")
    );
    let error = Error::new(Code::Unimplemented, "wrong_method", message);
    let allow = allowed.join(", ").replace("GET", "GET, HEAD");
    ([(header::ALLOW, allow)], error).into_response()
}

pub fn error_json(error: &Error) -> String {
    format!("{{\"error\":{}}}", to_json(&error.to_message()))
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let body = error_json(&self) + "\n";
        let mut response = (http_status(&self), JSON_HEADERS, body).into_response();

        if let Some((name, value)) = advice_header(self.code) {
            response
                .headers_mut()
                .insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

fn http_status(error: &Error) -> StatusCode {
    match error.code {
        Code::InvalidArgument if error.reason() == UNSUPPORTED_MEDIA => {
            StatusCode::UNSUPPORTED_MEDIA_TYPE
        }
        Code::InvalidArgument => StatusCode::BAD_REQUEST,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::AlreadyExists | Code::FailedPrecondition => StatusCode::CONFLICT,
        Code::OutOfRange => StatusCode::GONE,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::ResourceExhausted => StatusCode::PAYLOAD_TOO_LARGE,
        Code::DeadlineExceeded => StatusCode::REQUEST_TIMEOUT,
        Code::Unimplemented => StatusCode::METHOD_NOT_ALLOWED,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        // Nobody is left to read it.
        Code::Cancelled => StatusCode::REQUEST_TIMEOUT,
        Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// The header that tells a client how to try again.
fn advice_header(code: Code) -> Option<(HeaderName, &'static str)> {
    match code {
        Code::Unauthenticated => Some((header::WWW_AUTHENTICATE, "Bearer")),
        Code::Unavailable => Some((header::RETRY_AFTER, "1")),
        _ => None,
    }
}
