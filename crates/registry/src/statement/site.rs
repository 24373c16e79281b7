//! Fetches the statement of a site that the user has named.

use std::{fmt, str::FromStr, time::Duration};

use alloy::primitives::Address;
use reqwest::{StatusCode, Url};
use serde::{Serialize, Serializer};

use super::{MAX_BYTES, Statement, StatementError};
use crate::http::client;
use crate::text::printable;

const TIMEOUT: Duration = Duration::from_secs(30);

/// A host, with a port if that is not 443. It is shown in ASCII, so that a look-alike letter stands out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain(Box<Url>);

/// The text is not a domain.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a domain such as example.com or example.com:8443, without a path; it is asked over HTTPS")]
#[non_exhaustive]
pub struct ParseDomainError;

impl FromStr for Domain {
    type Err = ParseDomainError;

    fn from_str(text: &str) -> Result<Self, ParseDomainError> {
        let authority = text.strip_prefix("https://").unwrap_or(text);
        let authority = authority.strip_suffix('/').unwrap_or(authority);
        let host = authority.split(':').next().unwrap_or_default();
        // A lone word is more likely a slip, and a lone number would be read as an IP address.
        let is_host = host.contains('.') || host.starts_with('[') || host.eq_ignore_ascii_case("localhost");
        if !is_host || authority.contains(|c: char| "/\\?#@".contains(c) || c.is_whitespace()) {
            return Err(ParseDomainError);
        }
        let url = Url::parse(&format!("https://{authority}{}", Statement::PATH));
        url.map(|url| Self(url.into())).map_err(|_| ParseDomainError)
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.authority())
    }
}

impl Serialize for Domain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A domain, and the statement that it served.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// Who says so.
    pub domain: Domain,
    /// What it says.
    pub statement: Statement,
}

/// Why a site's statement could not be had.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum SiteError {
    #[error("cannot fetch {}: {cause}; try again, or give the publisher's address", domain.0)]
    Unreachable { domain: Domain, cause: String },
    #[error("{} redirects, which is never followed; name the site that serves the file itself", domain.0)]
    Redirect { domain: Domain },
    #[error("{} gives HTTP status {status}, so the site names no publisher; ask for the address", domain.0)]
    Absent { domain: Domain, status: u16 },
    #[error("cannot use {}: {cause}", domain.0)]
    Unusable { domain: Domain, cause: StatementError },
}

impl SiteError {
    /// Whether the cause may pass by itself.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Unreachable { .. })
    }
}

impl Site {
    /// Asks over HTTPS, and follows no redirect. The domain must come from the user, never from a receipt.
    pub async fn fetch(domain: &Domain) -> Result<Self, SiteError> {
        let unreachable =
            |cause: String| SiteError::Unreachable { domain: domain.clone(), cause: printable(&cause) };
        let failed = |error: reqwest::Error| unreachable(client::cause_of(error));
        let client = client::build(&domain.0, TIMEOUT).map_err(unreachable)?;
        let mut response = client.get(Url::clone(&domain.0)).send().await.map_err(failed)?;
        match response.status() {
            StatusCode::OK => {}
            status if status.is_redirection() => return Err(SiteError::Redirect { domain: domain.clone() }),
            status if status.is_server_error() || matches!(status.as_u16(), 408 | 429) => {
                return Err(unreachable(format!("HTTP status {status}")));
            }
            status => return Err(SiteError::Absent { domain: domain.clone(), status: status.as_u16() }),
        }
        let mut body = Vec::new();
        while body.len() <= MAX_BYTES
            && let Some(chunk) = response.chunk().await.map_err(failed)?
        {
            body.extend_from_slice(&chunk);
        }
        match Statement::from_json(&body) {
            Ok(statement) => Ok(Self { domain: domain.clone(), statement }),
            Err(cause) => Err(SiteError::Unusable { domain: domain.clone(), cause }),
        }
    }

    /// Whether it lists this publisher on this chain.
    pub fn lists(&self, chain_id: u64, publisher: Address) -> bool {
        self.statement.publishers_on(chain_id).any(|listed| listed == publisher)
    }
}
