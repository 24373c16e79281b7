use rootseal_store::StoreError;

use super::DATABASE;
use crate::support::*;

#[test]
fn a_copy_on_either_database_is_the_same_log_and_goes_on() {
    let store = Scratch::new(DATABASE);
    add(&store, Some("f"), "a", 0..600);
    anchor(&store);
    let waiting = add(&store, None, "b", 0..3).last.unwrap();
    store.forget(&["1.1.3".parse().unwrap()]).unwrap();
    for target in [Database::Sqlite, Database::Postgres].map(Place::new) {
        let copy = store.migrate(&target.location).unwrap();
        assert_eq!(all_receipts(&copy), all_receipts(&store));
        assert_eq!((copy.link(waiting).unwrap(), copy.identity()), (store.link(waiting).unwrap(), IDENTITY));
        let imported = add(&copy, Some("f"), "a", 0..601);
        assert_eq!((imported.added, imported.skipped, imported.forgotten), (1, 599, 1));
        assert_eq!(add(&copy, Some("g"), "b", [7]).first.unwrap().to_string(), "3.1.7");
        assert_eq!((anchor(&copy).records, copy.fsck(drop).unwrap().faults), (605, 0));
        assert!(matches!(store.migrate(&target.location), Err(StoreError::AlreadyExists(_))));
    }
}

#[test]
fn a_store_that_is_written_to_meanwhile_is_not_copied() {
    let (store, target) = (Scratch::new(DATABASE), Place::new(Database::Postgres));
    std::thread::scope(|scope| {
        let migration = scope.spawn(|| {
            // A try can fall between two writes; one of many will not.
            (0..50).map(|_| store.migrate(&Place::new(Database::Sqlite).location)).find_map(Result::err)
        });
        while !migration.is_finished() {
            add(&store, None, "a", 0..200);
        }
        assert!(matches!(migration.join().unwrap(), Some(StoreError::InUse)));
    });
    assert_eq!(store.migrate(&target.location).unwrap().summary().unwrap(), store.summary().unwrap());
}
