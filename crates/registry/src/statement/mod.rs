//! What a site says about whose records are its own: `/.well-known/rootseal.json`.

mod name;
mod site;

use alloy::primitives::Address;
use serde::{Deserialize, Serialize};

pub use self::name::{PublisherName, PublisherNameError};
pub use self::site::{Domain, ParseDomainError, Site, SiteError};
use crate::text::printable;

const VERSION: u64 = 1;
const MAX_BYTES: usize = 64 << 10;

/// A site's name and publishers. A site can claim any address, so show it "as stated by" that site.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Statement {
    version: u64,
    /// The name that the site gives its publishers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<PublisherName>,
    /// The logs that it calls its own. A chain may have several.
    pub publishers: Vec<StatedPublisher>,
}

/// One publisher on one chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StatedPublisher {
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The owner of the log.
    pub address: Address,
}

/// Why there is no statement to go by.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum StatementError {
    #[error("the statement is over the limit of {} KiB", MAX_BYTES >> 10)]
    TooLarge,
    #[error("the statement has version {0}, and this release reads up to {VERSION}; upgrade Rootseal")]
    NewerVersion(u64),
    #[error("it is not a Rootseal statement: {0}")]
    Malformed(String),
}

impl Statement {
    /// Where a site serves its statement.
    pub const PATH: &str = "/.well-known/rootseal.json";

    /// A statement of the current version.
    pub fn new(name: Option<PublisherName>, publishers: Vec<StatedPublisher>) -> Self {
        Self { version: VERSION, name, publishers }
    }

    /// Reads a statement from untrusted bytes. Unknown fields are ignored.
    pub fn from_json(json: &[u8]) -> Result<Self, StatementError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }

        #[derive(Deserialize)]
        struct Fields {
            name: Option<PublisherName>,
            publishers: Vec<StatedPublisher>,
        }

        if json.len() > MAX_BYTES {
            return Err(StatementError::TooLarge);
        }
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        if !json.trim_ascii_start().starts_with(b"{") {
            return Err(StatementError::Malformed("expected a JSON object".into()));
        }
        let malformed = |error: serde_json::Error| StatementError::Malformed(printable(&error.to_string()));
        match serde_json::from_slice::<Versioned>(json).map_err(malformed)?.version {
            VERSION => {}
            0 => return Err(StatementError::Malformed("versions start at 1".into())),
            newer => return Err(StatementError::NewerVersion(newer)),
        }
        let Fields { name, publishers } = serde_json::from_slice(json).map_err(malformed)?;
        Ok(Self::new(name, publishers))
    }

    /// The addresses that it lists for a chain.
    pub fn publishers_on(&self, chain_id: u64) -> impl Iterator<Item = Address> {
        self.publishers.iter().filter(move |stated| stated.chain_id == chain_id).map(|stated| stated.address)
    }
}
