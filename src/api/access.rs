//! Who may call: bearer tokens, and without them, checks against other sites in the operator's browser.

use std::{borrow::Cow, net::IpAddr};

use axum::{
    extract::Request,
    http::{HeaderName, header, uri::Authority},
};

use super::{request_id::RequestId, tokens::Tokens};
use crate::{
    error::{Code, Error, Result, quoted},
    service::Caller,
};

/// What a host without a port means.
const HTTP_PORT: u16 = 80;

pub struct Access {
    /// If there are none, anybody may do anything.
    pub tokens: Tokens,
    /// Names besides localhost under which a service without tokens or TLS may be reached.
    pub allowed_hosts: Vec<String>,
    pub tls: bool,
}

impl Access {
    /// Finds who is calling, from the request's token.
    pub(super) fn authenticate(&self, request: &Request) -> Result<Caller> {
        let request_id = RequestId::of(request).unwrap_or_default().to_owned();
        if self.tokens.is_empty() {
            let read_only = false;
            return Ok(Caller::new("anonymous".into(), request_id, read_only));
        }

        let Some(secret) = bearer_token(request) else {
            let message = "send a token as \"Authorization: Bearer TOKEN\"";
            return Err(Error::new(Code::Unauthenticated, "no_token", message));
        };
        let Some(token) = self.tokens.find(secret) else {
            let message = "the bearer token is not known";
            return Err(Error::new(Code::Unauthenticated, "bad_token", message));
        };

        Ok(Caller::new(token.name.clone(), request_id, token.read_only))
    }

    /// Refuses a request that another site made through the operator's browser.
    ///
    /// A browser sends no token by itself, so with tokens there is nothing to check. Without them, Origin
    /// shows another site's script or form, and Host shows a name that was rebound to this address.
    pub(super) fn check_site(&self, request: &Request) -> Result<()> {
        if !self.tokens.is_empty() {
            return Ok(());
        }

        // Under TLS a rebound name does not fit the certificate, so the browser itself refuses it.
        let host = requested_host(request);
        if !self.tls && !host.is_empty() && !self.is_own_host(&host) {
            let message = format!(
                "host {} is not allowed without tokens; see --allowed-host",
                quoted(&host)
            );
            return Err(Error::new(Code::PermissionDenied, "foreign_host", message));
        }

        if let Some(origin) = header_text(request, header::ORIGIN)
            && !is_origin_of(&origin, &host)
        {
            let message = format!("a page from {} may not call this service", quoted(&origin));
            return Err(Error::new(
                Code::PermissionDenied,
                "foreign_origin",
                message,
            ));
        }
        Ok(())
    }

    /// Whether `host` is an allowed name, or an IP address, which nobody can rebind.
    fn is_own_host(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else {
            return false;
        };
        let name = authority.host();

        let is_address = name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        // An allowed name without a port is allowed on any.
        let with_port = format!("{name}:{}", authority.port_u16().unwrap_or(HTTP_PORT));
        let is_named = |allowed: &String| {
            allowed.eq_ignore_ascii_case(name) || allowed.eq_ignore_ascii_case(&with_port)
        };
        is_address
            || name.eq_ignore_ascii_case("localhost")
            || self.allowed_hosts.iter().any(is_named)
    }
}

fn bearer_token(request: &Request) -> Option<&[u8]> {
    const SCHEME: &[u8] = b"bearer ";

    let authorization = request.headers().get(header::AUTHORIZATION)?;
    let (scheme, secret) = authorization.as_bytes().split_at_checked(SCHEME.len())?;
    if !scheme.eq_ignore_ascii_case(SCHEME) {
        return None;
    }
    Some(secret.trim_ascii())
}

/// The host and port that the client asked for: a header in HTTP/1.1, and part of the URI in HTTP/2.
fn requested_host(request: &Request) -> Cow<'_, str> {
    let in_uri = request.uri().authority().map_or("", Authority::as_str);
    header_text(request, header::HOST).unwrap_or(in_uri.into())
}

fn header_text(request: &Request, name: HeaderName) -> Option<Cow<'_, str>> {
    let value = request.headers().get(name)?;
    Some(String::from_utf8_lossy(value.as_bytes()))
}

fn is_origin_of(origin: &str, host: &str) -> bool {
    origin
        .split_once("://")
        .is_some_and(|(_scheme, origin_host)| origin_host.eq_ignore_ascii_case(host))
}
