use alloy::primitives::{Address, B256};
use rootseal_registry::{NodeError, Verdict};

use super::VERSION;

/// Why a receipt's evidence shows nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum EvidenceError {
    #[error("the receipt has no evidence")]
    Absent,
    #[error("the evidence has version {found}, and this release reads up to {VERSION}; upgrade Rootseal")]
    NewerVersion { found: u64 },
    #[error("the evidence is malformed: {0}; ask for the original, or verify the receipt online")]
    Malformed(&'static str),
    #[error(
        "the evidence's header hashes to {actual}, not {expected}, so it was changed or is of another block \
         (it claims to be block {claimed}); look up that block's hash in a source that you trust"
    )]
    WrongBlock { expected: B256, actual: B256, claimed: u64 },
    #[error("the evidence does not prove the registry's account; ask for the original, or verify online")]
    BadAccountProof,
    #[error("the evidence shows that {0} did not hold the registry's code in that block")]
    NoRegistry(Address),
    #[error("the evidence does not prove its value of slot {0}; ask for the original, or verify online")]
    BadSlotProof(B256),
    #[error("the evidence has no proof of slot {0}, which the registry reads; ask for complete evidence")]
    MissingSlot(B256),
}

impl EvidenceError {
    /// A name for programs, which stays the same in later releases.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Absent | Self::MissingSlot(_) => "evidence_missing",
            Self::NewerVersion { .. } => "unreadable",
            Self::WrongBlock { .. } => "wrong_block",
            _ => "evidence_invalid",
        }
    }

    /// Whether the evidence is false, rather than lacking or too new to read.
    pub fn is_false(&self) -> bool {
        !matches!(self, Self::Absent | Self::MissingSlot(_) | Self::NewerVersion { .. })
    }
}

/// Why no evidence could be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum GatherError {
    #[error("the sandbox has no state trie, so it can give no evidence; use a store on a real chain")]
    Sandbox,
    #[error("{0}")]
    Node(#[from] NodeError),
    #[error(
        "no proofs of block {block}: most nodes keep only recent ones, and some do not offer eth_getProof"
    )]
    NoProofs { block: u64, source: NodeError },
    #[error(
        "the node does not offer eth_getProof, which evidence needs; use another node, or verify online if the \
         chain has no such proofs, as with Hedera"
    )]
    NoProofMethod,
    #[error("the node does not have block {0}")]
    NoSuchBlock(u64),
    #[error(
        "the header of block {0} does not hash to the node's block hash, so this chain's headers are not in a \
         form that this release can write; use a node that offers debug_getRawHeader, or verify online"
    )]
    ForeignHeader(u64),
    #[error("the receipt's root is not anchored as of block {0}; choose a later block")]
    NotAnchored(u64),
    #[error("{0}")]
    Receipt(Verdict),
    #[error("the node's proofs do not verify; try another node")]
    Unsound(#[from] EvidenceError),
    #[error("the single strategy has no registry, so it can give no evidence")]
    Single,
}
