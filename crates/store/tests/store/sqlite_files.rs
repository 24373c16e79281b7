//! What concerns only a store in a directory.

use rootseal_store::{Store, StoreError};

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
