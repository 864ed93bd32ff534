//! The bearer tokens that the operator gave, with their names and roles.

use std::sync::Arc;

use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

use crate::error::{Error, Result};

const MIN_TOKEN_LENGTH: usize = 16;
const MAX_NAME_BYTES: usize = 64;

pub(super) struct Token {
    /// Who holds the token, for the log and the events.
    pub name: Arc<str>,
    pub read_only: bool,
    /// Digests are compared, so that the time taken does not even tell a token's length.
    digest: Digest,
}

#[derive(Default)]
pub struct Tokens {
    known: Vec<Token>,
}

impl Tokens {
    /// Adds entries of `name:role:token`, one a line or separated by commas. Errors never quote an entry.
    pub fn add(&mut self, text: &str) -> Result<()> {
        let count_before = self.known.len();
        for (number, line) in (1..).zip(text.lines()) {
            self.add_line(line)
                .map_err(|cause| Error::malformed(format!("line {number}: {cause}")))?;
        }

        if self.known.len() == count_before {
            return Err(Error::malformed("there is no token in it"));
        }
        Ok(())
    }

    fn add_line(&mut self, line: &str) -> Result<(), String> {
        if line.trim_start().starts_with('#') {
            return Ok(());
        }

        let entries = line.split(',').map(str::trim);
        for entry in entries.filter(|entry| !entry.is_empty()) {
            let token = self.parse(entry)?;
            self.known.push(token);
        }
        Ok(())
    }

    fn parse(&self, entry: &str) -> Result<Token, String> {
        let parts: Vec<&str> = entry.splitn(3, ':').map(str::trim).collect();
        let [name, role, secret] = parts[..] else {
            return Err("expected name:role:token".into());
        };

        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.chars().any(char::is_control) {
            return Err(format!(
                "the name must be plain text of 1 to {MAX_NAME_BYTES} bytes"
            ));
        }

        let read_only = match role {
            "read-only" => true,
            "read-write" => false,
            _ => return Err("the role must be read-only or read-write".into()),
        };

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
            read_only,
            digest: digest(&SHA256, secret.as_bytes()),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub(super) fn find(&self, secret: &[u8]) -> Option<&Token> {
        let given = digest(&SHA256, secret);

        // Every token is compared, so that the time taken does not tell which one matched.
        let mut found = None;
        for token in &self.known {
            if token.digest.as_ref().ct_eq(given.as_ref()).into() {
                found = Some(token);
            }
        }
        found
    }
}
