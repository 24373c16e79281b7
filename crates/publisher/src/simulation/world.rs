//! A model of a chain with one account and its registry entry, and of the nodes in front of it.

use std::collections::{BTreeMap, HashMap, HashSet};

use alloy::primitives::B256;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};
use rootseal_registry::{Block, Fees};
use rootseal_store::{Snapshot, Strategy};
use rootseal_tree::Root;

use super::client::{Client, price};

pub(super) const GWEI: u128 = 1_000_000_000;
pub(super) const GAS: u64 = 53_000;
pub(super) const PLENTY: u128 = 1 << 80;

#[derive(Clone, Copy, Debug)]
pub(super) struct Transaction {
    pub(super) hash: B256,
    pub(super) nonce: u64,
    pub(super) fees: Fees,
    pub(super) priced_at: u64,
    /// Sequence and snapshot; `None` for another program's transaction.
    pub(super) cargo: Option<(u64, Snapshot)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Executed {
    pub(super) transaction: Transaction,
    pub(super) block: u64,
    pub(super) timestamp: u64,
    pub(super) price: u128,
    pub(super) success: bool,
}

/// One node: its pool, and what is wrong with it. Chances are per request.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) client: Client,
    pub(super) pool: BTreeMap<u64, Transaction>,
    pub(super) lag: usize,
    pub(super) outage: f64,
    pub(super) refusal: f64,
    pub(super) lost_answer: f64,
    pub(super) silent_drop: f64,
    pub(super) hides_receipts: bool,
}

impl Node {
    pub(super) fn healthy(client: Client) -> Self {
        let (outage, refusal, lost_answer, silent_drop) = (0.0, 0.0, 0.0, 0.0);
        Self {
            client,
            pool: BTreeMap::new(),
            lag: 0,
            outage,
            refusal,
            lost_answer,
            silent_drop,
            hides_receipts: false,
        }
    }
}

pub(super) struct World {
    pub(super) random: StdRng,
    pub(super) strategy: Strategy,
    pub(super) depth: u64,
    pub(super) now: u64,
    pub(super) block_millis: u64,
    pub(super) blocks: Vec<Block>,
    /// The account's mined transactions; each one's nonce is its place.
    pub(super) executed: Vec<Executed>,
    pub(super) balance: u128,
    /// The base fee, or on a legacy chain the least price that is mined.
    pub(super) going_rate: u128,
    pub(super) is_legacy: bool,
    /// Miners pass the account over.
    pub(super) congested: bool,
    pub(super) reverts_to_come: u32,
    pub(super) nodes: Vec<Node>,
    /// All that any node ever took. A miner may still hold one that was replaced or dropped.
    pub(super) gossip: Vec<Transaction>,
    pub(super) stale_miner: f64,
    /// The chance that a block is mined between two requests.
    pub(super) racing: f64,
    pub(super) signed: HashMap<B256, Transaction>,
    /// Sequences and roots that have been at the confirmation depth.
    pub(super) ever_confirmed: HashSet<(u64, Root)>,
    pub(super) had_reorg: bool,
}

impl World {
    pub(super) fn new(seed: u64, strategy: Strategy, depth: u64, is_legacy: bool) -> Self {
        let mut world = Self {
            random: StdRng::seed_from_u64(seed),
            strategy,
            depth,
            now: 1_800_000_000_000,
            block_millis: 12_000,
            blocks: Vec::new(),
            executed: Vec::new(),
            balance: PLENTY,
            going_rate: 20 * GWEI,
            is_legacy,
            congested: false,
            reverts_to_come: 0,
            nodes: vec![Node::healthy(Client::Geth)],
            gossip: Vec::new(),
            stale_miner: 0.0,
            racing: 0.0,
            signed: HashMap::new(),
            ever_confirmed: HashSet::new(),
            had_reorg: false,
        };
        (0..4).for_each(|_| world.mine_only(None));
        world
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    pub(super) fn nonce(&self) -> u64 {
        self.executed.len() as u64
    }

    pub(super) fn executed_by(&self, block: u64) -> impl Iterator<Item = &Executed> {
        self.executed.iter().take_while(move |executed| executed.block <= block)
    }

    /// The anchors as of a block, in order: sequence, snapshot, time.
    pub(super) fn anchors(&self, block: u64) -> impl Iterator<Item = (u64, Snapshot, u64)> {
        let succeeded = self.executed_by(block).filter(|executed| executed.success);
        succeeded.filter_map(|executed| {
            executed.transaction.cargo.map(|(sequence, snapshot)| (sequence, snapshot, executed.timestamp))
        })
    }

    /// Our mined transactions, reverted or not.
    pub(super) fn paid(&self) -> impl Iterator<Item = &Executed> {
        self.executed.iter().filter(|executed| executed.transaction.cargo.is_some())
    }

    /// Mines the pools' best for each nonce that is due, or now and then an attempt that they have forgotten.
    pub(super) fn mine(&mut self) {
        self.mine_only(None);
        while !self.congested {
            let nonce = self.nonce();
            let mut rivals: Vec<Transaction> =
                self.nodes.iter().filter_map(|node| node.pool.get(&nonce).copied()).collect();
            if self.chance(self.stale_miner) {
                rivals.extend(self.gossip.iter().filter(|transaction| transaction.nonce == nonce));
            }
            rivals.retain(|rival| rival.fees.max_fee >= self.going_rate && self.can_afford(rival));
            let Some(&winner) = rivals.choose(&mut self.random) else { break };
            self.execute(winner);
        }
    }

    pub(super) fn mine_only(&mut self, transaction: Option<Transaction>) {
        self.now += self.block_millis;
        let base_fee = (!self.is_legacy).then_some(self.going_rate as u64);
        let (number, hash) = (self.blocks.len() as u64, B256::from(self.random.random::<[u8; 32]>()));
        self.blocks.push(Block { number, hash, timestamp: self.now / 1000, base_fee });
        transaction.into_iter().for_each(|transaction| self.execute(transaction));
        self.note_confirmed();
    }

    pub(super) fn can_afford(&self, transaction: &Transaction) -> bool {
        transaction.fees.max_fee * u128::from(GAS) <= self.balance
    }

    fn execute(&mut self, transaction: Transaction) {
        assert_eq!(transaction.nonce, self.nonce());
        let Block { number: block, timestamp, .. } = *self.blocks.last().unwrap();
        let anchors: Vec<_> = self.anchors(block).collect();
        let success = match transaction.cargo.filter(|_| self.strategy == Strategy::Tree) {
            Some(_) if self.reverts_to_come > 0 => {
                self.reverts_to_come -= 1;
                false
            }
            Some((sequence, snapshot)) => {
                sequence == anchors.len() as u64 + 1
                    && anchors.iter().all(|(_, other, _)| other.root != snapshot.root)
            }
            None => true,
        };
        let price = price(transaction.fees, if self.is_legacy { 0 } else { self.going_rate });
        self.balance = self.balance.saturating_sub(price * u128::from(GAS));
        self.executed.push(Executed { transaction, block, timestamp, price, success });
        self.nodes.iter_mut().for_each(|node| node.pool.retain(|&nonce, _| nonce > transaction.nonce));
        self.note_confirmed();
    }

    fn note_confirmed(&mut self) {
        if let Some(block) = (self.blocks.len() as u64).checked_sub(self.depth) {
            let confirmed: Vec<_> =
                self.anchors(block).map(|(sequence, snapshot, _)| (sequence, snapshot.root)).collect();
            self.ever_confirmed.extend(confirmed);
        }
    }

    /// Another program gets a transaction mined with the account's next nonce.
    pub(super) fn use_nonce(&mut self) {
        let (hash, fees) = (B256::from(self.random.random::<[u8; 32]>()), Fees { max_fee: 0, tip: None });
        self.mine_only(Some(Transaction { hash, nonce: self.nonce(), fees, priced_at: 0, cargo: None }));
    }

    /// Replaces the last blocks with as many empty ones. Their transactions go back to the pools, or are lost.
    pub(super) fn reorg(&mut self, depth: usize, back_to_pool: bool) {
        let kept = self.blocks.len().saturating_sub(depth).max(1);
        let removed = self.blocks.split_off(kept).len();
        for executed in self.executed.split_off(self.executed_by(kept as u64 - 1).count()) {
            self.balance += executed.price * u128::from(GAS);
            for node in self.nodes.iter_mut().filter(|_| back_to_pool) {
                node.pool.insert(executed.transaction.nonce, executed.transaction);
            }
        }
        // A fork's blocks get other times, or a reorg could not be told from the chain that it replaced.
        self.now += 1000;
        (0..removed).for_each(|_| self.mine_only(None));
        self.had_reorg = true;
    }

    pub(super) fn heal(&mut self) {
        for node in &mut self.nodes {
            *node = Node { pool: std::mem::take(&mut node.pool), ..Node::healthy(node.client) };
        }
        (self.congested, self.balance, self.going_rate, self.reverts_to_come) = (false, PLENTY, 20 * GWEI, 0);
    }
}
