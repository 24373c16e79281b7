use std::io;

use clap::Args;
use eyre::{Result, ensure};
use rootseal_publisher::{Halt, Settings, report};
use rootseal_registry::Node;
use rootseal_store::{Store, Strategy};

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, chain_name, count},
    settings_args::{PolicyArgs, show_duration},
};

/// Show or change a store's nodes, fees and confirmations
#[derive(Args)]
#[command(after_help = "\
A store's chain, registry and publisher never change, as its receipts name them. Only flags are stored: nothing is taken
from the environment.

Examples:
  rootseal config
  rootseal config --max-fee 80 --confirmations 12
  rootseal config --rpc URL --rpc SECOND_URL")]
pub(crate) struct Config {
    /// Replace the JSON-RPC URLs; repeat it for fail-over
    #[arg(long, value_name = "URL")]
    rpc: Vec<String>,
    #[command(flatten)]
    policy: PolicyArgs,
}

impl Config {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (store, mut settings) = context.open_with_settings()?;
        let is_change = !self.rpc.is_empty() || !self.policy.is_empty() || context.keys.has_keystore_flag();
        if !self.rpc.is_empty() {
            ensure!(
                !settings.is_sandbox(),
                "a sandbox store stays on the sandbox; make another with `rootseal init --rpc`"
            );
            for url in self.rpc.chunks(1) {
                let (expected, actual) = (store.identity().chain_id, Node::http(url)?.chain_id().await?);
                ensure!(actual == expected, Halt::WrongChain { expected, actual });
            }
            settings.rpc = self.rpc;
        }
        self.policy.apply(&mut settings);
        if context.keys.has_keystore_flag() {
            context.keys.remember(&mut settings)?;
        }
        if is_change {
            store.set_settings(&settings)?;
        }
        context.out.line(format_args!("Store {}", store.location()))?;
        show_settings(&context.out, &store, &settings)?;
        context.out.json(&report::settings(&store, &settings))?;
        Ok(Exit::Done)
    }
}

/// The URLs are only counted: they hold API keys.
pub(super) fn show_settings(out: &Output, store: &Store, settings: &Settings) -> io::Result<()> {
    let identity = store.identity();
    let through = match settings.rpc.len() {
        0 => String::new(),
        urls => format!(", through {}", count(urls as u64, "RPC URL")),
    };
    out.field("anchors on", format_args!("{}{through}", chain_name(identity.chain_id)))?;
    match identity.strategy {
        Strategy::Tree => out.field("registry", identity.registry)?,
        Strategy::Single => out.field("strategy", "single: one transaction for each record")?,
    }
    out.field("publisher", identity.publisher)?;
    out.field("confirmations", settings.confirmations)?;
    out.field("fee ceiling", settings.max_fee)?;
    out.field("replace after", show_duration(settings.replace_after))
}
