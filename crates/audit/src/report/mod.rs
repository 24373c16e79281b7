//! What an audit found.

mod finding;
mod timeline;
mod totals;

use std::fmt::Display;

use alloy::primitives::{Address, B256};
use rootseal_registry::{Attribution, Block, Site, StatedBy};
use serde::Serialize;

pub use self::finding::{Finding, Kind, Severity};
pub use self::timeline::{Entry, Standing};
pub use self::totals::{RevocationTally, Stream, Tally};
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
    /// Standing anchors that the publisher calls lost, and that the auditor has accepted.
    pub accepted_losses: u64,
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
            accepted_losses: 0,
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
