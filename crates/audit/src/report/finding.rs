//! The things that an audit can find, and how grave each is.

use serde::Serialize;

/// One thing that the auditor should know.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it means for the conclusion.
    pub severity: Severity,
    /// What it is.
    pub kind: Kind,
    /// Where, such as `record 3.1.13`, `segment 3.1`, `snapshot 2`, `anchor 7` or `line 40`.
    pub place: String,
    /// The details, for people.
    pub message: String,
}

/// What a finding means for the conclusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The audit fails.
    Fault,
    /// It is incomplete at best.
    Doubt,
    /// Nothing.
    Notice,
}

impl Severity {
    /// One word for people.
    pub fn word(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Doubt => "doubt",
            Self::Notice => "notice",
        }
    }
}

/// The kinds of finding. docs/auditors.md explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each finding has a message")]
pub enum Kind {
    WrongChain,
    WrongRegistry,
    WrongPublisher,
    Truncated,
    Malformed,
    RecordEdited,
    RecordMisplaced,
    RecordMissing,
    SegmentAltered,
    SegmentRewritten,
    WrongPad,
    RootMismatch,
    FalseCount,
    FalseClaim,
    NotAnchored,
    HiddenAnchor,
    ProofRefused,
    OlderThanChain,
    NodeBehind,
    UnanchoredRecords,
    Reorganised,
    Revoked,
    Disowned,
    AnchoredOutOfOrder,
    LaterState,
    StreamNamedTwice,
    StreamIncomplete,
    NotInFile,
    NotInStream,
    NotCompared,
    UnexplainedDisowning,
    UnexplainedAnchor,
    UnseenDisowning,
    NotLookedUp,
    Empty,
    LostAnchor,
    AcceptedLoss,
}

impl Kind {
    pub(super) fn severity(self) -> Severity {
        match self {
            Self::OlderThanChain
            | Self::NodeBehind
            | Self::UnanchoredRecords
            | Self::Reorganised
            | Self::NotCompared
            | Self::UnexplainedDisowning
            | Self::UnexplainedAnchor
            | Self::UnseenDisowning
            | Self::NotLookedUp
            | Self::LostAnchor
            | Self::Empty => Severity::Doubt,
            Self::Revoked
            | Self::Disowned
            | Self::AnchoredOutOfOrder
            | Self::LaterState
            | Self::AcceptedLoss => Severity::Notice,
            _ => Severity::Fault,
        }
    }
}
