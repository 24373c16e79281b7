//! One look: what has changed on the chain, what the feed explains, and what that comes to.

use std::collections::BTreeSet;
use std::mem::take;

use alloy::primitives::Address;
use rootseal_registry::NodeError;

use super::Options;
use super::chain::Chain;
use super::follow::{Reading, confirmed_stamps};
use super::report::{Event, Kind, Sequences, Setback};
use super::source::Refused;
use super::state::{Fork, Seen, State};
use crate::bundle::Lost;

/// How far past the known anchors disownings are read. The count comes from a node, so it needs a bound.
const MAX_UNKNOWN: u64 = 1_000_000;
/// A node's logs may leave something out, so each look also asks about this many new anchors, and as many in turn.
const SPOT_CHECKS: u64 = 4;

/// What a running watcher remembers besides its state.
#[derive(Default)]
pub(super) struct Memory {
    /// Whether every disowning up to the state's block is known.
    has_swept: bool,
    /// The last anchor that was checked in turn.
    turn: u64,
    pub(super) refused: Option<Refused>,
}

pub(super) struct Look<'a> {
    pub(super) state: &'a mut State,
    pub(super) memory: &'a mut Memory,
    pub(super) options: &'a Options,
    pub(super) chain: Chain,
    pub(super) events: Vec<Event>,
    pub(super) suspected: Option<Fork>,
    pub(super) skipped: u64,
    pub(super) waiting: u64,
    pub(super) unconfirmed: u64,
    pub(super) accepted_losses: u64,
}

impl<'a> Look<'a> {
    pub(super) fn new(
        state: &'a mut State,
        memory: &'a mut Memory,
        options: &'a Options,
        chain: Chain,
    ) -> Self {
        Self {
            state,
            memory,
            options,
            chain,
            events: Vec::new(),
            suspected: None,
            skipped: 0,
            waiting: 0,
            unconfirmed: 0,
            accepted_losses: 0,
        }
    }

    /// Brings what the state knows of the chain up to its head. False if the node is behind the state.
    pub(super) async fn catch_up(&mut self) -> Result<bool, NodeError> {
        let (head, before) = (self.chain.head, self.state.block);
        let mut is_reorg = false;
        if let Some(seen) = before {
            is_reorg = !self.chain.has(seen.number, seen.hash).await?;
            let known = self.state.history.anchors.keys().next_back().copied().unwrap_or(0);
            let is_older = head.number < seen.number && head.timestamp <= seen.timestamp;
            if is_older || (!is_reorg && self.chain.anchor_count < known) {
                let message =
                    format_args!("the node shows less than the watcher saw in block {}", seen.number);
                self.events.push(Event::new(Kind::NodeBehind, message));
                return Ok(false);
            }
        }
        if is_reorg {
            self.look_up_again().await?;
        }
        self.read_disownings(before.filter(|_| self.memory.has_swept && !is_reorg)).await?;
        if before.is_some() && self.chain.signer != self.state.signer {
            let name = |signer: Option<Address>| signer.map_or("none".into(), |signer| signer.to_string());
            let message = format_args!(
                "the signer is now {}, and was {}",
                name(self.chain.signer),
                name(self.state.signer)
            );
            self.events.push(Event::new(Kind::NewSigner, message));
            self.state.history.unsaved.has_marks = true;
        }
        self.state.signer = self.chain.signer;
        self.state.block = Some(Seen { number: head.number, hash: head.hash, timestamp: head.timestamp });
        Ok(true)
    }

    /// After a reorg, the snapshots stay and their anchors are read afresh.
    async fn look_up_again(&mut self) -> Result<(), NodeError> {
        let history = &mut self.state.history;
        let before = history.take_anchors();
        for (sequence, stamp) in confirmed_stamps(&mut self.chain, &history.snapshots).await? {
            history.note_anchor(sequence, stamp);
        }
        history.unsaved.anchors.retain(|sequence| history.anchors.get(sequence) != before.get(sequence));
        let moved = before.iter().filter(|(sequence, stamp)| history.anchors.get(sequence) != Some(stamp));
        let moved: Sequences = moved.map(|(sequence, _)| *sequence).collect();
        history.unsaved.is_rewrite |= moved.first().is_some();
        history.unsaved.has_marks = true;
        self.memory.refused = None;
        self.events.extend(Event::about(Kind::Reorganised, &moved, "moved or removed by a reorg"));
        Ok(())
    }

    /// Asks about every anchor, unless all was known in block `since` and the logs show nothing after it.
    async fn read_disownings(&mut self, since: Option<Seen>) -> Result<(), NodeError> {
        let (state, count) = (&mut *self.state, self.chain.anchor_count);
        let known = (state.history.anchors.len() + state.disowned.len()) as u64;
        let is_sweep = match since {
            Some(seen) => self.chain.may_have_disowned_since(seen.number).await,
            None => true,
        };
        let asked: BTreeSet<u64> = if is_sweep {
            (1..=count.min(known + MAX_UNKNOWN)).collect()
        } else {
            let start = if self.memory.turn < count { self.memory.turn } else { 0 };
            self.memory.turn = count.min(start + SPOT_CHECKS);
            let newest = count.saturating_sub(SPOT_CHECKS) + 1..=count;
            (start + 1..=self.memory.turn).chain(newest).collect()
        };
        let found = BTreeSet::from_iter(self.chain.disowned(&Vec::from_iter(asked)).await?);
        if is_sweep && !state.disowned.is_subset(&found) {
            let undone: Sequences = state.disowned.difference(&found).copied().collect();
            self.events.extend(Event::about(
                Kind::Reorganised,
                &undone,
                "the node no longer shows the disowning",
            ));
            state.disowned.retain(|sequence| found.contains(sequence));
            state.accepted.retain(|sequence| found.contains(sequence));
            state.history.account_again();
            state.history.unsaved.is_rewrite = true;
        }
        self.note_disowned(found);
        self.memory.has_swept = true;
        Ok(())
    }

    fn note_disowned(&mut self, found: impl IntoIterator<Item = u64>) {
        let new: Vec<u64> =
            found.into_iter().filter(|sequence| self.state.disowned.insert(*sequence)).collect();
        let sequences = new.iter().copied().collect();
        self.events.extend(Event::about(Kind::Disowned, &sequences, "disowned by the publisher"));
        self.state.history.unsaved.disowned.extend(new);
    }

    /// Accounts for every confirmed anchor, after the feed or bundle was read.
    pub(super) async fn conclude(&mut self, reading: Result<Reading, Setback>) -> Result<(), NodeError> {
        let options = self.options;
        let reading = match reading {
            Ok(reading) => reading,
            Err(Setback::Source(event)) => Reading { setback: Some(event), ..Reading::default() },
            Err(Setback::Node(error)) => return Err(error),
        };
        self.waiting = reading.waiting;
        let unexplained = self.find_late_anchors(&reading.lost).await?;
        self.tell_of_new_anchors();
        self.check_fork().await?;
        self.check_counts().await?;
        self.events.extend(reading.setback);
        let message = "not disowned, and no snapshot of the log that is followed; a thief's anchor looks so, and so \
                       does one that a feed or bundle has yet to reach";
        self.events.extend(Event::about(Kind::UnexplainedAnchor, &unexplained, message));
        self.check_losses(&reading.lost);
        self.check_disownings(options);
        self.tell_of_unconfirmed_anchors();
        // The publisher may have anchored again since the head was read.
        if let Some(stated) = reading.stated_last.filter(|stated| *stated > self.chain.anchor_count)
            && stated > self.chain.latest_count().await?
        {
            let message = format_args!("the operator states anchor {stated}, which the node does not show");
            self.events.push(Event::new(Kind::NodeBehind, message));
        }
        if unexplained.first().is_none() {
            self.check_silence(options);
        }
        Ok(())
    }

    /// Looks up the snapshots that had no anchor, if a sequence is open. Returns those that stay open, and are not called lost.
    async fn find_late_anchors(&mut self, lost: &Lost) -> Result<Sequences, NodeError> {
        let State { history, disowned, .. } = &mut *self.state;
        if history.unexplained(disowned, self.chain.confirmed).without(&lost.0).first().is_some() {
            self.chain.recount().await?;
            let anchored: BTreeSet<u64> = history.anchors.values().map(|stamp| stamp.snapshot).collect();
            let rest: Vec<_> =
                history.snapshots.iter().filter(|it| !anchored.contains(&it.number)).copied().collect();
            for (sequence, stamp) in confirmed_stamps(&mut self.chain, &rest).await? {
                history.note_anchor(sequence, stamp);
            }
        }
        Ok(history.unexplained(disowned, self.chain.confirmed).without(&lost.0))
    }

    fn tell_of_new_anchors(&mut self) {
        let history = &self.state.history;
        let new = history.unsaved.anchors.iter().copied();
        let is_late = |sequence: &u64| {
            let before = history.anchors.range(..sequence).next_back();
            before.is_some_and(|(_, before)| before.snapshot > history.anchors[sequence].snapshot)
        };
        let message = "an earlier snapshot than the anchor before, as after a deep reorg";
        self.events.extend(Event::about(
            Kind::Anchored,
            &new.clone().collect(),
            "recomputed, and in the registry",
        ));
        self.events.extend(Event::about(Kind::AnchoredOutOfOrder, &new.filter(is_late).collect(), message));
    }

    fn tell_of_unconfirmed_anchors(&mut self) {
        let State { history, disowned, .. } = &*self.state;
        let (confirmed, count) = (self.chain.confirmed, self.chain.anchor_count);
        let open = (confirmed..count).take(MAX_UNKNOWN as usize).map(|before| before + 1);
        let open = open.filter(|it| !history.anchors.contains_key(it) && !disowned.contains(it));
        self.unconfirmed = open.clone().count() as u64;
        let message = "awaiting confirmation, and so not checked yet";
        self.events.extend(Event::about(Kind::Unconfirmed, &open.collect(), message));
    }

    /// A fork is remembered, so that a feed cannot take it back. It counts while the registry has both its roots.
    async fn check_fork(&mut self) -> Result<(), NodeError> {
        for fork in [self.state.fork, take(&mut self.suspected)].into_iter().flatten() {
            let [Some(ours), Some(other)] = self.chain.anchors(&fork.roots()).await?[..] else { continue };
            if [ours, other].iter().any(|it| it.disowned || self.options.accepts_loss_of(it.sequence)) {
                continue;
            }
            self.state.history.unsaved.has_marks |= self.state.fork.replace(fork) != Some(fork);
            let message = format_args!(
                "two anchored histories, and neither is disowned: the log that was followed leads to anchor {} \
                 (root {}), and another leads to anchor {} (root {}) without it",
                ours.sequence, fork.0[0], other.sequence, fork.0[1]
            );
            let both = BTreeSet::from([ours.sequence, other.sequence]).into_iter().collect();
            self.events.extend(Event::about(Kind::Fork, &both, message));
            break;
        }
        Ok(())
    }

    async fn check_counts(&mut self) -> Result<(), NodeError> {
        let standing =
            |state: &State| Vec::from_iter(state.history.false_counts.difference(&state.disowned).copied());
        // A fault must not rest on a node's logs.
        let disowned = self.chain.disowned(&standing(self.state)).await?;
        self.note_disowned(disowned);
        let (false_counts, history) = (standing(self.state), &self.state.history);
        let Some(&first) = false_counts.first() else { return Ok(()) };
        let stamp = &history.anchors[&first];
        let message = format_args!(
            "a false count; anchor {first} asserts {} records, and its root covers {}",
            stamp.records,
            history.snapshot(stamp).records
        );
        self.events.extend(Event::about(Kind::FalseCount, &false_counts.into_iter().collect(), message));
        Ok(())
    }

    /// Each look repeats these, accepted or not: the anchors stand, and the log does not hold them.
    fn check_losses(&mut self, lost: &Lost) {
        let stated = lost.0.iter().cloned().flatten().take_while(|at| *at <= self.chain.anchor_count);
        let standing = stated.take(MAX_UNKNOWN as usize).filter(|at| !self.state.disowned.contains(at));
        let (accepted, doubtful): (Vec<u64>, Vec<u64>) =
            standing.partition(|at| self.options.accepts_loss_of(*at));
        self.accepted_losses = accepted.len() as u64;
        let message = "standing, and stated to be lost in a restore; nothing proves that, and a second log looks the \
                       same, so ask why before you accept it";
        self.events.extend(Event::about(Kind::LostAnchor, &doubtful.into_iter().collect(), message));
        let message = "standing, and accepted as lost; the log that is followed does not hold it";
        self.events.extend(Event::about(Kind::AcceptedLoss, &accepted.into_iter().collect(), message));
    }

    fn check_disownings(&mut self, options: &Options) {
        let State { history, disowned, accepted, .. } = &mut *self.state;
        let mut doubtful = Sequences::default();
        for &sequence in disowned.iter().filter(|sequence| !history.anchors.contains_key(sequence)) {
            if options.accepted_disownings.iter().any(|run| run.contains(&sequence))
                && accepted.insert(sequence)
            {
                history.unsaved.accepted.push(sequence);
            } else if !accepted.contains(&sequence) {
                doubtful.push(sequence..=sequence);
            }
        }
        let message = "disowned, and no snapshot of the log that is followed; a theft or a restore leaves this, and so \
                       does dropping records, so ask why before you accept it";
        self.events.extend(Event::about(Kind::UnexplainedDisowning, &doubtful, message));
    }
}
