//! TLS, with optional client certificates.

use std::{fmt::Display, path::Path, sync::Arc};

use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        RootCertStore, ServerConfig,
        crypto::{self, CryptoProvider},
        pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
        server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    },
};

use crate::error::{Error, Result};

/// Sets up TLS from PEM files. With `client_ca`, each client must show a certificate that it signed.
pub fn acceptor(certificate: &Path, key: &Path, client_ca: Option<&Path>) -> Result<TlsAcceptor> {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but it builds with only a C compiler"
    )]
    let provider = Arc::new(crypto::ring::default_provider());

    let builder = ServerConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()
        .map_err(|error| unusable(certificate, error))?;
    let builder = match client_ca {
        None => builder.with_no_client_auth(),
        Some(path) => builder.with_client_cert_verifier(client_verifier(path, provider)?),
    };

    let private_key = PrivateKeyDer::from_pem_file(key).map_err(|error| unusable(key, error))?;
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

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let certificates: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .map_err(|error| unusable(path, error))?;
    if certificates.is_empty() {
        return Err(unusable(path, "it has no PEM certificate"));
    }
    Ok(certificates)
}

fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::malformed(format!("cannot use {} for TLS: {cause}", path.display()))
}
