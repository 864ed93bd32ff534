//! `corepath serve`.

use std::{
    io::IsTerminal,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use clap::{Args, ValueEnum, builder::BoolishValueParser, value_parser};
use tokio::net::TcpSocket;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::{LevelFilter, Targets};

use super::{
    files::{self, NetworkSettings},
    output::{BAD_INPUT, Failure, Outcome},
    values::seconds,
};
use crate::{
    api::{self, Access, Tokens},
    error::Code,
    formats::decode_unicode,
    service::{self, Caller, Service, system_time},
};

#[derive(Args)]
pub struct Database {
    /// The SQLite database
    #[arg(
        long,
        env = "COREPATH_DB",
        default_value = "corepath.db",
        value_name = "FILE"
    )]
    pub db: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = "Examples:\n  corepath serve --network nsfnet\n  \
    corepath serve --listen 0.0.0.0:8470 --tokens-file tokens.txt --tls-cert cert.pem --tls-key key.pem")]
pub struct Serve {
    /// The address and port; port 0 takes a free one
    #[arg(long, env = "COREPATH_LISTEN", default_value = "127.0.0.1:8470", value_name = "ADDRESS", value_parser = address)]
    listen: SocketAddr,
    #[command(flatten)]
    database: Database,
    /// A built-in network or a file, created if the database lacks it
    #[arg(long, env = "COREPATH_NETWORK", value_name = "NAME|FILE")]
    network: Option<String>,
    /// The least important messages to log: error, warn, info, debug or off
    #[arg(
        long,
        env = "COREPATH_LOG_LEVEL",
        default_value = "info",
        value_name = "LEVEL"
    )]
    log_level: LevelFilter,
    /// [default: text on a terminal, else json]
    #[arg(long, env = "COREPATH_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<LogFormat>,
    #[command(flatten)]
    access: AccessFlags,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    settings: NetworkSettings,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
struct AccessFlags {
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
    /// A name, besides localhost, under which a service without tokens may be reached
    #[arg(
        long,
        env = "COREPATH_ALLOWED_HOST",
        value_name = "NAME",
        value_delimiter = ','
    )]
    allowed_host: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct Limits {
    /// The largest request body, in MiB
    #[arg(long, env = "COREPATH_MAX_BODY_MIB", default_value_t = 64, value_name = "N", value_parser = value_parser!(u32).range(1..=1024))]
    max_body_mib: u32,
    /// Open connections
    #[arg(long, env = "COREPATH_MAX_CONNECTIONS", default_value_t = 900, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    max_connections: u32,
    /// Networks in the database
    #[arg(long, env = "COREPATH_MAX_NETWORKS", default_value_t = 256, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    max_networks: u32,
    /// Changes waiting for one network's lock, and reads waiting for a thread
    #[arg(long, env = "COREPATH_MAX_QUEUED", default_value_t = 1_024, value_name = "N", value_parser = value_parser!(u32).range(1..=100_000))]
    max_queued: u32,
    /// Open event streams
    #[arg(long, env = "COREPATH_MAX_WATCHERS", default_value_t = 256, value_name = "N", value_parser = value_parser!(u32).range(1..=100_000))]
    max_watchers: u32,
    /// Events that each network keeps, for watchers to resume from
    #[arg(long, env = "COREPATH_KEPT_EVENTS", default_value_t = 100_000, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    kept_events: u32,
    /// How long a client may stall or stay idle
    #[arg(long, env = "COREPATH_CLIENT_TIMEOUT", default_value = "30s", value_name = "TIME", value_parser = seconds)]
    client_timeout: f64,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text
        .to_socket_addrs()
        .ok()
        .and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "expected an address and a port, such as 127.0.0.1:8470".into())
}

impl AccessFlags {
    fn access(&self, listen: SocketAddr) -> Outcome<Access> {
        let mut tokens = Tokens::default();
        if let Some(path) = &self.tokens_file {
            decode_unicode(&files::read(path)?)
                .and_then(|text| tokens.add(&text))
                .map_err(|error| error.at(path.display()))?;
        }
        // There is no flag for these, since other users can read a command line.
        if let Some(text) = std::env::var_os("COREPATH_TOKENS") {
            tokens
                .add(&text.to_string_lossy())
                .map_err(|error| error.at("COREPATH_TOKENS"))?;
        }
        if !listen.ip().is_loopback()
            && tokens.is_empty()
            && self.tls_client_ca.is_none()
            && !self.allow_unauthenticated
        {
            let fixes = "give --tokens-file, COREPATH_TOKENS or --tls-client-ca, or else --allow-unauthenticated";
            return Err(Failure::new(
                BAD_INPUT,
                format!("anyone who can reach {listen} could change the networks; {fixes}"),
            ));
        }
        Ok(Access {
            tokens,
            allowed_hosts: self.allowed_host.clone(),
            tls: self.tls_cert.is_some(),
        })
    }
}

impl Serve {
    pub fn run(self) -> Outcome {
        let _flush_on_exit = self.start_logging();
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .build();
        runtime
            .map_err(|error| Failure::of("cannot start", error))?
            .block_on(self.serve())
    }

    /// Lines go through a queue, so that a log reader that stalls does not stall the service.
    fn start_logging(&self) -> WorkerGuard {
        use tracing_subscriber::prelude::*;
        let (writer, guard) = NonBlockingBuilder::default()
            .buffered_lines_limit(32_768)
            .finish(std::io::stderr());
        let terminal = std::io::stderr().is_terminal();
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(writer)
            .with_target(false)
            .with_ansi(terminal);
        let lines = match self.log_format.unwrap_or(if terminal {
            LogFormat::Text
        } else {
            LogFormat::Json
        }) {
            LogFormat::Text => lines.boxed(),
            LogFormat::Json => lines.json().flatten_event(true).boxed(),
        };
        // Libraries stay at warnings, since below that they may log headers, and so tokens.
        let levels = Targets::new()
            .with_default(self.log_level.min(LevelFilter::WARN))
            .with_target("corepath", self.log_level);
        tracing_subscriber::registry()
            .with(lines)
            .with(levels)
            .init();
        guard
    }

    async fn serve(self) -> Outcome {
        let (access, limits) = (self.access.access(self.listen)?, &self.limits);
        let keys = self
            .access
            .tls_cert
            .as_deref()
            .zip(self.access.tls_key.as_deref());
        let tls = keys
            .map(|(certificate, key)| {
                api::acceptor(certificate, key, self.access.tls_client_ca.as_deref())
            })
            .transpose()?;
        let source = self.network.as_deref().filter(|source| !source.is_empty());
        if source.is_none()
            && self.settings != NetworkSettings::default().named(self.settings.id.clone())
        {
            return Err(Failure::new(
                BAD_INPUT,
                "network settings such as --slots and --layout need --network",
            ));
        }
        let imported = source
            .map(|source| files::import(source, &self.settings.request(source)?))
            .transpose()?;

        let client_timeout = Duration::from_secs_f64(limits.client_timeout);
        let settings = service::Settings {
            max_networks: limits.max_networks as usize,
            max_queued: limits.max_queued as usize,
            max_watchers: limits.max_watchers as usize,
            kept_events: limits.kept_events.into(),
            client_timeout,
        };
        let opened = Service::open(&self.database.db, settings, Arc::new(system_time)).await;
        let service = opened.map_err(|error| {
            Failure::of(
                format!("cannot use the database {}", self.database.db.display()),
                error,
            )
        })?;
        let served = async {
            let listener = listen(self.listen)
                .map_err(|error| Failure::of(format!("cannot listen on {}", self.listen), error))?;
            if let Some(imported) = imported {
                match service.create(&Caller::service(), imported.export).await {
                    Ok(_) => imported
                        .warnings
                        .iter()
                        .for_each(|warning| tracing::warn!("{warning}")),
                    Err(error) if error.code == Code::AlreadyExists => {
                        tracing::info!(
                            "the database has this network already, so --network and its settings were not applied"
                        )
                    }
                    Err(error) => return Err(error.at(source.unwrap_or_default()).into()),
                }
            }
            stop_on_signal(service.clone())
                .map_err(|error| Failure::of("cannot handle signals", error))?;
            let (scheme, address) = (
                if tls.is_some() { "https" } else { "http" },
                listener.local_addr().unwrap_or(self.listen),
            );
            tracing::info!(url = %format!("{scheme}://{address}"), version = env!("CARGO_PKG_VERSION"), "listening");
            let (max_body_bytes, max_connections) = (
                (limits.max_body_mib as usize) << 20,
                limits.max_connections as usize,
            );
            let settings = api::Settings {
                access,
                max_body_bytes,
                max_connections,
                client_timeout,
            };
            api::serve(listener, tls, service.clone(), settings)
                .await
                .map_err(|error| Failure::of("the server failed", error))
        };
        let outcome = served.await;
        service.close().await;
        outcome.inspect(|()| tracing::info!("stopped"))
    }
}

fn listen(address: SocketAddr) -> std::io::Result<tokio::net::TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(1_024)
}

fn stop_on_signal(service: Arc<Service>) -> std::io::Result<()> {
    #[cfg(unix)]
    let mut terminate = {
        use tokio::signal::unix::{SignalKind, signal};
        // With a handler, passing a limit on file size is an error to report, like a full disk, and no death.
        const SIGXFSZ: i32 = 25;
        drop(signal(SignalKind::from_raw(SIGXFSZ))?);
        signal(SignalKind::terminate())?
    };
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_close()?;
    tokio::spawn(async move {
        tokio::select! {
            _ = tokio::signal::ctrl_c() => {}
            _ = terminate.recv() => {}
        }
        tracing::info!("finishing the calls in flight");
        service.begin_shutdown();
    });
    Ok(())
}
