//! The publisher's decisions, without I/O: the time, the ledger and a view of the chain go in; one action comes out.
//!
//! Whatever must outlive the process is in the ledger. The machine's own fields may be lost at any moment.

mod fees;
mod reconcile;
mod view;

use alloy::primitives::{Address, B256};
use rootseal_registry::{Fees, NodeError, Revert};
use rootseal_store::{Attempt, Change, Fate, Ledger, Snapshot};
pub(crate) use view::{Anchors, Past, View};

use crate::{Ether, Gwei, Halt, Settings, Wait};

/// Mined attempts that may revert in a row before the operator is asked.
const MAX_REVERTS: u32 = 3;

/// An attempt is sent again after a quarter of its age, within these bounds: nodes drop transactions in silence.
const RESEND_MILLIS: (u64, u64) = (1000, 30_000);

/// How long a promised attempt may stay under the going rate, or behind a rival, before it is replaced after all.
const PROMISE_PATIENCE_SECONDS: u64 = 60 * 60;

pub(crate) enum Action {
    /// Store these, then look again.
    Note(Vec<Change>),
    /// Sign an attempt, store it, and only then send it.
    Attempt(Offer),
    /// Send a stored attempt again, then wait.
    Resend(Attempt, Wait),
    Wait(Wait),
    Halt(Halt),
    /// Every record that was asked for is anchored.
    Done,
}

/// The terms of a new attempt.
pub(crate) struct Offer {
    /// `None` to seal, and carry all there is.
    pub(crate) snapshot: Option<Snapshot>,
    pub(crate) sequence: u64,
    pub(crate) nonce: u64,
    pub(crate) gas: u64,
    pub(crate) fees: Fees,
    pub(crate) priced_at: u64,
    pub(crate) priced_block: u64,
}

struct Sending {
    hash: B256,
    at: u64,
    refusal: Option<String>,
}

pub(crate) struct Machine {
    settings: Settings,
    sender: Address,
    /// How many records must be anchored.
    goal: u64,
    /// An operator asked, so newer records need not wait for the replacement interval.
    urgent: bool,
    last_sending: Option<Sending>,
    reverts: u32,
}

impl Machine {
    pub(crate) fn new(settings: Settings, sender: Address) -> Self {
        Self { settings, sender, goal: 0, urgent: false, last_sending: None, reverts: 0 }
    }

    pub(crate) fn goal(&self) -> u64 {
        self.goal
    }

    pub(crate) fn handle_request(&mut self, records: u64, urgent: bool) {
        self.goal = self.goal.max(records);
        if urgent {
            (self.urgent, self.reverts) = (true, 0);
        }
    }

    /// `refusal` is set if the node neither took the transaction nor has it.
    pub(crate) fn handle_sent(&mut self, now: u64, hash: B256, refusal: Option<String>) {
        self.last_sending = Some(Sending { hash, at: now, refusal });
    }

    /// These changes are now in the ledger.
    pub(crate) fn handle_noted(&mut self, changes: &[Change]) {
        for change in changes {
            match change {
                Change::Settled(_, Fate::Reverted(_)) => self.reverts += 1,
                Change::Settled(_, Fate::Mined(_)) => self.reverts = 0,
                Change::Signed(_) => self.urgent = false,
                _ => {}
            }
        }
    }

    pub(crate) fn decide(&mut self, now: u64, ledger: &Ledger, view: &View) -> Action {
        if reconcile::is_behind(ledger, view) {
            let wait = Wait::NodeBehind { head: view.head.number, seen: ledger.seen.0 };
            // If the chain really went back, this restores it. If not, the nonce is used and nothing happens.
            let undone = view
                .ahead
                .iter()
                .rfind(|attempt| attempt.nonce == view.nonce && attempt.fate != Fate::Unused);
            return match undone.filter(|attempt| attempt.sequence == view.anchors.count.saturating_add(1)) {
                Some(attempt) => self.keep_sent(now, attempt, wait),
                None => Action::Wait(wait),
            };
        }
        let changes = reconcile::changes(ledger, view);
        if !changes.is_empty() {
            return Action::Note(changes);
        }
        if let Some(sequence) = view.anchors.unknown {
            return Action::Halt(Halt::UnknownAnchor { sequence });
        }
        let is_met = ledger.anchored.map_or(0, |snapshot| snapshot.records) >= self.goal;
        if is_met && ledger.owed.is_empty() {
            self.urgent = false;
            return Action::Done;
        }
        // The next nonce waits for this, so that a reorg within the depth can strand no transaction behind it.
        if let Some(anchor) = view.anchors.shown.iter().find(|anchor| !anchor.confirmed) {
            return Action::Wait(Wait::Confirmations {
                sequence: anchor.sequence,
                needed: self.settings.confirmations,
            });
        }
        if ledger.owed.is_empty() && view.anchors.records() >= ledger.records {
            return Action::Halt(Halt::RootDisowned);
        }
        if self.reverts >= MAX_REVERTS {
            return Action::Halt(Halt::KeepsReverting { count: self.reverts });
        }
        match (&view.gas, view.in_flight()) {
            (Ok(gas), _) => self.pursue(now, ledger, view, gas.saturating_add(gas / 4).max(1)),
            (&Err(NodeError::Reverted(Revert::NotAuthorized { publisher, sender })), _) => {
                Action::Halt(Halt::NotAuthorized { publisher, sender })
            }
            (Err(_), Some(attempt)) => self.pursue(now, ledger, view, attempt.gas.max(1)),
            (Err(error), None) => Action::Wait(Wait::Unreachable { cause: error.to_string() }),
        }
    }

    /// Starts, replaces or keeps up the attempt at the next nonce.
    fn pursue(&self, now: u64, ledger: &Ledger, view: &View, gas: u64) -> Action {
        let sequence = view.anchors.count.saturating_add(1);
        let limit = self.settings.max_fee.0.min(view.balance / u128::from(gas));
        let going_rate = view.head.base_fee.map_or(view.market.max_fee, u128::from);
        let offer = |floor| Offer {
            snapshot: view.next,
            sequence,
            nonce: view.nonce,
            gas,
            fees: fees::offer(view.market, limit, floor),
            priced_at: now,
            priced_block: view.head.number,
        };
        let Some(last) = view.in_flight() else {
            // A chain whose base fee is zero still wants its tip.
            let needed = going_rate.max(view.market.max_fee.min(1));
            return if needed <= limit {
                Action::Attempt(offer(None))
            } else {
                Action::Wait(self.short_of(needed, view, gas))
            };
        };

        // A single receipt names its transaction, so one that a reorg undid is sent again as it was, while it has a chance.
        let is_hopeless = |attempt: &Attempt| {
            (going_rate > attempt.max_fee || attempt.hash != last.hash)
                && view.head.timestamp.saturating_sub(ledger.seen.1) > PROMISE_PATIENCE_SECONDS
        };
        let promised = view
            .ahead
            .iter()
            .rfind(|attempt| attempt.promised && (attempt.nonce, attempt.sequence) == (view.nonce, sequence));
        if let Some(attempt) = promised.filter(|attempt| !is_hopeless(attempt)) {
            return self.keep_sent(now, attempt, Wait::Mining { hash: attempt.hash });
        }

        let refusal = self
            .last_sending
            .as_ref()
            .filter(|sent| sent.hash == last.hash)
            .and_then(|sent| sent.refusal.clone());
        let is_wrong = last.sequence != sequence
            || view
                .next
                .map_or(last.snapshot.records <= view.anchors.records(), |next| next != last.snapshot);
        let lacks = |records| view.next.is_none() && last.snapshot.records < records;
        // A clock that was set back must not hold a replacement up.
        let is_due = now.abs_diff(last.priced_at) >= self.settings.replace_after.as_millis() as u64;
        let was_passed_over =
            view.head.number > last.priced_block || going_rate > last.max_fee || refusal.is_some();
        let old = Fees { max_fee: last.max_fee, tip: last.tip };
        let bumped = fees::least_replacement(old, view.head.base_fee);
        let needed = bumped.max_fee.max(going_rate);

        let must_reload = is_wrong || lacks(self.goal) && (self.urgent || is_due);
        let wants_bump = must_reload || is_due && was_passed_over;
        if wants_bump && needed <= limit {
            return Action::Attempt(offer(Some(bumped)));
        }
        // The rest offer no bump. A pool that holds the last attempt refuses them, which is harmless;
        // one that does not takes the newer records at no second fee. They keep both fields: a cap that crept up
        // alone could reach the ceiling and still replace nothing.
        let same_fees = Offer { fees: old, ..offer(None) };
        if must_reload || wants_bump && lacks(ledger.records) {
            return Action::Attempt(same_fees);
        }
        if refusal.is_some() && lacks(ledger.records) && self.is_resend_due(now, last) {
            return Action::Attempt(Offer {
                priced_at: last.priced_at,
                priced_block: last.priced_block,
                ..same_fees
            });
        }
        let cannot_pay = view.balance / u128::from(last.gas.max(1)) < last.max_fee;
        let wait = match refusal {
            _ if cannot_pay => self.short_of_funds(last.max_fee, view, last.gas),
            _ if (wants_bump || going_rate > last.max_fee) && needed > limit => {
                self.short_of(needed, view, gas)
            }
            Some(words) => Wait::Refused { words },
            None => Wait::Mining { hash: last.hash },
        };
        self.keep_sent(now, last, wait)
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

    /// Why the price `needed` cannot be offered.
    fn short_of(&self, needed: u128, view: &View, gas: u64) -> Wait {
        match self.settings.max_fee {
            ceiling if needed > ceiling.0 => Wait::FeeCeiling { needed: Gwei(needed), ceiling },
            _ => self.short_of_funds(needed, view, gas),
        }
    }

    fn short_of_funds(&self, price: u128, view: &View, gas: u64) -> Wait {
        let needed = Ether(price.saturating_mul(gas.into()));
        Wait::Funds { sender: self.sender, balance: Ether(view.balance), needed }
    }
}
