//! Files as people save them, from the command line.

use std::fs;

use serde_json::json;

use crate::support::*;

#[test]
fn a_table_saved_by_a_spreadsheet_is_still_certified_and_adds_nothing() {
    let user = User::new();
    user.write("a.csv", "lot,price,place\n007,\"4,50\",Città\n008,5,Forlì\n")
        .run(&["certify", "a.csv"])
        .exits(0);
    let utf16: Vec<u8> = "\u{feff}lot\tprice\tplace\r\n007\t4,50\tCittà\r\n008\t5\tForlì\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    user.write("Unicode.TSV", utf16).run(&["check", "Unicode.TSV"]).exits(0);
    user.write(
        "a.csv",
        b"Stock list;;\r\n\r\nlot;price;place;;\r\n007;4,50;Citt\xe0;;\r\n008;5;Forl\xec;;\r\n;;;;\r\n",
    );
    user.run(&["add", "a.csv"]).exits(0).says("skipped 2 rows").says("windows-1252").says("Stock list");
    user.run(&["check", "a.csv", "--encoding", "windows-1251"]).exits(1);
}

#[test]
fn a_dry_run_shows_what_was_detected_and_makes_no_store() {
    let user = User::new();
    user.write("a.csv", "lot;temp\nA;1\nB;2\nC;3\n");
    user.run(&["certify", "a.csv", "--dry-run"])
        .exits(0)
        .says("3 records")
        .says("semicolon")
        .says(r#"{"lot":"A","temp":"1"}"#);
    let report = user.json(&["add", "a.csv", "--dry-run", "--limit", "1", "--no-header"]);
    assert_eq!((&report["total"], report["records"].as_array().unwrap().len()), (&json!(4), 1));
    user.write("b.jsonl", "1\n".repeat(9) + "{\n")
        .run(&["add", "b.jsonl", "--dry-run"])
        .exits(2)
        .says("line 10");
    assert!(!user.path("rootseal-data").exists());
}

#[test]
fn a_column_routes_rows_to_streams() {
    let user = User::new();
    user.write("a.csv", "sensor,temp\nz,1\ny,2\nz,3\n")
        .run(&["certify", "a.csv", "--stream-column", "sensor"])
        .exits(0)
        .says("2 streams");
    let receipt = user.json(&["receipt", "1.1.3"]);
    assert_eq!(
        (&receipt["stream"], &receipt["record"]),
        (&json!("z"), &json!(r#"{"sensor":"z","temp":"3"}"#))
    );
    user.run(&["check", "a.csv", "--stream-column", "sensor"]).exits(0);
    user.run(&["check", "a.csv", "--stream-column", "temp"]).exits(1);
    user.run(&["add", "a.csv", "--stream-column", "sensor"]).exits(0).says("skipped 3 rows");

    for bad in ["", "\"a\tb\"", &"x".repeat(201)] {
        user.write("b.csv", format!("sensor,temp\nx,1\n{bad},2\n"));
        user.run(&["add", "b.csv", "--stream-column", "sensor"]).exits(2).says("b.csv").says("line 3");
    }
    user.run(&["add", "a.csv", "--stream-column", "sensor", "--stream", "s"]).exits(2);
    assert_eq!(user.json(&["status"])["records"], 3);
}

#[test]
fn a_folder_gives_its_documents_in_order_and_never_the_store() {
    let user = User::new();
    fs::create_dir_all(user.path("b")).unwrap();
    user.write("b/copy.pdf", "scan")
        .write("a.pdf", "scan")
        .write("c.json", "{\"n\":1}")
        .write(".DS_Store", "x");
    let report = user.json(&["certify", ".", "--source", "docs"]);
    let inputs: Vec<_> = report["inputs"].as_array().unwrap().iter().map(|input| &input["input"]).collect();
    assert_eq!(
        (inputs, &report["added"]),
        (vec![&json!("./a.pdf"), &json!("./b/copy.pdf"), &json!("./c.json")], &json!(3))
    );
    user.run(&["certify", ".", "--source", "docs"]).exits(0).says("skipped 2 paths").says("no transaction");
    user.run(&["check", "."]).exits(0).says("3 of 3");
    user.write("b/copy.pdf", "scam").run(&["check", "."]).exits(1).says("./b/copy.pdf, row 1");
}

#[test]
fn each_takes_the_list_inside_a_document() {
    let user = User::new();
    user.write("epcis.jsonld", r#"{"epcisBody": {"eventList": [{"n": 1}, {"n": 2}]}}"#);
    user.run(&["certify", "epcis.jsonld", "--each", "/epcisBody/eventList"]).exits(0).says("added 2 records");
    assert_eq!(user.json(&["receipt", "1.1.3"])["record"], r#"{"n":2}"#);
    user.run(&["add", "epcis.jsonld", "--each", "/eventList"]).exits(2).says("/eventList");
}

#[test]
fn check_shows_how_a_respelled_row_differs_from_its_own_original() {
    let user = User::new();
    user.write("a.csv", "day,lot,temp\n2026-03-01,A,4\n2026-03-02,A,4\n2026-03-03,A,4\n")
        .run(&["certify", "a.csv"])
        .exits(0);
    user.write("b.csv", "day,lot,temp\n01/03/2026,A,4\n02/03/2026,A,4\n03/03/2026,A,4\nnever,Z,9\n");
    user.run(&["check", "b.csv"]).exits(1).says(r#"day: "02/03/2026" here, "2026-03-02" certified"#);
    let rows = user.run(&["check", "b.csv", "--json"]).json()["rows"].clone();
    let differences = json!([{ "column": "day", "file": "03/03/2026", "certified": "2026-03-03" }]);
    assert_eq!(
        (&rows[2]["nearest"], rows[3].get("nearest")),
        (&json!({ "index": "1.1.5", "differences": differences }), None)
    );
}
