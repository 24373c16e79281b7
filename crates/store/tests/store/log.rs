use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::{Digest, Record};
use rootseal_store::{FeedCursor, Lookup, SealRange, Standing, StoreError};
use rootseal_tree::{Hash, Index, IndexedTree, MultiLevelTree};

use super::DATABASE;
use crate::support::*;

#[test]
fn indexes_follow_the_order_of_first_record_and_of_sealings() {
    let store = Scratch::new(DATABASE);
    let first = |name, count| add(&store, None, name, 0..count).first.unwrap().to_string();
    assert_eq!(first("zebra", 3), "1.1.1");
    assert_eq!(first("apple", 1), "3.1.1");
    assert_eq!(first("zebra", 1), "1.1.7");
    store.seal().unwrap();
    assert_eq!(first("apple", 2), "3.3.1");
    assert_eq!(first("mango", 1), "5.1.1");
}

#[test]
fn sealing_with_nothing_new_makes_no_snapshot() {
    let store = Scratch::new(DATABASE);
    assert_eq!(store.seal().unwrap(), None);
    add(&store, None, "a", [1]);
    let snapshot = store.seal().unwrap().unwrap();
    assert_eq!(store.seal().unwrap(), Some(snapshot));
    assert_eq!(store.snapshots_after(0).unwrap(), [snapshot]);
}

#[test]
fn every_root_and_proof_equals_the_multi_level_trees() {
    for seed in 0..6 {
        let mut random = StdRng::seed_from_u64(seed);
        let store = Scratch::new(DATABASE);
        let mut anchors = Vec::new();
        for _ in 0..12 {
            for _ in 0..random.random_range(1..5) {
                let size = [1, 2, 3, 7, 255, 256, 257, 513][random.random_range(0..8)];
                add(&store, None, &format!("s{}", random.random_range(0..7)), 0..size);
            }
            // Some snapshots are only sealed, as after a failed attempt.
            store.seal().unwrap();
            anchors.extend(random.random_bool(0.6).then(|| anchor(&store)));
        }
        add(&store, None, "last", [0]);
        anchors.push(anchor(&store));

        let receipts = all_receipts(&store);
        assert!(receipts.is_sorted_by_key(|receipt| &receipt.proof.index));
        for (sequence, snapshot) in (1..).zip(anchors) {
            let covered: Vec<_> = receipts.iter().filter(|r| r.anchor.sequence <= Some(sequence)).collect();
            assert_eq!(covered.len() as u64, snapshot.records);
            let streams = covered.chunk_by(|a, b| a.proof.index[0] == b.proof.index[0]).map(|stream| {
                let segments = stream.chunk_by(|a, b| a.proof.index[1] == b.proof.index[1]).map(|segment| {
                    let leaves: Vec<Hash> = segment.iter().map(|receipt| receipt.leaf().0).collect();
                    IndexedTree::from_leaves(leaves).unwrap().into()
                });
                MultiLevelTree::from_subtrees(segments.collect()).unwrap()
            });
            let model = MultiLevelTree::from_subtrees(streams.collect()).unwrap();
            assert_eq!(model.root(), snapshot.root, "seed {seed}");
            for receipt in covered.iter().filter(|receipt| receipt.anchor.sequence == Some(sequence)) {
                assert_eq!(model.proof(&Index::new(&receipt.proof.index).unwrap()).unwrap(), receipt.proof);
            }
        }
        for expected in receipts.iter().step_by(97) {
            assert_eq!(&receipt(&store, &Index::new(&expected.proof.index).unwrap().to_string()), expected);
        }
    }
}

#[test]
fn the_log_s_tree_holds_as_it_grows_past_and_onto_powers_of_two() {
    let store = Scratch::new(DATABASE);
    let mut streams = 0;
    for size in [1, 2, 4, 8, 9, 9, 16, 16, 17, 64, 64, 65, 70] {
        for stream in (streams..size).chain([streams / 2]) {
            add(&store, None, &format!("s{stream}"), [size]);
        }
        streams = size;
        anchor(&store);
    }
    let receipts = all_receipts(&store);
    assert_eq!(receipts.len(), 70 + 13);
    assert!(receipts.iter().all(|receipt| receipt.proof.root(&receipt.leaf()) == Ok(receipt.anchor.root)));
    assert_eq!(store.fsck(drop).unwrap().faults, 0);
}

#[test]
fn a_segment_closes_by_itself_at_a_million_records() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", 0..3);
    let (mut import, name) = (store.import(None).unwrap(), stream("a"));
    for _ in 0..1 << 20 {
        import.push(&name, Record::Digest(Digest([7; 32]))).unwrap();
    }
    assert_eq!(import.commit().unwrap().last.unwrap().to_string(), "1.3.5");
    anchor(&store);
    assert_eq!(receipt(&store, "1.1.2097151").proof.sizes, [1, 2, 1 << 20]);
    assert_eq!(receipt(&store, "1.3.1").proof.sizes, [1, 2, 3]);
}

#[test]
fn a_receipt_is_pending_then_stays_the_same_while_the_log_grows() {
    let store = Scratch::new(DATABASE);
    let index = add(&store, None, "a", ["1", "2"]).last.unwrap();
    assert_eq!(store.receipt(index).unwrap(), Lookup::Pending);
    store.seal().unwrap();
    assert_eq!(store.receipt(index).unwrap(), Lookup::Pending);
    anchor(&store);
    let before = receipt(&store, "1.1.3");
    assert_eq!(before.record.as_deref(), Some("2"));
    add(&store, None, "a", ["3"]);
    add(&store, None, "b", ["4"]);
    anchor(&store);
    add(&store, None, "b", ["5"]);
    assert_eq!(receipt(&store, "1.1.3"), before);
    assert_eq!(store.receipts(|_| Ok::<_, StoreError>(())).unwrap().pending, 1);
    let summary = store.summary().unwrap();
    assert_eq!((summary.records, summary.streams, summary.waiting), (5, 2, 1));
    let streams: Vec<_> =
        store.streams(0, 10).unwrap().iter().map(|s| (s.index, s.records, s.waiting)).collect();
    assert_eq!(streams, [(1, 3, 0), (3, 2, 1)]);
}

#[test]
fn an_index_that_no_record_has_is_an_error() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    for index in ["1.1.3", "1.3.1", "3.1.1", "1.1", "1.1.1.1"] {
        assert!(matches!(store.receipt(index.parse().unwrap()), Err(StoreError::NoSuchRecord(_))), "{index}");
    }
}

#[test]
fn files_and_digests_have_no_text_and_equal_records_have_different_leaves() {
    let store = Scratch::new(DATABASE);
    let (mut import, digest) = (store.import(None).unwrap(), Digest::of(b"scan"));
    import.push(&stream("a"), Record::File { digest, name: "scan.pdf" }).unwrap();
    import.push(&stream("a"), Record::Digest(digest)).unwrap();
    import.commit().unwrap();
    anchor(&store);
    let receipts = all_receipts(&store);
    assert!(receipts.iter().all(|receipt| receipt.record.is_none() && receipt.digest == digest));
    assert_ne!(receipts[0].leaf(), receipts[1].leaf());
}

#[test]
fn a_sealing_that_was_killed_halfway_is_finished_by_the_next() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", 0..600);
    let first = store.seal().unwrap().unwrap();
    store.tamper("UPDATE snapshots SET root = NULL; DELETE FROM log_pages");
    assert_eq!(add(&store, None, "a", [1]).first.unwrap().to_string(), "1.3.1");
    assert_eq!(anchor(&store).records, 601);
    assert_eq!(store.snapshots_after(0).unwrap()[1], first);
}

#[test]
fn seals_are_not_handed_out_with_a_damaged_snapshot() {
    for damage in ["root = zeroblob(32)", "records = 99"] {
        let store = Scratch::new(DATABASE);
        for name in ["a", "b"] {
            add(&store, None, name, 0..3);
            anchor(&store);
        }
        let ranges =
            [SealRange::SinceAnchor(0), SealRange::SinceAnchor(2), SealRange::Page(FeedCursor::default())];
        let export = |range| store.export_seals(range, |_| Ok::<_, StoreError>(()));
        assert!(ranges.into_iter().all(|range| export(range).unwrap().is_some()));
        store.tamper(&format!("UPDATE snapshots SET {damage} WHERE number = 2"));
        for range in ranges {
            assert!(export(range).unwrap_err().to_string().contains("snapshot 2 does not match"));
        }
    }
}

#[test]
fn writers_and_sealers_in_parallel_leave_no_gap_and_no_repeat() {
    let store = Scratch::new(DATABASE);
    let mut given: Vec<(Index, String)> = std::thread::scope(|scope| {
        let writer = |writer: u32| {
            let store = &store;
            scope.spawn(move || {
                let write = |n: u32| {
                    let text = (writer * 100 + n).to_string();
                    let index = add(store, None, &format!("s{}", n % 3), [&text]).first.unwrap();
                    if n.is_multiple_of(4) {
                        store.seal().unwrap();
                    }
                    (index, text)
                };
                (0..25).map(write).collect::<Vec<_>>()
            })
        };
        (0..4).map(writer).collect::<Vec<_>>().into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    given.sort();
    store.seal().unwrap();
    anchor(&store);
    let stored = all_receipts(&store).into_iter().map(|receipt| {
        receipt.check().unwrap();
        (Index::new(&receipt.proof.index).unwrap(), receipt.record.unwrap())
    });
    assert_eq!(stored.collect::<Vec<_>>(), given);
}

#[test]
fn find_gives_each_record_once_and_prefers_anchored_ones() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", ["1", "2"]);
    add(&store, None, "b", ["3"]);
    anchor(&store);
    add(&store, None, "a", ["3"]);
    store.mark_revoked("1.1.3".parse().unwrap()).unwrap();
    let wanted = ["3", "1", "3", "2", "1", "9"].map(|text| Digest::of(text.as_bytes()));
    let find = |name: Option<&str>| -> Vec<_> {
        let found = store.find(&wanted, name.map(stream).as_ref()).unwrap();
        found.iter().map(|found| found.map(|found| (found.index.to_string(), found.standing))).collect()
    };
    let at = |index: &str, standing| Some((index.to_owned(), standing));
    let (first, revoked) = (at("1.1.1", Standing::Anchored), at("1.1.3", Standing::Revoked));
    assert_eq!(
        find(None),
        [at("3.1.1", Standing::Anchored), first, at("1.3.1", Standing::Pending), revoked, None, None]
    );
    assert_eq!(find(Some("b")), [at("3.1.1", Standing::Anchored), None, None, None, None, None]);
    assert!(find(Some("c")).iter().all(Option::is_none));
}

#[test]
fn a_damaged_record_gets_no_receipt() {
    for column in
        ["digests = zeroblob(32)", "salts = zeroblob(16)", "leaves = zeroblob(1)", "bodies = zeroblob(2)"]
    {
        let store = Scratch::new(DATABASE);
        add(&store, None, "a", [1]);
        anchor(&store);
        store.tamper(&format!("UPDATE record_chunks SET {column}"));
        assert!(matches!(store.receipt("1.1.1".parse().unwrap()), Err(StoreError::Damaged(_))), "{column}");
    }
}
