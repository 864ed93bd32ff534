//! The flags that say who may call the service: tokens, TLS and host names.

use std::{env, net::SocketAddr, path::PathBuf};

use clap::{Args, builder::BoolishValueParser};

use crate::{
    api::{Credentials, Tls, Tokens},
    cli::{
        files,
        output::{Failure, Outcome},
    },
    formats::decode_unicode,
};

#[derive(Args, Clone)]
#[command(next_help_heading = "Access")]
pub struct AccessFlags {
    /// Lines of name:role:token, where role is read-only or read-write. COREPATH_TOKENS takes the same entries
    #[arg(long, env = "COREPATH_TOKENS_FILE", value_name = "FILE")]
    tokens_file: Option<PathBuf>,
    /// The server's certificate chain, in PEM
    #[arg(
        long,
        env = "COREPATH_TLS_CERT",
        value_name = "FILE",
        requires = "tls_key"
    )]
    tls_cert: Option<PathBuf>,
    /// The server's private key, in PEM
    #[arg(
        long,
        env = "COREPATH_TLS_KEY",
        value_name = "FILE",
        requires = "tls_cert"
    )]
    tls_key: Option<PathBuf>,
    /// Require client certificates from these authorities
    #[arg(
        long,
        env = "COREPATH_TLS_CLIENT_CA",
        value_name = "FILE",
        requires = "tls_cert"
    )]
    tls_client_ca: Option<PathBuf>,
    /// Listen beyond loopback even without tokens or client certificates
    #[arg(long, env = "COREPATH_ALLOW_UNAUTHENTICATED", value_parser = BoolishValueParser::new())]
    allow_unauthenticated: bool,
    /// A name or name:port, besides localhost, under which a service without tokens may be reached
    #[arg(
        long,
        env = "COREPATH_ALLOWED_HOST",
        value_name = "NAME",
        value_delimiter = ','
    )]
    pub allowed_host: Vec<String>,
}

impl AccessFlags {
    /// Reads the tokens and certificates. A service that would be open to other machines is refused, unless that is asked for.
    pub fn load(&self, listen: SocketAddr) -> Outcome<Credentials> {
        let tokens = self.tokens()?;

        let authenticates = !tokens.is_empty() || self.tls_client_ca.is_some();
        if !listen.ip().is_loopback() && !authenticates && !self.allow_unauthenticated {
            return Err(Failure::bad_input(format!(
                "anyone who can reach {listen} could change the networks; \
                 give --tokens-file, COREPATH_TOKENS or --tls-client-ca, or else --allow-unauthenticated"
            )));
        }

        let tls = self.tls()?;
        if let Some(tls) = &tls {
            tls.warn_of_dates();
        }
        Ok(Credentials { tokens, tls })
    }

    fn tokens(&self) -> Outcome<Tokens> {
        let mut tokens = Tokens::default();
        if let Some(path) = &self.tokens_file {
            decode_unicode(&files::read(path)?)
                .and_then(|text| tokens.add(&text))
                .map_err(|error| error.at(path.display()))?;
        }

        // There is no flag for these, since other users can read a command line.
        if let Some(text) = env::var_os("COREPATH_TOKENS") {
            tokens
                .add(&text.to_string_lossy())
                .map_err(|error| error.at("COREPATH_TOKENS"))?;
        }
        Ok(tokens)
    }

    fn tls(&self) -> Outcome<Option<Tls>> {
        let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) else {
            return Ok(None);
        };
        Ok(Some(Tls::load(
            certificate,
            key,
            self.tls_client_ca.as_deref(),
        )?))
    }
}
