//! A store that release 0.1.0 wrote: reading leaves it as it is, and the first write upgrades it.

use std::{process::Command, time::Duration};

use rootseal_store::{Selector, Store, StoreError};
use rootseal_tests::Postgres;

use super::DATABASE;
use crate::support::*;

/// 70 streams over seven anchors, a segment of 301 records, and one record that waits.
fn released() -> Scratch {
    let (fixture, copy) = (
        rootseal_tests::repo_root().join("tests/fixtures/v1/wide-store.db.gz"),
        Place::new(Database::Sqlite),
    );
    let database = Command::new("gzip").arg("-dc").arg(fixture).output().unwrap().stdout;
    std::fs::write(copy.directory.path().join("rootseal.db"), database).unwrap();
    let place = Place::new(DATABASE);
    Scratch::of(Store::open(&copy.location).unwrap().migrate(&place.location).unwrap(), place)
}

fn is_version(store: &Scratch, version: u32) -> bool {
    store.rows_in(&format!("meta WHERE name = 'version' AND value = '{version}'")) == 1
}

fn count(store: &Store, condition: &str) -> usize {
    let mut found = 0;
    let count = |_| {
        found += 1;
        Ok::<_, StoreError>(())
    };
    store.select(&Selector::default().matching(condition.parse().unwrap()), None, count).unwrap();
    found
}

#[test]
fn reading_leaves_it_at_version_1() {
    let store = released();
    assert_eq!(all_receipts(&store).len() as u64, store.summary().unwrap().records - 1);
    assert_eq!((count(&store, "n=x299"), store.fsck(drop).unwrap().faults), (1, 0));
    store.export(|_| true, |_| Ok::<_, StoreError>(())).unwrap();
    store.backup(Place::new(Database::Sqlite).directory.path()).unwrap();
    assert!(is_version(&store, 1));
}

#[test]
fn its_trees_grow_on_and_its_receipts_stay() {
    let store = released();
    let (before, reader) = (all_receipts(&store), Store::open(store.location()).unwrap());
    for round in 0..10 {
        for stream in [0, 1, 9 + round, 69 + round] {
            add(&store, None, &format!("s{stream}"), [round]);
        }
        anchor(&store);
    }
    add(&store, None, "s0", (0..5000).map(|n| format!(r#"{{"n":"y{n}"}}"#)));
    anchor(&store);
    assert!(is_version(&store, 2) && store.rows_in("search_runs") == 1);
    assert_eq!([count(&reader, "n=x299"), count(&reader, "n=y299")], [1, 1]);

    let after = all_receipts(&reader);
    assert_eq!(after.len(), before.len() + 1 + 40 + 5000);
    assert!(after.iter().all(|receipt| receipt.check().is_ok()));
    assert!(after.into_iter().filter(|receipt| receipt.anchor.sequence <= Some(7)).eq(before));
    // A dossier proves each old segment under the newest root too.
    store.write_dossier(&store.plan_dossier(Selector::default().into()).unwrap(), std::io::sink()).unwrap();
    assert_eq!(store.fsck(drop).unwrap().faults, 0);
}

#[test]
fn damage_to_its_trees_is_found() {
    for (damage, expected) in [
        (
            "UPDATE nodes SET left_hash = zeroblob(32) WHERE stream = 0 AND segment = -1 AND height = 2",
            "of stream 1",
        ),
        ("DELETE FROM nodes WHERE stream = -1 AND height = 1", "the log's tree"),
        ("INSERT INTO nodes VALUES (2, 1, -1, 1, 9, zeroblob(32), 2, NULL, NULL)", "should have"),
    ] {
        let store = released();
        store.tamper(damage);
        let faults = faults(&store);
        assert!(faults.iter().any(|fault| fault.to_string().contains(expected)), "{damage}: {faults:?}");
    }
}

#[test]
fn an_instance_that_still_runs_loses_its_lease_and_can_neither_read_nor_write_a_record() {
    let store = released();
    store.tamper(r#"INSERT INTO meta VALUES ('lease', '{"epoch":4,"expires_at":99999999999999}')"#);
    assert!(store.lease(None, Duration::from_secs(60)).unwrap().is_some());
    assert_eq!(store.rows_in(r#"meta WHERE name = 'lease' AND value LIKE '{"epoch":5,%'"#), 1);
    for released_sql in [
        "SELECT leaves FROM placements JOIN chunks ON id = chunk WHERE stream = 999",
        "INSERT INTO chunks (digests, leaves, salts, bodies) VALUES ('', '', '', '') RETURNING id",
        "UPDATE chunks SET bodies = '' WHERE id = 1",
    ] {
        let refusal = match &store.place.url {
            Some(url) => {
                String::from_utf8(Postgres::psql(url).args(["-c", released_sql]).output().unwrap().stderr)
                    .unwrap()
            }
            None => store.sqlite().execute_batch(released_sql).unwrap_err().to_string(),
        };
        assert!(refusal.contains("this store was upgraded; stop this instance"), "{refusal}");
    }
    // The view that refuses must not trouble the database's own upkeep.
    store.tamper("INSERT INTO meta VALUES ('has_moved_chunks', 'true')");
    store.forget(&["1.1.1".parse().unwrap()]).unwrap();
    let copy = Place::new(Database::Sqlite);
    store.backup(copy.directory.path()).unwrap();
    assert_eq!([faults(&store), faults(&Store::open(&copy.location).unwrap())], [[], []]);
}
