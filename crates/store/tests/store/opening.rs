use rootseal_store::{Location, Store, StoreError};

use crate::support::*;

#[test]
fn a_store_reopens_with_its_identity_settings_and_records() {
    let store = Scratch::new();
    add(&store, None, "a", [1]);
    anchor(&store);
    let reopened = Store::open(store.location()).unwrap();
    assert_eq!(reopened.identity(), IDENTITY);
    assert_eq!(reopened.settings::<String>().unwrap(), "settings");
    assert_eq!(all_receipts(&reopened), all_receipts(&store));
}

#[test]
fn creating_never_overwrites_and_opening_never_creates() {
    let store = Scratch::new();
    assert!(matches!(Store::create(store.location(), IDENTITY, &()), Err(StoreError::AlreadyExists(_))));
    let missing = store.directory.path().join("missing");
    assert!(matches!(Store::open(&missing.as_path().into()), Err(StoreError::NotFound(_))));
    assert!(!missing.exists());
}

#[test]
fn a_newer_format_is_refused() {
    let store = Scratch::new();
    store.sql().execute("UPDATE meta SET value = '2' WHERE name = 'version'", []).unwrap();
    assert!(matches!(
        Store::open(store.location()),
        Err(StoreError::NewerVersion { found: 2, supported: 1 })
    ));
}

#[test]
fn a_file_that_is_no_database_is_reported_as_damage() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("rootseal.db"), [7; 9000]).unwrap();
    assert!(matches!(Store::open(&directory.path().into()), Err(StoreError::Damaged(_))));
}

#[test]
fn an_unknown_url_is_refused_without_repeating_its_password() {
    let error = "mysql://user:hunter2@localhost/db".parse::<Location>().unwrap_err().to_string();
    assert!(error.contains("mysql://") && !error.contains("hunter2"), "{error}");
}

#[cfg(unix)]
#[test]
fn only_the_owner_can_read_a_store() {
    use std::os::unix::fs::PermissionsExt;
    let store = Scratch::new();
    for file in std::fs::read_dir(store.directory.path()).unwrap() {
        assert_eq!(file.unwrap().metadata().unwrap().permissions().mode() & 0o077, 0);
    }
}
