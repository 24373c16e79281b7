use alloy::{eips::BlockId, primitives::Address};
use clap::Args;
use eyre::{Result, ensure};
use rootseal_publisher::RegistryCall;
use serde_json::json;

use crate::{
    context::Context,
    exit::Exit,
    keys::publisher_calls::{CallArgs, PublisherCalls},
};

/// Show, set or remove the hot key that may publish
#[derive(Args)]
#[command(after_help = "\
A signer can only add anchors. Changing it takes the publisher's key, and ends the earlier signer's power.

Examples:
  rootseal signer
  rootseal signer ADDR --keystore cold.json
  rootseal signer --clear --calldata")]
pub(crate) struct Signer {
    /// The new signer
    #[arg(value_name = "ADDR")]
    address: Option<Address>,
    /// Leave the publisher without a signer
    #[arg(long, conflicts_with = "address")]
    clear: bool,
    #[command(flatten)]
    call: CallArgs,
}

impl Signer {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let is_change = self.clear || self.address.is_some();
        ensure!(is_change || !self.call.calldata, "--calldata needs the new signer's address, or --clear");
        let mut calls = PublisherCalls::open(context, self.call).await?;
        let publisher = calls.publisher;
        let current = calls.caller.registry().signer_of(publisher, BlockId::latest()).await?;
        let signer = if is_change { self.address.filter(|address| !address.is_zero()) } else { current };
        let state = match signer {
            Some(signer) => format!("the signer of {publisher} is {signer}"),
            None => format!("the publisher {publisher} has no signer"),
        };
        let report = json!({ "publisher": publisher, "signer": signer });
        if !is_change {
            context.out.line(format_args!("Now {state}."))?;
            context.out.json(&report)?;
            return Ok(Exit::Done);
        }
        calls.make(RegistryCall::SetSigner(signer), &state, report).await
    }
}
