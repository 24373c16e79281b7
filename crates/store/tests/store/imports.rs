use rootseal_receipt::Record;
use rootseal_store::{Import, Store, StoreError};

use super::DATABASE;
use crate::support::*;

/// An import large enough to have written to the database.
fn staged<'a>(store: &'a Store, source: &str) -> Import<'a> {
    let mut import = store.import(Some(source)).unwrap();
    for n in 0..100 {
        import.push(&stream("big"), Record::Text(&format!("\"{n}{}\"", "x".repeat(100_000)))).unwrap();
    }
    // This waits for the threads that stage.
    import.finish().unwrap();
    import
}

#[test]
fn a_source_that_comes_back_adds_only_what_is_new() {
    let store = Scratch::new(DATABASE);
    let counts = |source, name, rows: &[&str]| {
        let imported = add(&store, source, name, rows);
        (imported.added, imported.skipped)
    };
    assert_eq!(counts(Some("f"), "a", &["1", "2", "1"]), (3, 0));
    assert_eq!(counts(Some("f"), "a", &["1", "2", "1"]), (0, 3));
    assert_eq!(counts(Some("f"), "a", &["3", "1", "1", "1", "2"]), (2, 3));
    assert_eq!(counts(Some("f"), "a", &["1", "1", "1", "3"]), (0, 4));
    assert_eq!(counts(Some("g"), "a", &["1"]), (1, 0));
    assert_eq!(counts(Some("f"), "b", &["1"]), (1, 0));
    assert_eq!(counts(None, "a", &["1"]), (1, 0));
    assert_eq!(counts(None, "a", &["1"]), (1, 0));
}

#[test]
fn an_empty_import_makes_no_stream() {
    let store = Scratch::new(DATABASE);
    assert_eq!(add(&store, Some("f"), "a", 0..0).first, None);
    assert_eq!(store.summary().unwrap().streams, 0);
}

#[test]
fn staged_records_are_unseen_and_block_no_writer() {
    let store = Scratch::new(DATABASE);
    let import = staged(&store, "f");
    assert!(store.rows_in("staged") > 0);
    assert_eq!(add(&store, None, "small", [1]).first.unwrap().to_string(), "1.1.1");
    assert_eq!(anchor(&store).records, 1);
    assert_eq!(import.commit().unwrap().first.unwrap().to_string(), "3.1.1");
    assert_eq!(anchor(&store).records, 101);
    assert_eq!(store.rows_in("staged") + store.rows_in("imports"), 0);
    assert!(receipt(&store, "3.1.199").record.unwrap().starts_with("\"99x"));
}

#[test]
fn a_dropped_import_leaves_nothing() {
    let store = Scratch::new(DATABASE);
    drop(staged(&store, "f"));
    assert_eq!(
        ["record_chunks", "staged", "imports", "streams", "sources"].map(|table| store.rows_in(table)),
        [0; 5]
    );
}

#[test]
fn an_import_that_died_is_swept_and_cannot_commit_what_is_left() {
    let store = Scratch::new(DATABASE);
    let import = staged(&store, "f");
    store.tamper("UPDATE imports SET touched_at = 1");
    add(&store, None, "a", [1]);
    assert_eq!(store.rows_in("record_chunks"), 1);
    assert!(matches!(import.commit(), Err(StoreError::ImportExpired)));
    assert_eq!(store.summary().unwrap().records, 1);
}

#[test]
fn one_source_added_twice_at_once_is_stored_once() {
    let store = Scratch::new(DATABASE);
    let (first, second) = (staged(&store, "f"), staged(&store, "f"));
    first.commit().unwrap();
    let chunks_of_one = store.rows_in("placements");
    assert!(matches!(second.commit(), Err(StoreError::SourceChanged(_))));
    assert_eq!(store.summary().unwrap().records, 100);
    assert_eq!(store.rows_in("record_chunks"), chunks_of_one);
}

#[test]
fn rows_for_several_streams_keep_their_order() {
    let store = Scratch::new(DATABASE);
    let mut import = store.import(None).unwrap();
    for n in 0..900 {
        import.push(&stream(["z", "y", "x"][n % 3]), Record::Text(&n.to_string())).unwrap();
    }
    assert_eq!(import.commit().unwrap().streams, 3);
    anchor(&store);
    let stored: Vec<usize> =
        all_receipts(&store).iter().map(|r| r.record.as_ref().unwrap().parse().unwrap()).collect();
    assert_eq!(stored, (0..3).flat_map(|first| (first..900).step_by(3)).collect::<Vec<_>>());
}
