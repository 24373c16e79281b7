//! What concerns only a store in a directory.

use rootseal_store::{Match, Selector, Store, StoreError};

use crate::support::*;

#[test]
fn a_file_that_is_no_database_is_reported_as_damage() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("rootseal.db"), [7; 9000]).unwrap();
    assert!(matches!(Store::open(&directory.path().into()), Err(StoreError::Damaged(_))));
}

#[cfg(unix)]
#[test]
fn only_the_owner_can_read_a_store() {
    use std::os::unix::fs::PermissionsExt;
    let store = Scratch::new(Database::Sqlite);
    for file in std::fs::read_dir(store.place.directory.path()).unwrap() {
        assert_eq!(file.unwrap().metadata().unwrap().permissions().mode() & 0o077, 0);
    }
}

#[test]
fn an_unknown_url_is_refused_without_repeating_its_password() {
    let error =
        "mysql://user:hunter2@localhost/db".parse::<rootseal_store::Location>().unwrap_err().to_string();
    assert!(error.contains("mysql://") && !error.contains("hunter2"), "{error}");
}

#[test]
fn a_forget_that_waits_for_a_reader_lets_others_write_and_still_owes_its_rewrite() {
    let store = Scratch::new(Database::Sqlite);
    let index = add(&store, None, "a", [1]).first.unwrap();
    store.tamper("INSERT INTO meta VALUES ('has_moved_chunks', 'true')");
    let (reader, sql) = (store.sqlite(), "SELECT COUNT(*) FROM meta WHERE name = 'owed_rewrite'");
    let owed = || store.sqlite().query_row(sql, [], |row| row.get::<_, i64>(0)).unwrap();
    reader.execute_batch("BEGIN").unwrap();
    reader.query_row(sql, [], |_| Ok(())).unwrap();
    std::thread::scope(|scope| {
        let forgetting = scope.spawn(|| store.forget(&[index]));
        rootseal_tests::wait_until("the erasure", || {
            (store.rows_in("meta WHERE name = 'owed_rewrite'") == 1).then_some(())
        });
        for n in 2..12 {
            std::thread::sleep(std::time::Duration::from_millis(50));
            add(&store, None, "a", [n]);
        }
        assert!(!forgetting.is_finished());
        assert_eq!(owed(), 1);
        drop(reader);
        assert_eq!(forgetting.join().unwrap().unwrap(), 1);
    });
    assert_eq!(owed(), 0);
}

#[test]
fn a_full_run_of_the_index_finds_records_of_both_its_halves() {
    let store = Scratch::new(Database::Sqlite);
    add(&store, None, "a", (0..62_000).map(|n| format!(r#"{{"n":{n}}}"#)));
    anchor(&store);
    assert_eq!(store.rows_in("search_runs"), 1);
    for n in [0, 30_719, 30_720, 61_439] {
        let (selector, mut found) =
            (Selector::default().matching(format!("n={n}").parse().unwrap()), Vec::new());
        let keep = |record: Match| {
            found.push(record.index.to_string());
            Ok::<_, StoreError>(())
        };
        store.select(&selector, None, keep).unwrap();
        assert_eq!(found, [format!("1.1.{}", 2 * n + 1)]);
    }
}
