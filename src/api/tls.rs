//! TLS, with optional client certificates.

use std::{
    io,
    net::SocketAddr,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use parking_lot::Mutex;
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        RootCertStore, ServerConfig,
        crypto::{self, CryptoProvider},
        pki_types::UnixTime,
        server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    },
};

use super::certificate::{Facts, read_certificates, read_key, unusable};
use crate::{
    error::Result,
    proto::{rfc3339, timestamp},
};

/// A certificate is warned of from this long before it expires.
const EXPIRY_NOTICE: Duration = Duration::from_hours(14 * 24);
const REFUSAL_LOG_INTERVAL: Duration = Duration::from_millis(100);

pub struct Tls {
    pub acceptor: TlsAcceptor,
    /// The certificates in use, each with its file.
    certificates: Vec<(PathBuf, Facts)>,
}

impl Tls {
    /// Sets up TLS from PEM files. With `client_ca`, each client must show a certificate that it signed.
    pub fn load(certificate: &Path, key: &Path, client_ca: Option<&Path>) -> Result<Self> {
        let acceptor = acceptor(certificate, key, client_ca)?;
        let mut certificates = Vec::new();
        for path in [certificate].into_iter().chain(client_ca) {
            let in_file = read_certificates(path)?;
            certificates.extend(
                in_file
                    .iter()
                    .filter_map(Facts::of)
                    .map(|facts| (path.into(), facts)),
            );
        }
        Ok(Self {
            acceptor,
            certificates,
        })
    }

    /// The service goes on with such a certificate, since some clients do not check.
    pub fn warn_of_dates(&self) {
        let now = Duration::from_secs(UnixTime::now().as_secs());
        for (path, facts) in &self.certificates {
            let (what, time) = if now > facts.valid_until {
                ("expired at", facts.valid_until)
            } else if now < facts.valid_from {
                ("is not valid until", facts.valid_from)
            } else if now + EXPIRY_NOTICE > facts.valid_until {
                ("will expire at", facts.valid_until)
            } else {
                continue;
            };
            let time = rfc3339(timestamp(time.as_secs() as i64));
            tracing::warn!(file = ?path, subject = facts.subject, "a certificate {what} {time}");
        }
    }
}

/// The ciphers, for the server and for the command line's client.
pub fn crypto_provider() -> Arc<CryptoProvider> {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but it builds with only a C compiler"
    )]
    Arc::new(crypto::ring::default_provider())
}

fn acceptor(certificate: &Path, key: &Path, client_ca: Option<&Path>) -> Result<TlsAcceptor> {
    let provider = crypto_provider();
    let builder = ServerConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()
        .map_err(|error| unusable(certificate, error))?;
    let builder = match client_ca {
        None => builder.with_no_client_auth(),
        Some(path) => builder.with_client_cert_verifier(client_verifier(path, provider)?),
    };

    let private_key = read_key(key)?;
    let mut config = builder
        .with_single_cert(read_certificates(certificate)?, private_key)
        .map_err(|error| unusable(key, error))?;
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    Ok(TlsAcceptor::from(Arc::new(config)))
}

fn client_verifier(
    client_ca: &Path,
    provider: Arc<CryptoProvider>,
) -> Result<Arc<dyn ClientCertVerifier>> {
    let mut roots = RootCertStore::empty();
    for root in read_certificates(client_ca)? {
        roots
            .add(root)
            .map_err(|error| unusable(client_ca, error))?;
    }

    WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider)
        .build()
        .map_err(|error| unusable(client_ca, error))
}

/// Logs a handshake that failed, unless another was just logged. Anyone can cause these, at any rate.
pub fn log_refusal(peer: Option<SocketAddr>, error: &io::Error) {
    static LAST_LOGGED: Mutex<Option<Instant>> = Mutex::new(None);
    static UNLOGGED: AtomicU64 = AtomicU64::new(0);

    // A load balancer's check connects and hangs up.
    if error.kind() != io::ErrorKind::InvalidData {
        tracing::debug!(%error, "a TLS handshake broke off");
        return;
    }
    let mut last_logged = LAST_LOGGED.lock();
    if last_logged.is_some_and(|last| last.elapsed() < REFUSAL_LOG_INTERVAL) {
        UNLOGGED.fetch_add(1, Ordering::Relaxed);
        return;
    }

    *last_logged = Some(Instant::now());
    let peer = peer.map(tracing::field::display);
    let earlier_unlogged = UNLOGGED.swap(0, Ordering::Relaxed);
    tracing::warn!(peer, %error, earlier_unlogged, "a TLS handshake was refused");
}
