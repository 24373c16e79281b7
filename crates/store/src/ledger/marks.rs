//! The ledger's few single values. A publisher that runs once a minute needs them as much as one that stays up.

use alloy_primitives::B256;
use serde::{Deserialize, Serialize};

/// What publishers have noted besides attempts and anchors.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Marks {
    /// How many times the ledger has been changed.
    pub revision: u64,
    /// The number and time of the chain's head at the last [`Change::Seen`](super::Change::Seen).
    pub seen: (u64, u64),
    /// The attempt that a replacement must outbid.
    #[serde(default)]
    pub pooled: Option<PoolMark>,
    /// What awaits a second look.
    #[serde(default)]
    pub doubt: Option<Doubt>,
}

/// An attempt that a pool may hold: a node took it, or refused it for one that pays as much.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[doc(hidden)]
pub struct PoolMark {
    /// The attempt's hash.
    pub hash: B256,
    /// When that was first known, in Unix milliseconds.
    pub since: u64,
    /// The chain's height at that time.
    pub since_block: u64,
    /// A node has said that an attempt at this nonce pays too little.
    pub wants_more: bool,
}

/// Something that one look at the chain showed, and that is acted on only if a later look agrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Doubt {
    /// What was seen.
    pub question: Question,
    /// When it was first seen, in Unix milliseconds.
    pub since: u64,
}

/// What a [`Doubt`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[doc(hidden)]
pub enum Question {
    /// The anchor with this sequence is none of the store's.
    UnknownAnchor(u64),
    /// This nonce is used, and the node does not say to what end.
    UsedNonce(u64),
}
