use std::fmt;

use alloy::primitives::Address;
use rootseal_receipt::{Digest, Flaw};
use rootseal_tree::Root;
use serde::{Serialize, Serializer};

use crate::{Anchor, Confirmations, Domain, NodeError};

/// What a verifier found. Its text says so in plain words, with what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Verdict {
    /// The record is under this confirmed anchor.
    Valid(Anchor),
    /// The receipt is for the digest `expected`, and its record has `actual`.
    RecordEdited { expected: Digest, actual: Digest },
    /// The proof leads to no root, for this reason.
    ProofMalformed(String),
    /// The receipt states the root `expected`, and its proof leads to `actual`.
    RootMismatch { expected: Root, actual: Root },
    /// The publisher has not anchored the root.
    NotAnchored,
    /// The receipt and the node name different chain ids.
    WrongChain { receipt: u64, node: u64 },
    /// The receipt names a registry that is neither the standard one nor the user's.
    WrongRegistry { receipt: Address },
    /// The receipt names another publisher than the user expects.
    WrongPublisher { receipt: Address, expected: Address },
    /// The site that the user named does not list the receipt's publisher on the receipt's chain.
    NotListed { receipt: Address, chain_id: u64, site: Domain },
    /// The record is under this anchor, but the publisher has revoked it.
    Revoked(Anchor),
    /// The record is under this anchor, which the publisher has disowned.
    Disowned(Anchor),
    /// The root is not there by block `head`, mined at `timestamp`, but may be in a later one.
    NodeBehind { head: u64, timestamp: u64 },
    /// The record is under `anchor`, which lacks the confirmations `needed`.
    Unconfirmed { anchor: Anchor, needed: Confirmations },
    /// The node gave no usable answer.
    Unreachable(NodeError),
}

/// A verdict, reduced to what a script needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The receipt holds.
    Valid,
    /// It does not.
    Invalid,
    /// It may, or may not: ask again later or elsewhere.
    Undecided,
}

impl Outcome {
    /// The graver of two: invalid, then undecided.
    pub(crate) fn or_worse(self, other: Self) -> Self {
        if self == Self::Invalid || other == Self::Valid { self } else { other }
    }
}

impl Verdict {
    /// A name for programs, which stays the same in later releases.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Valid(_) => "valid",
            Self::RecordEdited { .. } => "record_edited",
            Self::ProofMalformed(_) => "proof_malformed",
            Self::RootMismatch { .. } => "root_mismatch",
            Self::NotAnchored => "not_anchored",
            Self::WrongChain { .. } => "wrong_chain",
            Self::WrongRegistry { .. } => "wrong_registry",
            Self::WrongPublisher { .. } | Self::NotListed { .. } => "wrong_publisher",
            Self::Revoked(_) => "revoked",
            Self::Disowned(_) => "disowned",
            Self::NodeBehind { .. } => "node_behind",
            Self::Unconfirmed { .. } => "unconfirmed",
            Self::Unreachable(_) => "unreachable",
        }
    }

    /// Whether the receipt holds. [`outcome`](Self::outcome) also tells "no" from "not known yet".
    pub fn is_valid(&self) -> bool {
        self.outcome() == Outcome::Valid
    }

    /// Valid, invalid or undecided.
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Valid(_) => Outcome::Valid,
            Self::NodeBehind { .. } | Self::Unconfirmed { .. } | Self::Unreachable(_) => Outcome::Undecided,
            _ => Outcome::Invalid,
        }
    }

    /// The anchor that the chain showed, if it showed one.
    pub fn anchor(&self) -> Option<&Anchor> {
        match self {
            Self::Valid(anchor)
            | Self::Revoked(anchor)
            | Self::Disowned(anchor)
            | Self::Unconfirmed { anchor, .. } => Some(anchor),
            _ => None,
        }
    }
}

/// A verdict is written as its `status`, its `anchor` and, unless it is valid, a `message`.
impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            status: &'static str,
            #[serde(skip_serializing_if = "Option::is_none")]
            message: Option<String>,
            anchor: Option<&'a Anchor>,
        }

        let message = (!self.is_valid()).then(|| self.to_string());
        Json { status: self.code(), message, anchor: self.anchor() }.serialize(serializer)
    }
}

impl From<Flaw> for Verdict {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::RecordEdited { expected, actual } => Self::RecordEdited { expected, actual },
            Flaw::RootMismatch { expected, actual } => Self::RootMismatch { expected, actual },
            Flaw::Malformed(cause) => Self::ProofMalformed(cause.to_string()),
            other => Self::ProofMalformed(other.to_string()),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ASK_AGAIN: &str = "ask the publisher for the original receipt";
        match self {
            Self::Valid(Anchor { sequence: 0, .. }) => {
                write!(f, "the record is unchanged since its transaction")
            }
            Self::Valid(Anchor { sequence, .. }) => {
                write!(f, "the record is unchanged since anchor {sequence}")
            }
            Self::RecordEdited { expected, actual } => write!(
                f,
                "the record was edited: its digest is {actual}, and the receipt is for {expected}; {ASK_AGAIN}"
            ),
            Self::ProofMalformed(cause) => write!(f, "the proof is malformed: {cause}; {ASK_AGAIN}"),
            Self::RootMismatch { .. } => write!(
                f,
                "the proof does not lead to the receipt's root, so its record, stream, salt or proof was \
                 changed; {ASK_AGAIN}"
            ),
            Self::NotAnchored => write!(
                f,
                "the record is not anchored by this publisher on this chain, so the receipt proves nothing; \
                 {ASK_AGAIN}"
            ),
            Self::WrongChain { receipt, node } => write!(
                f,
                "the receipt is for chain {receipt}, and the node serves chain {node}; if you trust chain \
                 {receipt}, use one of its nodes"
            ),
            Self::WrongRegistry { receipt } => write!(
                f,
                "the receipt names the registry {receipt}, which is not the standard one and could hold \
                 backdated anchors; name it as trusted only if you know how it was deployed"
            ),
            Self::WrongPublisher { receipt, expected } => write!(
                f,
                "the receipt names the publisher {receipt}, not {expected}; anyone can anchor a record, so ask \
                 the publisher that you expect for its receipt"
            ),
            Self::NotListed { receipt, chain_id, site } => write!(
                f,
                "the receipt names the publisher {receipt} on chain {chain_id}, which {site} does not list as its \
                 own; anyone can anchor a record, so ask {site} for its receipt"
            ),
            Self::Revoked(Anchor { sequence, .. }) => write!(
                f,
                "the record is under anchor {sequence}, but the publisher has revoked it; ask what replaces it"
            ),
            Self::Disowned(Anchor { sequence, .. }) => write!(
                f,
                "the publisher has disowned anchor {sequence}; ask for a receipt against another anchor"
            ),
            Self::NodeBehind { head, .. } => write!(
                f,
                "the node's latest block, {head}, may be older than the anchor; try again later or use \
                 another node"
            ),
            Self::Unconfirmed { anchor: Anchor { sequence: 0, .. }, .. } => {
                write!(f, "the transaction is mined but not confirmed yet; try again later")
            }
            Self::Unconfirmed { anchor, needed: Confirmations::Finalized } => {
                write!(f, "anchor {} is mined but not finalized yet; try again later", anchor.sequence)
            }
            Self::Unconfirmed { anchor, needed } => write!(
                f,
                "anchor {} is mined but does not have {needed} confirmations yet; try again later",
                anchor.sequence
            ),
            Self::Unreachable(cause) => {
                write!(f, "{cause}; this says nothing about the receipt, so try again or use another node")
            }
        }
    }
}
