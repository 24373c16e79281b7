//! `verify --record`: which part of a file is certified, and what else it holds.

use serde_json::json;

use crate::support::*;

const TABLE: &str = "lot,result\nA,failed\nB,passed\nC,passed\n";

fn certified() -> User {
    let user = User::new();
    user.write("tests.csv", TABLE).run(&["certify", "tests.csv"]).exits(0);
    user.write("a.json", user.json(&["receipt", "1.1.1"]).to_string());
    user
}

#[test]
fn a_row_is_found_and_the_rest_of_its_file_is_not_vouched_for() {
    let user = certified();
    let args = ["verify", "a.json", "--record", "copy.csv"];
    let check = |text: &str| user.write("copy.csv", text).run(&args);
    check("lot,result\nA,failed\n").exits(0).says("the canonical text of copy.csv").hides("WARNING");
    check(TABLE).exits(0).says("only the row at line 2").says("2 other rows").hides("edited");
    check("lot,result\nA,failed\nA,failed\n").exits(0).says("1 other row");
    check(&TABLE.replace("failed", "passed")).exits(1).says("none of its 3 rows");
    check("lot,result\nB,passed\n\"A,failed\n").exits(2).says("cannot look for the record");

    let ran = check("CORRECTION: retested and passed\nlot,result\nA,failed\n").exits(0);
    ran.says("does not vouch for copy.csv as a file").says("CORRECTION: retested").hides("canonical text");
    let report = user.json(&args);
    let compared = &report["compared"];
    assert_eq!(
        [&report["matched"], &compared["whole"], &compared["line"], &compared["otherRows"]],
        [&json!("row"), &json!(false), &json!(3), &json!(0)]
    );
    assert!(compared["leftOut"][0].as_str().unwrap().contains("CORRECTION"));
}

#[test]
fn the_reading_flags_apply_and_what_they_pass_over_is_named() {
    let user = certified();
    user.write("doc.json", r#"{"note":"retested","rows":[{"lot":"A","result":"failed"}]}"#);
    let args = ["verify", "a.json", "--record", "doc.json"];
    user.run(&args).exits(1);
    user.run(&[&args[..], &["--each", "/rows"]].concat()).exits(0).says("the document outside \"/rows\"");
    user.run(&["verify", "a.json", "--each", "/rows"]).exits(2).says("--record");
}

#[test]
fn many_receipts_or_a_dossier_cover_the_rows_that_they_have() {
    let user = certified();
    user.write("all.jsonl", user.run(&["receipt", "--all"]).stdout);
    user.run(&["dossier", "--file", "tests.csv", "--out", "lot.jsonl"]).exits(0);
    user.write("more.csv", format!("{TABLE}D,passed\n"));
    for input in ["all.jsonl", "lot.jsonl"] {
        let check = |file| user.run(&["verify", input, "--record", file]).exits(0);
        check("tests.csv").says("all 3 rows of tests.csv").hides("WARNING");
        check("more.csv").says("only 3 rows of more.csv").says("1 other row");
    }
    assert_eq!(user.json(&["verify", "lot.jsonl", "--record", "more.csv"])["compared"][0]["otherRows"], 1);
}
