//! Large logs that are built through the store alone, without a chain.

use std::path::Path;

use rootseal_store::{Anchor, Change, Identity, Snapshot, Store};

/// An empty store with the default settings.
pub fn bare_store(directory: &str) -> Store {
    let (registry, publisher, strategy) = Default::default();
    let identity = Identity { chain_id: 1, strategy, registry, publisher };
    Store::create(&Path::new(directory).into(), identity, &serde_json::json!({})).expect("a new store")
}

/// Notes a confirmed anchor of a new snapshot, as the publisher would.
pub fn note_anchor(store: &Store, snapshot: Option<Snapshot>) {
    let ledger = store.ledger().expect("the ledger reads");
    let sequence = ledger.anchor_count + 1;
    assert_eq!(snapshot.map(|snapshot| snapshot.number), Some(sequence), "the sealing was new");
    let anchor =
        Anchor { sequence, snapshot, timestamp: sequence, confirmed: true, disowned: false, inclusion: None };
    let change = Change::AnchorsAfter(ledger.anchor_count, vec![anchor]);
    assert!(store.apply(ledger.revision, &[change]).expect("the anchor is noted"));
}
