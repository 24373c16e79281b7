//! Recomputed snapshots against the registry, and the account of every sequence.

use std::collections::{BTreeMap, BTreeSet};

use rootseal_registry::NodeError;
use rootseal_registry::abi::{Anchor, anchorOfCall};
use rootseal_tree::Hash;

use super::Options;
use super::chain::{BATCH, Chain};
use super::gaps::Gaps;
use crate::bundle::{Lost, SnapshotClaim};
use crate::time::time;
use crate::{Entry, Kind, Report, Standing};

/// A snapshot as the audit worked it out.
pub(super) struct Recomputed {
    pub(super) claim: SnapshotClaim,
    pub(super) root: Hash,
    pub(super) records: u64,
    /// False if it holds a segment with a fault.
    pub(super) is_sound: bool,
}

#[derive(Default)]
pub(super) struct Anchors {
    waiting: Vec<Recomputed>,
    entries: BTreeMap<u64, Entry>,
    /// Sequences that the bundle claims for a root that is not in the registry.
    contradicted: BTreeSet<u64>,
    /// The snapshots whose recomputed roots are in the registry.
    pub(super) anchored: BTreeSet<u64>,
    /// The last of those that is not disowned.
    pub(super) last_standing: Option<u64>,
    /// Records under any anchor, and under one that is not disowned.
    reach: (u64, u64),
    is_node_behind: bool,
}

impl Anchors {
    pub(super) async fn push(
        &mut self,
        snapshot: Recomputed,
        chain: &Chain,
        report: &mut Report,
    ) -> Result<(), NodeError> {
        self.waiting.push(snapshot);
        if self.waiting.len() == BATCH { self.look_up(chain, report).await } else { Ok(()) }
    }

    pub(super) async fn look_up(&mut self, chain: &Chain, report: &mut Report) -> Result<(), NodeError> {
        let waiting = std::mem::take(&mut self.waiting);
        let publisher = report.publisher;
        // Where the stated root is not the recomputed one, that is a fault already; this tells whose anchor it is.
        let calls: Vec<_> =
            waiting.iter().map(|it| anchorOfCall { publisher, root: it.claim.root.into() }).collect();
        let mut answers = match report.anchor_count {
            0 => Vec::new(),
            _ => chain.views(&calls).await?,
        }
        .into_iter();
        for snapshot in &waiting {
            match answers.next().filter(|anchor| report.has_anchor(anchor.sequence)) {
                Some(anchor) => self.found(snapshot, &anchor, report),
                None => self.absent(snapshot, chain, report),
            }
        }
        Ok(())
    }

    fn found(&mut self, snapshot: &Recomputed, anchor: &Anchor, report: &mut Report) {
        let (Recomputed { claim, records, .. }, &Anchor { sequence, timestamp, .. }) = (snapshot, anchor);
        let place = format_args!("anchor {sequence}");
        let mut is_true = snapshot.is_sound && snapshot.root == claim.root;
        if snapshot.root == claim.root {
            self.anchored.insert(claim.number);
            if anchor.records != *records && !anchor.disowned {
                is_true = false;
                let message =
                    format_args!("it asserts {} records, and its root covers {records}", anchor.records);
                report.add(Kind::FalseCount, place, message);
            }
        }
        if let Some(stated) = claim.anchor.filter(|it| (it.sequence, it.timestamp) != (sequence, timestamp)) {
            is_true = false;
            let (then, now) = (time(stated.timestamp), time(timestamp));
            let message = format_args!(
                "the bundle calls it anchor {} of {then}, and the chain's time is {now}; \
                 if a reorg has moved it since, ask for a new bundle",
                stated.sequence
            );
            report.add(Kind::FalseClaim, place, message);
        }
        if anchor.disowned {
            report.add(
                Kind::Disowned,
                place,
                format_args!("the publisher has disowned it (snapshot {})", claim.number),
            );
        } else {
            self.reach.1 = *records;
            self.last_standing = Some(claim.number).filter(|_| snapshot.root == claim.root);
        }
        if claim.anchor.is_some_and(|stated| stated.disowned) && !anchor.disowned {
            report.add(Kind::UnseenDisowning, place, "the bundle calls it disowned, and this block does not: either the node is behind, or the bundle is wrong");
        }
        self.reach.0 = *records;
        let standing = match (is_true, anchor.disowned) {
            (false, _) => Standing::Faulty,
            (true, true) => Standing::Disowned,
            (true, false) => Standing::Verified,
        };
        let (snapshot, root) = (Some(claim.number), Some(claim.root.into()));
        let entry =
            Entry { sequence, standing, snapshot, root, timestamp: Some(timestamp), records: Some(*records) };
        self.entries.insert(sequence, entry);
    }

    fn absent(&mut self, snapshot: &Recomputed, chain: &Chain, report: &mut Report) {
        let Some(stated) = snapshot.claim.anchor else { return };
        // The claimed time can put off a "no", and never makes a "yes".
        if report.lacks_registry
            || stated.sequence > report.anchor_count && chain.block.timestamp <= stated.timestamp
        {
            self.is_node_behind = true;
            return;
        }
        self.contradicted.insert(stated.sequence);
        let message = format_args!(
            "the bundle says that it is snapshot {}, whose root the publisher has not anchored; if a reorg has removed \
             it since, the publisher can anchor it again and give you a new bundle",
            snapshot.claim.number
        );
        report.add(Kind::NotAnchored, format_args!("anchor {}", stated.sequence), message);
    }

    /// Accounts for each sequence. `stated_last` is the trailer's; a bundle that was not read to it hides nothing.
    pub(super) async fn account(
        mut self,
        stated_last: Option<u64>,
        lost: &Lost,
        options: &Options,
        chain: &Chain,
        report: &mut Report,
    ) -> Result<(), NodeError> {
        if let Some(stated_last) = stated_last {
            let named = self.entries.keys().chain(&self.contradicted).copied().max().unwrap_or(0);
            let last = stated_last.max(named);
            let last_own = self.entries.keys().next_back().copied().unwrap_or(0);
            let missing =
                (1..=last.min(report.anchor_count)).filter(|sequence| !self.entries.contains_key(sequence));
            let gaps = Gaps { options, lost, contradicted: &self.contradicted, last_own };
            for (sequence, standing) in gaps.judge(missing, chain, report).await? {
                self.entries.insert(
                    sequence,
                    Entry { sequence, standing, snapshot: None, root: None, timestamp: None, records: None },
                );
            }
            self.compare_ends(stated_last, last, chain, report);
        }
        let mut newest = 0;
        for entry in self.entries.values() {
            let Some(snapshot) = entry.snapshot else { continue };
            if snapshot < newest {
                let message = format_args!(
                    "it holds snapshot {snapshot}, which is older than snapshot {newest} before it, as after a deep reorg"
                );
                report.add(Kind::AnchoredOutOfOrder, format_args!("anchor {}", entry.sequence), message);
            }
            newest = newest.max(snapshot);
        }
        report.timeline = self.entries.into_values().collect();
        Ok(())
    }

    fn compare_ends(&self, stated_last: u64, last: u64, chain: &Chain, report: &mut Report) {
        let count = report.anchor_count;
        let records = report.records;
        if count > last {
            let message = format_args!(
                "the bundle is older than the chain, which has anchors up to {count}; a later anchor that rewrites \
                 history would look the same, so ask for a new bundle"
            );
            report.add(Kind::OlderThanChain, format_args!("anchor {}", last + 1), message);
        }
        if self.is_node_behind || (stated_last > count && self.contradicted.is_empty()) {
            let message = format_args!(
                "the bundle reaches past its {count} anchors; try a later block, or a node that is up to date"
            );
            report.add(Kind::NodeBehind, format_args!("block {}", chain.block.number), message);
        } else if self.reach.0 < records && self.contradicted.is_empty() {
            let message = format_args!("no anchor covers its last {} records", records - self.reach.0);
            report.add(Kind::UnanchoredRecords, "bundle", message);
        }
        if records == 0 {
            report.add(Kind::Empty, "bundle", "it holds no record, so nothing was audited");
        }
        report.only_disowned = self.reach.0.saturating_sub(self.reach.1);
        if report.only_disowned > 0 {
            let message = format!("only disowned anchors cover {} records", report.only_disowned);
            report.add(Kind::UnanchoredRecords, "bundle", message);
        }
    }
}
