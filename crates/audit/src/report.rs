//! What an audit found.

use std::fmt::Display;

use alloy::primitives::{Address, B256};
use rootseal_registry::{Attribution, Block, Site, StatedBy};
use serde::Serialize;

use crate::bundle::Header;

/// Findings listed of each kind. Further ones are counted.
const LISTED: usize = 200;

/// An audit's result.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The version of this report's JSON form.
    pub version: u32,
    /// Follows from the gravest finding.
    pub conclusion: Conclusion,
    /// The chain that the bundle names.
    pub chain_id: u64,
    /// Whether that is the sandbox, which proves nothing to others.
    pub sandbox: bool,
    /// The registry that the bundle names.
    pub registry: Address,
    /// Whose log the bundle says that it is. Anyone can publish.
    pub publisher: Address,
    /// The chain's name, if it is well known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain_name: Option<&'static str>,
    /// The publisher's page in the chain's explorer, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explorer: Option<String>,
    /// Set if the site that the auditor named lists the publisher.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stated_by: Option<StatedBy>,
    /// `None` if the bundle was refused before the registry was read.
    pub block: Option<Pinned>,
    /// The last block that was read, if the node stopped giving the state of `block`. A revocation or a
    /// disowning in the report may be as late as this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub later_block: Option<Pinned>,
    /// The publisher's anchors in `block`.
    pub anchor_count: u64,
    /// Snapshots recomputed.
    pub snapshots: u64,
    /// Segments recomputed.
    pub segments: u64,
    /// Leaves in those segments.
    pub records: u64,
    /// Those that came with their digest and salt.
    pub disclosed: u64,
    /// The streams, in order.
    pub streams: Vec<Stream>,
    /// What the registry's bytecode said of the proofs.
    pub proofs: Tally,
    /// How far the audit looked for revoked records, and what it found.
    pub revocations: RevocationTally,
    /// Records that no anchor covers but disowned ones.
    pub only_disowned: u64,
    /// Disowned anchors that the bundle does not explain, and that the auditor has accepted.
    pub accepted_disownings: u64,
    /// The rows of the auditor's file that were compared with a stream.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compared_rows: Option<u64>,
    #[serde(skip)]
    pub(crate) file_notes: Vec<String>,
    /// The node shows no code at the registry's address, so a missing anchor proves nothing.
    #[serde(skip)]
    pub(crate) lacks_registry: bool,
    /// The sequences up to the bundle's last, in order.
    pub timeline: Vec<Entry>,
    /// Faults, then doubts, then notices.
    pub findings: Vec<Finding>,
    /// Findings past the first 200 of their kind.
    pub unlisted_findings: u64,
    /// Sentences that [`caveats`](Self::caveats) starts with, for what only the caller knows: where the node came from.
    #[serde(skip)]
    pub remarks: Vec<String>,
    /// Whether `block` is the node's head, and not one that the auditor chose.
    #[serde(skip)]
    pub(crate) is_at_head: bool,
    #[serde(skip)]
    listed: std::collections::HashMap<Kind, usize>,
}

/// What an audit comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Conclusion {
    /// The bundle is the publisher's whole log as of the block.
    Complete,
    /// Nothing is wrong so far, but something keeps the audit from vouching for the whole log.
    Incomplete,
    /// There is a fault.
    Failed,
}

impl Conclusion {
    /// One sentence for people.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Complete => {
                "PASSED: the bundle is this publisher's whole log, and every anchor is accounted for."
            }
            Self::Incomplete => {
                "INCOMPLETE: no fault was found, but the audit cannot vouch for the whole log."
            }
            Self::Failed => "FAILED: the audit found a fault.",
        }
    }
}

/// The block whose state the audit read.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Pinned {
    /// Its height.
    pub number: u64,
    /// Its hash.
    pub hash: B256,
    /// Its time, in Unix seconds.
    pub timestamp: u64,
}

impl Pinned {
    pub(crate) fn of(Block { number, hash, timestamp, .. }: Block) -> Self {
        Self { number, hash, timestamp }
    }
}

/// One stream's totals.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stream {
    /// Known once a disclosed record's leaf bears it out.
    pub name: Option<String>,
    /// Its segments.
    pub segments: u32,
    /// Its records.
    pub records: u64,
    /// Those that the bundle gives with their text.
    pub texts: u64,
    /// Those that it gives with only a digest. It may be a whole file's, or that of a text that was cut out.
    pub digests: u64,
    /// Those that it gives as bare leaves.
    pub withheld: u64,
    /// Whether the bundle gives it a name, borne out or not.
    #[serde(skip)]
    pub(crate) is_named: bool,
}

/// The records whose revocation was looked up.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct RevocationTally {
    /// How many were looked up.
    pub looked_up: u64,
    /// How many of them are revoked.
    pub revoked: u64,
}

/// Proofs by the status that `check` gave them.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "named after the statuses")]
pub struct Tally {
    pub run: u64,
    pub valid: u64,
    pub revoked: u64,
    pub disowned: u64,
    pub unknown: u64,
}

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
}

impl Standing {
    /// One word for people.
    pub fn word(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Disowned => "disowned",
            Self::Faulty => "faulty",
            Self::Hidden => "hidden",
        }
    }
}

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
}

impl Kind {
    fn severity(self) -> Severity {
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
            | Self::Empty => Severity::Doubt,
            Self::Revoked | Self::Disowned | Self::AnchoredOutOfOrder | Self::LaterState => Severity::Notice,
            _ => Severity::Fault,
        }
    }
}

impl Report {
    pub(crate) fn new(Header { chain_id, registry, publisher }: Header, site: Option<&Site>) -> Self {
        let Attribution { chain_name, sandbox, explorer, stated_by, .. } =
            Attribution::new(chain_id, publisher, site);
        Self {
            version: 1,
            conclusion: Conclusion::Complete,
            chain_id,
            sandbox,
            chain_name,
            explorer,
            stated_by,
            registry,
            publisher,
            block: None,
            later_block: None,
            anchor_count: 0,
            snapshots: 0,
            segments: 0,
            records: 0,
            disclosed: 0,
            streams: Vec::new(),
            proofs: Tally::default(),
            revocations: RevocationTally::default(),
            only_disowned: 0,
            accepted_disownings: 0,
            compared_rows: None,
            file_notes: Vec::new(),
            lacks_registry: false,
            timeline: Vec::new(),
            findings: Vec::new(),
            unlisted_findings: 0,
            remarks: Vec::new(),
            is_at_head: false,
            listed: Default::default(),
        }
    }

    /// Whether the block that the audit is as of has this anchor.
    pub(crate) fn has_anchor(&self, sequence: u64) -> bool {
        (1..=self.anchor_count).contains(&sequence)
    }

    pub(crate) fn add_revoked(&mut self, place: impl Display) {
        self.revocations.revoked += 1;
        self.add(Kind::Revoked, place, "the publisher has revoked it");
    }

    pub(crate) fn add(&mut self, kind: Kind, place: impl Display, message: impl Display) {
        let severity = kind.severity();
        self.conclusion = match (severity, self.conclusion) {
            (Severity::Fault, _) => Conclusion::Failed,
            (Severity::Doubt, Conclusion::Complete) => Conclusion::Incomplete,
            (_, unchanged) => unchanged,
        };
        let listed = self.listed.entry(kind).or_default();
        if *listed == LISTED {
            self.unlisted_findings += 1;
            return;
        }
        *listed += 1;
        let at = self.findings.partition_point(|finding| finding.severity <= severity);
        self.findings
            .insert(at, Finding { severity, kind, place: place.to_string(), message: message.to_string() });
    }
}

/// Unix seconds as an ISO 8601 time in UTC.
pub(crate) fn time(seconds: u64) -> String {
    let time = i64::try_from(seconds).ok().and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    time.map_or_else(|| format!("{seconds} seconds after 1970"), |time| time.to_string())
}
