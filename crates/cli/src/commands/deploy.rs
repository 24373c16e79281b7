use clap::Args;
use eyre::Result;
use rootseal_publisher::{Settings, connect};
use rootseal_registry::{Node, Registry, standard_address};
use serde_json::json;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, chain_name, progress},
    settings_args::RpcArgs,
};

/// Put the registry on a chain, unless it is there
#[derive(Args)]
#[command(after_help = "\
One registry serves every publisher on a chain, and `init` deploys it if need be.

Examples:
  rootseal deploy --rpc http://localhost:8545   Needs no store
  rootseal deploy                               On the store's chain")]
pub(crate) struct Deploy {
    #[command(flatten)]
    rpc: RpcArgs,
}

impl Deploy {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (node, settings, address) = match self.rpc.urls() {
            Some(urls) => (Node::http(urls)?, Settings::default(), standard_address()),
            None => {
                let (store, settings) = context.open_with_settings()?;
                (connect(&store, &settings)?, settings, store.identity().registry)
            }
        };
        let chain_id = node.chain_id().await?;
        let is_there = Registry::at(node.clone(), address).has_our_code().await?;
        let address = if is_there {
            address
        } else {
            let key = context.keys.require(&settings)?;
            let _bar = progress("Deploying", Work::Unknown);
            Registry::deploy(&node, &key).await?.address()
        };

        let (out, verb) = (&context.out, if is_there { "is already" } else { "is now" });
        out.line(format_args!("The registry {verb} at {address} on {}.", chain_name(chain_id)))?;
        if address != standard_address() {
            out.note(format_args!(
                "This is not the standard address: give --registry {address} to `init` and `verify`."
            ));
        }
        let is_standard = address == standard_address();
        out.json(&json!({ "chainId": chain_id, "registry": address, "deployed": !is_there, "standard": is_standard }))?;
        Ok(Exit::Done)
    }
}
