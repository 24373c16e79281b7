//! A broker's URL, taken apart so that the credentials stay out of everything that is shown.

use std::{fmt, path::Path};

use percent_encoding::percent_decode_str;
use rootseal_store::tls_trusting;
use rustls::ClientConfig;

use crate::OptionError;

/// A protocol's URL schemes, each with its usual port.
pub(crate) struct Schemes {
    pub(crate) protocol: &'static str,
    pub(crate) plain: (&'static str, u16),
    pub(crate) secure: (&'static str, u16),
}

pub(crate) struct Endpoint {
    pub(crate) host: String,
    pub(crate) port: u16,
    pub(crate) user: Option<String>,
    pub(crate) password: Option<String>,
    pub(crate) tls: Option<ClientConfig>,
}

impl Endpoint {
    pub(crate) fn new(url: &str, schemes: &Schemes, authority: Option<&Path>) -> Result<Self, OptionError> {
        let Schemes { protocol, plain, secure } = schemes;
        let refuse = |cause: String| OptionError::new(format!("the {protocol} URL"), cause);
        let malformed = || {
            refuse(format!("expected {}://[USER:PASSWORD@]HOST[:PORT], or {}:// for TLS", plain.0, secure.0))
        };
        let (scheme, rest) = url.trim().split_once("://").ok_or_else(malformed)?;
        let &(_, usual_port) =
            [plain, secure].into_iter().find(|known| known.0 == scheme).ok_or_else(malformed)?;
        let (login, address) =
            rest.rsplit_once('@').map_or((None, rest), |(login, rest)| (Some(login), rest));
        let address = address.trim_end_matches('/');
        let (host, port) = match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
            Some((host, port)) => (host, port.parse().map_err(|_| malformed())?),
            None => (address, usual_port),
        };
        if !is_host(host) {
            return Err(malformed());
        }
        let mut login = login.into_iter().flat_map(|login| login.splitn(2, ':')).map(|part| {
            let decoded = percent_decode_str(part).decode_utf8();
            decoded.map(String::from).map_err(|_| refuse("its credentials are not UTF-8".into()))
        });
        let (user, password) = (login.next().transpose()?, login.next().transpose()?);
        if authority.is_some() && scheme != secure.0 {
            return Err(refuse(format!("a CA file is given, so it must start with {}://", secure.0)));
        }
        let trusted = authority.map_or("the system's certificates".into(), |path| path.display().to_string());
        let tls = (scheme == secure.0)
            .then(|| tls_trusting(authority).map(|tls| tls.with_no_client_auth()))
            .transpose();
        let tls = tls.map_err(|cause| OptionError::new(trusted, cause))?;
        Ok(Self { host: host.into(), port, user, password, tls })
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

fn is_host(host: &str) -> bool {
    match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
        None => !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c)),
    }
}
