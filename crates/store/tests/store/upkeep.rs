use std::{fs, thread};

use rootseal_store::{Identity, Store, StoreError, Strategy};

use super::DATABASE;
use crate::support::{IDENTITY, Scratch, add, all_receipts, anchor, faults};

/// Chunks 1 to 3 hold segment 1.1, chunk 4 holds 3.1, chunk 5 holds 1.3, and chunk 6 the open 3.3.
fn filled() -> Scratch {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", 100..700);
    add(&store, None, "b", 100..103);
    anchor(&store);
    add(&store, None, "a", 100..102);
    anchor(&store);
    add(&store, None, "b", 100..102);
    store
}

fn damaged_records(store: &Store) -> Vec<String> {
    faults(store).iter().filter_map(|fault| Some(fault.index?.to_string())).collect()
}

#[test]
fn a_sound_store_has_no_fault() {
    assert_eq!(faults(&Scratch::new(DATABASE)), []);
    let checked = filled().fsck(drop).unwrap();
    assert_eq!((checked.records, checked.snapshots, checked.faults), (607, 2, 0));
}

#[test]
fn each_damaged_record_is_named_and_no_other() {
    let store = filled();
    for (column, chunk, byte) in [("digests", 2, 0), ("salts", 4, 32), ("leaves", 5, 32), ("bodies", 6, 5)] {
        store.flip(column, chunk, byte);
    }
    assert_eq!(damaged_records(&store), ["1.1.513", "3.1.5", "1.3.3", "3.3.1"]);

    let store = filled();
    let cut = "UPDATE record_chunks SET salts = substr(salts, 1, 32) WHERE id = 4; DELETE FROM record_chunks WHERE id = 5";
    store.tamper(cut);
    assert_eq!(damaged_records(&store), ["3.1.5", "1.3.1", "1.3.3"]);
}

#[test]
fn damage_above_the_records_is_found() {
    for (damage, expected) in [
        (
            "UPDATE nodes SET left_hash = zeroblob(32) WHERE segment = 0 AND height = 1",
            "windows of segment 1.1",
        ),
        (
            "UPDATE stream_nodes SET hashes = substr(hashes, 1, 32) WHERE stream = 0 AND segment = 1",
            "of stream 1",
        ),
        ("DELETE FROM log_pages WHERE snapshot = 2", "the log's tree"),
        ("UPDATE log_pages SET hashes = zeroblob(64) WHERE snapshot = 2", "the log's tree"),
        ("INSERT INTO stream_nodes VALUES (2, 1, 9, zeroblob(32))", "should have"),
        ("UPDATE snapshots SET root = zeroblob(32) WHERE number = 1", "snapshot 1: its root"),
        ("UPDATE snapshots SET records = 7 WHERE number = 2", "snapshot 2 claims 7 records"),
        ("DELETE FROM snapshots WHERE number = 1", "snapshot 1: it is missing"),
        ("DELETE FROM snapshots WHERE number = 2", "anchor 2"),
        ("UPDATE streams SET records = 4 WHERE id = 1", "stream 3: its total"),
        ("UPDATE streams SET name = 'c' WHERE id = 1", "record 3.1.1"),
        ("UPDATE segments SET size = 0 WHERE stream = 1", "claims 0 records"),
        ("DELETE FROM segments WHERE stream = 1 AND segment = 1", "segment 3.3: its size"),
        ("UPDATE placements SET chunk = 1 WHERE chunk = 5", "records 1.3.1 to 1.3.3"),
    ] {
        let store = filled();
        store.tamper(damage);
        let faults = faults(&store);
        assert!(faults.iter().any(|fault| fault.to_string().contains(expected)), "{damage}: {faults:?}");
    }
}

#[test]
fn the_single_strategy_s_queue_is_checked() {
    let store = Scratch::with(DATABASE, Identity { strategy: Strategy::Single, ..IDENTITY });
    add(&store, None, "a", 0..300);
    add(&store, None, "b", 0..2);
    store.seal().unwrap();
    assert_eq!(faults(&store), []);
    let damage =
        "UPDATE singles SET root = zeroblob(32) WHERE number = 2; DELETE FROM singles WHERE number = 301";
    store.tamper(damage);
    assert_eq!(damaged_records(&store), ["1.1.3", "3.1.1"]);
}

#[test]
fn backups_and_checks_see_one_moment_while_others_write() {
    let (store, target) = (filled(), tempfile::tempdir().unwrap());
    let receipts = all_receipts(&store);
    let store: &Store = &store;
    thread::scope(|scope| {
        let checks = scope.spawn(|| {
            for round in 0..5 {
                let acknowledged = store.summary().unwrap().records;
                let copy = store.backup(&target.path().join(round.to_string())).unwrap();
                let records = copy.summary().unwrap().records;
                assert!(records >= acknowledged && (records - 607).is_multiple_of(300), "{records}");
                assert_eq!((faults(&copy), faults(store)), (vec![], vec![]));
                assert_eq!(all_receipts(&copy), receipts);
            }
        });
        while !checks.is_finished() {
            add(store, None, "c", 0..300);
            store.seal().unwrap();
        }
    });
    assert!(store.summary().unwrap().records > 607);
}

#[test]
fn a_backup_overwrites_nothing() {
    let (store, target) = (filled(), tempfile::tempdir().unwrap());
    drop(store.backup(target.path()).unwrap());
    fs::write(store.place.directory.path().join("other"), "").unwrap();
    for directory in [target.path(), store.place.directory.path()] {
        assert!(matches!(store.backup(directory), Err(StoreError::NotEmpty(_))));
    }
    let names: Vec<_> = fs::read_dir(&target).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names, ["rootseal.db"]);
}

#[test]
fn a_damaged_snapshot_is_not_exported() {
    for damage in ["root = zeroblob(32)", "records = 99"] {
        let store = filled();
        store.tamper(&format!("UPDATE snapshots SET {damage} WHERE number = 2"));
        let exported = store.export(|_| false, |_| Ok::<_, StoreError>(()));
        assert!(matches!(exported, Err(StoreError::Damaged(_))), "{damage}");
    }
    let store = filled();
    store.tamper("UPDATE anchors SET snapshot = 1 WHERE sequence = 2");
    assert_eq!(faults(&store)[0].problem, "anchor 2: an earlier anchor has the same snapshot");
}
