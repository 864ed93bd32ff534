//! The flags that say where the service is, and connecting with them.

use std::{env, error::Error, path::PathBuf, time::Duration};

use clap::Args;
use tonic::{
    metadata::AsciiMetadataValue,
    transport::{self, Channel, ClientTlsConfig, Endpoint, Identity},
};

use super::{rpc::Api, session::Client, trust::Trust};
use crate::{
    api::certificate::check_not_encrypted,
    cli::{
        files,
        output::{Failure, Outcome},
    },
    error::Code,
    formats::decode_unicode,
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Pings let a quiet `watch` notice that the service has gone.
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(20);

#[derive(Args)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    /// The service
    #[arg(
        long,
        global = true,
        env = "COREPATH_SERVER",
        default_value = "http://127.0.0.1:8470",
        value_name = "URL"
    )]
    server: String,
    /// The network [default: the only one that the service has]
    #[arg(
        short,
        long,
        global = true,
        env = "COREPATH_NETWORK_ID",
        value_name = "ID"
    )]
    network: Option<String>,
    /// A file with the bearer token. COREPATH_TOKEN takes the token itself
    #[arg(long, global = true, env = "COREPATH_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The server's certificate, or its authority [default: the system's]
    #[arg(long, global = true, env = "COREPATH_CA_CERT", value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    /// A client certificate, in PEM
    #[arg(
        long,
        global = true,
        env = "COREPATH_CLIENT_CERT",
        value_name = "FILE",
        requires = "client_key"
    )]
    client_cert: Option<PathBuf>,
    /// Its private key
    #[arg(
        long,
        global = true,
        env = "COREPATH_CLIENT_KEY",
        value_name = "FILE",
        requires = "client_cert"
    )]
    client_key: Option<PathBuf>,
    /// Print the API's JSON instead of tables
    #[arg(long, global = true)]
    json: bool,
}

/// A command's own arguments, and where to send them.
#[derive(Args)]
#[group(skip)]
pub struct Remote<T: Args> {
    #[command(flatten)]
    own: T,
    #[command(flatten)]
    connection: Connection,
}

impl<T: Args> Remote<T> {
    /// Connects, and runs `command` with the network's id and its own arguments.
    pub async fn run(
        self,
        command: impl AsyncFnOnce(&mut Client, String, T) -> Outcome,
    ) -> Outcome {
        let outcome = match self.connection.connect_to_network().await {
            Ok((mut client, network_id)) => command(&mut client, network_id, self.own).await,
            Err(failure) => Err(failure),
        };
        self.connection.finish(outcome)
    }
}

impl Connection {
    /// Connects, and runs a command that needs no network to be chosen.
    pub async fn run(&self, command: impl AsyncFnOnce(&mut Client) -> Outcome) -> Outcome {
        let outcome = match self.connect().await {
            Ok(mut client) => command(&mut client).await,
            Err(failure) => Err(failure),
        };
        self.finish(outcome)
    }

    /// With `--json`, a failure is printed as JSON too.
    fn finish(&self, outcome: Outcome) -> Outcome {
        if self.json
            && let Err(failure) = &outcome
        {
            failure.print_as_json();
        }
        outcome
    }

    /// A client, and the id of the network that is named, or else of the only one.
    async fn connect_to_network(&self) -> Outcome<(Client, String)> {
        let mut client = self.connect().await?;
        let network_id = match &self.network {
            Some(id) if !id.is_empty() => id.clone(),
            _ => client.only_network().await?,
        };
        Ok((client, network_id))
    }

    async fn connect(&self) -> Outcome<Client> {
        let channel = self.open_channel().await?;
        Ok(Client {
            api: Api::new(channel.clone(), self.authorization()?),
            channel,
            json: self.json,
        })
    }

    async fn open_channel(&self) -> Outcome<Channel> {
        let url = self.url();
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|_| Failure::bad_input(format!("--server: {url:?} is no URL")))?;

        if url.starts_with("https:") {
            let config = self.tls_config()?;
            let secured = match &self.ca_cert {
                Some(path) => endpoint.tls_config_with_verifier(config, Trust::load(path)?),
                None => endpoint.tls_config(config.with_native_roots()),
            };
            endpoint = secured.map_err(|error| cannot_reach(&url, &error))?;
        } else if self.has_certificates() {
            return Err(Failure::bad_input(
                "certificates are given, so --server must be an https URL",
            ));
        }

        endpoint
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(KEEP_ALIVE_INTERVAL)
            .connect()
            .await
            .map_err(|error| cannot_reach(&url, &error))
    }

    fn has_certificates(&self) -> bool {
        self.ca_cert.is_some() || self.client_cert.is_some()
    }

    /// `--server`, with a scheme if it has none.
    fn url(&self) -> String {
        if self.server.contains("://") {
            self.server.clone()
        } else if self.has_certificates() {
            format!("https://{}", self.server)
        } else {
            format!("http://{}", self.server)
        }
    }

    fn tls_config(&self) -> Outcome<ClientTlsConfig> {
        let mut config = ClientTlsConfig::new();
        if let (Some(certificate), Some(key)) = (&self.client_cert, &self.client_key) {
            let key_pem = files::read(key)?;
            check_not_encrypted(key, &key_pem)?;
            let identity = Identity::from_pem(files::read(certificate)?, key_pem);
            config = config.identity(identity);
        }
        Ok(config)
    }

    /// The value of the `authorization` header, if there is a token.
    fn authorization(&self) -> Outcome<Option<AsciiMetadataValue>> {
        let token = match &self.token_file {
            Some(path) => decode_unicode(&files::read(path)?)?.into_owned(),
            None => match env::var("COREPATH_TOKEN") {
                Ok(token) if !token.is_empty() => token,
                _ => return Ok(None),
            },
        };

        let value = format!("Bearer {}", token.trim())
            .parse()
            .map_err(|_| Failure::bad_input("the token must be one line of ASCII"))?;
        Ok(Some(value))
    }
}

fn cannot_reach(url: &str, error: &transport::Error) -> Failure {
    // The outer errors say only "transport error" and the like.
    let mut cause: &dyn Error = error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }

    let mut failure = Failure::of(
        format!("cannot reach {url}"),
        format!("{cause}; is `corepath serve` running there?"),
    );
    failure.error.code = Code::Unavailable.name().into();
    failure.error.reason = "unreachable".into();
    failure
}
