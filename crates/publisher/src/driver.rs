//! Carries out the machine's actions on a store and a chain, and paces them.

use std::time::Duration;

use alloy::primitives::B256;
use rootseal_registry::{Call, NodeError, Signed};
use rootseal_store::{Attempt, CallKey, Change, Fate, Ledger, PoolMark, Purpose, Store};

use crate::{
    Halt, Progress, PublishError, Settings, Wait,
    chain::Chain,
    machine::{
        Action, Effect, Machine, Offer, Payload, Terms, View,
        pool::{self, Cause, Refusal},
    },
    observe::Observer,
};

/// The next look comes after a quarter of the time that nothing has happened, within these bounds.
const PAUSE_MILLIS: (u64, u64) = (50, 10_000);
/// An endpoint whose head stands still for this long, while there is work, gives way to the next.
const STALL_MILLIS: u64 = 30_000;
/// An endpoint whose head is older than this may be frozen, so the others are asked too.
const STALE_SECONDS: u64 = 120;
/// Actions in one step, so that the caller gets a turn during a long run of single records.
const MAX_ACTIONS: usize = 64;

type Result<T> = std::result::Result<T, PublishError>;

pub(crate) struct Driver<C> {
    pub(crate) chain: C,
    /// The sender's, when the chain was last read.
    pub(crate) balance: Option<u128>,
    /// The transaction of the call that was last done, if one was sent for it.
    pub(crate) mined_call: Option<B256>,
    store: Store,
    machine: Machine,
    settings: Settings,
    /// When the ledger last changed, or there last was nothing to do.
    active_at: u64,
    /// The highest block seen, and since when on this endpoint.
    highest: (u64, u64),
}

impl<C: Chain> Driver<C> {
    pub(crate) fn new(store: Store, settings: &Settings, chain: C) -> Self {
        let (machine, now) = (Machine::new(settings.clone(), chain.sender()), chain.now());
        Self {
            chain,
            store,
            machine,
            settings: settings.clone(),
            balance: None,
            mined_call: None,
            active_at: now,
            highest: (0, now),
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    pub(crate) fn goal(&self) -> u64 {
        self.machine.goal()
    }

    pub(crate) fn request(&mut self, records: u64, urgent: bool) {
        self.machine.handle_request(records, urgent);
    }

    pub(crate) fn allow_retry(&mut self) {
        self.machine.handle_retry();
    }

    /// Seals, if anchors are to be accepted as lost. The records that waited in a backup may be just those of such an
    /// anchor. It is then the store's own, and sending its root again would revert.
    pub(crate) fn prepare_for_losses(&self) -> Result<()> {
        if !self.settings.accept_lost.is_empty() {
            self.store.seal()?;
        }
        Ok(())
    }

    /// Makes this call the goal, in place of anchoring.
    pub(crate) fn request_call(&mut self, call: Call, effect: Effect) {
        self.machine.handle_call(call, effect);
        self.active_at = self.chain.now();
    }

    pub(crate) fn has_signed_the_call(&self) -> bool {
        self.machine.call().is_some_and(|goal| goal.first_nonce.is_some())
    }

    /// Acts until there is something to wait for. It may be dropped at any point, as by kill -9.
    pub(crate) async fn step(&mut self) -> Result<Progress> {
        let outcome = self.advance().await;
        let waiting_for = match &outcome {
            Ok(wait) => Some(wait.as_ref().map(Wait::to_string)),
            Err(PublishError::Halted(halt)) => Some(Some(format!("the operator: {halt}"))),
            Err(_) => None,
        };
        // The store's word is about anchoring, which a service may be doing while a call is made.
        if let Some(reason) = waiting_for.filter(|_| self.machine.call().is_none()) {
            self.store.set_waiting_for(reason.as_deref())?;
        }
        let now = self.chain.now();
        let Some(reason) = outcome? else {
            self.active_at = now;
            return Ok(Progress::Done);
        };
        let pause = (now.saturating_sub(self.active_at) / 4).clamp(PAUSE_MILLIS.0, PAUSE_MILLIS.1);
        Ok(Progress::Waiting { reason, retry_in: Duration::from_millis(pause) })
    }

    async fn advance(&mut self) -> Result<Option<Wait>> {
        for _ in 0..MAX_ACTIONS {
            let ledger = self.store.ledger()?;
            let view = match self.observe(&ledger).await {
                Err(PublishError::Node(error)) => {
                    return Ok(Some(Wait::Unreachable { cause: error.to_string() }));
                }
                view => view?,
            };
            self.balance = Some(view.balance);
            // Another publisher has written meanwhile, so the ledger and the view may be of different moments.
            if self.store.ledger_marks()?.revision != ledger.revision {
                continue;
            }
            let wait = match self.machine.decide(self.chain.now(), &ledger, &view) {
                Action::Done(transaction) => {
                    self.mined_call = transaction;
                    return Ok(None);
                }
                Action::Stop(error) => return Err(error),
                Action::Note(changes) => {
                    self.note(&ledger, &view, changes)?;
                    continue;
                }
                Action::Attempt(offer) => match self.attempt(&ledger, &view, offer).await {
                    Ok(()) => continue,
                    Err(PublishError::SignerUnreachable(cause)) => return Ok(Some(Wait::Signer { cause })),
                    Err(error) => return Err(error),
                },
                Action::Resend(attempt, wait) => match (self.send(&attempt, &view).await?, wait) {
                    // Another price may get past such a refusal at once.
                    (Some(refusal), Wait::Mining { .. } | Wait::Refused { .. })
                        if matches!(refusal.cause, Cause::Price | Cause::Funds) =>
                    {
                        continue;
                    }
                    (Some(refusal), Wait::Mining { .. } | Wait::Refused { .. }) => {
                        Wait::Refused { words: refusal.words }
                    }
                    (None, Wait::Refused { .. }) => Wait::Mining { hash: attempt.hash },
                    (_, wait) => wait,
                },
                Action::Wait(wait) => wait,
            };
            self.leave_a_stalled_endpoint(&view, &wait);
            return Ok(Some(wait));
        }
        Ok(Some(Wait::NextStep))
    }

    /// Asks each endpoint in turn, until one shows a recent block; failing that, takes the highest.
    /// One on the wrong chain is fatal only if they all are.
    async fn observe(&mut self, ledger: &Ledger) -> Result<View> {
        let mut best = Err(NodeError::Unreachable("no endpoint is set".into()).into());
        for turn in 0..self.chain.endpoints() {
            let observer = Observer {
                chain: &self.chain,
                store: &self.store,
                ledger,
                settings: &self.settings,
                call: self.machine.call(),
            };
            best = match (observer.view().await, best) {
                (Ok(view), _)
                    if (self.chain.now() / 1000).saturating_sub(view.head.timestamp) < STALE_SECONDS =>
                {
                    return Ok(view);
                }
                (Ok(view), Ok(other)) => {
                    Ok(std::cmp::max_by_key(view, other, |view: &View| view.head.number))
                }
                (Ok(view), Err(_)) => Ok(view),
                (Err(PublishError::Node(_)), Ok(other)) => Ok(other),
                (Err(PublishError::Halted(Halt::WrongChain { .. })), best) if turn > 0 => best,
                (Err(error @ (PublishError::Node(_) | PublishError::Halted(Halt::WrongChain { .. }))), _) => {
                    Err(error)
                }
                (Err(error), _) => return Err(error),
            };
            self.chain.fail_over();
        }
        best
    }

    /// Returns false if another publisher changed the ledger first; the next look then starts from its work.
    fn note(&mut self, ledger: &Ledger, view: &View, mut changes: Vec<Change>) -> Result<bool> {
        let is_only_a_mark =
            changes.iter().all(|change| matches!(change, Change::Pooled(_) | Change::Doubt(_)));
        if !is_only_a_mark {
            changes.push(Change::Seen { number: view.head.number, timestamp: view.head.timestamp });
        }
        let applied = self.store.apply(ledger.revision, &changes)?;
        if applied {
            self.active_at = self.chain.now();
        }
        Ok(applied)
    }

    async fn attempt(&mut self, ledger: &Ledger, view: &View, Offer { payload, terms }: Offer) -> Result<()> {
        let (purpose, call) = match payload {
            Payload::Call(call) => (Purpose::Call(CallKey::of(&call.data)), call),
            Payload::Anchor { sequence, snapshot } => {
                let snapshot = if snapshot.is_some() { snapshot } else { self.store.seal()? };
                let Some(snapshot) = snapshot else { return Ok(()) };
                (Purpose::Anchor { sequence, snapshot }, self.chain.anchor_call(sequence, &snapshot))
            }
        };
        let Signed { hash, raw } = self.chain.sign(terms, &call).await?;
        let Terms { nonce, gas, fees } = terms;
        let attempt = Attempt {
            sender: self.chain.sender(),
            nonce,
            purpose,
            gas,
            max_fee: fees.max_fee,
            tip: fees.tip,
            hash,
            raw: raw.into(),
            priced_at: self.chain.now(),
            priced_block: view.head.number,
            fate: Fate::Open,
            is_named_in_receipts: false,
        };
        if self.note(ledger, view, vec![Change::Signed(attempt.clone())])? {
            let (sequence, records) =
                (attempt.sequence(), attempt.snapshot().map(|snapshot| snapshot.records));
            tracing::info!(%hash, nonce, sequence, records, max_fee = fees.max_fee, "attempt");
            self.machine.handle_signed(&attempt);
            self.send(&attempt, view).await?;
        }
        Ok(())
    }

    /// Sends an attempt, and notes what that shows of the pool. Returns the refusal, if there was one.
    async fn send(&mut self, attempt: &Attempt, view: &View) -> Result<Option<Refusal>> {
        let error = self.hand_over(attempt).await;
        let (now, marks) = (self.chain.now(), self.store.ledger_marks()?);
        // A sequencer's replica shows no pool. Its "already known" is believed of an attempt that it once took.
        let was_taken = marks.pooled.is_some_and(|pooled| pooled.hash == attempt.hash);
        let refusal = error.filter(|refusal| !(was_taken && refusal.cause == Cause::Known));
        if let Some(refusal) = &refusal {
            tracing::warn!(hash = %attempt.hash, error = refusal.words, "attempt refused");
            self.fail_over();
        }
        self.machine.handle_sent(now, attempt.hash, refusal.clone());

        let rivals = self.store.attempts_with(attempt.sender, attempt.nonce)?;
        let taken =
            PoolMark { hash: attempt.hash, since: now, since_block: view.head.number, wants_more: false };
        let cause = refusal.as_ref().map(|refusal| refusal.cause);
        if let Some(pooled) = pool::after_send(marks.pooled, &rivals, attempt, taken, cause) {
            // If another publisher comes between, the next look or send finds the same out.
            self.store.apply(marks.revision, &[Change::Pooled(pooled)])?;
        }
        Ok(refusal)
    }

    /// Offers an attempt to each endpoint in turn, and stays with the first that then shows it. A node can refuse
    /// what another takes, or take it and drop it. Returns a refusal only if every endpoint refused.
    async fn hand_over(&mut self, attempt: &Attempt) -> Option<Refusal> {
        let (endpoints, mut refusals) = (self.chain.endpoints(), Vec::new());
        for _ in 0..endpoints {
            let error = self.chain.send(&attempt.raw).await.err();
            // An error may be a lost answer, or mean "already known", so the node is asked.
            if error.is_none() && endpoints == 1 || self.chain.holds(attempt.hash).await == Ok(true) {
                return None;
            }
            refusals.extend(error.map(Refusal::from));
            self.chain.fail_over();
        }
        let is_refused_by_all = refusals.len() == endpoints;
        // A node that names a cause says more than one that is down.
        refusals.into_iter().min_by_key(|refusal| refusal.cause == Cause::Other).filter(|_| is_refused_by_all)
    }

    fn leave_a_stalled_endpoint(&mut self, view: &View, wait: &Wait) {
        let now = self.chain.now();
        if view.head.number > self.highest.0 {
            self.highest = (view.head.number, now);
        }
        if now.abs_diff(self.highest.1) >= STALL_MILLIS
            || matches!(
                wait,
                Wait::NodeBehind { .. }
                    | Wait::NodeDisagrees { .. }
                    | Wait::UsedNonce { .. }
                    | Wait::Unreachable { .. }
            )
        {
            self.fail_over();
        }
    }

    fn fail_over(&mut self) {
        self.chain.fail_over();
        self.highest.1 = self.chain.now();
    }
}
