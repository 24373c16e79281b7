//! One node of the model: its client's rules, its pool, and what is wrong with it.

use std::collections::BTreeMap;

use rootseal_registry::Fees;

use super::world::Transaction;

#[derive(Clone, Copy, Debug)]
pub(super) enum Client {
    /// Also Erigon and Nethermind.
    Geth,
    Reth,
    Besu,
    Anvil,
}

impl Client {
    pub(super) const ALL: [Self; 4] = [Self::Geth, Self::Reth, Self::Besu, Self::Anvil];

    pub(super) fn replaces(self, old: Fees, new: Fees, base_fee: u128) -> bool {
        let fields = [(old.max_fee, new.max_fee), (tip(old), tip(new))];
        match self {
            Self::Geth => fields.iter().all(|&(old, new)| new > old && new >= old * 110 / 100),
            Self::Reth => fields.iter().all(|&(old, new)| new >= (old * 110).div_ceil(100)),
            Self::Besu => price(new, base_fee) >= price(old, base_fee) * 110 / 100,
            Self::Anvil => new.max_fee > old.max_fee,
        }
    }

    pub(super) fn already_known(self) -> &'static str {
        match self {
            Self::Geth => "already known",
            Self::Reth => "we have seen this one before",
            Self::Besu => "Known transaction",
            Self::Anvil => "transaction already imported",
        }
    }
}

pub(super) fn tip(fees: Fees) -> u128 {
    fees.tip.unwrap_or(fees.max_fee)
}

/// What a unit of gas really costs.
pub(super) fn price(fees: Fees, base_fee: u128) -> u128 {
    fees.max_fee.min(base_fee + tip(fees))
}

/// How a node's answers for one block come from different blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tear {
    None,
    /// With this chance, a read at the head is answered from a block near it, as on a busy anvil.
    AtRandom(f64),
    /// The nonce is always the chain's newest, whichever block is named.
    NonceAhead,
    /// The nonce is zero, as Besu's is for state that it lacks.
    NonceZero,
    /// The registry's state is this many blocks older than the block that is named.
    RegistryBehind(u64),
}

/// Chances are per request.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) client: Client,
    pub(super) pool: BTreeMap<u64, Transaction>,
    pub(super) lag: usize,
    pub(super) tear: Tear,
    /// How many blocks of state it keeps.
    pub(super) state_window: u64,
    pub(super) outage: f64,
    /// A back end lacks the block that another has just named.
    pub(super) missing_header: f64,
    /// Sends are answered with 503 while reads work.
    pub(super) send_outage: f64,
    pub(super) refusal: f64,
    pub(super) lost_answer: f64,
    pub(super) silent_drop: f64,
    pub(super) hides_receipts: bool,
    /// It gives receipts from blocks that it does not show yet, as Base does.
    pub(super) has_early_receipts: bool,
    /// It keeps giving receipts from blocks that a reorg removed.
    pub(super) has_stale_receipts: bool,
    /// It does not show pending transactions, as a sequencer's replica does not.
    pub(super) hides_pool: bool,
}

impl Node {
    pub(super) fn healthy(client: Client) -> Self {
        Self {
            client,
            pool: BTreeMap::new(),
            lag: 0,
            tear: Tear::None,
            state_window: u64::MAX,
            outage: 0.0,
            missing_header: 0.0,
            send_outage: 0.0,
            refusal: 0.0,
            lost_answer: 0.0,
            silent_drop: 0.0,
            hides_receipts: false,
            has_early_receipts: false,
            has_stale_receipts: false,
            hides_pool: false,
        }
    }

    pub(super) fn heal(&mut self) {
        *self = Self { pool: std::mem::take(&mut self.pool), ..Self::healthy(self.client) };
    }
}
