//! Telling a back end that lags from a block that does not exist.
//!
//! Behind one URL there may be many nodes, and one can lack the block that another has just named.

use std::sync::atomic::{AtomicU64, Ordering};

use alloy::eips::{BlockId, BlockNumberOrTag};
use alloy::rpc::json_rpc::{Response, SerializedRequest};
use serde::Deserialize;
use serde_json::Value;

use crate::quantity::Quantity;

const GET_BLOCK: &str = "eth_getBlockByNumber";

/// The block that a read is of.
fn block_of(request: &SerializedRequest) -> Option<BlockId> {
    let position = match request.method() {
        GET_BLOCK | "debug_getRawHeader" => 0,
        "eth_call" | "eth_estimateGas" | "eth_feeHistory" => 1,
        "eth_getBalance" | "eth_getCode" | "eth_getTransactionCount" => 1,
        "eth_getStorageAt" | "eth_getProof" => 2,
        _ => return None,
    };
    let params: Value = serde_json::from_str(request.params()?.get()).ok()?;
    BlockId::deserialize(params.get(position)?).ok()
}

/// Whether lag can explain that the request's block is missing. A chain may have no finalized block at all.
pub(super) fn can_explain_missing_block(request: &SerializedRequest) -> bool {
    block_of(request).is_some_and(|block| !block.is_finalized() && !block.is_safe())
}

/// Whether the request reads state. Besu answers such a read with null if it lacks that state.
pub(super) fn reads_state(request: &SerializedRequest) -> bool {
    request.method() != GET_BLOCK && block_of(request).is_some()
}

/// The highest block that the answers on a connection have named.
#[derive(Default)]
pub(super) struct HighestBlock(AtomicU64);

impl HighestBlock {
    pub(super) fn note(&self, request: &SerializedRequest, response: &Response) {
        #[derive(Deserialize)]
        struct Naming {
            #[serde(alias = "blockNumber")]
            number: Quantity<u64>,
        }

        let named = match request.method() {
            "eth_blockNumber" => response.try_success_as().and_then(Result::ok),
            GET_BLOCK if block_of(request).is_some_and(|block| block.is_pending()) => None,
            GET_BLOCK | "eth_getTransactionReceipt" | "eth_getTransactionByHash" => {
                response.try_success_as().and_then(Result::ok).map(|naming: Naming| naming.number)
            }
            _ => None,
        };
        if let Some(Quantity(number)) = named {
            self.0.fetch_max(number, Ordering::Relaxed);
        }
    }

    /// Whether the request asks for a block that is known to exist.
    pub(super) fn covers(&self, request: &SerializedRequest) -> bool {
        numbered_block(request).is_some_and(|number| (1..=self.0.load(Ordering::Relaxed)).contains(&number))
    }

    /// The request's block stayed missing, as after a reorg to a shorter chain. It is not waited for again.
    pub(super) fn forget(&self, request: &SerializedRequest) {
        if let Some(number) = numbered_block(request) {
            self.0.fetch_min(number.saturating_sub(1), Ordering::Relaxed);
        }
    }
}

fn numbered_block(request: &SerializedRequest) -> Option<u64> {
    match (request.method(), block_of(request)?) {
        (GET_BLOCK, BlockId::Number(BlockNumberOrTag::Number(number))) => Some(number),
        _ => None,
    }
}
