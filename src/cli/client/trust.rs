//! Which servers `--ca-cert` trusts: those that its certificates signed, and those certificates themselves.
//!
//! Plain `openssl req -x509` makes a certificate that calls itself an authority and names no host. The
//! usual checks refuse it on both counts, yet whoever gives that very certificate means to trust it.

use std::{path::Path, sync::Arc};

use tokio_rustls::rustls::{
    self, CertificateError, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_name,
    },
    pki_types::{CertificateDer, ServerName, UnixTime},
    server::ParsedCertificate,
};

use crate::{
    api::{
        certificate::{Facts, read_certificates, unusable},
        crypto_provider,
    },
    error::Result,
};

#[derive(Debug)]
pub struct Trust {
    given: Vec<CertificateDer<'static>>,
    as_authorities: Arc<WebPkiServerVerifier>,
}

impl Trust {
    pub fn load(path: &Path) -> Result<Arc<Self>> {
        let given = read_certificates(path)?;
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(given.iter().cloned());

        let as_authorities =
            WebPkiServerVerifier::builder_with_provider(Arc::new(roots), crypto_provider())
                .build()
                .map_err(|error| unusable(path, error))?;
        Ok(Arc::new(Self {
            given,
            as_authorities,
        }))
    }
}

/// A certificate that is trusted by itself must still be in date, and for this host if it names any.
fn check_given(
    certificate: &CertificateDer,
    host: &ServerName,
    now: UnixTime,
) -> Result<(), rustls::Error> {
    let facts = Facts::of(certificate).ok_or(CertificateError::BadEncoding)?;
    if now.as_secs() < facts.valid_from.as_secs() {
        return Err(CertificateError::NotValidYet.into());
    }
    if now.as_secs() > facts.valid_until.as_secs() {
        return Err(CertificateError::Expired.into());
    }
    if facts.names_hosts {
        verify_server_name(&ParsedCertificate::try_from(certificate)?, host)?;
    }
    Ok(())
}

/// The server proves that it has the certificate's key in the same way, however that came to be trusted.
impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        host: &ServerName,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if self.given.iter().any(|given| given[..] == certificate[..]) {
            check_given(certificate, host, now)?;
            return Ok(ServerCertVerified::assertion());
        }
        self.as_authorities
            .verify_server_cert(certificate, intermediates, host, ocsp_response, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.as_authorities
            .verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.as_authorities
            .verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.as_authorities.supported_verify_schemes()
    }
}
