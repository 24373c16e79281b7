use rootseal_store::{Store, StoreError};

use super::DATABASE;
use crate::support::*;

#[test]
fn a_store_reopens_with_its_identity_settings_and_records() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    anchor(&store);
    let reopened = Store::open(store.location()).unwrap();
    assert_eq!(reopened.identity(), IDENTITY);
    assert_eq!(reopened.settings::<String>().unwrap(), "settings");
    assert_eq!(all_receipts(&reopened), all_receipts(&store));
}

#[test]
fn creating_never_overwrites_and_opening_never_creates() {
    let store = Scratch::new(DATABASE);
    assert!(matches!(Store::create(store.location(), IDENTITY, &()), Err(StoreError::AlreadyExists(_))));
    let empty = Place::new(DATABASE);
    assert!(matches!(Store::open(&empty.location), Err(StoreError::NotFound(_))));
    assert_eq!(std::fs::read_dir(&empty.directory).unwrap().count(), 0);
}

#[test]
fn a_newer_format_is_refused() {
    let store = Scratch::new(DATABASE);
    store.tamper("UPDATE meta SET value = '3' WHERE name = 'version'");
    assert!(matches!(
        Store::open(store.location()),
        Err(StoreError::NewerVersion { found: 3, supported: 2 })
    ));
}
