use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::{Digest, Record};
use rootseal_store::{Match, Selector, Standing, Store, StoreError, Submission};
use rootseal_tree::Index;

use super::DATABASE;
use crate::support::*;

fn row(number: u32) -> String {
    format!(r#"{{"lot":"L-{}","n":{number},"tags":["t{}"]}}"#, number / 200, number % 7)
}

fn matching(condition: &str) -> Selector {
    Selector::default().matching(condition.parse().unwrap())
}

fn select(store: &Store, selector: &Selector, after: Option<Index>) -> Vec<Match> {
    let mut found = Vec::new();
    let keep = |record| {
        found.push(record);
        Ok::<_, StoreError>(())
    };
    store.select(selector, after, keep).unwrap();
    found
}

fn indexes(found: &[Match]) -> Vec<String> {
    found.iter().map(|found| found.index.to_string()).collect()
}

fn faults(store: &Store) -> Vec<String> {
    crate::support::faults(store).iter().map(ToString::to_string).collect()
}

/// Files and single records over three streams and five anchors. The last records are not sealed.
fn mixed_log() -> Scratch {
    let (store, mut rng, mut next) = (Scratch::new(DATABASE), StdRng::seed_from_u64(13), 0);
    for round in 0..6 {
        let size = rng.random_range(1500..2500);
        add(&store, None, ["a", "b", "c"][round % 3], (next..next + size).map(row));
        next += size;
        for number in (0..40).map(|_| rng.random_range(0..next)) {
            let one = Submission::new(stream(["a", "b"][number as usize % 2]), [Record::Text(&row(number))]);
            store.append(&[one.unwrap()]).unwrap();
        }
        if round < 5 {
            anchor(&store);
        }
    }
    store
}

#[test]
fn any_selector_gives_what_filtering_the_whole_log_gives() {
    let (store, mut rng) = (mixed_log(), StdRng::seed_from_u64(4));
    assert!(store.rows_in("search_runs") >= 2);
    let all = select(&store, &Selector::default(), None);
    assert_eq!(all.len() as u64, store.summary().unwrap().records);
    assert!(all.is_sorted_by(|left, right| left.index < right.index));
    let mut found_any = 0;
    for _ in 0..150 {
        let (mut selector, mut expected) = (Selector::default(), Vec::from_iter(&all));
        let mut pick = || &all[rng.random_range(0..all.len())];
        let (model, mut ends) = (pick(), [pick().index, pick().index, pick().index, pick().index]);
        let value: serde_json::Value = serde_json::from_str(model.record.as_ref().unwrap()).unwrap();
        let has = |found: &Match, part: String| found.record.as_ref().unwrap().contains(&part);
        if rng.random_bool(0.6) {
            selector = selector.matching(format!("lot={}", value["lot"].as_str().unwrap()).parse().unwrap());
            expected.retain(|found| has(found, value["lot"].to_string()));
        } else {
            selector = selector.digest(model.digest.unwrap()).digest(Digest::of(b"absent"));
            expected.retain(|found| found.digest == model.digest);
        }
        if rng.random_bool(0.3) {
            selector =
                selector.matching(format!("tags={}", value["tags"][0].as_str().unwrap()).parse().unwrap());
            expected.retain(|found| has(found, value["tags"].to_string()));
        }
        if rng.random_bool(0.3) {
            selector = selector.stream(model.stream.clone());
            expected.retain(|found| found.stream == model.stream);
        }
        if rng.random_bool(0.2) {
            selector = selector.since(1002).until(1005);
            expected.retain(|found| matches!(found.time, Some(1002..1005)));
        }
        if rng.random_bool(0.3) {
            ends.chunks_mut(2).for_each(<[_]>::sort);
            for pair in ends.chunks(2) {
                selector = selector.indexes(format!("{}..{}", pair[0], pair[1]).parse().unwrap());
            }
            expected.retain(|found| ends.chunks(2).any(|pair| (pair[0]..=pair[1]).contains(&found.index)));
        }
        let after = rng.random_bool(0.2).then_some(model.index);
        expected.retain(|found| Some(found.index) > after);
        assert_eq!(Vec::from_iter(&select(&store, &selector, after)), expected);
        found_any += usize::from(!expected.is_empty());
    }
    assert!(found_any > 70, "{found_any}");
    assert_eq!(faults(&store), [""; 0]);
}

#[test]
fn ranges_may_overlap_and_name_segments() {
    let store = Scratch::new(DATABASE);
    for _ in 0..3 {
        add(&store, None, "a", 0..3);
        add(&store, None, "b", 0..2);
        anchor(&store);
    }
    let of = |ranges: &[&str]| {
        let selector =
            ranges.iter().map(|range| range.parse().unwrap()).fold(Selector::default(), Selector::indexes);
        indexes(&select(&store, &selector, None)).join(" ")
    };
    assert_eq!(of(&["1.3"]), "1.3.1 1.3.3 1.3.5");
    assert_eq!(of(&["1.5.5..3.1.1", "1.1.5", "1.1.1"]), "1.1.1 1.1.5 1.5.5 3.1.1");
    assert_eq!(of(&["3.3..3.5", "3.3.3", "3.1.3..3.3.1"]), "3.1.3 3.3.1 3.3.3 3.5.1 3.5.3");
    assert_eq!(of(&["1.1.1", "1.1.5..1.3.1", "1.3.5"]), "1.1.1 1.1.5 1.3.1 1.3.5");
    assert_eq!(of(&["1.1.7", "9.1"]), "");
}

#[test]
fn a_search_reads_only_the_blocks_that_may_match() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..8192).map(row));
    anchor(&store);
    // A search that met this damage would fail. Three lots make a chance hit on all of them a one in 10^10 event.
    store.tamper("UPDATE record_chunks SET bodies = zeroblob(3) WHERE id = 20");
    let passes = |lot| store.select(&matching(lot), None, |_| Ok::<_, StoreError>(())).is_ok();
    assert!(["lot=L-1", "lot=L-2", "lot=L-40"].into_iter().any(passes));
    assert!(!passes("lot=L-25"));
}

#[test]
fn a_value_that_most_records_have_is_found_in_order() {
    let store = Scratch::new(DATABASE);
    for name in ["a", "b", "a"] {
        add(&store, None, name, (0..34_000).map(|number| format!("[{}]", number % 100 == 0)));
        anchor(&store);
    }
    let found = select(&store, &matching("/0=false"), None);
    assert_eq!(found.len(), 3 * 33_660);
    assert!(found.is_sorted_by(|left, right| left.index < right.index));
}

#[test]
fn a_forgotten_record_leaves_no_trace_in_the_index() {
    let store = mixed_log();
    let gone = select(&store, &matching("lot=L-3"), None);
    store.forget(&gone.iter().map(|found| found.index).collect::<Vec<_>>()).unwrap();
    assert_eq!(select(&store, &matching("lot=L-3"), None), []);
    assert!(select(&store, &matching("lot=L-4"), None).len() >= 200);
    // The check compares each filter, bit for bit, with one that is made from the records that are left.
    assert_eq!(faults(&store), [""; 0]);

    let by_digest = select(&store, &Selector::default().digest(gone[0].digest.unwrap()), None);
    assert_eq!((by_digest[0].index, by_digest[0].standing), (gone[0].index, Standing::Forgotten));
    assert!(
        by_digest
            .iter()
            .all(|found| found.record.is_none() && found.digest.is_none() && found.link.is_none())
    );
    assert_eq!(select(&store, &Selector::default().digest(Digest([0; 32])), None), []);
}

#[test]
fn the_old_filters_leave_the_disk_with_a_forgotten_record() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..5000).map(row));
    anchor(&store);
    let words = |store: &Scratch| -> BTreeSet<Vec<u8>> {
        let copy = Place::new(Database::Sqlite);
        store.backup(copy.directory.path()).unwrap();
        let db = rusqlite::Connection::open(copy.directory.path().join("rootseal.db")).unwrap();
        let mut rows = db.prepare("SELECT bits FROM search_words").unwrap();
        rows.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    let before = words(&store);
    store.forget(&["1.1.601".parse().unwrap()]).unwrap();
    let after = words(&store);
    let mut changed = before.difference(&after).peekable();
    assert!(changed.peek().is_some());
    assert!(changed.all(|old| !store.holds_bytes(old)));
    assert!(store.holds_bytes(after.first().unwrap()));
}

#[test]
fn the_index_goes_with_a_store_that_migrates() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..6000).map(row));
    anchor(&store);
    for database in [Database::Sqlite, Database::Postgres] {
        let place = Place::new(database);
        let copy = store.migrate(&place.location).unwrap();
        assert_eq!(select(&copy, &matching("lot=L-7"), None), select(&store, &matching("lot=L-7"), None));
        assert_eq!(faults(&copy), [""; 0]);
    }
}

#[test]
fn damage_to_the_index_is_reported() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..5120).map(row));
    anchor(&store);
    store.tamper("UPDATE search_words SET bits = zeroblob(160) WHERE id = 1048577");
    assert_eq!(faults(&store), ["the search index: run 1 does not match its records"]);
    store.tamper("DELETE FROM search_words");
    let failure = store.select(&matching("lot=L-1"), None, |_| Ok::<_, StoreError>(())).unwrap_err();
    assert!(matches!(failure, StoreError::Damaged(_)), "{failure}");
}

#[test]
fn records_are_indexed_and_forgotten_at_once_without_a_trace() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", (0..20_000).map(row));
    std::thread::scope(|scope| {
        scope.spawn(|| store.seal().unwrap());
        scope.spawn(|| select(&store, &matching("lot=L-1"), None));
        for record in 0..10 {
            store.forget(&[Index::from_positions(&[0, 0, record * 1999]).unwrap()]).unwrap();
        }
    });
    assert_eq!(select(&store, &matching("lot=L-1"), None).len(), 200);
    assert_eq!((store.rows_in("search_runs"), faults(&store)), (1, vec![]));
}
