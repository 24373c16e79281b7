//! The receipt, its offline check and how it is written.

use alloy_primitives::{Address, B256};
use rootseal_tree::{Hash, Leaf, Proof, ProofError, Root};
use serde::{Serialize, Serializer};

use crate::anchor::AnchorJson;
use crate::hex::Hex;
use crate::{Digest, Salt, StreamName, leaf};

/// The version that this release writes, and the newest that it reads.
pub const RECEIPT_VERSION: u64 = 1;

/// The chain id of the embedded sandbox: `seal` in ASCII. Its receipts prove nothing to others.
pub const SANDBOX_CHAIN_ID: u64 = 0x7365_616c;

/// The most records in a segment. A stream that has more between two sealings opens another.
pub const MAX_SEGMENT_RECORDS: u32 = 1 << 20;

/// The claim that one record is under an anchored root.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Receipt {
    /// The record's stream.
    pub stream: StreamName,
    /// The record's canonical text; `None` for whole files and bare digests.
    pub record: Option<String>,
    /// The record's digest.
    pub digest: Digest,
    /// The record's salt.
    pub salt: Salt,
    /// The way from the leaf to the root.
    pub proof: Proof,
    /// Where to find the root.
    pub anchor: AnchorRef,
}

/// Where a receipt says that its root is anchored. Only the chain can confirm it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnchorRef {
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The registry contract.
    pub registry: Address,
    /// The owner of the log.
    pub publisher: Address,
    /// The snapshot's root.
    pub root: Root,
    /// A hint: the anchor's number among the publisher's, from 1.
    pub sequence: Option<u64>,
    /// A hint: the time of the anchor's block, in Unix seconds.
    pub timestamp: Option<u64>,
    /// A hint: the transaction that published the root.
    pub transaction: Option<B256>,
}

/// How a receipt contradicts itself.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// The record does not hash to the digest.
    #[error("the record was edited: its digest is {actual}, and the receipt is for {expected}")]
    RecordEdited {
        /// The digest that the receipt states.
        expected: Digest,
        /// The digest of the record that it carries.
        actual: Digest,
    },
    /// The proof leads to no root at all.
    #[error("the proof is malformed: {0}")]
    Malformed(ProofError),
    /// The proof leads to another root: the stream, digest, salt, proof or root was changed.
    #[error("the proof leads to {}, not to the receipt's root {}", Hex(&actual.0), Hex(&expected.0))]
    RootMismatch {
        /// The root that the receipt states.
        expected: Root,
        /// The root that its proof leads to.
        actual: Root,
    },
    /// A partial record's list of fields breaks this rule.
    #[error("the list of fields is malformed: {0}")]
    FieldsMalformed(String),
    /// A disclosed field, or a text that has no fields' digest at all, does not fit the record's digest.
    #[error("the record was edited: {0}")]
    FieldsEdited(String),
}

impl Receipt {
    /// The leaf of the receipt's stream, digest and salt.
    pub fn leaf(&self) -> Leaf {
        leaf(&self.stream, &self.digest, &self.salt)
    }

    /// Checks all that needs no chain, and returns the leaf to ask the registry about.
    pub fn check(&self) -> Result<Leaf, Flaw> {
        check_record(self.record.as_deref(), self.digest)?;
        let leaf = self.leaf();
        check_proof(&self.proof, &leaf, self.anchor.root).map(|()| leaf)
    }
}

pub(crate) fn check_proof(proof: &Proof, leaf: &Leaf, expected: Root) -> Result<(), Flaw> {
    let actual = proof.root(leaf).map_err(Flaw::Malformed)?;
    if actual == expected { Ok(()) } else { Err(Flaw::RootMismatch { expected, actual }) }
}

pub(crate) fn check_record(record: Option<&str>, expected: Digest) -> Result<(), Flaw> {
    match record.map(|record| Digest::of(record.as_bytes())) {
        Some(actual) if actual != expected => Err(Flaw::RecordEdited { expected, actual }),
        _ => Ok(()),
    }
}

impl Serialize for Receipt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { stream, record, digest, salt, proof, anchor } = self;
        ReceiptJson {
            version: RECEIPT_VERSION,
            stream: stream.as_str(),
            record: record.as_deref(),
            digest: Hex(&digest.0),
            salt: Hex(&salt.0),
            proof: proof.into(),
            anchor: anchor.into(),
        }
        .serialize(serializer)
    }
}

#[derive(Serialize)]
struct ReceiptJson<'a> {
    version: u64,
    stream: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    record: Option<&'a str>,
    digest: Hex<'a, 32>,
    salt: Hex<'a, 16>,
    proof: ProofJson<'a>,
    anchor: AnchorJson<'a>,
}

#[derive(Serialize)]
pub(crate) struct ProofJson<'a> {
    index: &'a [u32],
    sizes: &'a [u32],
    #[serde(serialize_with = "hashes")]
    siblings: &'a [Hash],
}

impl<'a> From<&'a Proof> for ProofJson<'a> {
    fn from(Proof { index, sizes, siblings }: &'a Proof) -> Self {
        Self { index, sizes, siblings }
    }
}

pub(crate) fn hashes<S: Serializer>(hashes: &[Hash], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(hashes.iter().map(Hex))
}
