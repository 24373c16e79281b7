//! Whether an anchor is needed, and whether it is safe to attempt one.

use std::collections::BTreeSet;

use rootseal_registry::{NodeError, Revert};
use rootseal_store::{Attempt, Change, Doubt, Fate, Ledger, Question};

use super::{
    Action, AnchorJob, Machine, Payload, Retry, View, is_past_waiting,
    pursue::{Load, Wish},
    unreachable,
};
use crate::{Gwei, Halt, Wait};

/// How many transactions may fail at one sequence, over all runs, before the operator is asked.
const MAX_FAILURES: usize = 3;

/// How long an anchor must look foreign while one of our own attempts could still be what made it.
const FOREIGN_PATIENCE_MILLIS: u64 = 30_000;

/// How long an attempt that a receipt names may stay under the market's price, or behind a rival, before it is
/// replaced after all.
const NAMED_PATIENCE_SECONDS: u64 = 60 * 60;

/// How long another key's attempt is waited for while a pool holds it at the market's price. We cannot replace it.
const OTHER_KEY_PATIENCE_MILLIS: u64 = 10 * 60 * 1000;

impl Machine {
    pub(super) fn decide_anchor(
        &mut self,
        now: u64,
        ledger: &Ledger,
        view: &View,
        job: &AnchorJob,
    ) -> Action {
        let question = self.question(ledger, view, job);
        // A doubt about a call's nonce is left for the process that makes the call.
        let is_a_call_s = |doubt: &Doubt| {
            let mut calls = ledger.open.iter().filter(|attempt| attempt.sequence().is_none());
            question.is_none() && calls.any(|call| doubt.question == Question::UsedNonce(call.nonce))
        };
        let doubt = ledger.marks.doubt.filter(|doubt| !is_a_call_s(doubt));
        if question != doubt.map(|doubt| doubt.question) {
            return Action::Note(vec![Change::Doubt(
                question.map(|question| Doubt { question, since: now }),
            )]);
        }
        if let Some(Question::UnknownAnchor(sequence)) = question {
            let may_be_ours = job.attempts.iter().any(|attempt| attempt.fate == Fate::Open);
            let has_lasted = doubt.is_some_and(|doubt| now.abs_diff(doubt.since) >= FOREIGN_PATIENCE_MILLIS);
            if may_be_ours && !has_lasted {
                return Action::Wait(Wait::SecondLook { sequence });
            }
            let halt = match job.anchors.miscounted.iter().find(|(miscounted, ..)| *miscounted == sequence) {
                Some(&(_, stated, actual)) => Halt::FalseCount { sequence, stated, actual },
                None => Halt::UnknownAnchor { sequence },
            };
            return Action::Stop(halt.into());
        }

        let is_met = ledger.anchored.map_or(0, |snapshot| snapshot.records) >= self.goal;
        if is_met && ledger.to_restore.is_empty() {
            self.is_urgent = false;
            return Action::Done(None);
        }
        // The next nonce waits for this, so that a reorg within the depth can strand no transaction behind it.
        if let Some(anchor) = job.anchors.shown.iter().find(|anchor| !anchor.confirmed) {
            let needed = self.settings.confirmations;
            return Action::Wait(Wait::Confirmations { sequence: anchor.sequence, needed });
        }
        if ledger.to_restore.is_empty() && job.anchors.records() >= ledger.records {
            return Action::Stop(Halt::RootDisowned.into());
        }
        if let Some(Question::UsedNonce(nonce)) = question
            && !doubt.is_some_and(|doubt| is_past_waiting(doubt, now, view))
            && self.retry != Retry::Asked
        {
            return Action::Wait(Wait::UsedNonce { nonce });
        }
        self.see_call_through(now, ledger, view)
            .or_else(|| self.hold_back(now, view, job))
            .or_else(|| self.keep_named_attempt(now, ledger, view, job))
            .unwrap_or_else(|| self.pursue_anchor(now, ledger, view, job))
    }

    /// What the view shows that one look must not settle.
    fn question(&self, ledger: &Ledger, view: &View, job: &AnchorJob) -> Option<Question> {
        if let Some(sequence) = job.anchors.unknown {
            return Some(Question::UnknownAnchor(sequence));
        }
        // Such an attempt may have made an anchor that the view fails to show, and a new one would then revert.
        let is_unexplained = |attempt: &&Attempt| {
            attempt.sender == self.sender
                && attempt.nonce < view.nonce
                && attempt.sequence().is_some_and(|sequence| sequence > job.anchors.count)
        };
        let nonce = ledger.open.iter().filter(is_unexplained).map(|attempt| attempt.nonce).max()?;
        let was_passed = job.attempts.iter().any(|later| later.sender == self.sender && later.nonce > nonce);
        (!was_passed).then_some(Question::UsedNonce(nonce))
    }

    /// A reason not to start on this sequence at a new nonce.
    fn hold_back(&mut self, now: u64, view: &View, job: &AnchorJob) -> Option<Action> {
        let sequence = job.anchors.open_sequence();
        let is_used = |attempt: &Attempt| attempt.sender == self.sender && attempt.nonce < view.nonce;
        let may_have_cost = |attempt: &&Attempt| {
            matches!(attempt.fate, Fate::Reverted(_)) || attempt.fate == Fate::Open && is_used(attempt)
        };
        let failed = job.attempts.iter().filter(may_have_cost).map(|attempt| (attempt.sender, attempt.nonce));
        let failures = failed.collect::<BTreeSet<_>>().len();
        let is_begun = view.rivals().any(|attempt| attempt.sequence() == Some(sequence));
        if is_begun {
            // The question of a used nonce is settled by now, so the operator's word has done its work.
            self.grant_retry(sequence, failures);
            return None;
        }
        let forgiven = match self.retry {
            Retry::Asked => failures,
            Retry::Granted { sequence: granted, failures } if granted == sequence => failures,
            Retry::Granted { .. } | Retry::No => 0,
        };
        if failures.saturating_sub(forgiven) >= MAX_FAILURES {
            let count = failures.try_into().unwrap_or(u32::MAX);
            return Some(Action::Stop(Halt::KeepsReverting { count }.into()));
        }
        // The publisher and its signer have a nonce each, so both of their attempts would be mined.
        let may_be_mined = |attempt: &Attempt| {
            !self.is_an_interval_since(attempt.priced_at, now)
                || job.held_for_another_key == Some(attempt.hash)
                    && self.pricing(view, attempt.gas).market_price() <= attempt.max_fee
                    && now.abs_diff(attempt.priced_at) < OTHER_KEY_PATIENCE_MILLIS
                    && self.retry != Retry::Asked
        };
        let under_another_key = job.attempts.iter().rfind(|attempt| {
            attempt.sender != self.sender && attempt.fate == Fate::Open && may_be_mined(attempt)
        });
        under_another_key.map(|attempt| Action::Wait(Wait::Mining { hash: attempt.hash }))
    }

    /// Turns the operator's word into an allowance for one sequence.
    fn grant_retry(&mut self, sequence: u64, failures: usize) {
        if self.retry == Retry::Asked {
            self.retry = Retry::Granted { sequence, failures };
        }
    }

    /// A single receipt names its transaction, so one that a reorg undid is sent again as it was, while it has a chance.
    fn keep_named_attempt(&self, now: u64, ledger: &Ledger, view: &View, job: &AnchorJob) -> Option<Action> {
        let sequence = Some(job.anchors.open_sequence());
        let named =
            view.rivals().rfind(|attempt| attempt.is_named_in_receipts && attempt.sequence() == sequence)?;
        let is_stuck =
            self.pricing(view, named.gas).market_price() > named.max_fee || view.in_flight() != Some(named);
        let has_waited = view.head.timestamp.saturating_sub(ledger.marks.seen.1) > NAMED_PATIENCE_SECONDS;
        let was_passed_over =
            view.pooled(ledger).is_some_and(|(_, pooled)| view.head.number > pooled.since_block);
        let is_refused = self.refusal_of(named).is_some();
        let (needed, ceiling) = (Gwei(named.max_fee), self.settings.max_fee);
        if needed.0 > ceiling.0 && view.held != Some(named.hash) {
            return (!has_waited).then_some(Action::Wait(Wait::FeeCeiling { needed, ceiling }));
        }
        let is_hopeless = has_waited && (is_stuck || was_passed_over || is_refused);
        (!is_hopeless).then(|| self.keep_sent(now, named, Wait::Mining { hash: named.hash }))
    }

    fn pursue_anchor(&self, now: u64, ledger: &Ledger, view: &View, job: &AnchorJob) -> Action {
        let sequence = job.anchors.open_sequence();
        let estimate = match &job.gas {
            Ok(gas) => Some(*gas),
            &Err(NodeError::Reverted(Revert::NotAuthorized { publisher, sender })) => {
                return Action::Stop(Halt::NotAuthorized { publisher, sender }.into());
            }
            // The estimate was made on another state than the count was read from.
            Err(NodeError::Reverted(Revert::WrongSequence { .. })) => {
                return Action::Wait(Wait::NodeDisagrees { head: view.head.number });
            }
            Err(_) if view.in_flight().is_some_and(|last| last.sequence().is_some()) => None,
            Err(error) => return unreachable(error),
        };
        let load = view.in_flight().map_or(Load::Current, |last| self.load_of(last, now, ledger, job));
        let payload = Payload::Anchor { sequence, snapshot: job.next };
        self.pursue(now, ledger, view, Wish { payload, estimate, load })
    }

    fn load_of(&self, last: &Attempt, now: u64, ledger: &Ledger, job: &AnchorJob) -> Load {
        let Some(snapshot) = last.snapshot().filter(|_| last.sequence() == Some(job.anchors.open_sequence()))
        else {
            return Load::Useless;
        };
        let is_time = self.is_urgent || self.is_an_interval_since(last.priced_at, now);
        match job.next {
            Some(next) if next == snapshot => Load::Current,
            Some(_) => Load::Useless,
            None if snapshot.records <= job.anchors.records() => Load::Useless,
            None if snapshot.records < self.goal && is_time => Load::Short,
            None if snapshot.records < ledger.records => Load::Older,
            None => Load::Current,
        }
    }
}
