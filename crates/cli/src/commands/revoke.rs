use alloy::{
    primitives::{B256, U256, keccak256},
    providers::Provider,
};
use clap::Args;
use eyre::Result;
use rootseal_registry::NodeError;
use rootseal_tree::{Index, Leaf};
use serde_json::json;

use crate::{
    context::Context,
    exit::Exit,
    keys::publisher_calls::{CallArgs, PublisherCalls},
};

/// Where the registry, whose code never changes, keeps its revoked leaves.
const REVOKED_SLOT: B256 = B256::with_last_byte(3);

/// Withdraw a record for good
#[derive(Args)]
#[command(after_help = "\
The record's receipts then verify as revoked, under every anchor, past or future. It takes the publisher's key.

Examples:
  rootseal revoke 1.1.3 --keystore cold.json
  rootseal revoke 1.1.3 --calldata")]
pub(crate) struct Revoke {
    /// The record's index, such as 1.1.3; it need not be anchored yet
    index: Index,
    #[command(flatten)]
    call: CallArgs,
}

impl Revoke {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (calls, index) = (PublisherCalls::open(context, self.call).await?, self.index);
        let leaf = calls.store.leaf(index)?;
        let outcome = calls.make(calls.registry.revoke_call(&leaf), is_revoked(&calls, &leaf).await?).await?;
        if outcome.is_done() {
            calls.store.mark_revoked(index)?;
        }
        let report = json!({ "index": index.to_string(), "leaf": B256::from(leaf.0) });
        calls.report(&outcome, &format!("record {index} is revoked"), report)
    }
}

/// Reads storage, as the registry's views answer only for a leaf under an anchor that is not disowned.
async fn is_revoked(calls: &PublisherCalls<'_>, leaf: &Leaf) -> Result<bool, NodeError> {
    const METHOD: &str = "eth_getStorageAt";
    let entry = |key: B256, mapping: B256| keccak256([key.0, mapping.0].as_flattened());
    let slot = entry(leaf.0.into(), entry(calls.publisher.into_word(), REVOKED_SLOT));
    let client = calls.registry.node().provider().client();
    let value = client.request::<_, U256>(METHOD, (calls.registry.address(), slot, "latest")).await;
    Ok(!value.map_err(|error| NodeError::from_rpc(METHOD, error))?.is_zero())
}
