//! What may be signed, and what it may all cost.

use std::collections::BTreeSet;

use rootseal_store::{Question, Store};

use super::{
    node::tip,
    operator::CEILING,
    world::{Content, Executed, GAS, Transaction, World},
};
use crate::machine::RECEIPT_PATIENCE_MILLIS;

/// No transaction pays more than this many times the market's price.
const PRICE_MULTIPLE: u128 = 3;

pub(super) fn check_signing(world: &mut World, store: &Store, signed: &Transaction) {
    let (base_fee, market_tip) = signed.quoted;
    assert!(signed.fees.max_fee <= CEILING, "an attempt is over the ceiling");
    assert!(world.had_reorg || signed.nonce <= world.nonce(), "a second nonce is in flight");
    assert!(tip(signed.fees) <= (PRICE_MULTIPLE * market_tip).max(base_fee), "a tip is over its limit");
    assert!(
        world.contested.contains(&signed.nonce) || tip(signed.fees) <= market_tip,
        "an attempt outbids one that no pool has seen"
    );

    // The one fee that may be wasted: for a whole hour, no node said what had become of the last attempt.
    let was_kept_in_the_dark = store.ledger_marks().unwrap().doubt.is_some_and(|doubt| {
        matches!(doubt.question, Question::UsedNonce(_)) && world.now - doubt.since >= RECEIPT_PATIENCE_MILLIS
    });
    // If something else took the excused nonce, that fee is yet to be paid.
    let mut since_last_anchor = (0..signed.nonce).rev().take_while(|&nonce| {
        world
            .executed
            .get(nonce as usize)
            .is_some_and(|used| !matches!(used.transaction.content, Content::Anchor(..)))
    });
    let inherits_the_excuse = since_last_anchor.any(|nonce| world.excused.contains(&nonce));
    if was_kept_in_the_dark && world.hid_receipts || inherits_the_excuse {
        world.excused.insert(signed.nonce);
    }
}

/// The total paid is at most [`PRICE_MULTIPLE`] market-price fees for each anchor and call that was `needed`, and for
/// each revert that the model planted or excused: no fee is above that multiple, and no other is paid.
pub(super) fn check_total(world: &World, needed: usize) {
    let market_fee = |paid: &Executed| {
        let (base_fee, tip) = paid.transaction.quoted;
        (base_fee + tip).max(paid.market_price) * u128::from(GAS) + world.data_fee
    };
    for paid in world.paid() {
        assert!(world.fee_of(paid) <= PRICE_MULTIPLE * market_fee(paid), "a fee is far above the market's");
    }
    // A reorg can put an old transaction where it is of no use, which no sender can prevent.
    if world.had_reorg {
        return;
    }
    let mut done = BTreeSet::new();
    let is_useful = |paid: &&Executed| paid.success && done.insert(paid.transaction.content.key());
    let useful: Vec<&Executed> = world.paid().filter(is_useful).collect();
    assert!(useful.len() <= needed, "a needless anchor");
    let is_allowed = |paid: &Executed| {
        let nonce = paid.transaction.nonce;
        paid.was_made_to_revert
            || world.excused.contains(&nonce)
            || useful.iter().any(|useful| useful.transaction.nonce == nonce)
    };
    assert!(world.paid().all(is_allowed), "a transaction was paid for and did nothing");
}
