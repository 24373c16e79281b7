use alloy::primitives::Address;
use clap::Args;
use eyre::Result;
use rootseal_publisher::{
    Gwei, Key, PublishError, Settings, Setup, Survey, connect, deploy, deploy_without_a_store,
    finished_deployment,
};
use rootseal_registry::{Node, Registry, standard_address};
use rootseal_store::Store;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, chain_name, progress},
    settings_args::RpcArgs,
};

const NO_FACTORY_WARNING: &str = "This chain lacks the CREATE2 factory, so an earlier registry cannot be found without \
    its store. Each such run pays for a new one.";

/// Put the registry on a chain, unless it is there
#[derive(Args)]
#[command(after_help = "\
One registry serves every publisher on a chain, and `init` deploys it if need be. With a store on that chain, the
store's fee ceiling holds, the fee counts in its spend, and a deployment that was left pending is taken up.

Examples:
  rootseal deploy --rpc http://localhost:8545   Needs no store
  rootseal deploy --max-fee 40                  On the store's chain")]
pub(crate) struct Deploy {
    #[command(flatten)]
    rpc: RpcArgs,
    /// The fee ceiling per gas [default: the store's, or that of a new store]
    #[arg(long, value_name = "GWEI")]
    max_fee: Option<Gwei>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Deployed {
    chain_id: u64,
    registry: Address,
    deployed: bool,
    standard: bool,
}

impl Deploy {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (node, mut store, mut settings) = self.target(context).await?;
        settings.max_fee = self.max_fee.unwrap_or(settings.max_fee);
        let chain_id = node.chain_id().await?;
        let found = match &mut store {
            Some(store) => finished_deployment(store, &node).await?,
            None => {
                Registry::at(node.clone(), standard_address()).has_our_code().await?.then(standard_address)
            }
        };
        let is_there = found.is_some();
        let address = if let Some(address) = found {
            address
        } else {
            let publisher = store.as_ref().map(|store| store.identity().publisher);
            let key = context.keys.find(settings.keystore.as_deref(), publisher).await?;
            let key = key.or(settings.sandbox_key().map(Key::from)).ok_or(PublishError::NoKey)?;
            if store.is_none() && Registry::deploy_call(&node).await?.to.is_none() {
                context.out.note(NO_FACTORY_WARNING);
            }
            let _bar = progress("Deploying", Work::Unknown);
            match store {
                Some(mut store) => deploy(&mut store, &settings, key).await?,
                None => deploy_without_a_store(&settings, key).await?,
            }
        };

        let (out, verb) = (&context.out, if is_there { "is already" } else { "is now" });
        out.line(format_args!("The registry {verb} at {address} on {}.", chain_name(chain_id)))?;
        if address != standard_address() {
            out.note(format_args!(
                "This is not the standard address: give --registry {address} to `init` and `verify`."
            ));
        }
        let is_standard = address == standard_address();
        out.json(&Deployed { chain_id, registry: address, deployed: !is_there, standard: is_standard })?;
        Ok(Exit::Done)
    }

    /// The chain to deploy on, and the store that is on it if there is one.
    async fn target(&self, context: &Context) -> Result<(Node, Option<Store>, Settings)> {
        let Some(urls) = self.rpc.urls() else {
            let (store, settings) = context.open_with_settings()?;
            return Ok((connect(&store, &settings)?, Some(store), settings));
        };
        let node = Node::http(urls)?;
        let chain_id = node.chain_id().await?;
        let (store, mut settings) = match context.open_with_settings() {
            Ok((store, settings)) if store.identity().chain_id == chain_id => (Some(store), settings),
            _ => {
                let mut settings = Settings::default();
                settings.max_fee = Survey::of(&node, &Setup::default(), None).await?.ceiling();
                (None, settings)
            }
        };
        settings.rpc = urls.to_vec();
        Ok((node, store, settings))
    }
}
