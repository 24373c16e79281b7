//! Chunks that are compressed, and keep only checks of their leaves.

use rootseal_receipt::Digest;
use rootseal_store::{Lookup, StoreError};
use rootseal_tree::Index;

use super::DATABASE;
use crate::support::*;

fn reading(n: u32) -> String {
    format!(
        r#"{{"humidity_pct":82,"reading":{n},"sensor":"line-4/{}","temp_c":4.2,"time":"2026-03-02T06:00:00Z"}}"#,
        n % 100
    )
}

fn at(record: u32) -> Index {
    Index::from_positions(&[0, 0, record]).unwrap()
}

/// Chunk 1 has 100 records and chunk 2 has 256, so the first window has records of both.
fn filled() -> Scratch {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..100).map(reading));
    add(&store, None, "a", (100..600).map(reading));
    anchor(&store);
    store
}

#[test]
fn a_chunk_takes_under_64_bytes_for_a_record_of_96() {
    let large = "length(digests) + length(leaves) + length(salts) + length(bodies) > 64 * length(salts) / 16";
    assert_eq!(filled().rows_in(&format!("record_chunks WHERE {large}")), 0);
}

#[test]
fn damage_to_compressed_text_stays_in_its_chunk_and_spoils_no_proof() {
    for byte in [0, 5, 40, 200] {
        let store = filled();
        let sound = all_receipts(&store);
        store.flip("bodies", 1, byte);
        assert!(matches!(store.receipt(at(99)), Err(StoreError::Damaged(_))), "byte {byte}");
        for record in [100, 255, 599] {
            assert_eq!(receipt(&store, &at(record).to_string()), sound[record as usize]);
        }
        assert!(faults(&store).iter().map(|fault| fault.index.unwrap()).eq((0..100).map(at)));
        assert_eq!(store.forget(&[at(7)]).unwrap(), 1);
        assert!(!store.holds_bytes(&Digest::of(reading(7).as_bytes()).0));
        assert!(matches!(store.receipt(at(99)), Err(StoreError::Damaged(_))), "byte {byte}");
        assert_eq!((faults(&store).len(), receipt(&store, &at(100).to_string())), (99, sound[100].clone()));

        store.export(|_| false, |_| Ok::<_, StoreError>(())).unwrap();
    }
}

#[test]
fn a_record_whose_hashes_are_damaged_is_named() {
    for (column, byte) in [("digests", 32 * 7), ("salts", 16 * 7), ("leaves", 4 * 7)] {
        let store = filled();
        store.flip(column, 1, byte);
        assert_eq!(faults(&store).iter().filter_map(|fault| fault.index).collect::<Vec<_>>(), [at(7)]);
        assert!(matches!(store.receipt(at(7)), Err(StoreError::Damaged(_))));
    }
}

#[test]
fn a_forgotten_record_leaves_only_its_leaf() {
    let store = filled();
    let mut receipts = all_receipts(&store);
    for round in [vec![300], vec![0, 1, 99, 100, 301], (400..600).collect()] {
        store.forget(&round.iter().copied().map(at).collect::<Vec<_>>()).unwrap();
        let gone = receipts.extract_if(.., |it| round.contains(&(it.proof.index[2] / 2))).last().unwrap();
        assert!(!store.holds_bytes(&gone.digest.0) && !store.holds_bytes(&gone.salt.0));
        assert_eq!(store.receipt(at(round[0])).unwrap(), Lookup::Forgotten);
        assert_eq!(store.leaf(at(round[round.len() - 1])).unwrap(), gone.leaf());
        assert_eq!(store.find(&[Digest(gone.leaf().0)], None).unwrap(), [None]);
        assert_eq!((all_receipts(&store), faults(&store)), (receipts.clone(), vec![]));
    }
}
