use std::collections::HashSet;

use clap::Args;
use eyre::Result;
use rootseal::calls::RegistryCall;

use crate::{
    context::Context,
    exit::Exit,
    keys::publisher_calls::CallArgs,
    select_args::{ConfirmArgs, SelectArgs},
};

/// Withdraw records for good
#[derive(Args)]
#[command(after_help = "\
A record's receipts then verify as revoked, under every anchor, past or future. It takes the publisher's key, and one
transaction for each record. A record need not be anchored yet, and one that is revoked already is skipped.

Examples:
  rootseal revoke 1.1.3 --keystore cold.json
  rootseal revoke 1.1.3 1.1.5 3.1.1 --calldata
  rootseal revoke --where lot=L-0042 --count 25")]
pub(crate) struct Revoke {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    confirm: ConfirmArgs,
    #[command(flatten)]
    call: CallArgs,
}

impl Revoke {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let mut seen = HashSet::new();
        let indexes = if let Some(mut indexes) =
            self.select.plain_indexes().filter(|indexes| !indexes.is_empty())
        {
            indexes.retain(|&index| seen.insert(index));
            self.confirm.check_count(indexes.len())?;
            indexes
        } else {
            let log = context.log().await?;
            let selection = log.select(self.select.selector_of_existing(&log, context.out).await?).await?;
            if selection.records.is_empty() {
                self.select.tell_no_match(&context.out);
                return Ok(Exit::Invalid);
            }
            self.confirm.confirm("revoke", &selection)?;
            selection.records.into_iter().map(|(index, _)| index).collect()
        };
        self.call.make(context, indexes.into_iter().map(RegistryCall::Revoke).collect()).await
    }
}
