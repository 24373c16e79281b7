//! The store remembers a source's flags.

use std::fs;

use rootseal_store::Store;
use rootseal_tests::{Postgres, repo_root};
use serde_json::{Value, json};

use crate::support::*;

const LOG: &str = "2026-03-01T00:00:00Z,4.1\n2026-03-01T00:10:00Z,4.2\n";
const MORE: &str = "2026-03-01T00:20:00Z,4.3\n";
const REMEMBERED: &str = "flags that the store remembers";

#[test]
fn flags_are_used_until_they_are_replaced_or_cleared() {
    let user = User::new();
    user.write("log.csv", LOG).sh("certify log.csv").exits(2);
    user.sh("certify log.csv --columns time,temp").exits(0).hides(REMEMBERED);
    user.append("log.csv", MORE);
    user.sh("add log.csv --dry-run").exits(0).says(REMEMBERED).says(r#"{"temp":"4.3","time":"#);
    let added = user.added("certify log.csv");
    assert_eq!((&added["added"], &added["remembered"]), (&json!(1), &json!({ "columns": ["time", "temp"] })));
    user.sh("check log.csv").exits(0).says("3 of 3").says(r#"columns ["time","temp"]"#);
    assert_eq!(user.found("--file log.csv").len(), 3);
    user.sh("check log.csv --no-flags").exits(2);

    // Neither a check, a dry run nor a refused file replaces them.
    user.sh("check log.csv --no-header").exits(1).hides(REMEMBERED);
    user.sh("add log.csv --no-header --dry-run").exits(0);
    user.sh("add log.csv --no-flags").exits(2);
    user.sh("check log.csv").exits(0).says("columns");

    user.sh("certify log.csv --no-header").exits(0);
    user.sh("check log.csv").exits(0).says("remembers: no-header");
    user.write("log.csv", "time,temp\n").sh("add log.csv --no-flags").exits(0);
    user.append("log.csv", "2026-03-02T00:00:00Z,5\n")
        .sh("add log.csv")
        .exits(0)
        .hides(REMEMBERED)
        .says("added 1 record");
}

#[test]
fn naming_streams_replaces_only_the_remembered_column() {
    let user = User::new();
    user.write("a.txt", "x;1\ny;2\n")
        .sh("certify a.txt --format csv --columns lot,n --stream-column lot")
        .exits(0);
    user.append("a.txt", "z;3\n").sh("certify a.txt").exits(0).says("added 1 record to 1 stream");
    user.sh("check a.txt --stream-column lot").exits(0).says("3 of 3");
    user.sh("check a.txt --stream x").exits(1).says("1 of 3");
    user.sh("add a.txt --stream all").exits(0).says("added 3 records to stream \"all\"");
}

#[test]
fn flags_follow_a_named_source_into_a_backup_and_another_database() {
    let user = User::new();
    fs::create_dir(user.path("secret-folder")).unwrap();
    user.write("secret-folder/log.csv", LOG);
    user.sh("certify secret-folder/log.csv --columns time,temp --source secret-name/log.csv").exits(0);
    user.sh("backup copy").exits(0);
    let bytes = fs::read(user.path("copy/rootseal.db")).unwrap();
    assert!(!String::from_utf8_lossy(&bytes).contains("secret-"));
    user.sh("check secret-folder --source secret-name --store copy").exits(0).says(REMEMBERED);

    let url = Postgres::shared().new_database();
    user.run(&["migrate", &url]).exits(0);
    let user = user.with("ROOTSEAL_STORE", &url);
    user.append("secret-folder/log.csv", MORE);
    user.sh("certify secret-folder/log.csv --source secret-name/log.csv --with-file")
        .exits(0)
        .says("added 2 records");
    user.sh("check secret-folder/log.csv").exits(0).says("4 of 4 records");
}

#[test]
fn a_forgotten_or_revoked_row_does_not_come_back_under_other_flags() {
    let user = User::new();
    user.write("log.csv", format!("{LOG}{MORE}")).sh("certify log.csv --columns time,temp").exits(0);
    user.sh("forget 1.1.1").exits(0);
    user.sh("revoke 1.1.3").exits(0);
    for flags in [" --no-header", "", " --columns t,c"] {
        let added = user.added(&format!("add log.csv{flags}"));
        assert_eq!((&added["forgotten"], &added["revoked"]), (&json!(1), &json!(1)), "{flags}");
    }
    assert!(!user.found("--stream default").concat().contains("4.1"));
}

#[test]
fn a_source_s_document_is_read_in_its_version_and_refused_in_a_newer_one() {
    let user = User::new();
    user.write("log.csv", "a\n1\n").sh("certify log.csv").exits(0);
    let store = Store::open(&text(&user.path("rootseal-data")).parse().unwrap()).unwrap();
    let replace = |document: &Value| {
        assert!(store.remove_document("source", "1").unwrap());
        store.insert_document("source", "1", document).unwrap();
    };
    let fixture = fs::read(repo_root().join("tests/fixtures/v2/source.json")).unwrap();
    let mut document: Value = serde_json::from_slice(&fixture).unwrap();
    replace(&document);
    let flags = "remembers: delimiter semicolon, encoding windows-1252, header-line 2, with-file";
    user.write("log.csv", "title\na;b\n1;2\n").sh("add log.csv").exits(0).says(flags);
    document["version"] = 2.into();
    replace(&document);
    user.sh("add log.csv").exits(2).says("upgrade rootseal");
    user.sh("check log.csv").exits(2).says("upgrade rootseal");
}
