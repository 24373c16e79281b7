//! What is anchored under the single strategy, which has no registry to ask: the chain's own blocks must tell.

use alloy::primitives::B256;
use rootseal_registry::{Block, NodeError};
use rootseal_store::{Anchor, Attempt, Fate, Inclusion};

use crate::{
    Halt, PublishError,
    chain::Chain,
    machine::Anchors,
    observe::{Observer, RECEIPT_PATIENCE_MILLIS},
};

type Result<T> = std::result::Result<T, PublishError>;

impl<C: Chain> Observer<'_, C> {
    pub(crate) async fn single_anchors(&self, head: &Block, nonce: u64) -> Result<Anchors> {
        let mut anchors = Anchors::default();
        let mut next = self.ledger.anchor_count;
        while let Some(noted) = self.store.anchors(next, 1)?.pop() {
            if let Some(inclusion) =
                noted.inclusion.filter(|inclusion| noted.confirmed && inclusion.witness.0 <= head.number)
                && self.block(inclusion.witness.0).await?.hash == inclusion.witness.1
            {
                anchors.base = Some(noted);
                break;
            }
            anchors.noted.insert(0, noted);
            next = noted.sequence.saturating_sub(1);
        }

        anchors.count = anchors.base_sequence();
        let mut confirmed_to =
            self.chain.confirmed_block(head, self.settings.confirmations).await?.map(|block| block.number);
        let mut witness = anchors
            .base
            .and_then(|base| base.inclusion)
            .map(|inclusion| inclusion.witness)
            .unwrap_or_default();
        loop {
            let attempts = self.store.attempts_at(anchors.count + 1)?;
            let Some((transaction, block)) = self.find_mined(&attempts, head, nonce).await? else {
                return Ok(anchors);
            };
            // A record counts only once those before it do.
            confirmed_to = confirmed_to.filter(|&confirmed| block.number <= confirmed);
            // After a reorg, records can be mined out of order.
            witness = witness.max((block.number, block.hash));
            anchors.count += 1;
            anchors.shown.push(Anchor {
                sequence: anchors.count,
                snapshot: Some(attempts[0].snapshot),
                timestamp: block.timestamp,
                confirmed: confirmed_to.is_some(),
                disowned: false,
                inclusion: Some(Inclusion { transaction, block: block.number, witness }),
            });
        }
    }

    /// Which of one record's attempts is in a block, if any. In doubt it fails, as sending again would pay twice.
    async fn find_mined(
        &self,
        attempts: &[Attempt],
        head: &Block,
        nonce: u64,
    ) -> Result<Option<(B256, Block)>> {
        let used = attempts
            .chunk_by(|left, right| left.nonce == right.nonce)
            .filter(|rivals| rivals[0].nonce < nonce);
        for rivals in used {
            let number = match self.block_by_receipt(rivals, head).await {
                Some(number) => Ok(number),
                None => self.block_that_used(rivals[0].nonce, rivals[0].priced_block, head).await,
            };
            let is_overdue = |attempt: &Attempt| {
                self.chain.now().saturating_sub(attempt.priced_at) > RECEIPT_PATIENCE_MILLIS
            };
            let number = match number {
                // With the old state pruned and still no receipt, another program must have had the nonce.
                Err(NodeError::Refused { .. }) if rivals.iter().all(is_overdue) => continue,
                number => number?,
            };
            let hashes = self.chain.transactions_in(number).await?.ok_or_else(missing_block)?;
            if let Some(mined) = rivals.iter().find(|attempt| hashes.contains(&attempt.hash)) {
                return Ok(Some((mined.hash, self.block(number).await?)));
            }
            if self.chain.nonce(number).await? <= rivals[0].nonce
                || self.chain.nonce(number.saturating_sub(1)).await? > rivals[0].nonce
            {
                // The receipt came from a fork that this node has left.
                return Err(NodeError::Unreachable("its receipts and its blocks disagree".into()).into());
            }
        }
        Ok(None)
    }

    async fn block_by_receipt(&self, rivals: &[Attempt], head: &Block) -> Option<u64> {
        for attempt in rivals.iter().rev() {
            if let Ok(Some(mined)) = self.chain.receipt(attempt.hash).await {
                return Some(mined.block).filter(|&block| block <= head.number);
            }
        }
        None
    }

    /// Stops if the key's last transaction certified a record that this store did not send.
    /// A node that has pruned the state of that time cannot say, and publishing goes on.
    pub(crate) async fn refuse_another_store(&self, head: &Block, nonce: u64) -> Result<()> {
        let Some(last) = nonce.checked_sub(1).filter(|_| !self.settings.despite_other_store) else {
            return Ok(());
        };
        let ours = self.store.attempts_from(self.chain.sender(), last)?;
        let is_accounted_for =
            |attempt: &Attempt| attempt.nonce > last || matches!(attempt.fate, Fate::Mined(_));
        if ours.iter().any(is_accounted_for) {
            return Ok(());
        }
        let found = match self.block_that_used(last, self.ledger.seen.0, head).await {
            Ok(block) => self.chain.single_in(block, last).await,
            Err(error) => Err(error),
        };
        // Read again: another process on this store may just have sent it.
        let ours = self.store.attempts_from(self.chain.sender(), last)?;
        match found {
            Ok(Some(hash)) if ours.iter().all(|attempt| attempt.hash != hash) => {
                Err(Halt::UnknownTransaction { hash }.into())
            }
            Ok(_) | Err(NodeError::Refused { .. }) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Bisects for the block in which the sender's nonce moved past `nonce`, which is most likely after `since`.
    async fn block_that_used(
        &self,
        nonce: u64,
        since: u64,
        head: &Block,
    ) -> std::result::Result<u64, NodeError> {
        let (mut before, mut after) = (since.min(head.number), head.number);
        if self.chain.nonce(before).await? > nonce {
            (before, after) = (0, before);
        }
        while after - before > 1 {
            let middle = before.midpoint(after);
            *if self.chain.nonce(middle).await? > nonce { &mut after } else { &mut before } = middle;
        }
        Ok(after)
    }

    async fn block(&self, number: u64) -> Result<Block> {
        Ok(self.chain.block(number).await?.ok_or_else(missing_block)?)
    }
}

fn missing_block() -> NodeError {
    NodeError::Unreachable("it lacks a block below its own head".into())
}
