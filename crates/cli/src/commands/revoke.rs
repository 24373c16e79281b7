use std::collections::HashSet;

use clap::Args;
use eyre::Result;
use rootseal::{Index, calls::RegistryCall};

use crate::{context::Context, exit::Exit, keys::publisher_calls::CallArgs};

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
        self.call.make(context, self.indexes.into_iter().map(RegistryCall::Revoke).collect()).await
    }
}
