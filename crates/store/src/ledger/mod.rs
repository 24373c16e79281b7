//! The publisher's memory: every signed attempt, and the registry as last seen.
//!
//! Changes apply only to the revision that they were decided on, so publishers that share a store cannot
//! contradict each other.

mod read;
mod write;

use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};

use crate::Snapshot;

/// A sequence in the registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Anchor {
    /// Its place among the publisher's anchors, from 1.
    pub sequence: u64,
    /// `None` if the root is not this store's. Such an anchor is noted only once it is disowned.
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
    /// `disowned`, `confirmed` or `mined`.
    pub fn state(&self) -> &'static str {
        match self {
            Self { disowned: true, .. } => "disowned",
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

/// What became of an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Fate {
    /// It may yet be mined, or the node has yet to say that it was.
    Open,
    /// Mined with success, for this many wei.
    Mined(u128),
    /// Mined and reverted, for this many wei.
    Reverted(u128),
    /// Another transaction took its nonce. It cost nothing.
    Unused,
}

/// A signed transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Attempt {
    /// Who signed it.
    pub sender: Address,
    /// Its nonce.
    pub nonce: u64,
    /// The sequence that it asks for.
    pub sequence: u64,
    /// What it carries.
    pub snapshot: Snapshot,
    /// Its gas limit.
    pub gas: u64,
    /// Its fee cap, or a legacy transaction's price, in wei per gas.
    pub max_fee: u128,
    /// Its priority fee; `None` for a legacy transaction.
    pub tip: Option<u128>,
    /// Its hash.
    pub hash: B256,
    /// Its bytes, to send it again.
    pub raw: Vec<u8>,
    /// When the nonce's price was first set or last bumped, in Unix milliseconds.
    pub priced_at: u64,
    /// The chain's height at that time.
    pub priced_block: u64,
    /// What became of it.
    pub fate: Fate,
    /// Under the single strategy: it has been confirmed, so a receipt may name its hash.
    pub promised: bool,
}

/// What a publisher needs for its next decision, as of one revision.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Ledger {
    /// To be passed to [`Store::apply`].
    pub revision: u64,
    /// The number and time of the chain's head at the last [`Change::Seen`].
    pub seen: (u64, u64),
    /// Records in the log, sealed or not.
    pub records: u64,
    /// The newest snapshot under a confirmed anchor that is not disowned.
    pub anchored: Option<Snapshot>,
    /// The highest sequence noted.
    pub anchor_count: u64,
    /// Snapshots whose confirmed anchors a reorg removed, and that are not back yet; oldest first.
    pub owed: Vec<Snapshot>,
    /// The attempts whose fate is open, oldest first.
    pub open: Vec<Attempt>,
}

impl Ledger {
    /// The newest attempt at a sequence that the registry did not have when it was last seen.
    pub fn in_flight(&self) -> Option<&Attempt> {
        self.open.iter().rfind(|attempt| attempt.sequence > self.anchor_count)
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
    /// These are now all the anchors past a sequence. A confirmed one that is no longer so becomes owed.
    AnchorsAfter(u64, Vec<Anchor>),
    /// The anchor with this sequence is disowned.
    Disowned(u64),
    /// A reorg has put in doubt the fate of the attempts at this sequence and later.
    Unsettled(u64),
    /// An attempt was signed, and is about to be sent.
    Signed(Attempt),
    /// The attempt with this hash met its fate.
    Settled(B256, Fate),
}

#[derive(Default, Serialize, Deserialize)]
struct Marks {
    revision: u64,
    seen: (u64, u64),
}
