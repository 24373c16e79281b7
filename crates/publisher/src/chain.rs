//! All that the driver asks of the outside world, so that a simulation can stand in for it.

use std::time::{Duration, SystemTime};

use alloy::{
    eips::BlockId,
    primitives::{Address, B256},
};
use rootseal_receipt::Digest;
use rootseal_registry::{
    Anchor, Block, Call, Confirmations, Fees, Mined, Node, NodeError, Registry, Signed, unsigned,
};
use rootseal_store::{Identity, Snapshot, Store, Strategy};
use rootseal_tree::Root;

use crate::{
    Key, PublishError, Settings, connect,
    machine::{Effect, Terms},
};

/// Short, as there may be another URL to try, and there is always a next step.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const SHORTEST_REQUEST_TIMEOUT: Duration = Duration::from_millis(500);

type Answer<T> = Result<T, NodeError>;

/// One publisher's registry, seen through one of several endpoints. `at` is a block number.
pub(crate) trait Chain {
    /// Unix milliseconds.
    fn now(&self) -> u64;
    fn sender(&self) -> Address;
    fn endpoints(&self) -> usize;
    /// Turns to the next endpoint.
    fn fail_over(&mut self);

    async fn chain_id(&self) -> Answer<u64>;
    async fn head(&self) -> Answer<Block>;
    async fn block(&self, number: u64) -> Answer<Option<Block>>;
    async fn transactions_in(&self, block: u64) -> Answer<Option<Vec<B256>>>;
    /// The sender's transaction with this nonce in this block.
    async fn sent_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>>;
    /// The sender's transaction with this nonce in this block, if it certifies a record under the single strategy.
    async fn single_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>>;
    async fn confirmed_block(&self, head: &Block, needed: Confirmations) -> Answer<Option<Block>>;
    async fn fees(&self, head: &Block) -> Answer<Fees>;
    async fn nonce(&self, at: u64) -> Answer<u64>;
    /// The next nonce, counting what the node's pool holds.
    async fn pending_nonce(&self) -> Answer<u64>;
    async fn balance(&self, at: u64) -> Answer<u128>;

    async fn anchor_count(&self, at: u64) -> Answer<u64>;
    async fn anchor_of(&self, root: &Root, at: u64) -> Answer<Option<Anchor>>;
    async fn was_anchored_by(&self, root: &Root, anchor: &Anchor, block: &Block) -> Answer<bool>;
    async fn is_disowned(&self, sequence: u64, at: u64) -> Answer<bool>;
    async fn is_in_effect(&self, effect: &Effect, at: u64) -> Answer<bool>;

    fn anchor_call(&self, sequence: u64, snapshot: &Snapshot) -> Call;
    /// What a signed transaction does.
    fn call_in(&self, raw: &[u8]) -> Option<Call>;
    async fn estimate(&self, call: &Call, at: u64) -> Answer<u64>;
    async fn sign(&self, terms: Terms, call: &Call) -> Result<Signed, PublishError>;
    async fn send(&self, raw: &[u8]) -> Answer<()>;
    /// Whether the node has the transaction, pending or mined.
    async fn holds(&self, hash: B256) -> Answer<bool>;
    async fn receipt(&self, hash: B256) -> Answer<Option<Mined>>;
}

/// The real thing. Each endpoint is a connection of its own, so that one observation never mixes two.
pub(crate) struct Endpoints {
    registries: Vec<Registry>,
    identity: Identity,
    key: Key,
}

impl Endpoints {
    pub(crate) fn open(store: &Store, settings: &Settings, key: Key) -> Result<Self, PublishError> {
        // Each URL must get its turn within the caller's deadline.
        let share = settings
            .deadline
            .filter(|_| settings.rpc.len() > 1)
            .map(|time| time / 2 / settings.rpc.len() as u32);
        let timeout =
            share.map_or(REQUEST_TIMEOUT, |share| share.clamp(SHORTEST_REQUEST_TIMEOUT, REQUEST_TIMEOUT));
        let nodes = match settings.is_sandbox() {
            true => vec![connect(store, settings)?],
            // Parsed together first, so that an error can say which URL is bad.
            false => Node::http(&settings.rpc).and_then(|_| {
                settings.rpc.chunks(1).map(|url| Node::http_with_timeout(url, timeout)).collect()
            })?,
        };
        Ok(Self::over(nodes, store.identity(), key))
    }

    /// `nodes` is not empty.
    fn over(nodes: Vec<Node>, identity: Identity, key: Key) -> Self {
        let registries = nodes.into_iter().map(|node| Registry::at(node, identity.registry)).collect();
        Self { registries, identity, key }
    }

    pub(crate) fn node(&self) -> &Node {
        self.registry().node()
    }

    fn registry(&self) -> &Registry {
        &self.registries[0]
    }
}

impl Chain for Endpoints {
    fn now(&self) -> u64 {
        SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_millis() as u64)
    }

    fn sender(&self) -> Address {
        self.key.address()
    }

    fn endpoints(&self) -> usize {
        self.registries.len()
    }

    fn fail_over(&mut self) {
        self.registries.rotate_left(1);
    }

    async fn chain_id(&self) -> Answer<u64> {
        self.node().chain_id().await
    }

    async fn head(&self) -> Answer<Block> {
        self.node().head().await
    }

    async fn block(&self, number: u64) -> Answer<Option<Block>> {
        self.node().block(number.into()).await
    }

    async fn confirmed_block(&self, head: &Block, needed: Confirmations) -> Answer<Option<Block>> {
        self.node().confirmed_block(head, needed).await
    }

    async fn transactions_in(&self, block: u64) -> Answer<Option<Vec<B256>>> {
        self.node().transactions_in(block).await
    }

    async fn single_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>> {
        self.node().single_in(block, self.sender(), nonce).await
    }

    async fn sent_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>> {
        self.node().sent_in(block, self.sender(), nonce).await
    }

    async fn pending_nonce(&self) -> Answer<u64> {
        match self.node().nonce(self.sender(), BlockId::pending()).await {
            // A node that knows no pending state has no pool to be busy.
            Err(NodeError::Refused { .. }) => Ok(0),
            nonce => nonce,
        }
    }

    async fn fees(&self, head: &Block) -> Answer<Fees> {
        self.node().fees(head).await
    }

    async fn nonce(&self, at: u64) -> Answer<u64> {
        self.node().nonce(self.sender(), at.into()).await
    }

    async fn balance(&self, at: u64) -> Answer<u128> {
        Ok(self.node().balance(self.sender(), at.into()).await?.saturating_to())
    }

    async fn anchor_count(&self, at: u64) -> Answer<u64> {
        self.registry().anchor_count(self.identity.publisher, at.into()).await
    }

    async fn anchor_of(&self, root: &Root, at: u64) -> Answer<Option<Anchor>> {
        self.registry().anchor_of(self.identity.publisher, root, at.into()).await
    }

    async fn was_anchored_by(&self, root: &Root, anchor: &Anchor, block: &Block) -> Answer<bool> {
        self.registry().was_anchored_by(self.identity.publisher, root, anchor, block).await
    }

    async fn is_disowned(&self, sequence: u64, at: u64) -> Answer<bool> {
        self.registry().is_disowned(self.identity.publisher, sequence, at.into()).await
    }

    async fn is_in_effect(&self, effect: &Effect, at: u64) -> Answer<bool> {
        effect.is_shown_by(self.registry(), self.identity.publisher, at.into()).await
    }

    fn anchor_call(&self, sequence: u64, Snapshot { root, records, .. }: &Snapshot) -> Call {
        match self.identity.strategy {
            Strategy::Tree => self.registry().publish_call(self.identity.publisher, sequence, root, *records),
            Strategy::Single => Call::single(self.identity.publisher, &Digest(root.0)),
        }
    }

    fn call_in(&self, raw: &[u8]) -> Option<Call> {
        Call::of_signed(raw)
    }

    async fn estimate(&self, call: &Call, at: u64) -> Answer<u64> {
        self.node().estimate_gas_at(self.sender(), call, at).await
    }

    async fn sign(&self, Terms { nonce, gas, fees }: Terms, call: &Call) -> Result<Signed, PublishError> {
        self.key.sign(unsigned(self.identity.chain_id, nonce, gas, fees, call)).await
    }

    async fn send(&self, raw: &[u8]) -> Answer<()> {
        self.node().send_raw(raw).await.map(drop)
    }

    async fn holds(&self, hash: B256) -> Answer<bool> {
        self.node().holds(hash).await
    }

    async fn receipt(&self, hash: B256) -> Answer<Option<Mined>> {
        self.node().receipt(hash).await
    }
}
