//! Finds out which transaction used a nonce. Only a block that holds the transaction counts as an answer.

use alloy::primitives::Address;
use rootseal_registry::{Block, NodeError};
use rootseal_store::{Attempt, Fate, Purpose};

use super::{Observer, Result};
use crate::{
    chain::Chain,
    machine::{Job, NonceUse, RECEIPT_PATIENCE_MILLIS, Use, View},
};

/// Bounds on the requests of one look. What is left over waits for the next.
const MAX_NONCES: usize = 16;
const MAX_RECEIPTS_FOR_A_NONCE: usize = 16;

/// How far to go when no receipt answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    Receipts,
    /// Also look for the block in which the sender's nonce moved on.
    Blocks,
}

impl<C: Chain> Observer<'_, C> {
    /// The nonces that the next decision depends on, and then those that only the accounts wait for.
    pub(super) async fn uses(&self, view: &View) -> Result<Vec<NonceUse>> {
        let sender = self.chain.sender();
        let is_over = |attempt: &&Attempt| attempt.sender != sender || attempt.nonce < view.nonce;
        let decisive = self.decisive_attempts(view).into_iter().map(|attempt| (attempt, true));
        let open = self.ledger.open.iter().rev().filter(is_over).map(|attempt| (attempt, false));

        let mut uses: Vec<NonceUse> = Vec::new();
        for (attempt, is_decisive) in decisive.chain(open) {
            if uses.len() < MAX_NONCES && uses.iter().all(|known| !known.concerns(attempt)) {
                uses.push(self.nonce_use(attempt.sender, attempt.nonce, is_decisive, view).await?);
            }
        }
        Ok(uses)
    }

    /// The attempts that may have been mined although the view does not show all that would follow.
    fn decisive_attempts<'a>(&'a self, view: &'a View) -> Vec<&'a Attempt> {
        let is_used = |attempt: &Attempt| attempt.sender == self.chain.sender() && attempt.nonce < view.nonce;
        let was_mined = |attempt: &Attempt| matches!(attempt.fate, Fate::Mined(_));
        let mut decisive: Vec<&Attempt> = view
            .rivals()
            .filter(|attempt| matches!(attempt.fate, Fate::Mined(_) | Fate::Reverted(_)))
            .collect();
        match &view.job {
            Job::Anchor(job) => {
                let is_taken = |sequence| sequence <= job.anchors.count;
                let is_untaken = |sequence| sequence >= job.anchors.open_sequence();
                decisive.extend(view.rivals().filter(|attempt| attempt.sequence().is_some_and(is_taken)));
                // After a reorg, an attempt that had reverted may have made the anchor that looks unknown.
                let may_have_made_it = |attempt: &&Attempt| {
                    was_mined(attempt)
                        || job.anchors.unknown.is_some() && matches!(attempt.fate, Fate::Reverted(_))
                };
                decisive.extend(job.attempts.iter().filter(may_have_made_it));
                let open = self.ledger.open.iter().rev();
                decisive.extend(open.filter(|open| is_used(open) && open.sequence().is_some_and(is_untaken)));
            }
            Job::Call(job) => decisive.extend(job.attempts.iter().filter(|attempt| {
                is_used(attempt) && (attempt.fate == Fate::Open || was_mined(attempt) && !job.is_in_effect)
            })),
            Job::AwaitRegistry(_) => {}
        }
        decisive
    }

    async fn nonce_use(
        &self,
        sender: Address,
        nonce: u64,
        is_decisive: bool,
        view: &View,
    ) -> Result<NonceUse> {
        let rivals = self.store.attempts_with(sender, nonce)?;
        let is_used = sender == self.chain.sender() && nonce < view.nonce;
        let open = rivals.iter().filter(|rival| rival.fate == Fate::Open);
        let is_worth_a_search = is_used && (is_decisive || open.clone().count() > 1);
        let search = if is_worth_a_search { Search::Blocks } else { Search::Receipts };
        let found = match self.find_use(&rivals, &view.head, search).await {
            Err(_) if !is_decisive => {
                return Ok(NonceUse { rivals, found: Use::Unknown, given_up: Vec::new() });
            }
            found => found?,
        };
        let mut given_up = Vec::new();
        for attempt in open.filter(|_| found == Use::Unknown) {
            if self.is_past_hope(attempt, &view.head)? {
                given_up.push(attempt.hash);
            }
        }
        Ok(NonceUse { rivals, found, given_up })
    }

    /// Whether an attempt has long had no receipt, and the ledger has gone on without it.
    fn is_past_hope(&self, attempt: &Attempt, head: &Block) -> Result<bool> {
        let is_overdue = self.chain.now().saturating_sub(attempt.priced_at) > RECEIPT_PATIENCE_MILLIS;
        // A node that lags may not have the receipt yet.
        if !is_overdue || head.number < self.ledger.marks.seen.0 {
            return Ok(false);
        }
        let Purpose::Anchor { sequence, snapshot } = attempt.purpose else {
            let later = self.store.attempts_from(attempt.sender, attempt.nonce.saturating_add(1))?;
            return Ok(later.iter().any(|later| matches!(later.fate, Fate::Mined(_))));
        };
        let anchor = self.store.anchors(sequence, 1)?.pop().filter(|anchor| anchor.sequence == sequence);
        Ok(anchor.is_some_and(|anchor| {
            anchor.snapshot != Some(snapshot)
                || anchor.inclusion.is_some_and(|inclusion| inclusion.transaction != attempt.hash)
        }))
    }

    /// `rivals` are attempts with one sender and one nonce, oldest first.
    pub(super) async fn find_use(
        &self,
        rivals: &[Attempt],
        head: &Block,
        search: Search,
    ) -> std::result::Result<Use, NodeError> {
        let Some(first) = rivals.first() else { return Ok(Use::Unknown) };
        let mut likely: Vec<&Attempt> = rivals.iter().rev().collect();
        likely.sort_by_key(|attempt| attempt.fate == Fate::Unused);
        let mut failure = None;
        for attempt in likely.into_iter().take(MAX_RECEIPTS_FOR_A_NONCE) {
            match self.use_by_receipt(attempt, head).await {
                Ok(Use::Unknown) => {}
                Ok(found) => return Ok(found),
                Err(error) => failure = Some(error),
            }
        }
        // A node that failed to answer has not said that it knows of no receipt.
        let unknown = failure.filter(|error| !is_refusal(error)).map_or(Ok(Use::Unknown), Err);
        if search == Search::Receipts {
            return unknown;
        }
        let since = rivals.iter().map(|rival| rival.priced_block).min().unwrap_or(0);
        let block = self.block_that_used(first.nonce, since, head).await?;
        let hash = match self.chain.sent_in(block, first.nonce).await {
            Ok(Some(hash)) => hash,
            Ok(None) | Err(NodeError::Refused { .. }) => return unknown,
            Err(error) => return Err(error),
        };
        if rivals.iter().any(|rival| rival.hash == hash) {
            let receipt =
                self.chain.receipt(hash).await.ok().flatten().filter(|receipt| receipt.block == block);
            return Ok(Use::Ours { hash, block, receipt });
        }
        Ok(Use::Foreign)
    }

    async fn use_by_receipt(&self, attempt: &Attempt, head: &Block) -> std::result::Result<Use, NodeError> {
        let Some(receipt) = self.chain.receipt(attempt.hash).await? else { return Ok(Use::Unknown) };
        if receipt.block > head.number {
            return Ok(Use::AfterHead);
        }
        // A provider's cache can hold a receipt from a fork that the chain has left.
        let hashes = self.chain.transactions_in(receipt.block).await?.unwrap_or_default();
        if !hashes.contains(&attempt.hash) {
            return Ok(Use::Unknown);
        }
        Ok(Use::Ours { hash: attempt.hash, block: receipt.block, receipt: Some(receipt) })
    }

    /// Bisects for the block in which the sender's nonce moved past `nonce`, which is most likely after `since`.
    /// If that is older than the node's state, the block that it gives does not hold the transaction.
    pub(super) async fn block_that_used(
        &self,
        nonce: u64,
        since: u64,
        head: &Block,
    ) -> std::result::Result<u64, NodeError> {
        let is_used_by = async |block| match self.chain.nonce(block).await {
            Err(error) if is_refusal(&error) => Ok(false),
            next => next.map(|next| next > nonce),
        };
        let (mut before, mut after) = (since.min(head.number), head.number);
        if is_used_by(before).await? {
            (before, after) = (0, before);
        }
        while after - before > 1 {
            let middle = before.midpoint(after);
            if is_used_by(middle).await? {
                after = middle;
            } else {
                before = middle;
            }
        }
        Ok(after)
    }
}

/// A node that refuses has pruned what was asked for, or does not offer it. Asking again would not help.
fn is_refusal(error: &NodeError) -> bool {
    matches!(error, NodeError::Refused { .. })
}
