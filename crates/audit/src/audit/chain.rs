//! The registry's views, run by the local EVM on the state of one block.
//!
//! A node may drop that state during a long audit, which then reads on in a later block. The registry only
//! ever adds, so an anchor there was in the first block if its sequence was. Only a revocation or a disowning
//! cannot be dated so.

use std::sync::{Mutex, MutexGuard, PoisonError};

use alloy::primitives::{Address, Bytes};
use alloy::providers::Provider;
use alloy::rpc::client::BatchRequest;
use alloy::sol_types::SolCall;
use rootseal_registry::{Block, Node, NodeError};
use rootseal_sandbox::Fork;
use serde::Serialize;

/// Calls in one batch, for which the fork fetches state together.
pub(super) const BATCH: usize = 100;
/// Later blocks that are tried for one batch.
const MAX_MOVES: usize = 3;

/// The first parameter of `eth_call`.
#[derive(Clone, Debug, Serialize)]
struct CallRequest {
    to: Address,
    data: Bytes,
}

pub(super) struct Chain {
    node: Node,
    reading: Mutex<Reading>,
    registry: Address,
    /// The block that the audit is as of.
    pub(super) block: Block,
}

/// The state that views run on now.
#[derive(Clone)]
struct Reading {
    block: Block,
    fork: Node,
    /// Whether a block that was read before this one had been replaced by then.
    follows_reorg: bool,
}

impl Reading {
    fn new(node: &Node, block: Block, follows_reorg: bool) -> Self {
        Self { block, fork: Node::new(Fork::new(node.provider().clone(), block.number)), follows_reorg }
    }
}

impl Chain {
    pub(super) fn fork(node: &Node, registry: Address, block: Block) -> Self {
        Self { node: node.clone(), reading: Mutex::new(Reading::new(node, block, false)), registry, block }
    }

    fn reading(&self) -> MutexGuard<'_, Reading> {
        self.reading.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The last block that was read, if it is not the first.
    pub(super) fn later_block(&self) -> Option<Block> {
        Some(self.reading().block).filter(|block| *block != self.block)
    }

    /// Whether the blocks that were read may be of two chains.
    pub(super) async fn was_reorganised(&self) -> Result<bool, NodeError> {
        let Reading { block, follows_reorg, .. } = *self.reading();
        Ok(follows_reorg || self.is_replaced(&block).await?)
    }

    async fn is_replaced(&self, block: &Block) -> Result<bool, NodeError> {
        Ok(self.node.block(block.number.into()).await?.is_none_or(|now| now.hash != block.hash))
    }

    /// Goes on to the node's head, and says whether that is a later block.
    async fn move_on(&self) -> Result<bool, NodeError> {
        let head = self.node.head().await?;
        if head.number <= self.reading().block.number {
            return Ok(false);
        }
        let follows_reorg = self.was_reorganised().await?;
        *self.reading() = Reading::new(&self.node, head, follows_reorg);
        Ok(true)
    }

    /// The answers, in order. They may show anchors that are later than [`block`](Self::block).
    pub(super) async fn views<C: SolCall>(&self, calls: &[C]) -> Result<Vec<C::Return>, NodeError> {
        let mut answers = Vec::with_capacity(calls.len());
        for calls in calls.chunks(BATCH) {
            let mut moves = 0;
            // Clients have many words for pruned state, so any failure is a reason to try a later block.
            answers.extend(loop {
                match self.batch(calls).await {
                    Ok(answers) => break answers,
                    Err(_) if moves < MAX_MOVES && self.move_on().await == Ok(true) => moves += 1,
                    Err(error) => return Err(error),
                }
            });
        }
        Ok(answers)
    }

    /// The answers to one batch, all from the block that is being read.
    pub(super) async fn batch<C: SolCall>(&self, calls: &[C]) -> Result<Vec<C::Return>, NodeError> {
        let failed = |error| NodeError::from_rpc("eth_call", error);
        let Reading { block, fork, .. } = self.reading().clone();
        let at = format!("{:#x}", block.number);
        let mut batch = BatchRequest::new(fork.provider().client());
        let mut waiters = Vec::with_capacity(calls.len());
        for call in calls {
            let call = CallRequest { to: self.registry, data: call.abi_encode().into() };
            waiters.push(batch.add_call::<_, Bytes>("eth_call", &(call, &at)).map_err(failed)?);
        }
        batch.send().await.map_err(failed)?;
        let mut answers = Vec::with_capacity(calls.len());
        for waiter in waiters {
            let answer = C::abi_decode_returns_validate(&waiter.await.map_err(failed)?);
            answers.push(answer.map_err(|_| NodeError::Garbled("eth_call"))?);
        }
        Ok(answers)
    }
}
