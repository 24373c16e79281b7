//! The world as the driver sees it. Signing and sending also check the guarantees that concern them.

use std::{
    cell::{Cell, RefCell, RefMut},
    rc::Rc,
    task::Poll,
};

use alloy::primitives::{Address, B256};
use rand::RngExt;
use rootseal_registry::{Anchor, Block, Call, Confirmations, Fees, Mined, NodeError, Signed};
use rootseal_store::{Snapshot, Store};
use rootseal_tree::{Root, keccak};

use super::{
    guarantees,
    node::{Node, Tear, tip},
    world::{Content, GAS, Transaction, World},
};
use crate::{
    PublishError,
    chain::Chain,
    machine::{Effect, Terms},
};

type Answer<T> = Result<T, NodeError>;

pub(super) struct Endpoint {
    world: Rc<RefCell<World>>,
    store: Store,
    node: usize,
    /// The dearest base fee and tip that this process has been told since it last signed.
    quoted: Cell<(u128, u128)>,
}

/// Which part of the state a request reads.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Account,
    Registry,
}

fn refused<T>(message: &str) -> Answer<T> {
    Err(NodeError::Refused { code: -32000, message: message.into() })
}

/// Lets the test kill this process here, or run another.
async fn pause() {
    let mut paused = false;
    std::future::poll_fn(
        |_| if std::mem::replace(&mut paused, true) { Poll::Ready(()) } else { Poll::Pending },
    )
    .await;
}

impl Endpoint {
    pub(super) fn new(world: Rc<RefCell<World>>, store: Store) -> Self {
        Self { world, store, node: 0, quoted: Cell::default() }
    }

    async fn request(&self) -> Answer<RefMut<'_, World>> {
        pause().await;
        let mut world = self.world.borrow_mut();
        let (racing, outage) = (world.racing, world.nodes[self.node].outage);
        if world.chance(racing) {
            world.mine();
        }
        if world.chance(outage) { Err(NodeError::Unreachable("timed out".into())) } else { Ok(world) }
    }

    /// The world, and the block from which the node really answers a read that names `block`.
    async fn state_at(&self, block: u64, part: Part) -> Answer<(RefMut<'_, World>, u64)> {
        let mut world = self.request().await?;
        let (head, newest) = (self.head_in(&world).number, world.blocks.len() as u64 - 1);
        let Node { tear, state_window, missing_header, .. } = world.nodes[self.node];
        if block > head || world.chance(missing_header) {
            return refused("header not found");
        }
        if head - block >= state_window {
            return refused("missing trie node");
        }
        let answered = match tear {
            Tear::AtRandom(chance) if block == head && world.chance(chance) => {
                world.random.random_range(head.saturating_sub(2)..=newest.min(head + 2))
            }
            Tear::NonceAhead if part == Part::Account => newest,
            Tear::NonceZero if part == Part::Account => 0,
            Tear::RegistryBehind(blocks) if part == Part::Registry => block.saturating_sub(blocks),
            _ => block,
        };
        Ok((world, answered))
    }

    fn head_in(&self, world: &World) -> Block {
        world.blocks[world.blocks.len().saturating_sub(1 + world.nodes[self.node].lag)]
    }

    /// The account's transactions in a block that the node has.
    async fn body(&self, block: u64) -> Answer<Option<Vec<Transaction>>> {
        let world = self.request().await?;
        let inside = world.executed.iter().filter(|executed| executed.block == block);
        Ok((block <= self.head_in(&world).number)
            .then(|| inside.map(|executed| executed.transaction).collect()))
    }

    fn admit(&self, world: &mut World, transaction: Transaction) -> Answer<()> {
        let Node { client, send_outage, refusal, silent_drop, lost_answer, .. } = world.nodes[self.node];
        if world.chance(send_outage) {
            return Err(NodeError::Unreachable("HTTP status 503: no backend is currently healthy".into()));
        }
        if transaction.nonce < world.executed_by(self.head_in(world).number).count() as u64 {
            return refused("nonce too low");
        }
        if world.chance(refusal) {
            return refused("txpool is full");
        }
        if !world.can_afford(&transaction) {
            return refused("insufficient funds for gas * price + value");
        }
        world.contested.insert(transaction.nonce);
        match world.nodes[self.node].pool.get(&transaction.nonce) {
            Some(held) if held.hash == transaction.hash => return refused(client.already_known()),
            Some(held) if !client.replaces(held.fees, transaction.fees, world.base_fee) => {
                return refused("replacement transaction underpriced");
            }
            _ if tip(transaction.fees) < world.least_tip() => return refused("transaction underpriced"),
            _ => world.gossip.push(transaction),
        }
        if !world.chance(silent_drop) {
            world.nodes[self.node].pool.insert(transaction.nonce, transaction);
        }
        if world.chance(lost_answer) {
            Err(NodeError::Unreachable("connection reset".into()))
        } else {
            Ok(())
        }
    }
}

impl Chain for Endpoint {
    fn now(&self) -> u64 {
        self.world.borrow().now
    }

    fn sender(&self) -> Address {
        self.store.identity().publisher
    }

    fn endpoints(&self) -> usize {
        self.world.borrow().nodes.len()
    }

    fn fail_over(&mut self) {
        self.node = (self.node + 1) % self.endpoints();
    }

    async fn chain_id(&self) -> Answer<u64> {
        self.request().await.map(|_| self.store.identity().chain_id)
    }

    async fn head(&self) -> Answer<Block> {
        self.request().await.map(|world| self.head_in(&world))
    }

    async fn block(&self, number: u64) -> Answer<Option<Block>> {
        let world = self.request().await?;
        Ok((number <= self.head_in(&world).number).then(|| world.blocks[number as usize]))
    }

    async fn transactions_in(&self, block: u64) -> Answer<Option<Vec<B256>>> {
        Ok(self.body(block).await?.map(|body| body.iter().map(|transaction| transaction.hash).collect()))
    }

    async fn sent_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>> {
        let body = self.body(block).await?.unwrap_or_default();
        Ok(body.iter().find(|sent| sent.nonce == nonce).map(|sent| sent.hash))
    }

    async fn single_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>> {
        let body = self.body(block).await?.unwrap_or_default();
        Ok(body
            .iter()
            .find(|sent| sent.nonce == nonce && sent.content != Content::Foreign)
            .map(|sent| sent.hash))
    }

    async fn confirmed_block(&self, head: &Block, _: Confirmations) -> Answer<Option<Block>> {
        let depth = self.world.borrow().depth;
        match (head.number + 1).checked_sub(depth) {
            Some(number) => self.block(number).await,
            None => Ok(None),
        }
    }

    async fn fees(&self, head: &Block) -> Answer<Fees> {
        let world = self.request().await?;
        let (base_fee, tip) = (head.base_fee.map_or(0, u128::from), world.tip);
        let (dearest_base_fee, dearest_tip) = self.quoted.get();
        self.quoted.set((dearest_base_fee.max(base_fee), dearest_tip.max(tip)));
        Ok(match head.base_fee {
            None => Fees { max_fee: tip, tip: None },
            Some(_) if world.suggests_no_tip => Fees::without_suggested_tip(base_fee, base_fee + tip),
            Some(_) => Fees::with_tip(base_fee, tip),
        })
    }

    async fn nonce(&self, at: u64) -> Answer<u64> {
        let (world, at) = self.state_at(at, Part::Account).await?;
        Ok(world.executed_by(at).count() as u64)
    }

    async fn pending_nonce(&self) -> Answer<u64> {
        let world = self.request().await?;
        let node = &world.nodes[self.node];
        let shown = if node.has_early_receipts { u64::MAX } else { self.head_in(&world).number };
        let mined = world.executed_by(shown).count() as u64;
        Ok(mined + u64::from(!node.hides_pool && node.pool.contains_key(&mined)))
    }

    async fn balance(&self, at: u64) -> Answer<u128> {
        Ok(self.state_at(at, Part::Account).await?.0.balance)
    }

    async fn anchor_count(&self, at: u64) -> Answer<u64> {
        let (world, at) = self.state_at(at, Part::Registry).await?;
        Ok(world.anchors(at).count() as u64)
    }

    async fn anchor_of(&self, root: &Root, at: u64) -> Answer<Option<Anchor>> {
        let (world, at) = self.state_at(at, Part::Registry).await?;
        let found = world.anchors(at).find(|(_, snapshot, _)| snapshot.root == *root);
        Ok(found.map(|(sequence, snapshot, timestamp)| Anchor {
            sequence,
            timestamp,
            records: snapshot.records,
            disowned: false,
        }))
    }

    /// As the real one: by the times, and by old state only within one second.
    async fn was_anchored_by(&self, root: &Root, anchor: &Anchor, block: &Block) -> Answer<bool> {
        if anchor.timestamp != block.timestamp {
            return Ok(anchor.timestamp < block.timestamp);
        }
        match self.anchor_of(root, block.number).await {
            Err(NodeError::Refused { .. }) => Ok(false),
            then => Ok(then?.is_some()),
        }
    }

    async fn is_disowned(&self, _: u64, at: u64) -> Answer<bool> {
        self.state_at(at, Part::Registry).await.map(|_| false)
    }

    async fn is_in_effect(&self, effect: &Effect, at: u64) -> Answer<bool> {
        let Effect::Revoked(leaf) = effect else { panic!("the model has only revocations") };
        let (world, at) = self.state_at(at, Part::Registry).await?;
        Ok(world.executed_by(at).any(|executed| executed.transaction.content == Content::Revoke(leaf.0[0])))
    }

    fn anchor_call(&self, sequence: u64, snapshot: &Snapshot) -> Call {
        Content::Anchor(sequence, *snapshot).to_call()
    }

    fn call_in(&self, raw: &[u8]) -> Option<Call> {
        Some(self.world.borrow().signed[&B256::from_slice(raw)].content.to_call())
    }

    /// It never reverts, so that no guarantee leans on an estimate's help.
    async fn estimate(&self, _: &Call, at: u64) -> Answer<u64> {
        self.state_at(at, Part::Registry).await.map(|_| GAS)
    }

    async fn sign(&self, Terms { nonce, gas, fees }: Terms, call: &Call) -> Result<Signed, PublishError> {
        let terms = [nonce.into(), fees.max_fee, tip(fees)].map(u128::to_be_bytes);
        let hash = B256::from(keccak(&[terms.as_flattened(), &call.data].concat()));
        let mut world = self.world.borrow_mut();
        let (quoted, signed_at) = (self.quoted.take(), world.now);
        let transaction =
            Transaction { hash, nonce, gas, fees, quoted, signed_at, content: Content::of(call) };
        guarantees::check_signing(&mut world, &self.store, &transaction);
        world.signed.insert(hash, transaction);
        Ok(Signed { hash, raw: hash.into() })
    }

    async fn send(&self, raw: &[u8]) -> Answer<()> {
        let transaction = self.world.borrow().signed[&B256::from_slice(raw)];
        let stored = self.store.attempts_with(self.sender(), transaction.nonce).unwrap();
        assert!(stored.iter().any(|attempt| attempt.raw == raw), "an attempt is sent before it is stored");
        let answer = self.admit(&mut *self.request().await?, transaction);
        pause().await;
        answer
    }

    async fn holds(&self, hash: B256) -> Answer<bool> {
        let world = self.request().await?;
        let node = &world.nodes[self.node];
        let mined = world.executed_by(self.head_in(&world).number).map(|executed| &executed.transaction);
        let pending = node.pool.values().filter(|_| !node.hides_pool);
        Ok(pending.chain(mined).any(|transaction| transaction.hash == hash))
    }

    async fn receipt(&self, hash: B256) -> Answer<Option<Mined>> {
        let world = self.request().await?;
        let node = &world.nodes[self.node];
        let shown = if node.has_early_receipts { u64::MAX } else { self.head_in(&world).number };
        let stale = world.undone.iter().filter(|_| node.has_stale_receipts);
        let found = world.executed_by(shown).chain(stale).find(|executed| executed.transaction.hash == hash);
        Ok(found.filter(|_| !node.hides_receipts).map(|executed| Mined {
            block: executed.block,
            success: executed.success,
            gas_used: GAS,
            gas_price: Some(executed.price),
            l1_fee: world.data_fee,
            contract: None,
        }))
    }
}
