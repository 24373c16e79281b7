//! What a watcher knows.

use std::collections::{BTreeMap, BTreeSet};

use alloy::primitives::{Address, B256};
use rootseal_registry::Anchor;
use rootseal_tree::Root;
use serde::{Deserialize, Serialize};

use super::report::Sequences;
use crate::bundle::Sealing;
use crate::edge::{Edge, Top};

/// One log, recomputed up to a snapshot that had a confirmed anchor.
#[derive(Default)]
pub(super) struct History {
    pub(super) edges: Vec<Edge>,
    pub(super) top: Top,
    /// Unanchored ones too, as a reorg can anchor them late.
    pub(super) snapshots: Vec<Sealing>,
    /// The confirmed anchors of these snapshots, by sequence.
    pub(super) anchors: BTreeMap<u64, Stamp>,
    /// Those whose count is not their snapshot's.
    pub(super) false_counts: BTreeSet<u64>,
    /// Every sequence up to this one is in `anchors`, or disowned.
    accounted: u64,
    pub(super) unsaved: Unsaved,
}

/// What the registry has for a snapshot's root.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub(super) snapshot: u64,
    pub(super) timestamp: u64,
    pub(super) records: u64,
}

impl Stamp {
    pub(super) fn of(snapshot: u64, &Anchor { timestamp, records, .. }: &Anchor) -> Self {
        Self { snapshot, timestamp, records }
    }
}

/// What the file lacks.
#[derive(Default)]
pub(super) struct Unsaved {
    pub(super) streams: BTreeSet<u32>,
    pub(super) snapshots: usize,
    pub(super) anchors: BTreeSet<u64>,
    pub(super) disowned: Vec<u64>,
    pub(super) accepted: Vec<u64>,
    /// The signer, the fork or the block must be written even if nothing else is new.
    pub(super) has_marks: bool,
    /// Something was taken away, which only a new file can say.
    pub(super) is_rewrite: bool,
}

impl History {
    pub(super) fn tip(&self) -> Sealing {
        self.snapshots.last().copied().unwrap_or_default()
    }

    pub(super) fn snapshot(&self, stamp: &Stamp) -> Sealing {
        self.snapshots[stamp.snapshot as usize - 1]
    }

    pub(super) fn note_anchor(&mut self, sequence: u64, stamp: Stamp) {
        if stamp.records != self.snapshot(&stamp).records {
            self.false_counts.insert(sequence);
        }
        self.anchors.insert(sequence, stamp);
        self.unsaved.anchors.insert(sequence);
    }

    /// Forgets all that the chain has said of the snapshots, and returns it.
    pub(super) fn take_anchors(&mut self) -> BTreeMap<u64, Stamp> {
        self.false_counts.clear();
        self.account_again();
        std::mem::take(&mut self.anchors)
    }

    /// For when a sequence that was accounted for no longer is.
    pub(super) fn account_again(&mut self) {
        self.accounted = 0;
    }

    /// The sequences up to `last` that are neither a snapshot's nor disowned.
    pub(super) fn unexplained(&mut self, disowned: &BTreeSet<u64>, last: u64) -> Sequences {
        let mut next = self.accounted + 1;
        let known = self.anchors.range(next..).map(|(sequence, _)| sequence).chain(disowned.range(next..));
        let mut gaps = Sequences::default();
        for sequence in known.copied().filter(|sequence| *sequence <= last).collect::<BTreeSet<_>>() {
            gaps.push(next..=sequence - 1);
            next = sequence.saturating_add(1);
        }
        gaps.push(next..=last);
        self.accounted = gaps.first().unwrap_or(next) - 1;
        gaps
    }
}

/// A block that a look was as of.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Seen {
    pub(super) number: u64,
    pub(super) hash: B256,
    pub(super) timestamp: u64,
}

/// The roots of two anchored histories: the one that was followed, and the other.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Fork(pub(super) [B256; 2]);

impl Fork {
    pub(super) fn roots(self) -> [Root; 2] {
        self.0.map(|root| Root(root.0))
    }
}

#[derive(Default)]
pub(super) struct State {
    pub(super) history: History,
    pub(super) disowned: BTreeSet<u64>,
    /// Disowned anchors that the user accepts without knowing what they held.
    pub(super) accepted: BTreeSet<u64>,
    pub(super) signer: Option<Address>,
    pub(super) fork: Option<Fork>,
    /// All that is known of the chain holds in this block.
    pub(super) block: Option<Seen>,
}

impl State {
    /// The anchors that are explained and not disowned.
    pub(super) fn standing(&self) -> impl DoubleEndedIterator<Item = (u64, &Stamp)> {
        let anchors = self.history.anchors.iter().map(|(sequence, stamp)| (*sequence, stamp));
        anchors.filter(|(sequence, _)| !self.disowned.contains(sequence))
    }
}
