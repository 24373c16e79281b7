//! How each of the publisher's anchors is accounted for.

use alloy::primitives::B256;
use serde::Serialize;

/// One sequence. The registry tells nothing more of an anchor whose root the bundle lacks.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its place among the publisher's anchors.
    pub sequence: u64,
    /// How it is accounted for.
    pub standing: Standing,
    /// The bundle's snapshot.
    pub snapshot: Option<u64>,
    /// The anchored root.
    pub root: Option<B256>,
    /// The chain's time, in Unix seconds.
    pub timestamp: Option<u64>,
    /// The snapshot's records, as the audit counted them.
    pub records: Option<u64>,
}

/// How a sequence is accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// A recomputed snapshot, with its true count and time.
    Verified,
    /// The publisher has withdrawn it.
    Disowned,
    /// The bundle names it, but a fault concerns it.
    Faulty,
    /// The bundle has no snapshot for it.
    Hidden,
    /// It stands, the bundle has no snapshot for it, and the publisher states that a restore lost that.
    Lost,
}

impl Standing {
    /// One word for people.
    pub fn word(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Disowned => "disowned",
            Self::Faulty => "faulty",
            Self::Hidden => "hidden",
            Self::Lost => "lost",
        }
    }
}
