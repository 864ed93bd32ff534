//! PEM files, and what is read from a certificate besides what TLS itself checks.

use std::{fmt::Display, fs, path::Path, time::Duration};

use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use x509_cert::{
    Certificate,
    der::{Decode, oid::AssociatedOid},
    ext::pkix::SubjectAltName,
};

use crate::error::{Error, Result};

/// A subject goes into every log line and event of its caller.
const SUBJECT_BYTES: usize = 256;

pub struct Facts {
    /// As RFC 4514 writes it, such as `CN=controller,O=Example`.
    pub subject: String,
    /// Since 1970.
    pub valid_from: Duration,
    pub valid_until: Duration,
    /// It lists the host names or addresses that it is for.
    pub names_hosts: bool,
}

impl Facts {
    pub fn of(certificate: &CertificateDer) -> Option<Self> {
        let certificate = Certificate::from_der(certificate).ok()?;
        let body = certificate.tbs_certificate();
        let mut extensions = body.extensions().into_iter().flatten();

        let mut subject = body.subject().to_string().replace(char::is_control, "?");
        subject.truncate(subject.floor_char_boundary(SUBJECT_BYTES));
        Some(Self {
            subject,
            valid_from: body.validity().not_before.to_unix_duration(),
            valid_until: body.validity().not_after.to_unix_duration(),
            names_hosts: extensions.any(|extension| extension.extn_id == SubjectAltName::OID),
        })
    }
}

pub fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let certificates: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .map_err(|error| unusable(path, error))?;
    if certificates.is_empty() {
        return Err(unusable(path, "it has no PEM certificate"));
    }
    Ok(certificates)
}

pub fn read_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    let pem = fs::read(path).map_err(|error| unusable(path, error))?;
    check_not_encrypted(path, &pem)?;
    PrivateKeyDer::from_pem_slice(&pem).map_err(|error| unusable(path, error))
}

/// `openssl req` encrypts a key unless it is told not to, and the parser would only say that it found none.
pub fn check_not_encrypted(path: &Path, pem: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(pem);
    if text.contains("BEGIN ENCRYPTED PRIVATE KEY") || text.contains("Proc-Type: 4,ENCRYPTED") {
        let cause = "the key is encrypted with a passphrase; \
                     make a copy without one with `openssl pkey -in KEY -out COPY`";
        return Err(unusable(path, cause));
    }
    Ok(())
}

pub fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::malformed(format!("cannot use {} for TLS: {cause}", path.display()))
}
