//! Which content types and codings are served.

use axum::{
    extract::Request,
    http::{HeaderMap, Version, header},
};

use crate::error::{Code, Error, Result, quoted};

/// The reason of the error that HTTP answers with 415.
pub const UNSUPPORTED_MEDIA: &str = "unsupported_media_type";

/// Words in the types that someone might send in place of JSON.
const OTHER_FORMATS: [&str; 6] = ["xml", "yaml", "protobuf", "multipart", "csv", "cbor"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Grpc,
    Http,
}

impl Protocol {
    /// Fails for a kind of gRPC that is not served, and for a gRPC path without gRPC's content type.
    pub fn of(request: &Request) -> Result<Self> {
        let media_type = media_type(request.headers());
        let is_grpc = matches!(&*media_type, "application/grpc" | "application/grpc+proto");
        if is_grpc && request.version() == Version::HTTP_2 {
            return Ok(Self::Grpc);
        }

        let path = request.uri().path();
        let has_grpc_path = path.starts_with("/corepath.") || path.starts_with("/grpc.");
        if has_grpc_path || media_type.starts_with("application/grpc") {
            return Err(unsupported(format!(
                "gRPC is served as application/grpc over HTTP/2, not as {} over {:?}; \
                 without it, use JSON under /v1",
                quoted(&media_type),
                request.version(),
            )));
        }
        Ok(Self::Http)
    }
}

/// Refuses a body that is still coded. gzip has been undone, and its header removed, before this.
pub fn check_coding(headers: &HeaderMap) -> Result<()> {
    match headers.get(header::CONTENT_ENCODING) {
        Some(coding) if coding != "identity" => {
            let coding = quoted(&String::from_utf8_lossy(coding.as_bytes()));
            Err(unsupported(format!(
                "the content encoding {coding} is not served; use gzip or none"
            )))
        }
        _ => Ok(()),
    }
}

/// JSON is taken under any type, so that a bare `curl -d` works. But if a body is no JSON object and says
/// that it is something else, that is the error to give.
pub fn blame_type(headers: &HeaderMap, body: &[u8], error: Error) -> Error {
    let media_type = media_type(headers);
    let claims_other_format = OTHER_FORMATS.iter().any(|word| media_type.contains(word));
    let is_not_json = !body.is_empty() && !body.trim_ascii_start().starts_with(b"{");
    if claims_other_format && is_not_json {
        return unsupported(format!("this call takes JSON, not {}", quoted(&media_type)));
    }
    error
}

/// The content type in lower case, without its parameters.
fn media_type(headers: &HeaderMap) -> String {
    let value = headers
        .get(header::CONTENT_TYPE)
        .map(|value| value.as_bytes());
    let value = String::from_utf8_lossy(value.unwrap_or_default());
    value
        .split(';')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

fn unsupported(message: String) -> Error {
    Error::new(Code::InvalidArgument, UNSUPPORTED_MEDIA, message)
}
