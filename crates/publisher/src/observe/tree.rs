//! What is anchored under the tree strategy: the registry's views, beside the ledger's anchors.

use std::ops::RangeInclusive;

use rootseal_registry::{Block, NodeError};
use rootseal_store::{Anchor, Snapshot};

use super::{Observer, Result};
use crate::{chain::Chain, machine::Anchors};

/// How many anchors that are not ours one look asks about. The rest wait for the next look, which asks about twice as
/// many, as each look goes over those that are noted already.
const FOREIGN_IN_A_LOOK: RangeInclusive<usize> = 64..=4096;

impl<C: Chain> Observer<'_, C> {
    pub(super) async fn tree_anchors(&self, head: &Block) -> Result<Anchors> {
        let mut anchors =
            Anchors { count: self.chain.anchor_count(head.number).await?, ..Anchors::default() };
        self.find_base(head, &mut anchors).await?;
        self.find_own(head, &mut anchors).await?;
        self.find_foreign(head, &mut anchors).await?;
        self.spot_check(head, &mut anchors).await?;
        Ok(anchors)
    }

    /// Walks back to the newest confirmed anchor that the chain still shows as noted.
    /// The anchors before that one need no check, as a reorg that changed them would have changed it too.
    async fn find_base(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let mut next = self.ledger.anchor_count;
        while let Some(noted) = self.store.anchors(next, 1)?.pop() {
            if let Some(snapshot) =
                noted.snapshot.filter(|_| noted.confirmed && noted.sequence <= anchors.count)
                && let Some(shown) = self.chain.anchor_of(&snapshot.root, head.number).await?
                && (shown.sequence, shown.timestamp) == (noted.sequence, noted.timestamp)
                && (shown.records == snapshot.records || shown.disowned)
            {
                anchors.newly_disowned.extend((shown.disowned && !noted.disowned).then_some(noted.sequence));
                anchors.base = Some(noted);
                break;
            }
            anchors.noted.push(noted);
            next = noted.sequence.saturating_sub(1);
        }
        anchors.noted.reverse();
        Ok(())
    }

    /// Any snapshot since the base may have been mined, replaced or not. The likely ones are asked about first.
    async fn find_own(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let base = anchors.base_sequence();
        if anchors.count <= base {
            return Ok(());
        }
        let after = anchors.base.and_then(|base| base.snapshot).map_or(0, |snapshot| snapshot.number);
        // Read after the count: a snapshot is stored before it is sent, so another process's are all here.
        let later = self.store.snapshots_after(after)?;
        let likely = anchors
            .noted
            .iter()
            .filter_map(|noted| noted.snapshot)
            .chain(self.ledger.to_restore.iter().copied());
        let mut candidates: Vec<Snapshot> = likely.collect();
        candidates.extend(later.into_iter().filter(|later| !candidates.contains(later)).collect::<Vec<_>>());

        let confirmed_block = self.chain.confirmed_block(head, self.settings.confirmations).await?;
        for snapshot in candidates {
            if anchors.shown.len() as u64 == anchors.count - base {
                break;
            }
            let shown = self.chain.anchor_of(&snapshot.root, head.number).await?;
            let Some(shown) = shown.filter(|shown| (base + 1..=anchors.count).contains(&shown.sequence))
            else {
                continue;
            };
            if shown.records != snapshot.records && !shown.disowned {
                anchors.miscounted.push((shown.sequence, shown.records, snapshot.records));
                continue;
            }
            let confirmed = match &confirmed_block {
                Some(block) if block.number == head.number => true,
                Some(block) => self.chain.was_anchored_by(&snapshot.root, &shown, block).await?,
                None => false,
            };
            let (sequence, timestamp, disowned) = (shown.sequence, shown.timestamp, shown.disowned);
            anchors.shown.push(Anchor {
                sequence,
                snapshot: Some(snapshot),
                timestamp,
                confirmed,
                disowned,
                inclusion: None,
            });
        }
        anchors.shown.sort_by_key(|anchor| anchor.sequence);
        if anchors.shown.windows(2).any(|pair| pair[0].sequence == pair[1].sequence) {
            return Err(NodeError::Garbled("eth_call").into());
        }
        Ok(())
    }

    /// Accounts for the sequences that hold none of our roots: each must be disowned, or accepted as lost.
    async fn find_foreign(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let find = |among: &[Anchor], sequence| {
            among.binary_search_by_key(&sequence, |anchor| anchor.sequence).ok().map(|at| among[at])
        };
        let mut foreign = Vec::new();
        let mut asked = 0;
        let most = anchors.noted.len().clamp(*FOREIGN_IN_A_LOOK.start(), *FOREIGN_IN_A_LOOK.end());
        for sequence in anchors.base_sequence() + 1..=anchors.count {
            if find(&anchors.shown, sequence).is_some() {
                continue;
            }
            let disowned = Anchor {
                sequence,
                snapshot: None,
                timestamp: 0,
                confirmed: true,
                disowned: true,
                inclusion: None,
            };
            if let Some(noted) = find(&anchors.noted, sequence).filter(|noted| noted.snapshot.is_none()) {
                foreign.push(noted);
                continue;
            }
            asked += 1;
            if asked <= most && self.chain.is_disowned(sequence, head.number).await? {
                foreign.push(disowned);
            } else if asked <= most && self.is_accepted_as_lost(sequence, anchors) {
                foreign.push(Anchor { disowned: false, ..disowned });
            } else {
                anchors.unknown = Some(sequence);
                break;
            }
        }
        anchors.shown.extend(foreign);
        // What lies past an unknown anchor is not noted, or it would become the base and hide that one.
        anchors.shown.retain(|anchor| anchors.unknown.is_none_or(|unknown| anchor.sequence < unknown));
        anchors.shown.sort_by_key(|anchor| anchor.sequence);
        Ok(())
    }

    /// An anchor of our root with a false count was not lost: someone else sent it.
    fn is_accepted_as_lost(&self, sequence: u64, anchors: &Anchors) -> bool {
        self.settings.accept_lost.iter().any(|run| run.contains(&sequence))
            && anchors.miscounted.iter().all(|(miscounted, ..)| *miscounted != sequence)
    }

    /// A cold key can disown an old anchor behind the store's back, so each observation asks about one of them.
    async fn spot_check(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let Some(older) = head.number.checked_rem(anchors.base_sequence().saturating_sub(1)) else {
            return Ok(());
        };
        if let Some(noted) = self.store.anchors(older + 1, 1)?.pop()
            && !noted.disowned
            && self.chain.is_disowned(noted.sequence, head.number).await?
        {
            anchors.newly_disowned.push(noted.sequence);
        }
        Ok(())
    }
}
