//! A reply or an error as an HTTP response.

use axum::{
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use prost::Message;
use prost_reflect::DynamicMessage;

use crate::{
    api::{
        call::Reply,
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
            let output = method.descriptor.output();
            let message = DynamicMessage::decode(output, reply.wire).map_err(internal)?;
            let mut text = serde_json::to_vec(&Json(message)).map_err(internal)?;
            text.push(b'\n');
            Ok((status, JSON_HEADERS, text).into_response())
        }
    }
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
    ([(header::ALLOW, allowed.join(", "))], error).into_response()
}

pub fn error_json(error: &Error) -> String {
    format!("{{\"error\":{}}}", to_json(&error.to_message()))
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let body = error_json(&self) + "\n";
        let mut response = (http_status(self.code), JSON_HEADERS, body).into_response();

        if let Some((name, value)) = advice_header(self.code) {
            response
                .headers_mut()
                .insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

fn http_status(code: Code) -> StatusCode {
    match code {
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
