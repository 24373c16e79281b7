//! libpq's `sslmode`, on rustls.

use std::{fmt::Display, sync::Arc};

use rustls::{
    DigitallySignedStruct, SignatureScheme,
    client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
};
use tokio_postgres::{Config, config::SslMode};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::db::tls::{builder, certificates, tls_trusting};

/// Paths of PEM files.
#[derive(Default)]
pub(super) struct Files {
    pub(super) root: Option<String>,
    pub(super) certificate: Option<String>,
    pub(super) key: Option<String>,
}

pub(super) fn configure(
    config: &mut Config,
    mode: Option<&str>,
    files: &Files,
) -> Result<MakeRustlsConnect, String> {
    // Naming a root, and then falling back to plain text, would be a surprise.
    let mode = mode.unwrap_or(if files.root.is_some() { "verify-full" } else { "prefer" });
    config.ssl_mode(match mode {
        "disable" => SslMode::Disable,
        "allow" | "prefer" => SslMode::Prefer,
        "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => return Err("sslmode is disable, prefer, require or verify-full".into()),
    });
    let builder = match files.root.as_deref() {
        None if !mode.starts_with("verify") => {
            let builder = builder().map_err(text)?;
            let any_server = AnyServer(builder.crypto_provider().signature_verification_algorithms);
            builder.dangerous().with_custom_certificate_verifier(Arc::new(any_server))
        }
        None | Some("system") => tls_trusting(None).map_err(text)?,
        Some(path) => tls_trusting(Some(path.as_ref())).map_err(unreadable(path))?,
    };
    Ok(MakeRustlsConnect::new(match (&files.certificate, &files.key) {
        (None, None) => builder.with_no_client_auth(),
        (Some(chain), Some(key)) => {
            let key = PrivateKeyDer::from_pem_file(key).map_err(unreadable(key))?;
            let chain = certificates(chain.as_ref()).map_err(unreadable(chain))?;
            builder.with_client_auth_cert(chain, key).map_err(text)?
        }
        _ => return Err("sslcert and sslkey go together".into()),
    }))
}

fn text(error: impl Display) -> String {
    format!("cannot set up TLS: {error}")
}

fn unreadable<E: Display>(path: &str) -> impl FnOnce(E) -> String {
    move |error| format!("cannot read {path}: {error}")
}

/// `prefer` and `require` encrypt without asking who the server is, as in libpq.
#[derive(Debug)]
struct AnyServer(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for AnyServer {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
