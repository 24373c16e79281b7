//! Whose log a verdict is about, in terms that people know.

use std::fmt;

use alloy::primitives::Address;
use alloy_chains::NamedChain;
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Serialize;

use crate::{Domain, PublisherName, Site};

/// A publisher on a chain. The chain's name and explorer come from a built-in list, never from a receipt or a node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Attribution {
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The chain's name, if it is well known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain_name: Option<&'static str>,
    /// Whether that is the sandbox, which proves nothing to others.
    pub sandbox: bool,
    /// The owner of the log.
    pub publisher: Address,
    /// The publisher's page in the chain's explorer, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explorer: Option<String>,
    /// Set if the site that the user named lists this publisher on this chain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stated_by: Option<StatedBy>,
}

/// The site that calls a publisher its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StatedBy {
    /// The domain that the user named.
    pub site: Domain,
    /// The name that it gives, which only its word supports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<PublisherName>,
}

/// `Alpine Dairy, as stated by example.com`.
impl fmt::Display for StatedBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_ref().map_or("the site's own", PublisherName::as_str);
        write!(f, "{name}, as stated by {}", self.site)
    }
}

impl Attribution {
    /// Describes a publisher, with the word of `site` if that lists it.
    pub fn new(chain_id: u64, publisher: Address, site: Option<&Site>) -> Self {
        let chain = NamedChain::from_chain_id(chain_id);
        let explorer = chain.and_then(NamedChain::etherscan_urls).map(|(_, site)| site.trim_end_matches('/'));
        let site = site.filter(|site| site.lists(chain_id, publisher));
        Self {
            chain_id,
            chain_name: chain
                .map(|chain| if chain == NamedChain::Mainnet { "ethereum" } else { chain.as_str() }),
            sandbox: chain_id == SANDBOX_CHAIN_ID,
            publisher,
            explorer: explorer.map(|explorer| format!("{explorer}/address/{publisher}")),
            stated_by: site
                .map(|site| StatedBy { site: site.domain.clone(), name: site.statement.name.clone() }),
        }
    }

    /// The chain for people: `chain 8453 (base)`, `chain 4242424242` or `the sandbox`.
    pub fn chain(&self) -> String {
        match self.chain_name {
            _ if self.sandbox => "the sandbox".into(),
            Some(name) => format!("chain {} ({name})", self.chain_id),
            None => format!("chain {}", self.chain_id),
        }
    }

    /// The publisher for people: its address, with `Alpine Dairy, as stated by example.com` if a site vouches.
    pub fn who(&self) -> String {
        match &self.stated_by {
            Some(stated_by) => format!("{} ({stated_by})", self.publisher),
            None => self.publisher.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_known_chain_has_a_name_and_an_explorer() {
        let [known, unknown] =
            [1, 4_242_424_242].map(|chain_id| Attribution::new(chain_id, Address::ZERO, None));
        assert_eq!(known.chain(), "chain 1 (ethereum)");
        assert_eq!(known.explorer, Some(format!("https://etherscan.io/address/{}", Address::ZERO)));
        assert_eq!((unknown.chain(), unknown.explorer), ("chain 4242424242".into(), None));
    }
}
