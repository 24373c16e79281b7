use std::collections::HashSet;

use alloy::primitives::B256;
use clap::Args;
use eyre::Result;
use rootseal_publisher::RegistryCall;
use rootseal_tree::Index;
use serde_json::json;

use crate::{
    context::Context,
    exit::Exit,
    keys::publisher_calls::{CallArgs, PublisherCalls},
};

/// Withdraw records for good
#[derive(Args)]
#[command(after_help = "\
A record's receipts then verify as revoked, under every anchor, past or future. It takes the publisher's key, and one
transaction for each record. Records that are revoked already are skipped.

Examples:
  rootseal revoke 1.1.3 --keystore cold.json
  rootseal revoke 1.1.3 1.1.5 3.1.1 --calldata")]
pub(crate) struct Revoke {
    /// A record's index, such as 1.1.3; it need not be anchored yet
    #[arg(required = true, value_name = "INDEX")]
    indexes: Vec<Index>,
    #[command(flatten)]
    call: CallArgs,
}

impl Revoke {
    pub(crate) async fn run(mut self, context: &Context) -> Result<Exit> {
        let mut seen = HashSet::new();
        self.indexes.retain(|&index| seen.insert(index));
        let mut calls = PublisherCalls::open(context, self.call).await?;
        // All are looked up first, so that a mistyped index revokes nothing.
        let leaves =
            self.indexes.iter().map(|&index| calls.store.leaf(index)).collect::<Result<Vec<_>, _>>()?;
        for (index, leaf) in self.indexes.into_iter().zip(leaves) {
            let report = json!({ "index": index.to_string(), "leaf": B256::from(leaf.0) });
            match calls
                .make(RegistryCall::Revoke(index), &format!("record {index} is revoked"), report)
                .await?
            {
                Exit::Done => {}
                exit => return Ok(exit),
            }
        }
        Ok(Exit::Done)
    }
}
