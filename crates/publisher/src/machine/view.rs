//! What the machine is told about the chain.

use rootseal_registry::{Block, Fees, Mined, NodeError};
use rootseal_store::{Anchor, Attempt, Snapshot};

/// The chain at one block, beside the parts of the ledger that concern it.
pub(crate) struct View {
    pub(crate) head: Block,
    /// The sender's next nonce. Pending transactions do not count.
    pub(crate) nonce: u64,
    pub(crate) balance: u128,
    /// What the node suggests offering.
    pub(crate) market: Fees,
    /// The estimate for the next anchor.
    pub(crate) gas: Result<u64, NodeError>,
    pub(crate) anchors: Anchors,
    /// What the next anchor must be: a snapshot that is owed, or the single strategy's next record.
    pub(crate) next: Option<Snapshot>,
    pub(crate) past: Vec<Past>,
    /// The sender's attempts from `nonce` on, oldest first.
    pub(crate) ahead: Vec<Attempt>,
}

impl View {
    /// The newest attempt at the next nonce, which is also the dearest.
    pub(crate) fn in_flight(&self) -> Option<&Attempt> {
        self.ahead.iter().rfind(|attempt| attempt.nonce == self.nonce)
    }
}

#[derive(Default)]
pub(crate) struct Anchors {
    /// The registry's count.
    pub(crate) count: u64,
    /// The newest confirmed anchor on which ledger and chain agree.
    pub(crate) base: Option<Anchor>,
    /// The ledger's anchors past the base, in order.
    pub(crate) noted: Vec<Anchor>,
    /// The chain's anchors past the base, in order, up to the first unknown one.
    pub(crate) shown: Vec<Anchor>,
    /// The first sequence that is neither ours nor disowned.
    pub(crate) unknown: Option<u64>,
    /// Sequences up to the base that the ledger does not yet know to be disowned.
    pub(crate) newly_disowned: Vec<u64>,
}

impl Anchors {
    pub(crate) fn base_sequence(&self) -> u64 {
        self.base.map_or(0, |base| base.sequence)
    }

    /// The most records under any of our roots on the chain, even a disowned one.
    pub(crate) fn records(&self) -> u64 {
        let snapshots = self.base.iter().chain(&self.shown).filter_map(|anchor| anchor.snapshot);
        snapshots.map(|snapshot| snapshot.records).max().unwrap_or(0)
    }
}

/// An open attempt that is no longer in flight.
pub(crate) struct Past {
    pub(crate) attempt: Attempt,
    pub(crate) receipt: Option<Mined>,
    /// It has had no receipt for long, and its root is not anchored.
    pub(crate) given_up: bool,
}

impl Past {
    pub(crate) fn shares_nonce_with(&self, other: &Attempt) -> bool {
        (self.attempt.sender, self.attempt.nonce) == (other.sender, other.nonce)
    }
}
