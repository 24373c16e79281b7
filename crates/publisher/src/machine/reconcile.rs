//! Brings the ledger in line with the chain. Registry state decides what is anchored; receipts only say what it cost.

use rootseal_registry::Mined;
use rootseal_store::{Anchor, Attempt, Change, Fate, Ledger};

use super::{Anchors, View};

/// Whether the view lacks something that the ledger has seen, and is too old for that to prove a reorg.
pub(super) fn is_behind(ledger: &Ledger, view: &View) -> bool {
    let (number, timestamp) = ledger.seen;
    let is_older = view.head.number < number && view.head.timestamp <= timestamp;
    let nonce_went_back =
        view.ahead.iter().any(|attempt| attempt.nonce > view.nonce || attempt.fate != Fate::Open);
    is_older && (view.anchors.count < ledger.anchor_count || nonce_went_back)
}

/// Empty once the ledger agrees with the view.
pub(super) fn changes(ledger: &Ledger, view: &View) -> Vec<Change> {
    let mut changes = anchor_changes(&view.anchors);
    let reopened = view.ahead.iter().filter(|attempt| attempt.fate != Fate::Open);
    changes.extend(reopened.map(|attempt| Change::Settled(attempt.hash, Fate::Open)));
    for past in &view.past {
        if let Some(receipt) = &past.receipt {
            for attempt in ledger.open.iter().filter(|attempt| past.shares_nonce_with(attempt)) {
                let fate =
                    if attempt.hash == past.attempt.hash { fate_of(attempt, receipt) } else { Fate::Unused };
                changes.push(Change::Settled(attempt.hash, fate));
            }
        } else if past.given_up {
            changes.push(Change::Settled(past.attempt.hash, Fate::Unused));
        }
    }
    changes
}

fn anchor_changes(anchors: &Anchors) -> Vec<Change> {
    let mut changes: Vec<Change> = anchors.newly_disowned.iter().copied().map(Change::Disowned).collect();
    if anchors.shown != anchors.noted {
        let place = |anchor: &Anchor| (anchor.sequence, anchor.snapshot, anchor.timestamp);
        let moved = anchors
            .noted
            .iter()
            .find(|noted| !anchors.shown.iter().any(|shown| place(shown) == place(noted)));
        changes.extend(moved.map(|anchor| Change::Unsettled(anchor.sequence)));
        changes.push(Change::AnchorsAfter(anchors.base_sequence(), anchors.shown.clone()));
    }
    changes
}

fn fate_of(attempt: &Attempt, receipt: &Mined) -> Fate {
    let price = receipt.gas_price.unwrap_or(attempt.max_fee);
    let paid = price.saturating_mul(receipt.gas_used.into()).saturating_add(receipt.l1_fee);
    if receipt.success { Fate::Mined(paid) } else { Fate::Reverted(paid) }
}
