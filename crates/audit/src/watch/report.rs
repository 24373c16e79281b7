//! What a look finds.

use std::fmt;
use std::ops::RangeInclusive;

use alloy::primitives::Address;
use rootseal_registry::{Attribution, NodeError};
use serde::Serialize;

use crate::{Pinned, Severity};

/// The runs of sequences that a message names, and that an event lists.
const NAMED_RUNS: usize = 5;
const LISTED_RUNS: usize = 100;

/// What a look comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Conclusion {
    /// Every confirmed anchor that is not disowned is a snapshot of one log that only grew.
    Consistent,
    /// There is a doubt, and no fault.
    Undecided,
    /// There is a fault.
    Failed,
}

impl Conclusion {
    /// One sentence for people.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Consistent => {
                "CONSISTENT: the confirmed anchors that are not disowned form one log that only grew, with true counts."
            }
            Self::Undecided => {
                "UNDECIDED: no fault was found, but the watcher cannot vouch for the log as it is now."
            }
            Self::Failed => "FAILED: the publisher has anchored two histories, or a false count.",
        }
    }
}

/// What an [`Event`] is about. docs/watching.md explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each event has a message")]
pub enum Kind {
    Fork,
    FalseCount,
    UnexplainedAnchor,
    UnexplainedDisowning,
    FeedMissing,
    FeedMismatch,
    NoAnchor,
    NodeFailed,
    NodeBehind,
    Silence,
    Unconfirmed,
    Anchored,
    AnchoredOutOfOrder,
    Disowned,
    NewSigner,
    Reorganised,
    Replayed,
    StaleNode,
    LostAnchor,
    AcceptedLoss,
}

/// A fault or a doubt, which each look repeats while it lasts; or a notice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// What it is about.
    #[serde(rename = "event")]
    pub kind: Kind,
    /// How much it weighs.
    pub severity: Severity,
    /// The first and last sequence of each run of anchors that it is about; the first 100 runs.
    pub anchors: Vec<[u64; 2]>,
    /// For people.
    pub message: String,
}

impl Event {
    pub(super) fn new(kind: Kind, message: impl fmt::Display) -> Self {
        use Kind::*;
        let severity = match kind {
            Fork | FalseCount => Severity::Fault,
            UnexplainedAnchor | UnexplainedDisowning | FeedMissing | FeedMismatch | NoAnchor | NodeFailed
            | NodeBehind | LostAnchor => Severity::Doubt,
            Silence | Unconfirmed | Anchored | AnchoredOutOfOrder | Disowned | NewSigner | Reorganised
            | Replayed | StaleNode | AcceptedLoss => Severity::Notice,
        };
        Self { kind, severity, anchors: Vec::new(), message: message.to_string() }
    }

    /// `None` if there are no such anchors.
    pub(super) fn about(kind: Kind, anchors: &Sequences, message: impl fmt::Display) -> Option<Self> {
        let listed = anchors.0.iter().take(LISTED_RUNS).copied().collect();
        anchors
            .first()
            .map(|_| Self { anchors: listed, ..Self::new(kind, format_args!("{anchors}: {message}")) })
    }
}

/// Why reading a feed or a bundle stopped early.
pub(super) enum Setback {
    Node(NodeError),
    Source(Event),
}

impl Setback {
    pub(super) fn missing(message: impl fmt::Display) -> Self {
        Self::Source(Event::new(Kind::FeedMissing, message))
    }

    pub(super) fn mismatch(message: impl fmt::Display) -> Self {
        Self::Source(Event::new(Kind::FeedMismatch, message))
    }
}

impl From<NodeError> for Setback {
    fn from(error: NodeError) -> Self {
        Self::Node(error)
    }
}

/// Rising sequences, as runs.
#[derive(Default)]
pub(super) struct Sequences(Vec<[u64; 2]>);

impl Sequences {
    pub(super) fn push(&mut self, run: RangeInclusive<u64>) {
        match self.0.last_mut() {
            _ if run.is_empty() => {}
            Some([_, last]) if last.checked_add(1) == Some(*run.start()) => *last = *run.end(),
            _ => self.0.push([*run.start(), *run.end()]),
        }
    }

    /// Those that are in none of these rising runs.
    pub(super) fn without(&self, runs: &[RangeInclusive<u64>]) -> Self {
        let mut rest = Self::default();
        for &[first, last] in &self.0 {
            let mut next = Some(first);
            let later = &runs[runs.partition_point(|run| *run.end() < first)..];
            for run in later.iter().take_while(|run| *run.start() <= last) {
                next.into_iter().for_each(|next| rest.push(next..=run.start().saturating_sub(1)));
                next = run.end().checked_add(1);
            }
            next.into_iter().for_each(|next| rest.push(next..=last));
        }
        rest
    }

    pub(super) fn first(&self) -> Option<u64> {
        self.0.first().map(|[first, _]| *first)
    }
}

impl FromIterator<u64> for Sequences {
    fn from_iter<I: IntoIterator<Item = u64>>(sequences: I) -> Self {
        let mut runs = Self::default();
        sequences.into_iter().for_each(|sequence| runs.push(sequence..=sequence));
        runs
    }
}

/// `anchor 3`, or `anchors 3, 7-9`.
impl fmt::Display for Sequences {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let run = |[first, last]: &[u64; 2]| {
            if first == last { first.to_string() } else { format!("{first}-{last}") }
        };
        let named: Vec<String> = self.0.iter().take(NAMED_RUNS).map(run).collect();
        let is_one = matches!(self.0[..], [[first, last]] if first == last);
        let more = if self.0.len() > NAMED_RUNS { " and more" } else { "" };
        write!(f, "{} {}{more}", if is_one { "anchor" } else { "anchors" }, named.join(", "))
    }
}

/// The result of one look.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "event", rename = "verdict", rename_all = "camelCase")]
#[non_exhaustive]
pub struct Verdict {
    /// What the events come to.
    pub conclusion: Conclusion,
    /// Whose log it is.
    #[serde(flatten)]
    pub who: Attribution,
    /// Where it is anchored.
    pub registry: Address,
    /// The block that it is as of; `None` if the node failed.
    pub block: Option<Pinned>,
    /// The publisher's anchors in that block, confirmed or not.
    pub anchor_count: Option<u64>,
    /// The anchors that this look or an earlier one has recomputed, and that are not disowned.
    pub verified_anchors: u64,
    /// The newest of them, or 0. The next bundle goes on from it.
    pub last_anchor: u64,
    /// The records under that anchor.
    pub records: u64,
    /// Anchors that the publisher has withdrawn.
    pub disowned_anchors: u64,
    /// Those of them that the log does not explain, and that the user has accepted.
    pub accepted_anchors: u64,
    /// Standing anchors that the operator calls lost, and that the user has accepted.
    pub accepted_losses: u64,
    /// Anchors that are not deep enough to be checked yet, and not disowned.
    pub unconfirmed_anchors: u64,
    /// Snapshots that were read and not kept, as no confirmed anchor covers them.
    pub waiting_snapshots: u64,
    /// Snapshots at a bundle's start that were not recomputed, as the state had them.
    pub skipped_snapshots: u64,
    /// The key that may publish besides the publisher's.
    pub signer: Option<Address>,
    /// What a watcher compares with the registry.
    pub checked: &'static str,
    /// What it never sees.
    pub not_checked: &'static str,
    /// How long the look took, saving the state included.
    pub seconds: f64,
    /// What was found, in the order of finding. In JSON each is a line of its own.
    #[serde(skip)]
    pub events: Vec<Event>,
}

impl Verdict {
    /// The conclusion in one sentence, which names accepted losses.
    pub fn headline(&self) -> &'static str {
        match (self.conclusion, self.accepted_losses) {
            (Conclusion::Consistent, 1..) => {
                "CONSISTENT WITH LOSSES: apart from those that you accepted as lost, the confirmed anchors that are not \
                 disowned form one log that only grew, with true counts."
            }
            (conclusion, _) => conclusion.sentence(),
        }
    }
}

pub(super) const CHECKED: &str =
    "each new snapshot's root and count, from its segments' inner roots and sizes";
pub(super) const NOT_CHECKED: &str = "what is inside a segment, and revocations; both take a full audit";
