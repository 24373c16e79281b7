//! libpq's TLS parameters, on rustls.

mod by_openssl_rules;
mod verifier;

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    ClientConfig, SupportedProtocolVersion,
    crypto::CryptoProvider,
    pki_types::{PrivateKeyDer, pem::PemObject},
    sign::{CertifiedKey, SingleCertAndKey},
    version::{TLS12, TLS13},
};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;
use verifier::{Trust, Verifier};
use x509_cert::{
    Certificate,
    der::{Decode, Encode},
};

use super::settings::{Settings, in_home};
use crate::db::tls::{certificates, provider};

/// Takes the TLS parameters out of `settings`.
pub(super) fn configure(
    settings: &mut Settings,
    is_root_in_url: bool,
) -> Result<(SslMode, MakeRustlsConnect), String> {
    let root = settings.take("sslrootcert");
    // Naming a root, and then falling back to plain text, would be a surprise.
    let mode =
        settings.take("sslmode").unwrap_or(if root.is_some() { "verify-full" } else { "prefer" }.into());
    let demand = match mode.as_str() {
        "disable" => SslMode::Disable,
        "allow" | "prefer" => SslMode::Prefer,
        "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => {
            return Err(
                "sslmode (PGSSLMODE) is disable, allow, prefer, require, verify-ca or verify-full".into()
            );
        }
    };
    let usual = |name: &str| in_home(&format!(".postgresql/{name}")).filter(|_| demand == SslMode::Require);
    let revoked = settings.take("sslcrl").map(PathBuf::from).or_else(|| usual("root.crl"));
    let provider = provider();
    let trust = match root.map(PathBuf::from).or_else(|| usual("root.crt")) {
        _ if demand == SslMode::Disable => Trust::Anyone,
        None if !mode.starts_with("verify") => Trust::Anyone,
        Some(file) if file != Path::new("system") => {
            let checks_name = mode == "verify-full" || (is_root_in_url && mode != "verify-ca");
            Trust::file(&file, revoked.as_deref(), checks_name, &provider)?
        }
        _ if revoked.is_some() => return Err("sslcrl needs the authority's file in sslrootcert".into()),
        _ => Trust::system(&provider)?,
    };
    let builder = ClientConfig::builder_with_provider(provider.clone())
        .with_protocol_versions(&versions(settings)?)
        .map_err(text)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier::new(trust, &provider)));
    let mut config = match client_files(settings)?.filter(|_| demand != SslMode::Disable) {
        Some((chain, key)) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(
            client_key(&chain, &key, &provider)?,
        ))),
        None => builder.with_no_client_auth(),
    };
    config.enable_sni = settings.take("sslsni").is_none_or(|value| value != "0");
    if settings.get("sslnegotiation").is_some_and(|value| value == "direct") {
        config.alpn_protocols = vec![b"postgresql".to_vec()];
    }
    Ok((demand, MakeRustlsConnect::new(config)))
}

fn versions(settings: &mut Settings) -> Result<Vec<&'static SupportedProtocolVersion>, String> {
    let mut bound = |name: &str| {
        let known = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
        let place = |value: String| known.iter().position(|one| one.eq_ignore_ascii_case(&value));
        settings
            .take(name)
            .map(|value| place(value).ok_or(format!("{name} is TLSv1.2 or TLSv1.3")))
            .transpose()
    };
    let allowed =
        bound("ssl_min_protocol_version")?.unwrap_or(0)..=bound("ssl_max_protocol_version")?.unwrap_or(3);
    let versions = [(3, &TLS13), (2, &TLS12)].into_iter().filter(|(minor, _)| allowed.contains(minor));
    Some(versions.map(|(_, version)| version).collect::<Vec<_>>())
        .filter(|versions| !versions.is_empty())
        .ok_or("the range of TLS versions must include TLSv1.2 or TLSv1.3".into())
}

fn client_files(settings: &mut Settings) -> Result<Option<(PathBuf, PathBuf)>, String> {
    let (chain, key) =
        (settings.take("sslcert").map(PathBuf::from), settings.take("sslkey").map(PathBuf::from));
    let is_asked_for = chain.is_some() || key.is_some();
    let chain = chain.or_else(|| in_home(".postgresql/postgresql.crt"));
    match chain.zip(key.or_else(|| in_home(".postgresql/postgresql.key"))) {
        None if is_asked_for => Err("sslcert and sslkey go together".into()),
        files => Ok(files),
    }
}

/// rustls's own comparison of the key with its certificate refuses one of version 1.
fn client_key(chain_file: &Path, key_file: &Path, provider: &CryptoProvider) -> Result<CertifiedKey, String> {
    let chain = certificates(chain_file).map_err(unreadable(chain_file))?;
    let key = PrivateKeyDer::from_pem_file(key_file).map_err(unreadable(key_file))?;
    let key = provider.key_provider.load_private_key(key).map_err(unreadable(key_file))?;
    let certified =
        Certificate::from_der(&chain[0]).and_then(|own| own.tbs_certificate.subject_public_key_info.to_der());
    if key.public_key().zip(certified.ok()).is_some_and(|(public, certified)| *public != *certified) {
        return Err(format!("{} is not the key of {}", key_file.display(), chain_file.display()));
    }
    Ok(CertifiedKey::new(chain, key))
}

fn text(error: impl Display) -> String {
    format!("cannot set up TLS: {error}")
}

fn unreadable<E: Display>(path: &Path) -> impl FnOnce(E) -> String {
    move |error| format!("cannot read {}: {error}", path.display())
}
