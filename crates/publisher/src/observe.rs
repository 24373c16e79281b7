//! Reads, at one block, all that the machine's next decision rests on.

use rootseal_registry::{Block, NodeError};
use rootseal_store::{Anchor, Attempt, Ledger, Snapshot, Store, Strategy};

use crate::{
    Halt, PublishError, Settings,
    chain::Chain,
    machine::{Anchors, Past, View},
};

/// Bounds on the requests of one observation. What is left over waits for the next.
const MAX_STRANGERS: usize = 64;
const MAX_RECEIPTS: usize = 64;

/// Providers show a nonce as used and withhold its receipt for up to tens of minutes.
pub(crate) const RECEIPT_PATIENCE_MILLIS: u64 = 60 * 60 * 1000;

type Result<T> = std::result::Result<T, PublishError>;

pub(crate) struct Observer<'a, C> {
    pub(crate) chain: &'a C,
    pub(crate) store: &'a Store,
    pub(crate) ledger: &'a Ledger,
    pub(crate) settings: &'a Settings,
}

impl<C: Chain> Observer<'_, C> {
    pub(crate) async fn view(&self) -> Result<View> {
        let chain = self.chain;
        let (expected, actual) = (self.store.identity().chain_id, chain.chain_id().await?);
        if actual != expected {
            return Err(Halt::WrongChain { expected, actual }.into());
        }
        let head = chain.head().await?;
        let (nonce, balance, market) =
            tokio::try_join!(chain.nonce(head.number), chain.balance(head.number), chain.fees(&head))?;
        let (anchors, next) = match self.store.identity().strategy {
            Strategy::Tree => (self.anchors(&head).await?, self.ledger.owed.first().copied()),
            Strategy::Single => {
                let anchors = self.single_anchors(&head, nonce).await?;
                self.refuse_another_store(&head, nonce).await?;
                let next =
                    (anchors.count < self.ledger.records).then(|| self.store.single(anchors.count + 1));
                (anchors, next.transpose()?.flatten())
            }
        };
        let gas = chain.estimate(anchors.count.saturating_add(1), &head).await;
        let past = self.past_attempts(&head, nonce).await?;
        // The reads named the block by number, which every node understands, so a reorg among them would go unseen.
        if chain.block(head.number).await?.is_none_or(|block| block.hash != head.hash) {
            return Err(NodeError::Unreachable("its chain changed while it was being read".into()).into());
        }
        let ahead = self.store.attempts_from(chain.sender(), nonce)?;
        Ok(View { head, nonce, balance, market, gas, anchors, next, past, ahead })
    }

    async fn anchors(&self, head: &Block) -> Result<Anchors> {
        let mut anchors =
            Anchors { count: self.chain.anchor_count(head.number).await?, ..Anchors::default() };
        self.find_base(head, &mut anchors).await?;
        self.find_own(head, &mut anchors).await?;
        self.find_strangers(head, &mut anchors).await?;
        self.spot_check(head, &mut anchors).await?;
        Ok(anchors)
    }

    /// Walks back to the newest confirmed anchor that the chain still shows as noted. It vouches for those before.
    async fn find_base(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let mut next = self.ledger.anchor_count;
        while let Some(noted) = self.store.anchors(next, 1)?.pop() {
            if let Some(snapshot) =
                noted.snapshot.filter(|_| noted.confirmed && noted.sequence <= anchors.count)
                && let Some(shown) = self.chain.anchor_of(&snapshot.root, head.number).await?
                && (shown.sequence, shown.timestamp) == (noted.sequence, noted.timestamp)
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
        let likely =
            anchors.noted.iter().filter_map(|noted| noted.snapshot).chain(self.ledger.owed.iter().copied());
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

    /// Accounts for the sequences that hold none of our roots: each must be disowned.
    async fn find_strangers(&self, head: &Block, anchors: &mut Anchors) -> Result<()> {
        let find = |among: &[Anchor], sequence| {
            among.binary_search_by_key(&sequence, |anchor| anchor.sequence).ok().map(|at| among[at])
        };
        let (mut strangers, mut asked) = (Vec::new(), 0);
        for sequence in anchors.base_sequence() + 1..=anchors.count {
            if find(&anchors.shown, sequence).is_some() {
                continue;
            }
            let stranger = Anchor {
                sequence,
                snapshot: None,
                timestamp: 0,
                confirmed: true,
                disowned: true,
                inclusion: None,
            };
            if find(&anchors.noted, sequence) != Some(stranger) {
                asked += 1;
                if asked > MAX_STRANGERS || !self.chain.is_disowned(sequence, head.number).await? {
                    anchors.unknown = Some(sequence);
                    break;
                }
            }
            strangers.push(stranger);
        }
        anchors.shown.extend(strangers);
        // What lies past an unknown anchor is not noted, or it would become the base and hide that one.
        anchors.shown.retain(|anchor| anchors.unknown.is_none_or(|unknown| anchor.sequence < unknown));
        anchors.shown.sort_by_key(|anchor| anchor.sequence);
        Ok(())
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

    /// The open attempts whose nonce is used, or whose key is no longer ours. They matter only to the accounts.
    async fn past_attempts(&self, head: &Block, nonce: u64) -> Result<Vec<Past>> {
        let is_past = |attempt: &&Attempt| attempt.sender != self.chain.sender() || attempt.nonce < nonce;
        let mut past: Vec<Past> = Vec::new();
        for attempt in self.ledger.open.iter().rev().filter(is_past).take(MAX_RECEIPTS) {
            let is_decided =
                past.iter().any(|other| other.receipt.is_some() && other.shares_nonce_with(attempt));
            let answer = if is_decided { Ok(None) } else { self.chain.receipt(attempt.hash).await };
            let is_overdue = self.chain.now().saturating_sub(attempt.priced_at) > RECEIPT_PATIENCE_MILLIS;
            let given_up = is_overdue && answer == Ok(None) && !self.may_have_anchored(attempt, head).await?;
            // A receipt from past the head belongs to a view that the next observation will have.
            let receipt = answer.ok().flatten().filter(|mined| mined.block <= head.number);
            past.push(Past { attempt: attempt.clone(), receipt, given_up });
        }
        Ok(past)
    }

    async fn may_have_anchored(&self, attempt: &Attempt, head: &Block) -> Result<bool> {
        Ok(match self.store.identity().strategy {
            Strategy::Tree => self.chain.anchor_of(&attempt.snapshot.root, head.number).await?.is_some(),
            Strategy::Single => {
                let inclusion = self.store.anchor_of(&attempt.snapshot)?.and_then(|anchor| anchor.inclusion);
                inclusion.is_none_or(|inclusion| inclusion.transaction == attempt.hash)
            }
        })
    }
}
