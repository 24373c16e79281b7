//! Whom a check of untrusted input believes: the flags that `verify` and `audit` share.

use std::{fmt, str::FromStr};

use alloy::primitives::Address;
use clap::Args;
use eyre::{Result, bail, eyre};
use rootseal_publisher::connect;
use rootseal_registry::{Attribution, Domain, Node, Site};
use rootseal_store::StoreError;
use serde::Serialize;

use crate::{context::Context, settings_args::RpcArgs, sources::Sources};

#[derive(Args)]
pub(crate) struct TrustArgs {
    #[command(flatten)]
    rpc: RpcArgs,
    /// Refuse any other publisher: an address, or a domain whose /.well-known/rootseal.json lists it
    #[arg(long, value_name = "ADDR|DOMAIN")]
    publisher: Option<Expected>,
    /// Also accept this registry; you must know how it was deployed
    #[arg(long, value_name = "ADDR")]
    pub(crate) registry: Option<Address>,
}

#[derive(Clone)]
enum Expected {
    Address(Address),
    Site(Domain),
}

impl FromStr for Expected {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match (text.parse(), text.parse()) {
            (Ok(address), _) => Ok(Self::Address(address)),
            (_, Ok(domain)) => Ok(Self::Site(domain)),
            _ if text.starts_with("0x") => Err("an address is 0x and 40 hex digits".into()),
            (_, Err(error)) => Err(format!("it is no address, so {error}")),
        }
    }
}

/// Whom the user expects, for what is said beside a verdict.
#[derive(Clone, Default)]
pub(crate) struct Expectation {
    pub(crate) site: Option<Site>,
    named: Option<Address>,
    /// The publisher of the store at hand, unless the user has named one.
    own: Option<Address>,
}

/// What a publisher was held against, and whether it is that one.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PublisherCheck {
    Named,
    NotNamed,
    Store,
    NotStore,
    Unchecked,
}

impl fmt::Display for PublisherCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Named => "This is the publisher that you named.",
            Self::NotNamed => "This is NOT the publisher that you named.",
            Self::Store => "This is the store's own publisher; you named none.",
            Self::NotStore => "This is NOT the store's own publisher; you named none.",
            Self::Unchecked => "The publisher was not checked against anything; name the one that you expect with --publisher.",
        })
    }
}

impl Expectation {
    /// Expects this address, if there is one, and asks no store or site.
    pub(crate) fn of_address(named: Option<Address>) -> Self {
        Self { named, ..Self::default() }
    }

    pub(crate) fn check(&self, chain_id: u64, publisher: Address) -> PublisherCheck {
        let is_listed = self.site.as_ref().map(|site| site.lists(chain_id, publisher));
        match (is_listed.or(self.named.map(|named| named == publisher)), self.own) {
            (Some(true), _) => PublisherCheck::Named,
            (Some(false), _) => PublisherCheck::NotNamed,
            (None, Some(own)) if own == publisher => PublisherCheck::Store,
            (None, Some(_)) => PublisherCheck::NotStore,
            (None, None) => PublisherCheck::Unchecked,
        }
    }

    pub(crate) fn describe(&self, chain_id: u64, publisher: Address) -> Attribution {
        Attribution::new(chain_id, publisher, self.site.as_ref())
    }

    pub(crate) fn warning(&self, publisher: Address) -> Option<String> {
        self.own.filter(|own| *own != publisher).map(|own| {
            format!(
                "the publisher {publisher} is not this store's, which is {own}; anyone can anchor a record, so name \
                 the one that you expect with --publisher"
            )
        })
    }
}

/// What the flags, the store and the named site come to.
pub(crate) struct Choice {
    pub(crate) node: Node,

    /// The registry to accept besides the standard one.
    pub(crate) registry: Option<Address>,
    pub(crate) expectation: Expectation,
    pub(crate) sources: Sources,
}

impl TrustArgs {
    /// The only publisher to accept, if it is named by its address.
    pub(crate) fn address(&self) -> Option<Address> {
        match self.publisher {
            Some(Expected::Address(address)) => Some(address),
            _ => None,
        }
    }

    pub(crate) fn require_no_site(&self) -> Result<()> {
        if let Some(Expected::Site(domain)) = &self.publisher {
            bail!("--offline asks no site, so give the publisher's address in place of {domain}");
        }
        Ok(())
    }

    /// Settles whom to ask about an `input`, and whom to expect.
    pub(crate) async fn choose(&self, context: &Context, input: &str) -> Result<Choice> {
        let (node, registry, store) = match self.rpc.urls() {
            // This needs no store, so one that cannot be opened is no error.
            Some(urls) => {
                (Node::http(urls)?, None, self.publisher.is_none().then(|| context.open().ok()).flatten())
            }
            None => {
                let (store, settings) = context.open_with_settings().map_err(|error| match error.downcast_ref() {
                    Some(StoreError::NotFound(location)) => {
                        eyre!("name a node of the {input}'s chain with --rpc URL; there is no store at {location} to take one from")
                    }
                    _ => error,
                })?;
                (connect(&store, &settings)?, Some(store.identity().registry), Some(store))
            }
        };
        let expectation = match &self.publisher {
            Some(Expected::Site(domain)) => {
                Expectation { site: Some(Site::fetch(domain).await?), ..Expectation::default() }
            }
            Some(Expected::Address(address)) => Expectation::of_address(Some(*address)),
            None => {
                Expectation { own: store.map(|store| store.identity().publisher), ..Expectation::default() }
            }
        };

        let sources = Sources::new(context, self.registry, registry)?;
        Ok(Choice { node, sources, registry: self.registry.or(registry), expectation })
    }
}
