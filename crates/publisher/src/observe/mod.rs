//! Reads, at one block, all that the machine's next decision rests on.

mod nonces;
mod single;
mod tree;

use alloy::primitives::B256;
use rootseal_registry::{Block, NodeError};
use rootseal_store::{Attempt, CallKey, Fate, Ledger, Snapshot, Store, Strategy};
use rootseal_tree::Root;

use crate::{
    Halt, PublishError, Settings,
    chain::Chain,
    machine::{AnchorJob, CallGoal, CallJob, Effect, Job, PendingCall, View},
};

type Result<T> = std::result::Result<T, PublishError>;

pub(crate) struct Observer<'a, C> {
    pub(crate) chain: &'a C,
    pub(crate) store: &'a Store,
    pub(crate) ledger: &'a Ledger,
    pub(crate) settings: &'a Settings,
    /// The call that is to be made. Without one, the job is to anchor.
    pub(crate) call: Option<&'a CallGoal>,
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
        let job = match self.call {
            Some(goal) => Job::Call(self.call_job(goal, &head, nonce).await?),
            None => match self.anchor_job(&head, nonce).await {
                Err(PublishError::Node(NodeError::NoRegistry(address)))
                    if self.ledger.open_call().is_some() =>
                {
                    Job::AwaitRegistry(address)
                }
                job => Job::Anchor(Box::new(job?)),
            },
        };
        let ahead = self.store.attempts_from(chain.sender(), nonce)?;
        let mut view = View {
            head,
            nonce,
            balance,
            market,
            job,
            ahead,
            uses: Vec::new(),
            held: None,
            pending_call: None,
        };
        view.uses = self.uses(&view).await?;
        view.held = self.held(&view).await;
        view.pending_call = self.pending_call(&view).await;
        // The reads named the block by number, which every node understands, so a reorg among them would go unseen.
        if chain.block(head.number).await?.is_none_or(|block| block.hash != head.hash) {
            return Err(NodeError::Unreachable("its chain changed while it was being read".into()).into());
        }
        Ok(view)
    }

    async fn anchor_job(&self, head: &Block, nonce: u64) -> Result<AnchorJob> {
        let (anchors, next) = match self.store.identity().strategy {
            Strategy::Tree => (self.tree_anchors(head).await?, self.ledger.to_restore.first().copied()),
            Strategy::Single => {
                let anchors = self.single_anchors(head, nonce).await?;
                self.refuse_another_store(head, nonce).await?;
                let next =
                    (anchors.count < self.ledger.records).then(|| self.store.single(anchors.count + 1));
                (anchors, next.transpose()?.flatten())
            }
        };
        // A block's hash is a root that no one can have anchored by that block, so nothing need be sealed yet.
        let stand_in = Snapshot { number: 0, root: Root(head.hash.0), records: u64::MAX };
        let call = self.chain.anchor_call(anchors.count.saturating_add(1), &stand_in);
        let gas = self.chain.estimate(&call, head.number).await;
        let attempts = self.store.attempts_at(anchors.open_sequence())?;
        let is_another_key_s =
            |attempt: &&Attempt| attempt.sender != self.chain.sender() && attempt.fate == Fate::Open;
        let held_for_another_key = match attempts.iter().rfind(is_another_key_s) {
            Some(attempt) if self.chain.holds(attempt.hash).await == Ok(true) => Some(attempt.hash),
            _ => None,
        };
        Ok(AnchorJob { anchors, next, gas, attempts, held_for_another_key })
    }

    async fn call_job(&self, goal: &CallGoal, head: &Block, nonce: u64) -> Result<CallJob> {
        let is_in_effect = self.chain.is_in_effect(&goal.effect, head.number).await?;
        let gas = self.chain.estimate(&goal.call, head.number).await;
        let is_pool_busy = self.chain.pending_nonce().await? > nonce;
        let mut attempts = self.store.attempts_to_call(CallKey::of(&goal.call.data))?;
        // A signer can be set, replaced and set again, so an old attempt says nothing of today's.
        let is_history = |attempt: &Attempt| {
            matches!(goal.effect, Effect::Signer(_))
                && attempt.fate != Fate::Open
                && attempt.nonce < nonce.saturating_sub(1).min(goal.first_nonce.unwrap_or(nonce))
        };
        attempts.retain(|attempt| attempt.sender == self.chain.sender() && !is_history(attempt));
        Ok(CallJob { call: goal.call.clone(), is_in_effect, gas, is_pool_busy, attempts })
    }

    /// Asks about the newest attempt, and about the one that a replacement must outbid.
    async fn held(&self, view: &View) -> Option<B256> {
        let newest = view.in_flight()?.hash;
        let pooled = view.pooled(self.ledger).map(|(attempt, _)| attempt.hash).filter(|&hash| hash != newest);
        for hash in std::iter::once(newest).chain(pooled) {
            if self.chain.holds(hash).await == Ok(true) {
                return Some(hash);
            }
        }
        None
    }

    async fn pending_call(&self, view: &View) -> Option<PendingCall> {
        let attempt = view.in_flight().filter(|attempt| attempt.sequence().is_none())?;
        let call = self.chain.call_in(&attempt.raw)?;
        match self.chain.estimate(&call, view.head.number).await {
            Err(NodeError::Reverted(_)) => None,
            estimate => Some(PendingCall { call, estimate: estimate.ok() }),
        }
    }
}
