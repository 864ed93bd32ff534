//! `corepath serve`: starting the service, and stopping it in good order.

mod access;
mod json_log;
mod limits;
mod logging;
mod reload;

use std::{
    io,
    net::{SocketAddr, ToSocketAddrs},
    sync::Arc,
    time::Duration,
};

use clap::{Args, value_parser};
use tokio::{
    net::{TcpListener, TcpSocket},
    runtime::Handle,
    sync::watch,
    task::spawn_blocking,
};
use tracing_subscriber::filter::LevelFilter;

use self::{access::AccessFlags, limits::Limits, logging::LogFormat};
use super::{
    database::Database,
    files::{self, NetworkSettings},
    output::{Failure, Outcome},
    signals::{Reloads, Stops, survive_file_size_limit},
};
use crate::{
    api::{self, Access},
    error::Code,
    formats::Imported,
    limits::TAPI_PORTS,
    service::{Caller, Service},
    store::Location,
};

/// Connections that the kernel keeps waiting until they are accepted.
const LISTEN_BACKLOG: u32 = 1_024;
const DATABASE_PAUSE: Duration = Duration::from_secs(1);

#[derive(Args)]
#[command(after_help = "Examples:\n  corepath serve --network nsfnet\n  \
    corepath serve --listen 0.0.0.0:8470 --tokens-file tokens.txt --tls-cert cert.pem --tls-key key.pem")]
pub struct Serve {
    /// The address and port; port 0 takes a free one
    #[arg(long, env = "COREPATH_LISTEN", default_value = "127.0.0.1:8470", value_name = "ADDRESS", value_parser = parse_address)]
    listen: SocketAddr,
    #[command(flatten)]
    database: Database,
    /// A built-in network or a file, created if the database lacks it
    #[arg(long, env = "COREPATH_NETWORK", value_name = "NAME|FILE")]
    network: Option<String>,
    /// The network that TAPI's root /restconf serves [default: that of --network, or the only one]
    #[arg(long, env = "COREPATH_TAPI_NETWORK", value_name = "ID")]
    tapi_network: Option<String>,

    /// TAPI's service interface points on each node
    #[arg(long, env = "COREPATH_TAPI_PORTS", default_value_t = 1, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(TAPI_PORTS)))]
    tapi_ports: u32,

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

/// A service that is ready to answer calls.
struct Started {
    service: Arc<Service>,
    listener: TcpListener,
    access: Access,
    /// The id of the network that `--network` gives.
    network_id: Option<String>,
}

impl Serve {
    pub fn run(self) -> Outcome {
        let _flush_on_exit = logging::start(self.log_level, self.log_format);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .build()
            .map_err(|error| Failure::of("cannot start", error))?;

        let outcome = runtime.block_on(Arc::new(self).start_and_serve());
        // A start-up that was interrupted may still be reading, and is not waited for.
        runtime.shutdown_background();
        outcome
    }

    async fn start_and_serve(self: Arc<Self>) -> Outcome {
        let cannot_handle = |error| Failure::of("cannot handle signals", error);
        let mut stops = Stops::listen().map_err(cannot_handle)?;
        let reloads = Reloads::listen().map_err(cannot_handle)?;
        survive_file_size_limit().map_err(cannot_handle)?;

        // On a thread of its own, since loading a large database takes long, and never waits.
        let flags = self.clone();
        let runtime = Handle::current();
        let starting = spawn_blocking(move || runtime.block_on(flags.start(reloads)));
        let started = tokio::select! {
            started = starting => started.map_err(|error| Failure::of("cannot start", error))??,
            _ = stops.next() => {
                tracing::info!("stopped during start-up");
                return Ok(());
            }
        };

        // The database is closed in good order, however the serving ends.
        let service = started.service.clone();
        let outcome = tokio::select! {
            outcome = self.serve(started) => outcome,
            () = stop_when_asked(&service, stops) => Ok(()),
        };
        service.close().await;
        outcome?;

        tracing::info!("stopped");
        Ok(())
    }

    async fn start(&self, reloads: Reloads) -> Outcome<Started> {
        // What the flags give is read and checked before the database is touched.
        let (reloaded, credentials) = watch::channel(Arc::new(self.access.load(self.listen)?));
        let network = self.import_network()?;
        let spec = network
            .as_ref()
            .and_then(|imported| imported.export.network.as_ref());
        let network_id = spec.map(|spec| spec.id.clone());
        tokio::spawn(reload::keep_current(
            self.access.clone(),
            self.listen,
            reloads,
            reloaded,
        ));
        let access = Access {
            credentials,
            allowed_hosts: self.access.allowed_host.clone(),
        };

        let service = self.open_service().await?;
        match self.listen_and_create(&service, network).await {
            Ok(listener) => Ok(Started {
                service,
                listener,
                access,
                network_id,
            }),
            Err(failure) => {
                service.close().await;
                Err(failure)
            }
        }
    }

    /// The network that `--network` names, if any.
    fn import_network(&self) -> Outcome<Option<Imported>> {
        match &self.network {
            Some(source) if !source.is_empty() => {
                files::import_network(source, &self.settings).map(Some)
            }
            _ if self.settings.has_more_than_id() => Err(Failure::bad_input(
                "network settings such as --slots and --layout need --network",
            )),
            _ => Ok(None),
        }
    }

    /// It waits for a PostgreSQL server that is away, as a replica that runs would.
    async fn open_service(&self) -> Outcome<Arc<Service>> {
        let database = self.database.location()?;
        loop {
            match Service::open(&database, self.limits.service_settings(), None).await {
                Err(error) if matches!(database, Location::Postgres(_)) && error.may_pass() => {
                    tracing::warn!(%database, %error, "waiting for the database");
                    tokio::time::sleep(DATABASE_PAUSE).await;
                }
                outcome => {
                    return outcome.map_err(|error| {
                        Failure::of(format!("cannot use the database {database}"), error)
                    });
                }
            }
        }
    }

    async fn listen_and_create(
        &self,
        service: &Arc<Service>,
        network: Option<Imported>,
    ) -> Outcome<TcpListener> {
        let listener = listen(self.listen)
            .map_err(|error| Failure::of(format!("cannot listen on {}", self.listen), error))?;
        if let Some(network) = network {
            self.create_if_missing(service, network).await?;
        }
        Ok(listener)
    }

    /// Answers calls until the service shuts down.
    async fn serve(&self, started: Started) -> Outcome {
        let Started {
            service,
            listener,
            access,
            network_id,
        } = started;

        // With port 0, this line is how the port becomes known.
        let has_tls = access.credentials.borrow().tls.is_some();
        let scheme = if has_tls { "https" } else { "http" };
        let address = listener.local_addr().unwrap_or(self.listen);
        let url = format!("{scheme}://{address}");
        tracing::info!(%url, version = env!("CARGO_PKG_VERSION"), "listening");

        let tapi_network = self
            .tapi_network
            .clone()
            .filter(|id| !id.is_empty())
            .or(network_id);
        let settings = self
            .limits
            .api_settings(access, tapi_network, self.tapi_ports);
        api::serve(listener, service, settings)
            .await
            .map_err(|error| Failure::of("the server failed", error))
    }

    async fn create_if_missing(&self, service: &Arc<Service>, network: Imported) -> Outcome {
        match service.create(&Caller::service(), network.export).await {
            Ok(_) => {
                for warning in &network.warnings {
                    tracing::warn!("{warning}");
                }
            }
            Err(error) if error.code == Code::AlreadyExists => tracing::info!(
                "the database has this network already, so --network and its settings were not applied"
            ),
            Err(error) => {
                let source = self.network.as_deref().unwrap_or_default();
                return Err(error.at(source).into());
            }
        }
        Ok(())
    }
}

/// Begins the shutdown at the first signal, and ends at the second.
async fn stop_when_asked(service: &Service, mut stops: Stops) {
    stops.next().await;
    tracing::info!("finishing the calls in flight; a second signal ends them");
    service.begin_shutdown();

    stops.next().await;
    tracing::warn!("the calls in flight were cut off");
}

/// Of the addresses that a name has, one in IPv4 is preferred.
fn parse_address(text: &str) -> Result<SocketAddr, String> {
    text.to_socket_addrs()
        .ok()
        .and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6))
        .ok_or_else(|| "expected an address and a port, such as 127.0.0.1:8470".into())
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };
    // On Unix this lets a restart have its port at once. On Windows it would let others take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(LISTEN_BACKLOG)
}
