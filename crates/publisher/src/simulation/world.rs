//! A model of a chain with one account and its registry entry, and of the nodes in front of it.

use std::collections::{HashMap, HashSet};

use alloy::primitives::B256;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};
use rootseal_registry::{Block, Call, Fees};
use rootseal_store::{Snapshot, Strategy};
use rootseal_tree::Root;

use super::node::{Client, Node, price};

pub(super) const GWEI: u128 = 1_000_000_000;
pub(super) const GAS: u64 = 53_000;
pub(super) const PLENTY: u128 = 1 << 80;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    /// A sequence and its snapshot.
    Anchor(u64, Snapshot),
    /// One of the publisher's calls, known by a number.
    Revoke(u8),
    /// Another program's transaction.
    Foreign,
}

impl Content {
    pub(super) fn to_call(self) -> Call {
        let data = match self {
            Self::Anchor(sequence, Snapshot { number, root, records }) => {
                [[sequence, number, records].map(u64::to_be_bytes).as_flattened(), &root.0].concat()
            }
            Self::Revoke(number) => vec![number],
            Self::Foreign => Vec::new(),
        };
        Call { to: Some(Default::default()), data: data.into() }
    }

    pub(super) fn of(call: &Call) -> Self {
        let word = |at: usize| u64::from_be_bytes(call.data[8 * at..][..8].try_into().unwrap());
        if let [number] = call.data[..] {
            return Self::Revoke(number);
        }
        let root = Root(call.data[24..].try_into().unwrap());
        Self::Anchor(word(0), Snapshot { number: word(1), records: word(2), root })
    }

    /// Equal for two transactions of which only one can be of use.
    pub(super) fn key(self) -> (bool, u64) {
        match self {
            Self::Anchor(sequence, _) => (true, sequence),
            Self::Revoke(number) => (false, number.into()),
            Self::Foreign => (false, u64::MAX),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Transaction {
    pub(super) hash: B256,
    pub(super) nonce: u64,
    pub(super) gas: u64,
    pub(super) fees: Fees,
    /// The market's base fee and tip, as its signer was told them.
    pub(super) quoted: (u128, u128),
    pub(super) signed_at: u64,
    pub(super) content: Content,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Executed {
    pub(super) transaction: Transaction,
    pub(super) block: u64,
    pub(super) timestamp: u64,
    pub(super) price: u128,
    pub(super) market_price: u128,
    pub(super) success: bool,
    pub(super) was_made_to_revert: bool,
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
    /// Those that a reorg removed.
    pub(super) undone: Vec<Executed>,
    pub(super) balance: u128,
    /// Zero on a legacy chain.
    pub(super) base_fee: u128,
    /// The market's tip, which on a legacy chain is the whole price.
    pub(super) tip: u128,
    /// Less than the market's tip is not mined, as on Celo and Polygon.
    pub(super) demands_tip: bool,
    /// Nodes suggest a tip of zero and demand their gas price, as a quiet Besu does.
    pub(super) suggests_no_tip: bool,
    /// What a rollup charges each transaction on top of gas.
    pub(super) data_fee: u128,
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
    /// Some node has hidden receipts at some time.
    pub(super) hid_receipts: bool,
    /// The nonces at which a pool has taken a transaction, or judged one by its price.
    pub(super) contested: HashSet<u64>,
    /// The nonces at which a wasted fee is within the guarantee.
    pub(super) excused: HashSet<u64>,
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
            undone: Vec::new(),
            base_fee: 0,
            tip: GWEI,
            demands_tip: false,
            suggests_no_tip: false,
            data_fee: 0,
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
            hid_receipts: false,
            contested: HashSet::new(),
            excused: HashSet::new(),
        };
        world.set_rate(20 * GWEI);
        (0..4).for_each(|_| world.mine_only(None));
        world
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        probability > 0.0 && self.random.random_bool(probability)
    }

    /// Sets the base fee, or on a legacy chain the price.
    pub(super) fn set_rate(&mut self, rate: u128) {
        if self.is_legacy {
            self.tip = rate;
        } else {
            self.base_fee = rate;
        }
    }

    pub(super) fn least_tip(&self) -> u128 {
        if self.is_legacy || self.demands_tip || self.suggests_no_tip { self.tip } else { 0 }
    }

    pub(super) fn fee_of(&self, executed: &Executed) -> u128 {
        executed.price * u128::from(GAS) + self.data_fee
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
        succeeded.filter_map(|executed| match executed.transaction.content {
            Content::Anchor(sequence, snapshot) => Some((sequence, snapshot, executed.timestamp)),
            Content::Revoke(_) | Content::Foreign => None,
        })
    }

    /// Our mined transactions, reverted or not.
    pub(super) fn paid(&self) -> impl Iterator<Item = &Executed> {
        self.executed.iter().filter(|executed| executed.transaction.content != Content::Foreign)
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
            let least = self.base_fee + self.least_tip();
            rivals.retain(|rival| price(rival.fees, self.base_fee) >= least && self.can_afford(rival));
            let Some(&winner) = rivals.choose(&mut self.random) else { break };
            self.execute(winner);
        }
    }

    pub(super) fn mine_only(&mut self, transaction: Option<Transaction>) {
        self.now += self.block_millis;
        let base_fee = (!self.is_legacy).then_some(self.base_fee as u64);
        let (number, hash) = (self.blocks.len() as u64, B256::from(self.random.random::<[u8; 32]>()));
        self.blocks.push(Block { number, hash, timestamp: self.now / 1000, base_fee });
        transaction.into_iter().for_each(|transaction| self.execute(transaction));
        self.note_confirmed();
    }

    pub(super) fn can_afford(&self, transaction: &Transaction) -> bool {
        transaction.fees.max_fee * u128::from(transaction.gas) + self.data_fee <= self.balance
    }

    fn execute(&mut self, transaction: Transaction) {
        assert_eq!(transaction.nonce, self.nonce());
        let Block { number: block, timestamp, .. } = *self.blocks.last().unwrap();
        let anchors: Vec<_> = self.anchors(block).collect();
        let is_tree = self.strategy == Strategy::Tree;
        let is_valid = match transaction.content {
            Content::Anchor(sequence, snapshot) if is_tree => {
                sequence == anchors.len() as u64 + 1
                    && anchors.iter().all(|(_, other, _)| other.root != snapshot.root)
            }
            _ => true,
        };
        let was_made_to_revert = is_tree
            && is_valid
            && matches!(transaction.content, Content::Anchor(..))
            && self.reverts_to_come > 0;
        self.reverts_to_come -= u32::from(was_made_to_revert);
        let executed = Executed {
            transaction,
            block,
            timestamp,
            price: price(transaction.fees, self.base_fee),
            market_price: self.base_fee + self.tip,
            success: is_valid && !was_made_to_revert,
            was_made_to_revert,
        };
        self.balance = self.balance.saturating_sub(self.fee_of(&executed));
        self.executed.push(executed);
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
        let (nonce, content) = (self.nonce(), Content::Foreign);
        self.mine_only(Some(Transaction {
            hash,
            nonce,
            gas: GAS,
            fees,
            quoted: (0, 0),
            signed_at: 0,
            content,
        }));
    }

    /// Replaces the last blocks with as many empty ones. Their transactions go back to the pools, or are lost.
    pub(super) fn reorg(&mut self, depth: usize, back_to_pool: bool) {
        let kept = self.blocks.len().saturating_sub(depth).max(1);
        let removed = self.blocks.split_off(kept).len();
        for executed in self.executed.split_off(self.executed_by(kept as u64 - 1).count()) {
            self.balance += self.fee_of(&executed);
            self.undone.push(executed);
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
        self.nodes.iter_mut().for_each(Node::heal);
        self.congested = false;
        self.balance = PLENTY;
        self.reverts_to_come = 0;
        self.set_rate(20 * GWEI);
    }
}
