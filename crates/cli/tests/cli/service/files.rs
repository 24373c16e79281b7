//! The operator's uploads.

use std::{io::Write, net::Shutdown};

use serde_json::json;

use super::served::*;
use crate::support::*;

const TABLE: &str = "lot;temp\nL-1;4,5\nL-2;4,6\n";

#[test]
fn a_preview_is_the_command_line_s_and_stores_nothing() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    for (name, bytes, query, flags) in [
        ("a.CSV", TABLE, "&streamColumn=lot", &["--stream-column", "lot"][..]),
        (
            "a.txt",
            TABLE,
            "&format=csv&header=none&stream=s",
            &["--format", "csv", "--no-header", "--stream", "s"],
        ),
        ("a.json", r#"{"all":[1,2]}"#, "&each=/all", &["--each", "/all"]),
        ("a.pdf", "%PDF", "", &[]),
        ("a.dat", "TOA5,Dock,CR1000\nT,C\nTS,Deg\n,Avg\n00:10,4\n", "", &[]),
        (
            "a.tsv",
            "x\n1\t\"a\n",
            "&columns=n,s&lines=2-&noQuotes=true",
            &["--columns", "n,s", "--lines", "2-", "--no-quotes"],
        ),
    ] {
        let expected = user.write(name, bytes).json(&[&["add", "--dry-run", name], flags].concat());
        let preview = served.post(&format!("/v1/files/preview?file={name}{query}"), &[], bytes).json(200);
        for field in ["input", "detected", "total", "streams", "records"] {
            assert!(
                !preview[field].is_null() && preview[field] == expected[field],
                "{name}: {preview} {expected}"
            );
        }
    }
    assert_eq!(served.status()["records"], 0);
}

#[test]
fn a_file_that_comes_again_adds_only_what_is_new() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let add = |name: &str, bytes: &str| {
        let added = served.post(&format!("/v1/files?file={name}&streamColumn=lot"), &[], bytes).json(200);
        json!([added["added"], added["skipped"], added["streams"]])
    };
    assert_eq!(add("a.csv", TABLE), json!([2, 0, 2]));
    // Long enough to arrive in many pieces.
    let grown: String = (0..20_000).map(|n| format!("L-3;{n}\n")).collect();
    assert_eq!(add("a.csv", &format!("{TABLE}{grown}")), json!([20_000, 2, 1]));
    assert_eq!(add("b.csv", TABLE), json!([2, 0, 2]));
    assert_eq!(served.status()["records"], 20_004);
}

#[test]
fn a_bad_upload_says_why_and_stores_nothing() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    for route in ["/v1/files", "/v1/files/preview"] {
        for (query, bytes, cause) in [
            ("", TABLE, "name the file"),
            ("file=a%0Ab", TABLE, "one line"),
            ("file=a.csv&colum=lot", TABLE, "\"colum\" is unknown"),
            ("file=a.csv&header=0", TABLE, "header: expected"),
            ("file=a.csv&lines=3-1", TABLE, "lines: expected"),
            ("file=a.csv", "Log\n00:00,4.1\n00:10,4.2\n", "send it with header=none&lines=2-"),
            ("file=a.csv&stream=", TABLE, "stream: "),
            ("file=a.csv&stream=a&streamColumn=lot", TABLE, "not both"),
            ("file=a.csv&streamColumn=batch", TABLE, "no column is named \"batch\""),
            ("file=a.jsonl&streamColumn=s", "{\"s\":\"\\u0007\"}", "a.jsonl, line 1: the stream column: "),
            ("file=a.jsonl", &format!("1\n{{\n{}", "2\n".repeat(1 << 20)), "a.jsonl, line 2"),
        ] {
            let detail = served.post(&format!("{route}?{query}"), &[], bytes).problem(400);
            assert!(detail.contains(cause), "{query}: {detail}");
        }
    }
    let begin = |length: usize| {
        served
            .open("POST /v1/files?file=a.jsonl", &[&served.bearer(), &format!("Content-Length: {length}")])
            .unwrap()
    };
    Answer::read(&mut begin((256 << 20) + 1)).unwrap().problem(413);
    let mut cut = begin(100);
    cut.write_all(b"1\n2\n").unwrap();
    cut.shutdown(Shutdown::Write).unwrap();
    assert!(Answer::read(&mut cut).map_or(true, |answer| answer.status == 400));
    assert_eq!(served.post("/v1/files?file=a.jsonl", &[], "1\n2\n").json(200)["added"], 2);
    assert_eq!(served.status()["records"], 2);
}

#[test]
fn an_upload_says_what_is_left_out_and_its_parameters_are_remembered() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let log = "Logger EF1234\n1,4.1\n2,4.2\n";
    let post = |route: &str, query: &str, bytes: &str| {
        served.post(&format!("{route}?file=a.csv{query}"), &[], bytes)
    };
    assert!(post("/v1/files", "", "1,4.1\n2,4.2\n").problem(400).contains("line 1"));
    let added = post("/v1/files", r"&lines=2-&columns=n,t%5C,C", log).json(200);
    assert_eq!((&added["added"], &added["leftOut"]["lines"]), (&json!(2), &json!(1)));
    assert!(added["notes"].to_string().contains("not certified: line 1"), "{added}");

    let preview = post("/v1/files/preview", "&withFile=true", log).json(200);
    assert_eq!(preview["remembered"], json!({ "columns": ["n", "t,C"], "lines": "2-" }));
    assert_eq!((&preview["total"], &preview["leftOut"]["ranges"]), (&json!(3), &json!(["1"])));
    assert_eq!(post("/v1/files", "&withFile=true", log).json(200)["added"], 1);
    assert_eq!(post("/v1/records/search", "", log).json(200)["records"].as_array().unwrap().len(), 3);
    let plain = post("/v1/files/preview", "&noFlags=true", "n\n1\n").json(200);
    assert_eq!((&plain["total"], &plain["withFile"]), (&json!(1), &json!(false)));
    assert_eq!(served.post("/v1/files?file=empty.pdf", &[], "").json(200)["added"], 0);
}
