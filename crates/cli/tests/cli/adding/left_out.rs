//! Nothing is left out in silence, and nothing is stored in doubt.

use std::fs;

use serde_json::json;

use crate::support::*;

#[test]
fn lines_and_sheets_that_are_not_certified_are_counted() {
    let user = User::new().with_input("serial-title.csv").with_input("serial-title-edited.csv");
    let line = "left out, and so not certified: line 1";
    user.sh("add serial-title.csv --dry-run").exits(0).says(line);
    user.sh("certify serial-title.csv").exits(0).says(line);
    assert_eq!(user.added("add serial-title.csv")["leftOut"]["ranges"], json!(["1"]));
    user.sh("check serial-title-edited.csv").exits(0).says("2 of 2 rows certified").says(line);
    assert_eq!(user.json(&["check", "serial-title-edited.csv"])["leftOut"]["lines"], 1);
    assert_eq!(user.sh("check . --json").exits(1).json()["leftOut"]["lines"], 2);

    let user = user.with_input("two-sheets.xlsx");
    let sheets = user.added("certify two-sheets.xlsx --sheet List")["leftOut"]["sheets"].take();
    assert_eq!(sheets.as_array().unwrap().len(), 1);
    user.sh("check two-sheets.xlsx").exits(0).says(&format!("not certified: the sheet {}", sheets[0]));
}

#[test]
fn a_file_that_is_taken_whole_is_said_to_be() {
    let user = User::new();
    user.write("a.pdf", "%PDF")
        .sh("certify a.pdf --with-file")
        .exits(0)
        .says("added 1 record")
        .says("taken whole");
    user.sh("check a.pdf").exits(0).says("1 of 1 row").says("taken whole");
    user.sh("add a.pdf --dry-run").exits(0).says("taken whole");
    assert_eq!(user.json(&["check", "a.pdf"])["leftOut"]["takenWhole"], true);
}

#[test]
fn with_its_bytes_a_file_s_preamble_is_certified_too() {
    let user = User::new().with_input("serial-title.csv").with_input("serial-title-edited.csv");
    user.sh("certify serial-title.csv --with-file").exits(0).says("added 3 records").hides("not certified");
    fs::copy(user.path("serial-title.csv"), user.path("copy.csv")).unwrap();
    for name in ["serial-title.csv", "copy.csv"] {
        user.sh(&format!("check {name}")).exits(0).says("3 of 3 records").says("bytes were compared");
        assert_eq!(user.found(&format!("--file {name}")).len(), 3);
    }
    user.edit("serial-title.csv", "EF1234", "ZZ9999");
    for check in [
        "serial-title.csv",
        "serial-title.csv --with-file",
        "serial-title-edited.csv",
        "serial-title.csv --delimiter ,",
    ] {
        user.sh(&format!("check {check}"))
            .exits(1)
            .says("the file's own bytes: NOT CERTIFIED")
            .says("2 of 3");
    }
    user.sh("check serial-title-edited.csv --no-flags").exits(0).says("not certified: line 1");

    // The flag is remembered, so each state of the file is certified once.
    assert_eq!(user.added("certify serial-title.csv")["added"], 1);
    assert_eq!(user.added("certify serial-title.csv")["added"], 0);
    user.sh("check serial-title.csv").exits(0);
}

#[test]
fn bytes_are_compared_on_request_and_hide_no_withdrawn_row() {
    let user = User::new();
    user.write("a.csv", "lot\nA\n").sh("certify a.csv").exits(0);
    user.sh("check a.csv --with-file").exits(1);

    user.write("log.csv", "1,4.1\n2,4.2\n").sh("certify log.csv --columns n,temp --with-file").exits(0);
    user.sh("revoke --where n=2 --yes").exits(0);
    fs::copy(user.path("log.csv"), user.path("copy.csv")).unwrap();
    user.sh("check copy.csv").exits(1).says("row 2 (line 2): REVOKED");
    user.sh("forget --file copy.csv --count 3").exits(0);
}

#[test]
fn a_doubt_stores_nothing_of_its_file_and_sends_nothing() {
    let user = User::new().with_input("zoom.csv").with_input("serial-title.csv");
    user.sh("certify zoom.csv --dry-run")
        .exits(2)
        .says("line 4")
        .says("Name (Original Name)")
        .says("--lines");
    let report = user
        .sh("certify serial-title.csv zoom.csv --with-file --json")
        .exits(2)
        .says("No transaction")
        .json();
    assert!(report["inputs"][1]["error"].as_str().unwrap().contains("line 4"));
    let status = user.json(&["status"]);
    assert_eq!((&status["records"], &status["waiting"]), (&json!(3), &json!(3)));
    user.sh("check zoom.csv").exits(2).says("line 4");
    user.sh("find --file zoom.csv").exits(2).says("line 4");
}
