//! Brings the ledger in line with the chain. Registry state decides what is anchored; receipts say what it cost,
//! and show when a view is not to be believed.

use alloy::primitives::Address;
use rootseal_registry::Mined;
use rootseal_store::{Anchor, Attempt, Change, Fate, Ledger, Purpose};

use super::{Anchors, Job, NonceUse, Use, View};

/// Whether the view lacks something that the ledger has seen, and is too old for that to prove a reorg.
pub(super) fn is_behind(ledger: &Ledger, view: &View) -> bool {
    let (number, timestamp) = ledger.marks.seen;
    let is_older = view.head.number < number && view.head.timestamp <= timestamp;
    let lacks_anchors = matches!(&view.job, Job::Anchor(job) if job.anchors.count < ledger.anchor_count);
    let nonce_went_back =
        view.ahead.iter().any(|attempt| attempt.nonce > view.nonce || attempt.fate != Fate::Open);
    is_older && (lacks_anchors || nonce_went_back)
}

/// Whether one of our transactions is mined, and the view lacks what must follow from that.
pub(super) fn is_torn(view: &View, sender: Address) -> bool {
    has_lost_the_nonce_of_an_anchor(view)
        || view.uses.iter().any(|nonce_use| {
            // A receipt is asked for only when the view shows a sign that the transaction is mined.
            if nonce_use.found == Use::AfterHead {
                return nonce_use.rivals.iter().all(|rival| rival.sender == sender);
            }
            let Use::Ours { hash, receipt, .. } = nonce_use.found else { return false };
            let Some(attempt) = nonce_use.rivals.iter().find(|rival| rival.hash == hash) else {
                return false;
            };
            let has_succeeded =
                receipt.map_or(matches!(attempt.fate, Fate::Mined(_)), |receipt| receipt.success);
            view.ahead.contains(attempt) || has_succeeded && lacks_the_effect_of(attempt, view)
        })
}

/// Besu gives a nonce of zero for a block whose state it lacks.
fn has_lost_the_nonce_of_an_anchor(view: &View) -> bool {
    let Job::Anchor(job) = &view.job else { return false };
    let Some(Anchor { sequence, snapshot: Some(snapshot), inclusion, .. }) = job.anchors.base else {
        return false;
    };
    let purpose = Purpose::Anchor { sequence, snapshot };
    // After reorgs, one record can have been mined twice, and then undone once.
    let made_it = |attempt: &Attempt| inclusion.is_none_or(|inclusion| inclusion.transaction == attempt.hash);
    let mut mined = view.ahead.iter().filter(|attempt| matches!(attempt.fate, Fate::Mined(_)));
    mined.any(|attempt| attempt.purpose == purpose && made_it(attempt))
}

fn lacks_the_effect_of(attempt: &Attempt, view: &View) -> bool {
    match &view.job {
        Job::Anchor(job) => attempt.sequence() == Some(job.anchors.open_sequence()),
        // A plain creation has its effect at an address that the store is told of afterwards.
        Job::Call(job) => !job.is_in_effect && job.call.to.is_some() && job.attempts.contains(attempt),
        Job::AwaitRegistry(_) => false,
    }
}

/// Empty once the ledger agrees with the view.
pub(super) fn changes(view: &View) -> Vec<Change> {
    let mut changes = match &view.job {
        Job::Anchor(job) => anchor_changes(&job.anchors),
        Job::Call(_) | Job::AwaitRegistry(_) => Vec::new(),
    };
    let undone = view.ahead.iter().filter(|attempt| attempt.fate != Fate::Open);
    changes.extend(undone.map(|attempt| Change::Settled(attempt.hash, Fate::Open)));
    for nonce_use in &view.uses {
        for attempt in nonce_use.rivals.iter().filter(|rival| !view.ahead.contains(rival)) {
            let fate = fate_of(attempt, nonce_use);
            changes.extend((fate != attempt.fate).then_some(Change::Settled(attempt.hash, fate)));
        }
    }
    changes
}

fn fate_of(attempt: &Attempt, nonce_use: &NonceUse) -> Fate {
    match (nonce_use.found, attempt.fate) {
        (Use::Ours { hash, .. }, _) if hash != attempt.hash => Fate::Unused,
        (Use::Ours { receipt: Some(receipt), .. }, _) => fate_by_receipt(attempt, &receipt),
        (Use::Ours { receipt: None, .. }, Fate::Unused) => Fate::Open,
        (Use::Foreign, _) => Fate::Unused,
        (Use::Unknown, _) if nonce_use.given_up.contains(&attempt.hash) => Fate::Unused,
        // A mined attempt is asked about again only when its effect is missing, which a reorg would explain.
        (Use::Unknown, Fate::Mined(_)) => Fate::Open,
        (_, fate) => fate,
    }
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

fn fate_by_receipt(attempt: &Attempt, receipt: &Mined) -> Fate {
    let price = receipt.gas_price.unwrap_or(attempt.max_fee);
    let paid = price.saturating_mul(receipt.gas_used.into()).saturating_add(receipt.l1_fee);
    if receipt.success { Fate::Mined(paid) } else { Fate::Reverted(paid) }
}
