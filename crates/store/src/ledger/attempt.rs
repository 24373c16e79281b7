//! Signed transactions, and what became of them.

use alloy_primitives::{Address, B256};
use rootseal_tree::keccak;

use crate::Snapshot;

/// What a transaction is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Purpose {
    /// Anchoring a snapshot, or under the single strategy a record.
    Anchor {
        /// The sequence that it asks for.
        sequence: u64,
        /// What it carries.
        snapshot: Snapshot,
    },
    /// Deploying the registry, or one of the publisher's calls to it. The transaction's bytes say which.
    Call(CallKey),
}

/// Stands for one call, so that all attempts at it can be looked up.
///
/// It is stored where an anchor's attempt has its snapshot's number, and is far above any of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct CallKey(pub(super) u64);

impl CallKey {
    /// The key of the call with this data.
    pub fn of(data: &[u8]) -> Self {
        let start = keccak(data).into_iter().take(7).fold(0, |key, byte| key << 8 | u64::from(byte));
        Self(1 << 62 | start)
    }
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
    /// What it is for.
    pub purpose: Purpose,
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
    /// When it was signed, in Unix milliseconds.
    pub priced_at: u64,
    /// The chain's height at that time.
    pub priced_block: u64,
    /// What became of it.
    pub fate: Fate,
    /// Under the single strategy: it has been confirmed, so a receipt may name its hash.
    pub is_named_in_receipts: bool,
}

impl Attempt {
    /// The sequence that it asks for, unless it is a call.
    pub fn sequence(&self) -> Option<u64> {
        match self.purpose {
            Purpose::Anchor { sequence, .. } => Some(sequence),
            Purpose::Call(_) => None,
        }
    }

    /// The snapshot that it carries, unless it is a call.
    pub fn snapshot(&self) -> Option<Snapshot> {
        match self.purpose {
            Purpose::Anchor { snapshot, .. } => Some(snapshot),
            Purpose::Call(_) => None,
        }
    }
}
