//! Tries the registry's calls on a local fork. No key is needed, and nothing is sent.

mod decode;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{Address, Bytes};
use alloy::signers::local::PrivateKeySigner;
use alloy::sol_types::SolCall;
use rootseal_registry::{Block, Node, NodeError, Registry, abi};
use rootseal_sandbox::{Execution, Fork, Message, Sandbox};
use rootseal_tree::{Leaf, Proof, Root};
use serde::Serialize;

use self::decode::MappingEntry;
pub use self::decode::{Decoded, Reverted, StorageChange};
pub use rootseal_sandbox::ChainRules;

/// Why a call could not be tried. A revert is a [`Simulation`], not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum SimulateError {
    #[error("{0}")]
    Node(#[from] NodeError),
    #[error("the node does not have block {0}")]
    NoSuchBlock(u64),
    #[error("the EVM could not run the call: {0}")]
    Failed(String),
}

/// What a call would do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Simulation {
    /// The sender.
    pub from: Address,
    /// The call's data.
    pub calldata: Bytes,
    /// What `verify` returned; the other calls return nothing.
    pub returned: Option<bool>,
    /// Why it reverted, if it did.
    pub revert: Option<Reverted>,
    /// What it would cost as a transaction, under the [rules](Simulator::rules) of the chain.
    pub gas_used: u64,
    /// Its events.
    pub events: Vec<Decoded>,
    /// The slots that it changes.
    pub storage: Vec<StorageChange>,
}

impl Simulation {
    /// Whether it neither reverted nor returned false.
    pub fn succeeded(&self) -> bool {
        self.revert.is_none() && self.returned != Some(false)
    }
}

/// A registry as of one block. Each call starts from that block's state, and runs as if a second later.
#[derive(Clone, Debug)]
pub struct Simulator {
    fork: Fork,
    registry: Registry,
    chain_id: u64,
    rules: ChainRules,
    /// Clones share it, as they share the fork, which may move on.
    block: Arc<Mutex<Block>>,
}

impl Simulator {
    /// Forks the chain of `node` after `block`, or else after its head.
    ///
    /// A fork of the head moves on to a newer head if the node drops its state.
    pub async fn fork(node: &Node, registry: Address, block: Option<u64>) -> Result<Self, SimulateError> {
        let which = block.map_or(BlockNumberOrTag::Latest, BlockNumberOrTag::Number);
        let block = match block {
            Some(number) => node.block(number.into()).await?.ok_or(SimulateError::NoSuchBlock(number))?,
            None => node.head().await?,
        };
        let rules = ChainRules::of(node.provider(), which).await;
        let rules = rules.map_err(|error| NodeError::from_rpc("eth_getBlockByNumber", error))?;
        let fork = Fork::under(node.provider().clone(), block.number, rules.rules);
        let fork = if which.is_latest() { fork.following() } else { fork };
        let registry = Registry::at(Node::new(fork.clone()), registry);
        // A call to an address without code would succeed, and do nothing.
        if !registry.has_our_code().await? {
            return Err(NodeError::NoRegistry(registry.address()).into());
        }
        let chain_id = registry.node().chain_id().await?;
        Ok(Self { fork, chain_id, registry, rules, block: Arc::new(Mutex::new(block)) })
    }

    /// An empty registry on a sandbox in memory.
    pub async fn empty_sandbox() -> Result<Self, SimulateError> {
        let node = Node::new(Sandbox::new());
        let registry = Registry::deploy(&node, &PrivateKeySigner::random()).await?;
        Self::fork(&node, registry.address(), None).await
    }

    /// The registry's views, on the fork.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// The chain that was forked.
    pub fn chain_id(&self) -> u64 {
        self.chain_id
    }

    /// The rules that calls run under, and how they are known.
    pub fn rules(&self) -> ChainRules {
        self.rules
    }

    /// The block that was forked for the last call.
    pub fn block(&self) -> Block {
        *self.forked_block()
    }

    fn forked_block(&self) -> MutexGuard<'_, Block> {
        self.block.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tries to anchor `root`.
    pub async fn publish(
        &self,
        from: Address,
        publisher: Address,
        sequence: u64,
        root: &Root,
        records: u64,
    ) -> Result<Simulation, SimulateError> {
        let call = self.registry.publish_call(publisher, sequence, root, records);
        self.run(from, call.data, &[MappingEntry::Account(publisher), MappingEntry::Stamp(publisher, *root)])
            .await
    }

    /// Tries the registry's `verify`.
    pub async fn verify(
        &self,
        from: Address,
        publisher: Address,
        leaf: &Leaf,
        proof: &Proof,
    ) -> Result<Simulation, SimulateError> {
        let call = abi::verifyCall { publisher, leaf: leaf.0.into(), proof: proof.into() };
        self.run(from, call.abi_encode().into(), &[]).await
    }

    /// Tries to revoke `leaf` in the log of `from`.
    pub async fn revoke(&self, from: Address, leaf: &Leaf) -> Result<Simulation, SimulateError> {
        self.run(from, self.registry.revoke_call(leaf).data, &[MappingEntry::Revoked(from, *leaf)]).await
    }

    async fn execute(&self, from: Address, data: &Bytes) -> Result<Execution, SimulateError> {
        loop {
            let block = self.registry.node().head().await?;
            let message = Message {
                from,
                to: self.registry.address(),
                data: data.clone(),
                chain_id: self.chain_id,
                number: block.number.saturating_add(1),
                timestamp: block.timestamp.saturating_add(1),
            };
            let ran =
                self.fork.run(&message).await.map_err(|error| NodeError::from_rpc("eth_call", error))?;
            // If the fork moved on, the call had the old block's time. Its state is cached for the next run.
            if self.fork.block() == block.number {
                *self.forked_block() = block;
                return ran.map_err(|error| SimulateError::Failed(error.to_string()));
            }
        }
    }

    async fn run(
        &self,
        from: Address,
        data: Bytes,
        entries: &[MappingEntry],
    ) -> Result<Simulation, SimulateError> {
        let ran = self.execute(from, &data).await?;
        let changed = ran.slots.iter().filter(|slot| slot.before != slot.after);
        let mut storage: Vec<_> = changed.map(|slot| decode::change(slot, entries)).collect();
        storage.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Simulation {
            from,
            calldata: data,
            returned: abi::verifyCall::abi_decode_returns_validate(&ran.output).ok().filter(|_| ran.success),
            revert: (!ran.success).then(|| decode::revert(&ran.output)),
            gas_used: ran.gas_used,
            events: ran.logs.iter().map(decode::event).collect(),
            storage,
        })
    }
}
