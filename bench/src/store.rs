//! Large logs that are built through the store alone, without a chain.

use std::path::Path;

use rootseal_receipt::{Record, StreamName};
use rootseal_store::{Anchor, Change, Identity, Snapshot, Store, Submission};
use rootseal_tree::keccak;

use crate::service::reading;

/// Each anchor starts this many streams, and adds as many records as all of them get to the first stream.
pub const NEW_STREAMS: usize = 10;
/// The records that a new stream gets.
pub const SEGMENT: usize = 50;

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

/// The streams that get [`SEGMENT`] records for an anchor, counted from 0.
pub fn streams_of_anchor(anchor: usize) -> impl Iterator<Item = usize> {
    [0; NEW_STREAMS].into_iter().chain(anchor * NEW_STREAMS..(anchor + 1) * NEW_STREAMS)
}

/// Adds `each` records to each stream.
pub fn add_to_each(store: &Store, streams: impl Iterator<Item = usize>, each: usize) {
    let texts: Vec<String> = (0..each).map(reading).collect();
    let submission = |stream| {
        let name = StreamName::new(&format!("stream-{stream}")).expect("a plain name");
        Submission::new(name, texts.iter().map(|text| Record::Text(text))).expect("plain records")
    };
    store.append(&streams.map(submission).collect::<Vec<_>>()).expect("there is room");
}

/// A seeded random number below each bound.
pub fn draws<const N: usize>(seed: usize, bounds: [usize; N]) -> [usize; N] {
    let hash = keccak(&seed.to_be_bytes());
    std::array::from_fn(|at| u32::from_be_bytes(hash.as_chunks().0[at]) as usize % bounds[at])
}
