//! Who may call: bearer tokens, and without them, checks against other sites in the operator's browser.

use std::{net::IpAddr, sync::Arc};

use axum::{
    extract::Request,
    http::{header, uri::Authority},
};
use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

use super::RequestId;
use crate::{
    error::{Code, Error, Result, quoted},
    service::Caller,
};

const MIN_TOKEN_LENGTH: usize = 16;

struct Token {
    name: Arc<str>,
    read_only: bool,
    /// Digests are compared, so that the time taken does not even tell a token's length.
    digest: Digest,
}

#[derive(Default)]
pub struct Tokens(Vec<Token>);

impl Tokens {
    /// Adds entries of `name:role:token`, one a line or separated by commas. Errors never quote an entry.
    pub fn add(&mut self, text: &str) -> Result<()> {
        let lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim_start().starts_with('#'));
        let entries = lines
            .flat_map(|(number, line)| line.split(',').map(move |entry| (number, entry.trim())));
        let before = self.0.len();
        for (line, entry) in entries.filter(|(_, entry)| !entry.is_empty()) {
            let token = self
                .parse(entry)
                .map_err(|cause| Error::malformed(format!("line {line}: {cause}")))?;
            self.0.push(token);
        }
        if self.0.len() == before {
            Err(Error::malformed("there is no token in it"))
        } else {
            Ok(())
        }
    }

    fn parse(&self, entry: &str) -> Result<Token, String> {
        let [name, role, secret] = entry.splitn(3, ':').map(str::trim).collect::<Vec<_>>()[..]
        else {
            return Err("expected name:role:token".into());
        };
        if name.is_empty() || name.len() > 64 || name.chars().any(char::is_control) {
            return Err("the name must be plain text of 1 to 64 bytes".into());
        }
        if !["read-only", "read-write"].contains(&role) {
            return Err("the role must be read-only or read-write".into());
        }
        if secret.len() < MIN_TOKEN_LENGTH || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(format!(
                "the token must be at least {MIN_TOKEN_LENGTH} ASCII characters, without spaces"
            ));
        }
        if self.find(secret.as_bytes()).is_some() {
            return Err("this token is given twice".into());
        }
        Ok(Token {
            name: name.into(),
            read_only: role == "read-only",
            digest: digest(&SHA256, secret.as_bytes()),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn find(&self, secret: &[u8]) -> Option<&Token> {
        let given = digest(&SHA256, secret);
        self.0.iter().fold(None, |found, token| {
            if token.digest.as_ref().ct_eq(given.as_ref()).into() {
                Some(token)
            } else {
                found
            }
        })
    }
}

pub struct Access {
    pub tokens: Tokens,
    /// Names besides localhost under which a service without tokens or TLS may be reached.
    pub allowed_hosts: Vec<String>,
    pub tls: bool,
}

impl Access {
    pub(super) fn caller(&self, request: &Request) -> Result<Caller> {
        let request_id = request
            .extensions()
            .get::<RequestId>()
            .map(|id| id.0.clone())
            .unwrap_or_default();
        if self.tokens.is_empty() {
            return Ok(Caller {
                actor: "anonymous".into(),
                request_id,
                read_only: false,
            });
        }
        let given = request
            .headers()
            .get(header::AUTHORIZATION)
            .and_then(|value| value.as_bytes().split_at_checked(7));
        let secret = given
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"bearer "))
            .map(|(_, secret)| secret.trim_ascii());
        match secret.map(|secret| self.tokens.find(secret)) {
            Some(Some(token)) => Ok(Caller {
                actor: token.name.clone(),
                request_id,
                read_only: token.read_only,
            }),
            Some(None) => Err(Error::new(
                Code::Unauthenticated,
                "bad_token",
                "the bearer token is not known",
            )),
            None => Err(Error::new(
                Code::Unauthenticated,
                "no_token",
                "send a token as \"Authorization: Bearer TOKEN\"",
            )),
        }
    }

    /// A browser sends no token by itself, so with tokens there is nothing to check. Without them, Origin
    /// shows another site's script or form, and Host shows a name that was rebound to this address.
    pub(super) fn check_site(&self, request: &Request) -> Result<()> {
        if !self.tokens.is_empty() {
            return Ok(());
        }
        let text = |name: header::HeaderName| {
            request
                .headers()
                .get(name)
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
        };
        let host = text(header::HOST)
            .or(request
                .uri()
                .authority()
                .map(|authority| authority.as_str().into()))
            .unwrap_or_default();
        if !self.tls
            && !host.is_empty()
            && !host.parse().is_ok_and(|authority| self.is_own(&authority))
        {
            let message = format!(
                "host {} is not allowed without tokens; see --allowed-host",
                quoted(&host)
            );
            return Err(Error::new(Code::PermissionDenied, "foreign_host", message));
        }
        match text(header::ORIGIN) {
            Some(origin)
                if !origin
                    .split_once("://")
                    .is_some_and(|(_, theirs)| theirs.eq_ignore_ascii_case(&host)) =>
            {
                Err(Error::new(
                    Code::PermissionDenied,
                    "foreign_origin",
                    format!("a page from {} may not call this service", quoted(&origin)),
                ))
            }
            _ => Ok(()),
        }
    }

    fn is_own(&self, authority: &Authority) -> bool {
        let name = authority.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || self
                .allowed_hosts
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|allowed| allowed.eq_ignore_ascii_case(name))
    }
}
