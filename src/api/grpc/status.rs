//! An error as a gRPC status, with the details of Google's richer error model.

use std::{collections::HashMap, time::Duration};

use tonic::Status;
use tonic_types::{ErrorDetails, PreconditionViolation, StatusExt};

use crate::{
    error::{Code, Error},
    proto::{rfc3339, v1},
};

// A status travels in headers, of which clients accept 8 KiB, so each of its parts is cut short.
const MESSAGE_BYTES: usize = 800;
const FIELD_VIOLATION_BYTES: usize = 400;
const ROUTE_DESCRIPTION_BYTES: usize = 300;
const ALL_PRECONDITIONS_BYTES: usize = 2_000;
/// The tags and lengths of a violation and its three texts.
const PRECONDITION_OVERHEAD_BYTES: usize = 8;

const ERROR_DOMAIN: &str = "corepath";
const RETRY_DELAY: Duration = Duration::from_secs(1);

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let message = cut(&error.to_string(), MESSAGE_BYTES);
        Self::with_error_details(grpc_code(error.code), message, details(&error))
    }
}

fn grpc_code(code: Code) -> tonic::Code {
    match code {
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
        Code::Unavailable => tonic::Code::Unavailable,
        Code::Internal => tonic::Code::Internal,
    }
}

fn details(error: &Error) -> ErrorDetails {
    let detail = &error.detail;

    let mut metadata = HashMap::new();
    if let Some(time) = detail.earliest_start {
        metadata.insert("earliest_start".to_owned(), rfc3339(time));
    }
    let mut details = ErrorDetails::with_error_info(&detail.reason, ERROR_DOMAIN, metadata);

    if error.code == Code::InvalidArgument
        && let Some(field) = &detail.field
    {
        details.add_bad_request_violation(field, cut(&detail.message, FIELD_VIOLATION_BYTES));
    }

    let violations = failed_preconditions(detail);
    if !violations.is_empty() {
        details.set_precondition_failure(violations);
    }

    if error.code == Code::Unavailable {
        details.set_retry_info(Some(RETRY_DELAY));
    }
    details
}

/// The routes that were blocked, then the lightpaths that stand in the way, for as many as there is room.
fn failed_preconditions(detail: &v1::Error) -> Vec<PreconditionViolation> {
    let routes = detail.routes.iter().map(blocked_route);
    let lightpaths = detail
        .lightpaths
        .iter()
        .map(|id| PreconditionViolation::new(&detail.reason, format!("lightpaths/{id}"), ""));

    let mut violations = Vec::new();
    let mut total_bytes = 0;
    for violation in routes.chain(lightpaths) {
        total_bytes += violation.r#type.len()
            + violation.subject.len()
            + violation.description.len()
            + PRECONDITION_OVERHEAD_BYTES;
        if total_bytes > ALL_PRECONDITIONS_BYTES {
            break;
        }
        violations.push(violation);
    }
    violations
}

fn blocked_route(route: &v1::Obstacle) -> PreconditionViolation {
    let subject = match (&route.lightpath, &route.link) {
        (Some(lightpath), _) => format!("lightpaths/{lightpath}"),
        (None, Some(link)) => format!("links/{link}"),
        (None, None) => String::new(),
    };
    let description = format!("on {}, {}", route.nodes.join(" > "), route.message);
    PreconditionViolation::new(
        &route.reason,
        subject,
        cut(&description, ROUTE_DESCRIPTION_BYTES),
    )
}

/// The first `max_bytes` of `text`, with an ellipsis if there was more.
fn cut(text: &str, max_bytes: usize) -> String {
    if text.len() <= max_bytes {
        return text.into();
    }
    format!("{}...", &text[..text.floor_char_boundary(max_bytes)])
}
