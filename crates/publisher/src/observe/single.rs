//! What is anchored under the single strategy, which has no registry to ask: the chain's own blocks must tell.

use alloy::primitives::B256;
use rootseal_registry::{Block, NodeError};
use rootseal_store::{Anchor, Attempt, Fate, Inclusion};

use super::{Observer, Result, nonces::Search};
use crate::{
    Halt,
    chain::Chain,
    machine::{Anchors, Use},
};

impl<C: Chain> Observer<'_, C> {
    pub(super) async fn single_anchors(&self, head: &Block, nonce: u64) -> Result<Anchors> {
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
        let mut newest_block = anchors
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
            newest_block = newest_block.max((block.number, block.hash));
            anchors.count += 1;
            anchors.shown.push(Anchor {
                sequence: anchors.count,
                snapshot: attempts[0].snapshot(),
                timestamp: block.timestamp,
                confirmed: confirmed_to.is_some(),
                disowned: false,
                inclusion: Some(Inclusion { transaction, block: block.number, witness: newest_block }),
            });
        }
    }

    /// Which of one record's attempts is in a block, if the node shows that one is.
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
            if let Use::Ours { hash, block, .. } = self.find_use(rivals, head, Search::Blocks).await? {
                return Ok(Some((hash, self.block(block).await?)));
            }
        }
        Ok(None)
    }

    /// Stops if the key's last transaction certified a record that this store did not send.
    /// A node that has pruned the state of that time cannot say, and publishing goes on.
    pub(super) async fn refuse_another_store(&self, head: &Block, nonce: u64) -> Result<()> {
        let Some(last) = nonce.checked_sub(1).filter(|_| !self.settings.despite_other_store) else {
            return Ok(());
        };
        let ours = self.store.attempts_from(self.chain.sender(), last)?;
        let is_accounted_for =
            |attempt: &Attempt| attempt.nonce > last || matches!(attempt.fate, Fate::Mined(_));
        if ours.iter().any(is_accounted_for) {
            return Ok(());
        }
        let found = match self.block_that_used(last, self.ledger.marks.seen.0, head).await {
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

    async fn block(&self, number: u64) -> Result<Block> {
        Ok(self.chain.block(number).await?.ok_or_else(missing_block)?)
    }
}

fn missing_block() -> NodeError {
    NodeError::Unreachable("it lacks a block below its own head".into())
}
