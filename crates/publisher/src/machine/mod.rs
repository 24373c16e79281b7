//! The publisher's decisions, without I/O: the time, the ledger and a view of the chain go in; one action comes out.
//!
//! Every transaction of a store is decided here, whether it is an anchor, one of the publisher's calls or a
//! deployment. Whatever must outlive the process is in the ledger. The machine's own fields may be lost at any moment.

mod anchors;
mod calls;
pub(crate) mod pool;
mod prices;
mod pursue;
mod reconcile;
mod view;

use alloy::primitives::{Address, B256};
pub(crate) use calls::{CallGoal, Effect};
use pool::Refusal;
pub(crate) use prices::{Pricing, balance_for, gas_limit};
use rootseal_registry::{Call, Fees, NodeError};
use rootseal_store::{Attempt, Change, Doubt, Fate, Ledger, Snapshot};
pub(crate) use view::{AnchorJob, Anchors, CallJob, Job, NonceUse, PendingCall, Use, View};

use crate::{PublishError, Settings, Wait};

/// Providers show a nonce as used and withhold its receipt for up to tens of minutes.
pub(crate) const RECEIPT_PATIENCE_MILLIS: u64 = 60 * 60 * 1000;

/// An attempt is sent again after a quarter of its age, within these bounds: nodes drop transactions in silence.
const RESEND_MILLIS: (u64, u64) = (1000, 30_000);

pub(crate) enum Action {
    /// Store these, then look again.
    Note(Vec<Change>),
    /// Sign an attempt, store it, and only then send it.
    Attempt(Offer),
    /// Send a stored attempt again, then wait.
    Resend(Attempt, Wait),
    Wait(Wait),
    Stop(PublishError),
    /// The goal is met. For a call, this is its transaction if one was sent.
    Done(Option<B256>),
}

/// A new attempt.
pub(crate) struct Offer {
    pub(crate) payload: Payload,
    pub(crate) terms: Terms,
}

/// What an attempt carries.
#[derive(Clone)]
pub(crate) enum Payload {
    /// Without a snapshot, the driver seals and the attempt carries all there is.
    Anchor {
        sequence: u64,
        snapshot: Option<Snapshot>,
    },
    Call(Call),
}

#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub(crate) nonce: u64,
    pub(crate) gas: u64,
    pub(crate) fees: Fees,
}

struct Sending {
    hash: B256,
    at: u64,
    refusal: Option<Refusal>,
}

/// Whether the operator has said to go on after failed attempts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Retry {
    No,
    Asked,
    /// This many failures at this sequence no longer count.
    Granted {
        sequence: u64,
        failures: usize,
    },
}

pub(crate) struct Machine {
    settings: Settings,
    sender: Address,
    /// How many records must be anchored.
    goal: u64,
    /// An operator asked, so newer records need not wait for the replacement interval.
    is_urgent: bool,
    retry: Retry,
    /// A call to make, in place of anchoring.
    call: Option<CallGoal>,
    last_sending: Option<Sending>,
}

impl Machine {
    pub(crate) fn new(settings: Settings, sender: Address) -> Self {
        Self { settings, sender, goal: 0, is_urgent: false, retry: Retry::No, call: None, last_sending: None }
    }

    pub(crate) fn goal(&self) -> u64 {
        self.goal
    }

    pub(crate) fn call(&self) -> Option<&CallGoal> {
        self.call.as_ref()
    }

    pub(crate) fn handle_request(&mut self, records: u64, is_urgent: bool) {
        self.goal = self.goal.max(records);
        self.is_urgent |= is_urgent;
    }

    pub(crate) fn handle_retry(&mut self) {
        self.retry = Retry::Asked;
    }

    pub(crate) fn handle_call(&mut self, call: Call, effect: Effect) {
        self.call = Some(CallGoal { call, effect, first_nonce: None });
    }

    /// `refusal` is set if the node neither took the transaction nor has it.
    pub(crate) fn handle_sent(&mut self, now: u64, hash: B256, refusal: Option<Refusal>) {
        self.last_sending = Some(Sending { hash, at: now, refusal });
    }

    /// This attempt is now in the ledger.
    pub(crate) fn handle_signed(&mut self, attempt: &Attempt) {
        if attempt.sequence().is_some() {
            self.is_urgent = false;
        }
    }

    pub(crate) fn decide(&mut self, now: u64, ledger: &Ledger, view: &View) -> Action {
        if let (Some(goal), Job::Call(job)) = (&mut self.call, &view.job)
            && let Some(end) = goal.follow(job)
        {
            return end;
        }
        if reconcile::is_behind(ledger, view) {
            return self.await_the_node(now, ledger, view);
        }
        if reconcile::is_torn(view, self.sender) {
            return Action::Wait(Wait::NodeDisagrees { head: view.head.number });
        }
        let mut changes = reconcile::changes(view);
        changes.extend(pool::after_look(now, ledger, view).map(Change::Pooled));
        if !changes.is_empty() {
            return Action::Note(changes);
        }
        match &view.job {
            Job::Anchor(job) => self.decide_anchor(now, ledger, view, job),
            Job::Call(job) => self.decide_call(now, ledger, view, job),
            Job::AwaitRegistry(address) => self
                .see_call_through(now, ledger, view)
                .unwrap_or_else(|| unreachable(&NodeError::NoRegistry(*address))),
        }
    }

    /// The node is behind the ledger. If the chain really went back, sending the undone anchor again restores it.
    /// If not, its nonce is used and nothing happens.
    fn await_the_node(&self, now: u64, ledger: &Ledger, view: &View) -> Action {
        let wait = Wait::NodeBehind { head: view.head.number, seen: ledger.marks.seen.0 };
        let undone = view.rivals().rfind(|attempt| attempt.fate != Fate::Unused);
        let is_next = |attempt: &&Attempt| match (&view.job, attempt.sequence()) {
            (_, None) => true,
            (Job::Anchor(job), Some(sequence)) => sequence == job.anchors.count.saturating_add(1),
            (Job::Call(_) | Job::AwaitRegistry(_), Some(_)) => false,
        };
        match undone.filter(is_next).filter(|attempt| attempt.max_fee <= self.settings.max_fee.0) {
            Some(attempt) => self.keep_sent(now, attempt, wait),
            None => Action::Wait(wait),
        }
    }

    fn keep_sent(&self, now: u64, attempt: &Attempt, wait: Wait) -> Action {
        if self.is_resend_due(now, attempt) {
            Action::Resend(attempt.clone(), wait)
        } else {
            Action::Wait(wait)
        }
    }

    fn is_resend_due(&self, now: u64, attempt: &Attempt) -> bool {
        let pause = (now.saturating_sub(attempt.priced_at) / 4).clamp(RESEND_MILLIS.0, RESEND_MILLIS.1);
        self.last_sending
            .as_ref()
            .is_none_or(|sent| sent.hash != attempt.hash || now.abs_diff(sent.at) >= pause)
    }

    /// Why the node would not take this attempt when this process last sent it.
    fn refusal_of(&self, attempt: &Attempt) -> Option<&Refusal> {
        self.last_sending.as_ref().filter(|sent| sent.hash == attempt.hash)?.refusal.as_ref()
    }

    /// A clock that was set back must not hold a replacement up, so the distance counts in either direction.
    fn is_an_interval_since(&self, then: u64, now: u64) -> bool {
        u128::from(now.abs_diff(then)) >= self.settings.replace_after.as_millis()
    }
}

/// Whether a used nonce has stayed unexplained for so long that waiting will not help.
///
/// A node whose head stands still has not had the chance to explain it, so its blocks must have moved on too.
/// They need only cover half the time, as the two clocks may differ.
fn is_past_waiting(doubt: Doubt, now: u64, view: &View) -> bool {
    now.abs_diff(doubt.since) >= RECEIPT_PATIENCE_MILLIS
        && view.head.timestamp.saturating_mul(1000) >= doubt.since.saturating_add(RECEIPT_PATIENCE_MILLIS / 2)
}

fn unreachable(error: &NodeError) -> Action {
    Action::Wait(Wait::Unreachable { cause: error.to_string() })
}
