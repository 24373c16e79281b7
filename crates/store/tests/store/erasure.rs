//! Forgetting reaches every copy, and gives room back.

use rootseal_receipt::{Digest, Record};
use rootseal_store::{Appended, Selector, Standing, Store, StoreError, Submission};
use rootseal_tests::Postgres;
use rootseal_tree::Index;

use super::DATABASE;
use crate::support::*;

const SECRET: &str = "\"a name that must go\"";

fn bytes_on_disk(store: &Scratch) -> u64 {
    let sql = "SELECT SUM(pg_total_relation_size(oid)) FROM pg_class WHERE relkind = 'r' AND relnamespace = 'rootseal'::regnamespace";
    match &store.place.url {
        Some(url) => Postgres::sql(url, sql).parse().unwrap(),
        None => store
            .sqlite()
            .query_row("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", [], |row| {
                row.get::<_, i64>(0)
            })
            .unwrap() as u64,
    }
}

#[test]
fn a_copy_that_an_unfinished_import_has_staged_goes_too() {
    let store = Scratch::new(DATABASE);
    let big = format!("\"{}\"", "x".repeat(300_000));
    let [unfinished, unrelated] = [SECRET, "2"].map(|first| {
        let mut import = store.import(None).unwrap();
        std::iter::once(first)
            .chain([&*big; 15])
            .for_each(|text| import.push(&stream("b"), Record::Text(text)).unwrap());
        import.finish().unwrap();
        import
    });
    let digest = Digest::of(SECRET.as_bytes()).0;
    assert!(store.holds_bytes(&digest));
    store.forget(&[add(&store, None, "a", [SECRET]).first.unwrap()]).unwrap();
    assert!(!store.holds_bytes(&digest));
    assert!(matches!(unfinished.commit(), Err(StoreError::ImportExpired)));
    assert_eq!(unrelated.commit().unwrap().added, 16);
}

#[test]
fn forgetting_again_removes_a_copy_that_was_staged_since() {
    let store = Scratch::new(DATABASE);
    let index = add(&store, None, "a", [SECRET]).first.unwrap();
    store.forget(&[index]).unwrap();
    let (mut import, big) = (store.import(None).unwrap(), format!("\"{}\"", "x".repeat(300_000)));
    for text in std::iter::once(SECRET).chain([&*big; 15]) {
        import.push(&stream("b"), Record::Text(text)).unwrap();
    }
    import.finish().unwrap();
    let digest = Digest::of(SECRET.as_bytes()).0;
    assert!(store.holds_bytes(&digest));
    assert_eq!(store.forget(&[index]).unwrap(), 0);
    assert!(!store.holds_bytes(&digest));
}

#[test]
fn a_row_that_is_only_staged_is_in_no_backup_and_can_be_forgotten_by_its_value() {
    let (store, row) = (Scratch::new(DATABASE), r#"{"who":"w5"}"#);
    let (mut import, big) = (store.import(None).unwrap(), format!("\"{}\"", "x".repeat(300_000)));
    for text in std::iter::once(row).chain([&*big; 15]) {
        import.push(&stream("b"), Record::Text(text)).unwrap();
    }
    import.finish().unwrap();
    let (digest, copy) = (Digest::of(row.as_bytes()).0, Place::new(Database::Sqlite));
    store.backup(copy.directory.path()).unwrap();
    assert!(store.holds_bytes(&digest) && !files_hold(copy.directory.path(), &digest));

    let end = |condition: &str| {
        store.end_imports_matching(&Selector::default().matching(condition.parse().unwrap())).unwrap()
    };
    assert_eq!([end("who=w6"), end("who=w5")], [0, 1]);
    store.forget(&[]).unwrap();
    assert!(!store.holds_bytes(&digest));
}

#[test]
fn an_import_that_is_under_way_does_not_bring_a_forgotten_record_back() {
    let store = Scratch::new(DATABASE);
    let index = add(&store, None, "a", [SECRET]).first.unwrap();
    let [copy, unrelated] = [SECRET, "2"].map(|text| {
        let mut import = store.import(None).unwrap();
        import.push(&stream("a"), Record::Text(text)).unwrap();
        import
    });
    store.forget(&[index]).unwrap();
    assert!(matches!(copy.commit(), Err(StoreError::ImportExpired)));
    assert_eq!(unrelated.commit().unwrap().added, 1);
}

#[test]
fn a_post_is_refused_as_soon_as_another_process_has_forgotten_its_record() {
    let store = Scratch::new(DATABASE);
    let post = |text| {
        store.append(&[Submission::new(stream("a"), [Record::Text(text)]).unwrap()]).unwrap().remove(0)
    };
    for text in ["1", "2"] {
        let Appended::Stored(tickets) = post(text) else { panic!("{text} is refused") };
        Store::open(store.location()).unwrap().forget(&[tickets[0].index]).unwrap();
        assert_eq!(post(text), Appended::Forgotten(0));
    }
}

#[test]
fn forgetting_old_records_frees_disk_and_they_are_still_recognised() {
    let store = Scratch::new(DATABASE);
    let reading = |n: u32| format!(r#"{{"n":{n}}}"#);
    add(&store, None, "a", (0..12_000).map(reading));
    anchor(&store);
    add(&store, None, "a", (12_000..12_100).map(reading));
    let (snapshot, last) = (anchor(&store), receipt(&store, "1.3.1"));
    let old: Vec<_> = (0..12_000).map(|record| Index::from_positions(&[0, 0, record]).unwrap()).collect();
    let (before, leaf) = (bytes_on_disk(&store), store.leaf(old[700]).unwrap());
    assert_eq!(store.forget(&old).unwrap(), 12_000);
    assert!(bytes_on_disk(&store) + 12_000 * 8 < before, "{before} to {}", bytes_on_disk(&store));

    assert_eq!((store.leaf(old[700]).unwrap(), receipt(&store, "1.3.1")), (leaf, last));
    assert_eq!((store.forget(&old[5..9]).unwrap(), faults(&store)), (0, vec![]));
    assert_eq!(store.export(|_| true, |_| Ok::<_, StoreError>(())).unwrap().records, snapshot.records);
    let again = add(&store, None, "a", (11_990..12_010).map(reading));
    assert_eq!((again.forgotten, again.added), (10, 10));
    let mut found = Vec::new();
    for selector in [
        Selector::default().digest(Digest::of(reading(700).as_bytes())),
        Selector::default().matching("n=700".parse().unwrap()),
    ] {
        let keep = |index, standing| {
            found.push((index, standing));
            Ok::<_, StoreError>(())
        };
        store.standings(&selector, keep).unwrap();
    }
    assert_eq!(found, [(old[700], Standing::Forgotten)]);
}
