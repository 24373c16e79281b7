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
    user.run(&args).exits(2);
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

/// A user with `one.json` and `lot.jsonl`: the first receipt and the dossier of a file.
fn certified_as(name: &str, contents: &str, flags: &[&str]) -> User {
    let user = User::new();
    user.write(name, contents).run(&[&["certify", name, "--stream", "lot"], flags].concat()).exits(0);
    user.write("one.json", user.json(&["receipt", "1.1.1"]).to_string());
    user.run(&["dossier", "--stream", "lot", "--out", "lot.jsonl"]).exits(0);
    user
}

const INPUTS: [&str; 2] = ["one.json", "lot.jsonl"];

#[cfg(unix)]
#[test]
fn a_pipe_is_compared_as_a_file_is() {
    let user = certified_as("tests.csv", TABLE, &[]);
    for input in INPUTS {
        let piped = |flags: &[&str], text: &str| {
            user.run_with_input(&[&["verify", input, "--record", "/dev/stdin"], flags].concat(), text)
        };
        piped(&["--format", "csv"], TABLE).exits(0).says("of /dev/stdin");
        piped(&["--format", "csv"], "lot,result\nA,passed\n").exits(1).says("was edited");
        piped(&[], r#"{ "result": "failed", "lot": "A" }"#).exits(0).says("the canonical text");
        piped(&[], TABLE).exits(2).says("--format csv").hides("edited");
    }
}

#[test]
fn a_file_whose_rows_went_unread_is_not_called_edited() {
    let user = certified_as("log.txt", "lot\tq\nZ\t1\nY\t2\n", &["--format", "tsv"]);
    user.write("scan.pdf", "%PDF-1.7");
    for input in INPUTS {
        let args = ["verify", input, "--record", "log.txt"];
        user.run(&args).exits(2).says("NOT COMPARED").says("--format").hides("edited");
        user.run(&[&args[..], &["--json"]].concat()).exits(2).says(r#""status":"not_compared""#);
        user.run(&[&args[..], &["--format", "tsv"]].concat()).exits(0);
        user.run(&["verify", input, "--record", "scan.pdf"]).exits(1);
    }
    let user = certified_as("terms.txt", "as agreed", &[]);
    for input in INPUTS {
        user.write("terms.txt", "as amended")
            .run(&["verify", input, "--record", "terms.txt"])
            .exits(1)
            .says("was edited");
    }
}

#[test]
fn a_document_that_holds_the_record_is_not_called_edited() {
    let user = certified_as("ev.json", r#"{"events":[{"b":0, "a":1},{"a":2}]}"#, &["--each", "/events"]);
    user.write("other.json", r#"{"events":[{"a":3}]}"#);
    for input in INPUTS {
        user.run(&["verify", input, "--record", "ev.json"]).exits(2).says("--each").hides("edited");
        user.run(&["verify", input, "--record", "ev.json", "--each", "/events"]).exits(0);
        user.run(&["verify", input, "--record", "other.json"]).exits(1).says("was edited");
    }
    let dossier = std::fs::read(user.path("lot.jsonl")).unwrap();
    user.run_with_input(&["verify", "-", "--record", "ev.json"], dossier).exits(2).says("--each");
}

#[test]
fn a_list_of_digests_does_not_pass_for_the_file() {
    let user = certified_as("deal.pdf", "contract", &[]);
    user.write("list.txt", format!("{}\n", rootseal::Digest::of(b"contract")));
    user.write("other.txt", format!("{}\n", rootseal::Digest::of(b"other")));
    let listed = |input, list| ["verify", input, "--record", list, "--format", "digest"];
    for input in INPUTS {
        user.run(&listed(input, "list.txt"))
            .exits(0)
            .says("only a digest, at line 1")
            .hides("canonical text");
        user.run(&listed(input, "other.txt")).exits(1).says("none matches");
    }
    let report = user.json(&listed("one.json", "list.txt"));
    assert_eq!([&report["matched"], &report["compared"]["whole"]], [&json!("digest"), &json!(false)]);
    let complete = [&listed("lot.jsonl", "list.txt")[..], &["--complete"]].concat();
    user.run(&complete).exits(1).says("withheld      record 1.1.1");
    user.run(&["verify", "lot.jsonl", "--complete", "--record", "deal.pdf"]).exits(0);
}
