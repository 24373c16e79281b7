//! The world as the driver sees it. Signing and sending also check the guarantees that concern them.

use std::{
    cell::{RefCell, RefMut},
    rc::Rc,
    task::Poll,
};

use alloy::primitives::{Address, B256};
use rootseal_registry::{Anchor, Block, Confirmations, Fees, Mined, NodeError, Signed};
use rootseal_store::{Snapshot, Store};
use rootseal_tree::{Root, keccak};

use super::{
    client::Client,
    operator::CEILING,
    world::{GAS, GWEI, Transaction, World},
};
use crate::{chain::Chain, machine::Offer};

type Answer<T> = Result<T, NodeError>;

pub(super) struct Endpoint {
    pub(super) world: Rc<RefCell<World>>,
    pub(super) store: Store,
    pub(super) node: usize,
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
    async fn request(&self) -> Answer<RefMut<'_, World>> {
        pause().await;
        let mut world = self.world.borrow_mut();
        let (racing, outage) = (world.racing, world.nodes[self.node].outage);
        if world.chance(racing) {
            world.mine();
        }
        if world.chance(outage) { Err(NodeError::Unreachable("timed out".into())) } else { Ok(world) }
    }

    async fn state_at(&self, block: u64) -> Answer<RefMut<'_, World>> {
        let world = self.request().await?;
        if block > self.head_in(&world).number { refused("header not found") } else { Ok(world) }
    }

    fn head_in(&self, world: &World) -> Block {
        world.blocks[world.blocks.len().saturating_sub(1 + world.nodes[self.node].lag)]
    }

    fn admit(&self, world: &mut World, transaction: Transaction) -> Answer<()> {
        let node = world.nodes[self.node].clone();
        if transaction.nonce < world.executed_by(self.head_in(world).number).count() as u64 {
            return refused("nonce too low");
        }
        match node.pool.get(&transaction.nonce) {
            Some(held) if held.hash == transaction.hash => return refused(node.client.already_known()),
            Some(held) if !node.client.replaces(held.fees, transaction.fees, world.going_rate) => {
                return refused("replacement transaction underpriced");
            }
            _ if !world.can_afford(&transaction) => return refused("insufficient funds"),
            _ if world.chance(node.refusal) => return refused("txpool is full"),
            _ => world.gossip.push(transaction),
        }
        if !world.chance(node.silent_drop) {
            world.nodes[self.node].pool.insert(transaction.nonce, transaction);
        }
        if world.chance(node.lost_answer) {
            Err(NodeError::Unreachable("connection reset".into()))
        } else {
            Ok(())
        }
    }

    fn check_offer(&self, world: &World, offer: &Offer) {
        assert!(offer.fees.max_fee <= CEILING, "an attempt is over the ceiling");
        assert!(world.had_reorg || offer.nonce <= world.nonce(), "a second nonce is in flight");
        let earlier = self.store.attempts_from(self.sender(), offer.nonce).unwrap();
        let Some(last) = earlier.iter().rfind(|attempt| attempt.nonce == offer.nonce) else { return };
        let old = Fees { max_fee: last.max_fee, tip: last.tip };
        // Fees stay as they are, or do for every client at the base fee that the attempt was priced at.
        if offer.fees != old {
            let base_fee = world.blocks.get(offer.priced_block as usize).and_then(|block| block.base_fee);
            for client in Client::ALL.into_iter().filter(|_| !world.had_reorg) {
                assert!(
                    client.replaces(old, offer.fees, base_fee.unwrap_or(0).into()),
                    "{client:?} refuses the bump"
                );
            }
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
        let world = self.state_at(block).await?;
        let inside = world.executed.iter().filter(|executed| executed.block == block);
        Ok(Some(inside.map(|executed| executed.transaction.hash).collect()))
    }

    async fn single_in(&self, block: u64, nonce: u64) -> Answer<Option<B256>> {
        let world = self.state_at(block).await?;
        let found =
            world.paid().find(|executed| (executed.block, executed.transaction.nonce) == (block, nonce));
        Ok(found.map(|executed| executed.transaction.hash))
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
        Ok(match head.base_fee {
            Some(base_fee) => Fees { max_fee: 2 * u128::from(base_fee) + GWEI, tip: Some(GWEI) },
            None => Fees { max_fee: world.going_rate, tip: None },
        })
    }

    async fn nonce(&self, at: u64) -> Answer<u64> {
        Ok(self.state_at(at).await?.executed_by(at).count() as u64)
    }

    async fn balance(&self, at: u64) -> Answer<u128> {
        Ok(self.state_at(at).await?.balance)
    }

    async fn anchor_count(&self, at: u64) -> Answer<u64> {
        Ok(self.state_at(at).await?.anchors(at).count() as u64)
    }

    async fn anchor_of(&self, root: &Root, at: u64) -> Answer<Option<Anchor>> {
        let found = self.state_at(at).await?.anchors(at).find(|(_, snapshot, _)| snapshot.root == *root);
        Ok(found.map(|(sequence, snapshot, timestamp)| Anchor {
            sequence,
            timestamp,
            records: snapshot.records,
            disowned: false,
        }))
    }

    async fn was_anchored_by(&self, root: &Root, _: &Anchor, block: &Block) -> Answer<bool> {
        Ok(self.anchor_of(root, block.number).await?.is_some())
    }

    async fn is_disowned(&self, _: u64, at: u64) -> Answer<bool> {
        self.state_at(at).await.map(|_| false)
    }

    async fn estimate(&self, _: u64, head: &Block) -> Answer<u64> {
        self.state_at(head.number).await.map(|_| GAS)
    }

    fn sign(&self, offer: &Offer, snapshot: &Snapshot) -> Answer<Signed> {
        let Offer { nonce, fees, sequence, priced_at, .. } = *offer;
        let hash = B256::from(keccak(format!("{nonce} {fees:?} {sequence} {}", snapshot.number).as_bytes()));
        let mut world = self.world.borrow_mut();
        self.check_offer(&world, offer);
        world
            .signed
            .insert(hash, Transaction { hash, nonce, fees, priced_at, cargo: Some((sequence, *snapshot)) });
        Ok(Signed { hash, raw: hash.into() })
    }

    async fn send(&self, raw: &[u8]) -> Answer<()> {
        let transaction = self.world.borrow().signed[&B256::from_slice(raw)];
        let stored = self.store.attempts_from(self.sender(), transaction.nonce).unwrap();
        assert!(stored.iter().any(|attempt| attempt.raw == raw), "an attempt is sent before it is stored");
        let answer = self.admit(&mut *self.request().await?, transaction);
        pause().await;
        answer
    }

    async fn holds(&self, hash: B256) -> Answer<bool> {
        let world = self.request().await?;
        let mined = world.executed_by(self.head_in(&world).number).map(|executed| &executed.transaction);
        Ok(world.nodes[self.node].pool.values().chain(mined).any(|transaction| transaction.hash == hash))
    }

    async fn receipt(&self, hash: B256) -> Answer<Option<Mined>> {
        let world = self.request().await?;
        let found =
            world.executed_by(self.head_in(&world).number).find(|executed| executed.transaction.hash == hash);
        Ok(found.filter(|_| !world.nodes[self.node].hides_receipts).map(|executed| Mined {
            block: executed.block,
            success: executed.success,
            gas_used: GAS,
            gas_price: Some(executed.price),
            l1_fee: 0,
            contract: None,
        }))
    }
}
