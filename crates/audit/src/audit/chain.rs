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
use rootseal_registry::{Block, BulkReader, Node, NodeError, Registry};
use rootseal_sandbox::Fork;
use serde::Serialize;

use crate::bundle::Header;

/// Calls in one batch, for which the fork fetches state together.
pub(super) const BATCH: usize = 100;
/// Keys in one read through the bulk reader.
pub(super) const BULK: usize = 1 << 14;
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
    publisher: Address,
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
    pub(super) fn fork(node: &Node, Header { registry, publisher, .. }: Header, block: Block) -> Self {
        Self {
            node: node.clone(),
            reading: Mutex::new(Reading::new(node, block, false)),
            registry,
            publisher,
            block,
        }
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
            answers.extend(self.moving_on(async || self.batch(calls).await).await?);
        }
        Ok(answers)
    }

    pub(super) async fn can_read_in_bulk(&self) -> bool {
        self.bulk_reader().await.is_some()
    }

    /// Reads the registry's storage on the node itself, which is far quicker than fetching it slot by slot.
    pub(super) async fn in_bulk<T>(
        &self,
        read: impl AsyncFn(&mut BulkReader) -> Result<T, NodeError>,
    ) -> Result<T, NodeError> {
        self.moving_on(async || {
            read(&mut self.bulk_reader().await.ok_or(NodeError::Garbled("eth_call"))?).await
        })
        .await
    }

    async fn bulk_reader(&self) -> Option<BulkReader> {
        let block = self.reading().block.number;
        BulkReader::open(&Registry::at(self.node.clone(), self.registry), self.publisher, block).await
    }

    /// Clients have many words for pruned state, so any failure is a reason to try a later block.
    async fn moving_on<T>(&self, read: impl AsyncFn() -> Result<T, NodeError>) -> Result<T, NodeError> {
        let mut moves = 0;
        loop {
            match read().await {
                Err(_) if moves < MAX_MOVES && self.move_on().await == Ok(true) => moves += 1,
                result => return result,
            }
        }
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
