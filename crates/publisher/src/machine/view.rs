//! What the machine is told about the chain.

use alloy::primitives::{Address, B256};
use rootseal_registry::{Block, Call, Fees, Mined, NodeError};
use rootseal_store::{Anchor, Attempt, Ledger, PoolMark, Snapshot};

/// The chain at one block, beside the parts of the ledger that concern it.
///
/// A busy node, or a balancer in front of several, can answer for one block from different states. So no field
/// proves anything about another.
pub(crate) struct View {
    pub(crate) head: Block,
    /// The sender's next nonce. Pending transactions do not count.
    pub(crate) nonce: u64,
    pub(crate) balance: u128,
    /// What the node suggests offering.
    pub(crate) market: Fees,
    pub(crate) job: Job,
    /// The sender's attempts from `nonce` on, oldest first.
    pub(crate) ahead: Vec<Attempt>,
    pub(crate) uses: Vec<NonceUse>,
    /// An attempt at the next nonce that this node says it has.
    pub(crate) held: Option<B256>,
    /// The call in flight, unless it would revert.
    pub(crate) pending_call: Option<PendingCall>,
}

impl View {
    /// The attempts at the next nonce, oldest first. At most one of them can be mined.
    pub(crate) fn rivals(&self) -> impl DoubleEndedIterator<Item = &Attempt> {
        self.ahead.iter().filter(|attempt| attempt.nonce == self.nonce)
    }

    /// The newest attempt at the next nonce.
    pub(crate) fn in_flight(&self) -> Option<&Attempt> {
        self.rivals().next_back()
    }

    pub(crate) fn can_pay_for(&self, attempt: &Attempt) -> bool {
        self.balance / u128::from(attempt.gas.max(1)) >= attempt.max_fee
    }

    /// The attempt at the next nonce that a pool may hold.
    pub(crate) fn pooled(&self, ledger: &Ledger) -> Option<(&Attempt, PoolMark)> {
        let pooled = ledger.marks.pooled?;
        self.rivals().find(|attempt| attempt.hash == pooled.hash).map(|attempt| (attempt, pooled))
    }
}

/// What only one kind of goal needs to know.
pub(crate) enum Job {
    Anchor(Box<AnchorJob>),
    Call(CallJob),
    /// The goal is to anchor, and the registry at this address is still being deployed.
    AwaitRegistry(Address),
}

pub(crate) struct AnchorJob {
    pub(crate) anchors: Anchors,
    /// What the next anchor must be: a snapshot to restore, or the single strategy's next record.
    pub(crate) next: Option<Snapshot>,
    /// The estimate for the next anchor.
    pub(crate) gas: Result<u64, NodeError>,
    /// Every attempt that asked for the open sequence, oldest first.
    pub(crate) attempts: Vec<Attempt>,
    /// The newest of them under another key, if this node says that it has it.
    pub(crate) held_for_another_key: Option<B256>,
}

pub(crate) struct CallJob {
    pub(crate) call: Call,
    /// The chain shows what the call would bring about.
    pub(crate) is_in_effect: bool,
    pub(crate) gas: Result<u64, NodeError>,
    /// The node's pool holds some transaction from the sender.
    pub(crate) is_pool_busy: bool,
    /// The recent attempts to make this call, oldest first.
    pub(crate) attempts: Vec<Attempt>,
}

pub(crate) struct PendingCall {
    pub(crate) call: Call,
    pub(crate) estimate: Option<u64>,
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
    /// The first sequence that is not ours, disowned or lost.
    pub(crate) unknown: Option<u64>,
    /// Anchors that have one of our roots and a false count, and so are not ours: sequence, their count and the true one.
    pub(crate) miscounted: Vec<(u64, u64, u64)>,
    /// Sequences up to the base that the ledger does not yet know to be disowned.
    pub(crate) newly_disowned: Vec<u64>,
}

impl Anchors {
    pub(crate) fn base_sequence(&self) -> u64 {
        self.base.map_or(0, |base| base.sequence)
    }

    /// The first sequence that the chain does not show to be ours, disowned or lost.
    pub(crate) fn open_sequence(&self) -> u64 {
        self.unknown.unwrap_or(self.count.saturating_add(1))
    }

    /// The most records under any of our roots on the chain, even a disowned one.
    pub(crate) fn records(&self) -> u64 {
        let snapshots = self.base.iter().chain(&self.shown).filter_map(|anchor| anchor.snapshot);
        snapshots.map(|snapshot| snapshot.records).max().unwrap_or(0)
    }
}

/// What is known of one nonce at which we have attempts.
pub(crate) struct NonceUse {
    /// Our attempts at it, oldest first.
    pub(crate) rivals: Vec<Attempt>,
    pub(crate) found: Use,
    /// The rivals whose receipts are no longer worth waiting for.
    pub(crate) given_up: Vec<B256>,
}

impl NonceUse {
    pub(crate) fn concerns(&self, attempt: &Attempt) -> bool {
        self.rivals.iter().any(|rival| rival.hash == attempt.hash)
    }
}

/// Which transaction used a nonce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// This attempt is in this block. Without a receipt, it may have succeeded or not.
    Ours { hash: B256, block: u64, receipt: Option<Mined> },
    /// A block holds another program's transaction.
    Foreign,
    /// An attempt has a receipt from a block that is newer than the view.
    AfterHead,
    /// The node does not say.
    Unknown,
}
