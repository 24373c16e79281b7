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
    /// As [`NodeBehind`](Self::NodeBehind), for a receipt without a time, which no head can be compared with.
    NodeBehindOrFalse { head: u64, timestamp: u64 },
    /// The record is under `anchor`, which lacks the confirmations `needed`.
    Unconfirmed { anchor: Anchor, needed: Confirmations },
    /// The node gave no usable answer.
    Unreachable(NodeError),
    /// A disclosed field, or the text of a fields record, does not fit the receipt's digest, for this reason.
    FieldsEdited(String),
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
            Self::RecordEdited { .. } | Self::FieldsEdited(_) => "record_edited",
            Self::ProofMalformed(_) => "proof_malformed",
            Self::RootMismatch { .. } => "root_mismatch",
            Self::NotAnchored => "not_anchored",
            Self::WrongChain { .. } => "wrong_chain",
            Self::WrongRegistry { .. } => "wrong_registry",
            Self::WrongPublisher { .. } | Self::NotListed { .. } => "wrong_publisher",
            Self::Revoked(_) => "revoked",
            Self::Disowned(_) => "disowned",
            Self::NodeBehind { .. } | Self::NodeBehindOrFalse { .. } => "node_behind",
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
            Self::NodeBehind { .. }
            | Self::NodeBehindOrFalse { .. }
            | Self::Unconfirmed { .. }
            | Self::Unreachable(_) => Outcome::Undecided,
            _ => Outcome::Invalid,
        }
    }

    /// The node lacks something, but works, so it is still asked about other receipts.
    pub(crate) fn node_lacks(what: impl fmt::Display) -> Self {
        Self::Unreachable(NodeError::Unreachable(format!("it does not have {what}")))
    }

    /// Its text, for a record that came in a dossier and not with a receipt.
    pub fn in_dossier(&self) -> impl fmt::Display {
        Worded { verdict: self, input: "dossier" }
    }

    pub(crate) fn serialize_in_dossier<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Worded { verdict: self, input: "dossier" }.serialize(serializer)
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
        Worded { verdict: self, input: "receipt" }.serialize(serializer)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Worded { verdict: self, input: "receipt" }.fmt(f)
    }
}

/// A verdict, and what to call the input that it is about.
struct Worded<'a> {
    verdict: &'a Verdict,
    input: &'static str,
}

impl Serialize for Worded<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            status: &'static str,
            #[serde(skip_serializing_if = "Option::is_none")]
            message: Option<String>,
            anchor: Option<&'a Anchor>,
        }

        let message = (!self.verdict.is_valid()).then(|| self.to_string());
        Json { status: self.verdict.code(), message, anchor: self.verdict.anchor() }.serialize(serializer)
    }
}

impl From<Flaw> for Verdict {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::RecordEdited { expected, actual } => Self::RecordEdited { expected, actual },
            Flaw::RootMismatch { expected, actual } => Self::RootMismatch { expected, actual },
            Flaw::Malformed(cause) => Self::ProofMalformed(cause.to_string()),
            Flaw::FieldsEdited(cause) => Self::FieldsEdited(cause),
            Flaw::FieldsMalformed(cause) => Self::ProofMalformed(cause),
            other => Self::ProofMalformed(other.to_string()),
        }
    }
}

impl fmt::Display for Worded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let input = self.input;
        let ask_again = format!("ask the publisher for the original {input}");
        match self.verdict {
            Verdict::Valid(Anchor { sequence: 0, .. }) => {
                write!(f, "the record is unchanged since its transaction")
            }
            Verdict::Valid(Anchor { sequence, .. }) => {
                write!(f, "the record is unchanged since anchor {sequence}")
            }
            Verdict::RecordEdited { expected, actual } => write!(
                f,
                "the record was edited: its digest is {actual}, and the {input} is for {expected}; {ask_again}"
            ),
            Verdict::FieldsEdited(cause) => write!(f, "the record was edited: {cause}; {ask_again}"),
            Verdict::ProofMalformed(cause) => write!(f, "the proof is malformed: {cause}; {ask_again}"),
            Verdict::RootMismatch { .. } => write!(
                f,
                "the proof does not lead to the {input}'s root, so its record, stream, salt or proof was \
                 changed; {ask_again}"
            ),
            Verdict::NotAnchored => write!(
                f,
                "the record is not anchored by this publisher on this chain, so the {input} proves nothing; \
                 {ask_again}"
            ),
            Verdict::WrongChain { receipt, node } => write!(
                f,
                "the {input} is for chain {receipt}, and the node serves chain {node}; if you trust chain \
                 {receipt}, use one of its nodes"
            ),
            Verdict::WrongRegistry { receipt } => write!(
                f,
                "the {input} names the registry {receipt}, which is not the standard one and could hold \
                 backdated anchors; name it as trusted only if you know how it was deployed"
            ),
            Verdict::WrongPublisher { receipt, expected } => write!(
                f,
                "the {input} names the publisher {receipt}, not {expected}; anyone can anchor a record, so ask \
                 the publisher that you expect for its {input}"
            ),
            Verdict::NotListed { receipt, chain_id, site } => write!(
                f,
                "the {input} names the publisher {receipt} on chain {chain_id}, which {site} does not list as its \
                 own; anyone can anchor a record, so ask {site} for its {input}"
            ),
            Verdict::Revoked(Anchor { sequence, .. }) => write!(
                f,
                "the record is under anchor {sequence}, but the publisher has revoked it; ask what replaces it"
            ),
            Verdict::Disowned(Anchor { sequence, .. }) => write!(
                f,
                "the publisher has disowned anchor {sequence}; ask for a {input} against another anchor"
            ),
            Verdict::NodeBehind { head, .. } => write!(
                f,
                "the node's latest block, {head}, may be older than the anchor; try again later or use \
                 another node"
            ),
            Verdict::NodeBehindOrFalse { head, .. } => write!(
                f,
                "the node shows no such anchor by block {head}, and the {input} has no time, so the node may be \
                 behind or the {input} false; use another node, or {ask_again}"
            ),
            Verdict::Unconfirmed { anchor: Anchor { sequence: 0, .. }, .. } => {
                write!(f, "the transaction is mined but not confirmed yet; try again later")
            }
            Verdict::Unconfirmed { anchor, needed: Confirmations::Finalized } => {
                write!(f, "anchor {} is mined but not finalized yet; try again later", anchor.sequence)
            }
            Verdict::Unconfirmed { anchor, needed } => write!(
                f,
                "anchor {} is mined but does not have {needed} confirmations yet; try again later",
                anchor.sequence
            ),
            Verdict::Unreachable(cause) => {
                write!(f, "{cause}; this says nothing about the {input}, so try again or use another node")
            }
        }
    }
}
