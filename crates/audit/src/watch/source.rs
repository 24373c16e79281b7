//! Joins a feed or a bundle to the state: it goes on from there, or replays the log from the start.

use std::collections::HashSet;
use std::io::Read;

use rootseal_registry::NodeError;

use super::feed::Feed;
use super::follow::{Follower, Reading, setback};
use super::look::Look;
use super::report::{Event, Kind, Sequences, Setback};
use super::state::{Fork, History};
use crate::bundle::{Header, Lost, SealLine, SealReader, Sealing};

/// A replay that did not match. It is not repeated until the chain or the feed has changed.
pub(super) struct Refused {
    /// The confirmed anchors, the disowned ones, and the snapshot that the feed offered to go on from.
    cause: (u64, usize, Sealing),
    event: Option<Event>,
    lost: Lost,
}

impl Look<'_> {
    pub(super) async fn read_feed(&mut self, feed: &Feed, log: Header) -> Result<Reading, Setback> {
        let (state, chain) = (&mut *self.state, &mut self.chain);
        let tip = state.history.tip();
        let page = feed.page(log, tip.number, None).await?;
        if tip.number == 0 || (page.base == tip && state.history.unsaved.disowned.is_empty()) {
            let follower = Follower::new(&mut state.history, chain, &[]);
            return Ok(follower.follow_feed((feed, log), page, &state.disowned).await?);
        }
        let cause = (chain.confirmed, state.disowned.len(), page.base);
        if let Some(refused) = self.memory.refused.as_ref().filter(|refused| refused.cause == cause) {
            return Ok(Reading {
                setback: refused.event.clone(),
                lost: refused.lost.clone(),
                ..Reading::default()
            });
        }
        let (page, mut replayed) = (feed.page(log, 0, None).await?, History::default());
        let follower = Follower::new(&mut replayed, chain, &state.history.edges);
        let mut reading = follower.follow_feed((feed, log), page, &state.disowned).await?;
        let was_read = reading.setback.is_none();
        self.weigh("the feed", replayed, &mut reading);
        let is_refused = was_read && reading.setback.is_some();
        self.memory.refused =
            is_refused.then(|| Refused { cause, event: reading.setback.clone(), lost: reading.lost.clone() });
        Ok(reading)
    }

    pub(super) async fn read_bundle(
        &mut self,
        bundle: &mut SealReader<impl Read>,
    ) -> Result<Reading, Setback> {
        let tip = self.state.history.tip();
        if bundle.base.number == 0 && tip.number > 0 {
            return Ok(self.replay_bundle(bundle).await?);
        }
        self.skip_to_tip(bundle)?;
        Ok(Follower::new(&mut self.state.history, &mut self.chain, &[]).follow_bundle(bundle).await?)
    }

    async fn replay_bundle(&mut self, bundle: &mut SealReader<impl Read>) -> Result<Reading, NodeError> {
        let mut replayed = History::default();
        let follower = Follower::new(&mut replayed, &mut self.chain, &self.state.history.edges);
        let mut reading = follower.follow_bundle(bundle).await?;
        self.weigh("the bundle", replayed, &mut reading);
        Ok(reading)
    }

    /// Passes over the snapshots that the state has. The edges of that time are gone, so only roots are compared.
    fn skip_to_tip(&mut self, bundle: &mut SealReader<impl Read>) -> Result<(), Setback> {
        let (history, mut at) = (&self.state.history, bundle.base);
        if at.number > history.tip().number {
            let since = self.state.standing().next_back().map_or(0, |(sequence, _)| sequence);
            return Err(Setback::mismatch(format_args!(
                "the bundle starts after snapshot {}, and the state has {}; ask for a bundle since anchor {since}",
                at.number,
                history.tip().number
            )));
        }
        loop {
            let number = bundle.base.number + self.skipped;
            if number > 0 && at != history.snapshots[number as usize - 1] {
                return Err(Setback::mismatch(format_args!(
                    "the bundle's snapshot {number} is not the one that was followed; a bundle since anchor 0 tells \
                     a restore from a fork"
                )));
            }
            if at == history.tip() {
                return Ok(());
            }
            match bundle.next().map_err(|stop| setback("the bundle", bundle.line_number(), stop))? {
                SealLine::Segment(_) | SealLine::Lost => {}
                SealLine::Snapshot(next) => (at, self.skipped) = (next, self.skipped + 1),
                SealLine::More | SealLine::End { .. } => {
                    return Err(Setback::mismatch(format_args!(
                        "the bundle ends at snapshot {number}, and the state has {}; ask for a new bundle",
                        history.tip().number
                    )));
                }
            }
        }
    }

    /// Takes a replayed history if every anchor recurs in it that is neither disowned nor accepted as lost, and looks
    /// for a fork if not.
    fn weigh(&mut self, name: &str, mut replayed: History, reading: &mut Reading) {
        let state = &mut *self.state;
        let is_excused = |at: u64| reading.lost.contains(at) && self.options.accepts_loss_of(at);
        let missing = state.standing().map(|(at, _)| at).filter(|at| !replayed.anchors.contains_key(at));
        let lost: Vec<u64> = missing.filter(|at| !is_excused(*at)).collect();
        let Some(&last_lost) = lost.last() else {
            if reading.setback.is_none() {
                let roots = roots_of(&replayed);
                let gone = state.history.snapshots.iter().filter(|it| !roots.contains(&it.root)).count();
                let message = format_args!(
                    "{name} was read from the start, and every anchor recurs that is not disowned or accepted as lost; it \
                     lacks {gone} of the snapshots that were followed"
                );
                self.events.push(Event::new(Kind::Replayed, message));
                replayed.unsaved.anchors.retain(|sequence| {
                    !state.history.anchors.contains_key(sequence)
                        || state.history.unsaved.anchors.contains(sequence)
                });
                replayed.unsaved.is_rewrite = true;
                // The other root of a fork may be on this history too, and then there is none.
                state.fork.take_if(|fork| fork.0.iter().all(|root| roots.contains(&root.0)));
                state.history = replayed;
            }
            return;
        };
        // A feed can leave snapshots out and stop early, so a lost anchor alone proves nothing. A rival is later and
        // lacks what was followed, or has other segments in the same places.
        let (followed, ours) =
            (roots_of(&state.history), state.history.snapshot(&state.history.anchors[&last_lost]));
        let rival = replayed.anchors.iter().find(|&(sequence, stamp)| {
            let drops = *sequence > last_lost && !reading.holds_earlier;
            let differs =
                ours == state.history.tip() && reading.conflict.is_some_and(|at| at <= stamp.snapshot);
            (drops || differs)
                && !state.disowned.contains(sequence)
                && !followed.contains(&replayed.snapshot(stamp).root)
        });
        if let Some((_, stamp)) = rival {
            self.suspected = Some(Fork([ours.root.into(), replayed.snapshot(stamp).root.into()]));
        }
        let message = format_args!("verified before and not disowned, but {name} does not lead there now");
        let lost = Event::about(Kind::FeedMismatch, &Sequences::from_iter(lost), message);
        reading.setback = reading.setback.take().or(lost);
        reading.waiting = 0;
    }
}

fn roots_of(history: &History) -> HashSet<rootseal_tree::Hash> {
    history.snapshots.iter().map(|snapshot| snapshot.root).collect()
}
