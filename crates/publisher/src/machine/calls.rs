//! Making one call: a deployment, or one of the publisher's calls to the registry.

use alloy::primitives::Address;
use rootseal_registry::{Call, NodeError};
use rootseal_store::{Attempt, Change, Doubt, Fate, Ledger, Question};
use rootseal_tree::Leaf;

use super::{
    Action, CallJob, Machine, Payload, View, is_past_waiting,
    pursue::{Load, Wish},
    unreachable,
};
use crate::Wait;

/// What the chain shows once a call is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Deployed,
    Signer(Option<Address>),
    Revoked(Leaf),
    Disowned(u64),
}

pub(crate) struct CallGoal {
    pub(crate) call: Call,
    pub(crate) effect: Effect,
    /// The lowest nonce at which an attempt at this call has been open since it was asked for.
    pub(crate) first_nonce: Option<u64>,
}

impl CallGoal {
    /// The end of the call, if one of its attempts has been mined. Another process may be the one that saw it.
    pub(super) fn follow(&mut self, job: &CallJob) -> Option<Action> {
        let open = job.attempts.iter().filter(|attempt| attempt.fate == Fate::Open);
        self.first_nonce = open.map(|attempt| attempt.nonce).chain(self.first_nonce).min();
        let first = self.first_nonce?;
        job.attempts.iter().filter(|attempt| attempt.nonce >= first).find_map(|attempt| match attempt.fate {
            Fate::Mined(_) => Some(Action::Done(Some(attempt.hash))),
            // Someone else may have deployed the registry first.
            Fate::Reverted(_) if job.is_in_effect => Some(Action::Done(None)),
            Fate::Reverted(_) => Some(Action::Stop(NodeError::Failed(attempt.hash).into())),
            Fate::Open | Fate::Unused => None,
        })
    }
}

impl Machine {
    pub(super) fn decide_call(&self, now: u64, ledger: &Ledger, view: &View, job: &CallJob) -> Action {
        // An earlier call goes first even if ours is in effect, as it may undo that.
        if let Some(action) = self.see_call_through(now, ledger, view) {
            return action;
        }
        let is_unexplained = |attempt: &&Attempt| attempt.fate == Fate::Open && attempt.nonce < view.nonce;
        if job.is_in_effect {
            let mut unexplained = job.attempts.iter().filter(is_unexplained);
            let only = unexplained.next().filter(|_| unexplained.next().is_none());
            return Action::Done(only.map(|attempt| attempt.hash));
        }
        // The last attempt may have made the call, although the view fails to show it.
        if let Some(last) =
            job.attempts.iter().rfind(|attempt| attempt.fate != Fate::Unused).filter(is_unexplained)
        {
            let question = Question::UsedNonce(last.nonce);
            match ledger.marks.doubt.filter(|doubt| doubt.question == question) {
                None => return Action::Note(vec![Change::Doubt(Some(Doubt { question, since: now }))]),
                Some(doubt) if !is_past_waiting(doubt, now, view) => {
                    return Action::Wait(Wait::UsedNonce { nonce: last.nonce });
                }
                Some(_) => {}
            }
        }
        let holds_a_useless_call = view.in_flight().is_some_and(|last| last.sequence().is_none());
        if (job.is_pool_busy || view.held.is_some()) && !holds_a_useless_call {
            return Action::Wait(Wait::OtherTransaction { sender: self.sender });
        }
        match &job.gas {
            // An anchor's attempt that the node has dropped loses its nonce, which costs nothing.
            Ok(gas) => {
                let wish = Wish {
                    payload: Payload::Call(job.call.clone()),
                    estimate: Some(*gas),
                    load: Load::Useless,
                };
                self.pursue(now, ledger, view, wish)
            }
            Err(error @ NodeError::Reverted(_)) => Action::Stop(error.clone().into()),
            Err(error) => unreachable(error),
        }
    }

    /// Keeps up the call that is in flight, whoever began it, as nothing else can be mined before it.
    pub(super) fn see_call_through(&self, now: u64, ledger: &Ledger, view: &View) -> Option<Action> {
        let pending = view.pending_call.as_ref()?;
        let wish = Wish {
            payload: Payload::Call(pending.call.clone()),
            estimate: pending.estimate,
            load: Load::Current,
        };
        Some(self.pursue(now, ledger, view, wish))
    }
}
