//! The registry's views, run by the local EVM on the state of one block.

use alloy::primitives::{Address, Bytes};
use alloy::providers::Provider;
use alloy::rpc::client::BatchRequest;
use alloy::sol_types::SolCall;
use rootseal_registry::{Block, Node, NodeError};
use rootseal_sandbox::Fork;
use serde_json::json;

/// Calls in one batch, for which the fork fetches state together.
pub(super) const BATCH: usize = 100;

pub(super) struct Chain {
    fork: Node,
    registry: Address,
    pub(super) block: Block,
}

impl Chain {
    pub(super) fn fork(node: &Node, registry: Address, block: Block) -> Self {
        Self { fork: Node::new(Fork::new(node.provider().clone(), block.number)), registry, block }
    }

    /// The answers, in order.
    pub(super) async fn views<C: SolCall>(&self, calls: &[C]) -> Result<Vec<C::Return>, NodeError> {
        let failed = |error| NodeError::from_rpc("eth_call", error);
        let at = format!("{:#x}", self.block.number);
        let mut answers = Vec::with_capacity(calls.len());
        for calls in calls.chunks(BATCH) {
            let mut batch = BatchRequest::new(self.fork.provider().client());
            let mut waiters = Vec::with_capacity(calls.len());
            for call in calls {
                let call = json!({ "to": self.registry, "data": Bytes::from(call.abi_encode()) });
                waiters.push(batch.add_call::<_, Bytes>("eth_call", &(call, &at)).map_err(failed)?);
            }
            batch.send().await.map_err(failed)?;
            for waiter in waiters {
                let answer = C::abi_decode_returns_validate(&waiter.await.map_err(failed)?);
                answers.push(answer.map_err(|_| NodeError::Garbled("eth_call"))?);
            }
        }
        Ok(answers)
    }
}
