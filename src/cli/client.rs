//! The connection that the client commands share.

use std::{error::Error as _, path::PathBuf, time::Duration};

use clap::Args;
use tonic::{
    Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity},
};
use tonic_types::StatusExt;

use super::{
    files,
    output::{BAD_INPUT, Failure, Outcome, print},
};
use crate::{
    codec::{parse_time, to_json_pretty},
    error::listed,
    proto::v1::{self, corepath_service_client::CorepathServiceClient},
};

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
    /// The authority of the server's certificate [default: the system's]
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

#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request
                .metadata_mut()
                .insert("authorization", value.clone());
        }
        Ok(request)
    }
}

pub struct Client {
    pub api: CorepathServiceClient<InterceptedService<Channel, Bearer>>,
    pub channel: Channel,
    pub json: bool,
    network: Option<String>,
}

impl Connection {
    pub async fn run(&self, command: impl AsyncFnOnce(&mut Client) -> Outcome) -> Outcome {
        let outcome = async { command(&mut self.connect().await?).await }.await;
        outcome.map_err(|failure| {
            if self.json {
                failure.also_as_json()
            } else {
                failure
            }
        })
    }

    async fn connect(&self) -> Outcome<Client> {
        let secure = self.ca_cert.is_some() || self.client_cert.is_some();
        let url = if self.server.contains("://") {
            self.server.clone()
        } else {
            format!(
                "{}://{}",
                if secure { "https" } else { "http" },
                self.server
            )
        };
        let unreachable = |error: tonic::transport::Error| {
            let cause = std::iter::successors(error.source(), |cause| (*cause).source())
                .last()
                .unwrap_or(&error)
                .to_string();
            let mut failure = Failure::of(
                format!("cannot reach {url}"),
                format!("{cause}; is `corepath serve` running there?"),
            );
            (failure.error.code, failure.error.reason) =
                ("unavailable".into(), "unreachable".into());
            failure
        };
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|_| Failure::new(BAD_INPUT, format!("--server: {url:?} is no URL")))?;
        if url.starts_with("https:") {
            let mut tls = match &self.ca_cert {
                Some(path) => {
                    ClientTlsConfig::new().ca_certificate(Certificate::from_pem(files::read(path)?))
                }
                None => ClientTlsConfig::new().with_native_roots(),
            };
            if let Some((certificate, key)) =
                self.client_cert.as_ref().zip(self.client_key.as_ref())
            {
                tls = tls.identity(Identity::from_pem(
                    files::read(certificate)?,
                    files::read(key)?,
                ));
            }
            endpoint = endpoint.tls_config(tls).map_err(unreachable)?;
        } else if secure {
            return Err(Failure::new(
                BAD_INPUT,
                "certificates are given, so --server must be an https URL",
            ));
        }
        let endpoint = endpoint
            .connect_timeout(Duration::from_secs(10))
            .http2_keep_alive_interval(Duration::from_secs(20));
        let channel = endpoint.connect().await.map_err(unreachable)?;
        let api = CorepathServiceClient::with_interceptor(channel.clone(), self.bearer()?)
            .max_decoding_message_size(1 << 30);
        Ok(Client {
            api,
            channel,
            json: self.json,
            network: self.network.clone().filter(|id| !id.is_empty()),
        })
    }

    fn bearer(&self) -> Outcome<Bearer> {
        let token = match &self.token_file {
            Some(path) => Some(crate::formats::decode_unicode(&files::read(path)?)?.into_owned()),
            None => std::env::var("COREPATH_TOKEN")
                .ok()
                .filter(|token| !token.is_empty()),
        };
        let value = token
            .map(|token| format!("Bearer {}", token.trim()).parse())
            .transpose();
        Ok(Bearer(value.map_err(|_| {
            Failure::new(BAD_INPUT, "the token must be one line of ASCII")
        })?))
    }
}

impl Client {
    /// The network that is named, or else the only one.
    pub async fn network(&mut self) -> Outcome<String> {
        if let Some(id) = &self.network {
            return Ok(id.clone());
        }
        let networks = self
            .api
            .list_networks(v1::ListNetworksRequest {})
            .await?
            .into_inner()
            .networks;
        match &networks
            .into_iter()
            .map(|network| network.id)
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only.clone()),
            [] => Err(Failure::new(
                BAD_INPUT,
                "the service has no network yet; try `corepath networks create nsfnet`",
            )),
            several => Err(Failure::new(
                BAD_INPUT,
                format!("choose a network with --network: {}", listed(several)),
            )),
        }
    }

    /// Prints an answer as JSON, or as `for_people` has it.
    pub fn show<M: prost::Name>(
        &self,
        answer: tonic::Response<M>,
        for_people: impl FnOnce(&M) -> String,
    ) -> Outcome {
        print(if self.json {
            to_json_pretty(answer.get_ref())
        } else {
            for_people(answer.get_ref())
        })
    }

    /// For a call whose answer is empty.
    pub fn done(&self, message: String) -> Outcome {
        print(if self.json { "{}" } else { &message })
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let snake_case = |letter: char| {
            [
                letter.is_uppercase().then_some('_'),
                Some(letter.to_ascii_lowercase()),
            ]
        };
        let code: String = format!("{:?}", status.code())
            .chars()
            .flat_map(snake_case)
            .flatten()
            .skip(1)
            .collect();
        let (details, mut message) = (status.get_error_details(), status.message().to_owned());
        if status.code() == tonic::Code::Unauthenticated {
            message += "; set COREPATH_TOKEN, or give --token-file";
        }
        let violations = || {
            details
                .precondition_failure()
                .into_iter()
                .flat_map(|failure| &failure.violations)
        };
        let named = |subject: &str, prefix: &str| subject.strip_prefix(prefix).map(String::from);
        let routes = violations()
            .filter(|found| !found.description.is_empty())
            .map(|found| v1::Obstacle {
                reason: found.r#type.clone(),
                message: found.description.clone(),
                link: named(&found.subject, "links/"),
                lightpath: named(&found.subject, "lightpaths/"),
                ..Default::default()
            });
        Self::from_message(v1::Error {
            code,
            message,
            reason: details
                .error_info()
                .map(|info| info.reason.clone())
                .unwrap_or_default(),
            field: details
                .bad_request()
                .and_then(|bad| Some(bad.field_violations.first()?.field.clone())),
            routes: routes.collect(),
            earliest_start: details
                .error_info()
                .and_then(|info| parse_time(info.metadata.get("earliest_start")?).ok()),
            lightpaths: violations()
                .filter(|found| found.description.is_empty())
                .filter_map(|found| named(&found.subject, "lightpaths/"))
                .collect(),
        })
    }
}
