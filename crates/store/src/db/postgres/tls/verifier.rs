//! Checking a server's certificate, and that the server has its key.

use std::{path::Path, sync::Arc};

use rustls::{
    CertificateError, DigitallySignedStruct, Error, PeerMisbehaved, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    },
    crypto::{
        CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature,
        verify_tls13_signature_with_raw_key,
    },
    pki_types::{CertificateDer, CertificateRevocationListDer, ServerName, UnixTime, pem::PemObject},
};
use x509_cert::{
    Certificate, Version,
    der::{Decode, Encode},
};

use super::{by_openssl_rules as openssl, text, unreadable};
use crate::db::tls::certificates;

#[derive(Debug)]
pub(super) enum Trust {
    /// `prefer` and `require` encrypt without asking who the server is, as in libpq.
    Anyone,
    System(rustls_platform_verifier::Verifier),
    File {
        web: Arc<WebPkiServerVerifier>,
        roots: Vec<Certificate>,
        checks_name: bool,
        checks_revocation: bool,
    },
}

impl Trust {
    pub(super) fn system(provider: &Arc<CryptoProvider>) -> Result<Self, String> {
        rustls_platform_verifier::Verifier::new(provider.clone()).map(Self::System).map_err(text)
    }

    pub(super) fn file(
        roots: &Path,
        revoked: Option<&Path>,
        checks_name: bool,
        provider: &Arc<CryptoProvider>,
    ) -> Result<Self, String> {
        let (authorities, mut store) =
            (certificates(roots).map_err(unreadable(roots))?, RootCertStore::empty());
        authorities.iter().try_for_each(|root| store.add(root.clone())).map_err(unreadable(roots))?;
        let lists = revoked.map(revocation_lists).transpose()?.unwrap_or_default();
        let web = WebPkiServerVerifier::builder_with_provider(store.into(), provider.clone());
        let web = web.with_crls(lists).enforce_revocation_expiration().build().map_err(text)?;
        Ok(Self::File {
            web,
            roots: parse_all(&authorities),
            checks_name,
            checks_revocation: revoked.is_some(),
        })
    }
}

fn revocation_lists(file: &Path) -> Result<Vec<CertificateRevocationListDer<'static>>, String> {
    let lists =
        CertificateRevocationListDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let lists = lists.map_err(unreadable(file))?;
    if lists.is_empty() { Err(unreadable(file)("it holds no PEM revocation list")) } else { Ok(lists) }
}

/// One that cannot be read vouches for nothing.
fn parse_all(certificates: &[CertificateDer]) -> Vec<Certificate> {
    certificates.iter().filter_map(|der| Certificate::from_der(der).ok()).collect()
}

fn of_version_1(der: &CertificateDer) -> Option<Certificate> {
    Certificate::from_der(der).ok().filter(|parsed| parsed.tbs_certificate.version == Version::V1)
}

#[derive(Debug)]
pub(super) struct Verifier {
    trust: Trust,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub(super) fn new(trust: Trust, provider: &CryptoProvider) -> Self {
        Self { trust, algorithms: provider.signature_verification_algorithms }
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        others: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        use CertificateError::{NotValidForName, NotValidForNameContext};
        let (web, roots, checks_name, checks_revocation) = match &self.trust {
            Trust::Anyone => return Ok(ServerCertVerified::assertion()),
            Trust::System(system) => return system.verify_server_cert(own, others, name, ocsp, now),
            Trust::File { web, roots, checks_name, checks_revocation } => {
                (web, roots, *checks_name, *checks_revocation)
            }
        };
        let Some(parsed) = Certificate::from_der(own).ok().filter(openssl::is_unfit_for_the_web) else {
            return match web.verify_server_cert(own, others, name, ocsp, now) {
                // The name is the last thing that it checks.
                Err(Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }))
                    if !checks_name =>
                {
                    Ok(ServerCertVerified::assertion())
                }
                verdict => verdict,
            };
        };
        if checks_revocation {
            let cause = "sslcrl needs a server certificate of version 3 with a subjectAltName, which is no authority's";
            return Err(Error::General(cause.into()));
        }
        let others = parse_all(others);
        openssl::Chain { roots, others: &others, algorithms: &self.algorithms, now }.check(&parsed)?;
        if checks_name && !openssl::has_name(&parsed, name) {
            return Err(NotValidForName.into());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(parsed) = of_version_1(certificate) else {
            return verify_tls12_signature(message, certificate, signed, &self.algorithms);
        };
        let scheme = self.algorithms.mapping.iter().find(|(scheme, _)| *scheme == signed.scheme);
        let (_, algorithms) = scheme.ok_or(PeerMisbehaved::SignedHandshakeWithUnadvertisedSigScheme)?;
        if openssl::has_signed(&parsed, algorithms.iter().copied(), message, signed.signature()) {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(parsed) = of_version_1(certificate) else {
            return verify_tls13_signature(message, certificate, signed, &self.algorithms);
        };
        let key = parsed
            .tbs_certificate
            .subject_public_key_info
            .to_der()
            .map_err(|_| CertificateError::BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key.into(), signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
