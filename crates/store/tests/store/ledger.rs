use alloy_primitives::B256;
use rootseal_store::{Anchor, Attempt, CallKey, Change, Fate, Lookup, Purpose, Snapshot};

use super::DATABASE;
use crate::support::*;

fn attempt(hash: u8, snapshot: Snapshot) -> Attempt {
    Attempt {
        sender: IDENTITY.publisher,
        nonce: 4,
        purpose: Purpose::Anchor { sequence: 1, snapshot },
        gas: 70_000,
        max_fee: u128::MAX,
        tip: None,
        hash: B256::repeat_byte(hash),
        raw: vec![hash; 3],
        priced_at: 9,
        priced_block: 8,
        fate: Fate::Open,
        is_named_in_receipts: false,
    }
}

#[test]
fn a_change_decided_on_an_old_revision_is_refused() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    let snapshot = store.seal().unwrap().unwrap();
    let revision = store.ledger().unwrap().revision;
    assert!(store.apply(revision, &[Change::Signed(attempt(1, snapshot))]).unwrap());
    assert!(!store.apply(revision, &[Change::Signed(attempt(2, snapshot))]).unwrap());
    assert_eq!(store.ledger().unwrap().open, [attempt(1, snapshot)]);
}

#[test]
fn a_receipt_names_a_transaction_only_when_it_is_certain() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    let snapshot = anchor(&store);
    let named = || receipt(&store, "1.1.1").anchor.transaction;
    apply(&store, Change::Signed(attempt(1, snapshot)));
    assert_eq!(named(), Some(B256::repeat_byte(1)));
    apply(&store, Change::Signed(attempt(2, snapshot)));
    assert_eq!(named(), None);
    apply(&store, Change::Settled(B256::repeat_byte(2), Fate::Mined(55)));
    assert_eq!(named(), Some(B256::repeat_byte(2)));
    let spend = store.spend().unwrap();
    assert_eq!((spend.attempts, spend.paid, spend.wei), (2, 1, 55));
}

#[test]
fn a_call_counts_in_the_spend_and_is_no_anchor_s_attempt() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    let call =
        Attempt { purpose: Purpose::Call(CallKey::of(b"x")), ..attempt(1, store.seal().unwrap().unwrap()) };
    apply(&store, Change::Signed(call.clone()));
    let ledger = store.ledger().unwrap();
    assert_eq!((ledger.open_call(), ledger.in_flight()), (Some(&call), None));
    assert_eq!(store.attempts_to_call(CallKey::of(b"x")).unwrap(), ledger.open);
    assert_eq!(store.attempts_to_call(CallKey::of(b"y")).unwrap(), []);
    apply(&store, Change::Settled(call.hash, Fate::Mined(55)));
    apply(&store, Change::Unsettled(1));
    assert_eq!((store.spend().unwrap().wei, store.spend_on_anchors().unwrap().attempts), (55, 0));
}

#[test]
fn a_receipt_passes_over_a_disowned_anchor() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    anchor(&store);
    apply(&store, Change::Disowned(1));
    assert_eq!(store.receipt("1.1.1".parse().unwrap()).unwrap(), Lookup::Pending);
    add(&store, None, "a", [2]);
    let later = anchor(&store);
    assert_eq!(receipt(&store, "1.1.1").anchor.root, later.root);
}

#[test]
fn a_confirmed_anchor_that_vanishes_is_owed_until_it_is_confirmed_again() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    let snapshot = anchor(&store);
    let owed_with = |anchors| {
        apply(&store, Change::AnchorsAfter(0, anchors));
        store.ledger().unwrap().to_restore
    };
    assert_eq!(owed_with(vec![]), [snapshot]);
    assert_eq!(store.summary().unwrap().waiting, 1);
    assert_eq!(owed_with(vec![Anchor { confirmed: false, ..confirmed(1, snapshot) }]), []);
    assert_eq!(owed_with(vec![]), [snapshot]);
    assert_eq!(owed_with(vec![confirmed(1, snapshot)]), []);
    assert_eq!(store.anchors(u64::MAX, 5).unwrap(), [confirmed(1, snapshot)]);
}
