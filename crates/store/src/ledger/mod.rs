//! The publisher's memory: every signed attempt, and the registry as last seen.
//!
//! Changes apply only to the revision that they were decided on, so publishers that share a store cannot
//! contradict each other.

mod attempt;
mod marks;
mod read;
mod spend;
mod write;

use alloy_primitives::B256;
pub use attempt::{Attempt, CallKey, Fate, Purpose};
pub use marks::{Doubt, Marks, PoolMark, Question};

use crate::Snapshot;

/// What a call has as its sequence in the table of attempts. Anchors count from 1.
pub(crate) const CALL: u64 = 0;

/// A sequence in the registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Anchor {
    /// Its place among the publisher's anchors, from 1.
    pub sequence: u64,
    /// `None` if the root is not this store's. Such an anchor is noted only once it is disowned, or accepted as lost.
    pub snapshot: Option<Snapshot>,
    /// Its block's time, in Unix seconds; zero if the root is not this store's.
    pub timestamp: u64,
    /// Whether it is at the confirmation depth.
    pub confirmed: bool,
    /// Whether the publisher has disowned it.
    pub disowned: bool,
    /// Under the single strategy, where the record's transaction is.
    pub inclusion: Option<Inclusion>,
}

impl Anchor {
    /// Whether it stands on the chain, and the operator has accepted that the store no longer has what it held.
    pub fn is_lost(&self) -> bool {
        self.snapshot.is_none() && !self.disowned
    }

    /// `disowned`, `lost`, `confirmed` or `mined`.
    pub fn state(&self) -> &'static str {
        match self {
            Self { disowned: true, .. } => "disowned",
            _ if self.is_lost() => "lost",
            Self { confirmed: true, .. } => "confirmed",
            _ => "mined",
        }
    }
}

/// Where a transaction was mined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inclusion {
    /// The transaction's hash.
    pub transaction: B256,
    /// Its block's number.
    pub block: u64,
    /// The number and hash of the latest block with this or an earlier record. While it stands, they all do.
    pub witness: (u64, B256),
}

/// What a publisher needs for its next decision, as of one revision.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Ledger {
    /// To be passed to [`Store::apply`](crate::Store::apply).
    pub revision: u64,
    /// What publishers have noted besides attempts and anchors.
    pub marks: Marks,
    /// Records in the log, sealed or not.
    pub records: u64,
    /// The newest snapshot under a confirmed anchor that is not disowned.
    pub anchored: Option<Snapshot>,
    /// The highest sequence noted.
    pub anchor_count: u64,
    /// Snapshots whose confirmed anchors a reorg removed, and that are not back yet; oldest first.
    pub to_restore: Vec<Snapshot>,
    /// The attempts whose fate is open, oldest first.
    pub open: Vec<Attempt>,
}

impl Ledger {
    /// The newest attempt at a sequence that the registry did not have when it was last seen, with that sequence
    /// and the snapshot that it carries.
    pub fn in_flight(&self) -> Option<(&Attempt, u64, Snapshot)> {
        self.open.iter().rev().find_map(|attempt| match attempt.purpose {
            Purpose::Anchor { sequence, snapshot } if sequence > self.anchor_count => {
                Some((attempt, sequence, snapshot))
            }
            _ => None,
        })
    }

    /// The newest call whose fate is open.
    pub fn open_call(&self) -> Option<&Attempt> {
        self.open.iter().rfind(|attempt| attempt.sequence().is_none())
    }
}

/// One change to the ledger.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Change {
    /// The other changes were decided on a chain with this head.
    Seen {
        /// Its number.
        number: u64,
        /// Its time.
        timestamp: u64,
    },
    /// These are now all the anchors past a sequence. A confirmed one that is gone must be restored.
    AnchorsAfter(u64, Vec<Anchor>),
    /// The anchor with this sequence is disowned.
    Disowned(u64),
    /// A reorg has put in doubt the fate of the attempts at this sequence and later.
    Unsettled(u64),
    /// An attempt was signed, and is about to be sent.
    Signed(Attempt),
    /// The attempt with this hash met its fate.
    Settled(B256, Fate),
    /// This is now the attempt that a replacement must outbid.
    Pooled(PoolMark),
    /// This is now what awaits a second look, if anything does.
    Doubt(Option<Doubt>),
}
