//! What a dossier's header and segment lines hold.

use alloy_primitives::Address;
use rootseal_tree::Hash;

use super::AnchorClaim;
use crate::{AnchorRef, StreamName};

/// The version that this release writes, and the newest that it reads.
pub const DOSSIER_VERSION: u64 = 1;

/// A dossier's first line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The registry contract.
    pub registry: Address,
    /// The owner of the log.
    pub publisher: Address,
    /// The one anchor that every segment is under, and that completeness is judged by.
    pub covering: AnchorClaim,
}

/// The two upper levels of a proof, from a segment's seal to a root.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UpperPath {
    /// The log's number of streams, and the stream's number of segments.
    pub sizes: [u32; 2],
    /// From the segment's seal upward.
    pub siblings: Vec<Hash>,
}

/// The anchor that a segment's receipts are made against, and the way to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Earliest {
    /// The anchor.
    pub anchor: AnchorClaim,
    /// The way to its root.
    pub path: UpperPath,
}

/// The line that opens a segment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Segment {
    /// The first two entries of its records' indexes: odd numbers.
    pub index: [u32; 2],
    /// The name of its stream.
    pub stream: StreamName,
    /// Its number of records, in the dossier or not.
    pub size: u32,
    /// Its earliest anchor.
    pub earliest: Earliest,
    /// The way to the header's covering root.
    pub covering: UpperPath,
}

impl Header {
    /// What a receipt would say of an anchor of this dossier's log.
    pub fn anchor_ref(&self, claim: &AnchorClaim) -> AnchorRef {
        claim.in_log(self.chain_id, self.registry, self.publisher)
    }
}
