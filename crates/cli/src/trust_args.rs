//! Whom a check of untrusted input believes: the flags that `verify` and `audit` share.

use alloy::primitives::Address;
use clap::Args;
use eyre::{Result, eyre};
use rootseal_publisher::connect;
use rootseal_registry::Node;
use rootseal_store::StoreError;

use crate::{context::Context, settings_args::RpcArgs};

#[derive(Args)]
pub(crate) struct TrustArgs {
    #[command(flatten)]
    rpc: RpcArgs,
    /// Refuse any other publisher
    #[arg(long, value_name = "ADDR")]
    pub(crate) publisher: Option<Address>,
    /// Also accept this registry; you must know how it was deployed
    #[arg(long, value_name = "ADDR")]
    pub(crate) registry: Option<Address>,
}

impl TrustArgs {
    /// The node to ask about an `input`, and the registry to accept besides the standard one.
    pub(crate) fn node(&self, context: &Context, input: &str) -> Result<(Node, Option<Address>)> {
        if let Some(urls) = self.rpc.urls() {
            return Ok((Node::http(urls)?, self.registry));
        }
        let (store, settings) = context.open_with_settings().map_err(|error| match error.downcast_ref() {
            Some(StoreError::NotFound(location)) => {
                eyre!("name a node of the {input}'s chain with --rpc URL; there is no store at {location} to take one from")
            }
            _ => error,
        })?;
        Ok((connect(&store, &settings)?, self.registry.or(Some(store.identity().registry))))
    }
}
