//! Finding records, and handing them over.

use std::fs;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::{Value, json};

use crate::support::*;

/// Lots A and B in the stream `line`, a PDF in `papers`, and one row that waits.
fn operator() -> User {
    let user = User::new();
    user.write("rows.csv", "lot,temp\nA,4.5\nB,9\nA,4.6\n").write("paper.pdf", "%PDF-1.7");
    user.run(&["init"]).exits(0);
    user.run(&["add", "rows.csv", "--stream", "line"]).exits(0);
    user.run(&["certify", "paper.pdf", "--stream", "papers"]).exits(0);
    user.run_with_input(&["add", "-", "--stream", "line"], r#"{"lot":"C","temp":9}"#).exits(0);
    user
}

fn found(user: &User, selector: &[&str]) -> String {
    let lines = user.run(&[&["find", "--json"], selector].concat()).json_lines();
    lines.iter().map(|line| line["index"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_flag_selects_and_all_must_hold() {
    let user = operator();
    let digest = user.json(&["receipt", "1.1.3"])["digest"].as_str().unwrap().to_owned();
    let anchored = user.json(&["find", "1.1.1"])["time"].as_i64().unwrap();
    let [then, later] =
        [anchored, anchored + 1].map(|time| jiff::Timestamp::from_second(time).unwrap().to_string());
    for (selector, expected) in [
        (&[][..], "1.1.1 1.1.3 1.1.5 1.3.1 3.1.1"),
        (&["--where", "lot=A"], "1.1.1 1.1.5"),
        (&["--where", "temp=9"], "1.1.3 1.3.1"),
        (&["--where", "temp=9", "--where", "/lot=C"], "1.3.1"),
        (&["--where", "lot=A", "--stream", "papers"], ""),
        (&["--stream", "absent"], ""),
        (&["--file", "paper.pdf"], "3.1.1"),
        (&["--file", "rows.csv", "1.1.3..3.1"], "1.1.3 1.1.5"),
        (&["--file", "rows.csv", "--stream-column", "lot"], ""),
        (&["--digest", &digest], "1.1.3"),
        (&["1.3", "1.1.1"], "1.1.1 1.3.1"),
        (&["--since", &then, "--stream", "line"], "1.1.1 1.1.3 1.1.5"),
        (&["--since", &later], ""),
        (&["--until", &then], ""),
        (&["--since", "2020-01-01", "--until", &later, "--limit", "2"], "1.1.1 1.1.3"),
    ] {
        assert_eq!(found(&user, selector), expected, "{selector:?}");
    }
    user.run(&["find", "--where", "lot=a"]).exits(1).says("compared exactly");
    for bad in [
        &["--where", "lot"][..],
        &["1.1.5..1.1.1"],
        &["1.2"],
        &["3"],
        &["--since", "March"],
        &["--no-header"],
    ] {
        user.run(&[&["find"], bad].concat()).exits(2).hides("panicked");
    }

    let hash = "ab".repeat(32);
    user.run_with_input(&["add", "-"], json!({ "sha256": hash }).to_string()).exits(0);
    assert_eq!(found(&user, &["--sha256", &hash.to_uppercase()]), "5.1.1");
    assert_eq!(user.json(&["check", "rows.csv"])["indexes"], json!(["1.1.1..1.1.5"]));
    user.run(&["check", "rows.csv"]).exits(0).hides("deleted");
    user.write("cut.csv", "lot,temp\nA,4.5\nA,4.6\n")
        .run(&["check", "cut.csv"])
        .exits(0)
        .says("1 record between these rows");
}

#[test]
fn a_file_s_name_is_unproved_and_no_text_is_a_formula_or_an_escape() {
    let user = operator();
    user.run(&["find", "3.1"]).exits(0).says(r#"a file named "paper.pdf" (the name is unproved)"#);
    assert_eq!(user.json(&["find", "3.1"])["unprovedFileName"], "paper.pdf");
    user.write("=cmd.pdf", "x").run(&["add", "=cmd.pdf", "--stream", "@a;+b"]).exits(0);
    user.run_with_input(&["add", "-", "--stream", "@a;+b"], "-5\n\"x;=1\\u202e\"\n").exits(0);
    let csv = user.run(&["find", "5.1", "--csv"]).exits(0).stdout;
    let rows: Vec<_> = csv.lines().skip(1).collect();
    assert!(
        rows[0].starts_with(r#"5.1.1,"'@a;'+b",pending,,,0x"#) && rows[0].ends_with(r#","'=cmd.pdf""#),
        "{csv}"
    );
    assert!(rows[1].contains(r#","'-5",0x"#) && rows[2].contains(r#","""x\u003b=1\u202e""",0x"#), "{csv}");
    user.run(&["find", "5.1"]).exits(0).hides("\u{202e}").says("3 records, 3 pending.");
}

#[test]
fn receipts_and_links_come_in_bulk() {
    let user = operator();
    let receipts = user.run(&["receipt", "--where", "lot=A"]).exits(0).json_lines();
    assert_eq!(receipts, ["1.1.1", "1.1.5"].map(|index| user.json(&["receipt", index])));
    user.run(&["receipt", "--where", "temp=9"]).exits(0).says("Left out 1 record not anchored yet");
    user.run(&["receipt", "--where", "lot=C"]).exits(3);
    user.run(&["receipt", "--where", "lot=Z"]).exits(1);
    user.run(&["receipt", "1.1.1", "1.1.99"]).exits(2).says("no record has the index 1.1.99");
    user.run(&["receipt", "--file", "paper.pdf", "--explain"]).exits(0).says("Record 3.1.1");
    user.run(&["receipt", "--where", "lot=A", "--calldata"]).exits(2).says("several match");
    user.run(&["receipt"]).exits(2);

    let id = user.run(&["receipt", "1.1.5", "--id"]).exits(0).stdout;
    assert_eq!(id.trim().len(), 56);
    user.run(&["config", "--public-url", "https://trace.example/lots/"]).exits(0);
    assert_eq!(user.run(&["receipt", "1.1.5", "--id"]).stdout, format!("https://trace.example/lots/r/{id}"));
    user.run(&["receipt", "--where", "lot=A", "--id"])
        .exits(0)
        .says(&format!("1.1.5 https://trace.example/lots/r/{id}"));
    user.run(&["config", "--public-url", "https://a.example/\"><x"]).exits(2);
    user.run(&["config", "--public-url", ""]).exits(0);
    assert_eq!(user.run(&["receipt", "1.1.5", "--id"]).stdout, id);
}

#[test]
fn revoking_and_forgetting_by_a_selector_need_the_count() {
    let user = operator();
    let standings = || {
        Vec::from_iter(
            user.run(&["find", "1.1", "--json"]).json_lines().iter().map(|line| line["standing"].clone()),
        )
    };
    for (command, before, after) in [("revoke", "anchored", "revoked"), ("forget", "revoked", "forgotten")] {
        user.run(&[command]).exits(2).says("whole log");
        user.run(&[command, "--yes"]).exits(2).says("whole log");
        user.run(&[command, "--where", "lot=A"]).exits(2).says("--count 2");
        user.run(&[command, "1.1"]).exits(2).says("--count 3");
        user.run(&[command, "--where", "lot=A", "--count", "3"]).exits(2).says("nothing was changed");
        user.run(&[command, "--where", "lot=Z", "--yes"]).exits(1);
        assert_eq!(standings(), [before, "anchored", before]);
        user.run(&[command, "--where", "lot=A", "--count", "2"]).exits(0);
        assert_eq!(standings(), [after, "anchored", after]);
    }
    assert_eq!(found(&user, &["--where", "lot=A"]), "");
    assert_eq!(found(&user, &["--file", "rows.csv"]), "1.1.1 1.1.3 1.1.5");
    user.run(&["fsck"]).exits(0);
}

#[test]
fn a_dossier_says_what_it_leaves_out_and_replaces_only_a_dossier() {
    let user = operator();
    user.run(&["forget", "1.1.3"]).exits(0);
    let totals = user.json(&["dossier", "--stream", "line", "--out", "lot.jsonl"]);
    assert_eq!(totals, json!({ "records": 2, "revoked": 0, "forgotten": 1, "waiting": 1, "withheld": 0 }));
    let whole = fs::read_to_string(user.path("lot.jsonl")).unwrap();
    assert!(
        whole.contains(r#"{"lot":"A","temp":"4.6"}"#)
            && whole.contains(r#"{"leaf":"#)
            && !whole.contains(r#""B""#)
    );
    assert_eq!(user.run(&["dossier", "--stream", "line", "--out", "-"]).exits(0).stdout, whole);

    for (selector, status) in [("--where=lot=Z", 1), ("--where=lot=C", 3), ("1.1.3", 2), ("1.1.9", 2)] {
        user.run(&["dossier", selector, "--out", "lot.jsonl"]).exits(status);
    }
    user.run(&["dossier", "--out", "lot.jsonl"]).exits(2);
    assert_eq!(fs::read_to_string(user.path("lot.jsonl")).unwrap(), whole);
    user.run(&["dossier", "--all", "--out", "lot.jsonl"]).exits(0);
    user.run(&["dossier", "--all", "--out", "rows.csv"]).exits(2).says("not replaced");

    let single = User::new();
    single.run(&["init", "--strategy", "single"]).exits(0);
    single.run_with_input(&["certify", "-"], "{\"lot\":\"A\"}\n{\"lot\":\"B\"}\n").exits(0);
    assert_eq!(found(&single, &["--where", "lot=B", "--since", "2020-01-01"]), "1.1.3");
    assert_eq!(single.json(&["receipt", "--where", "lot=B"]), single.json(&["receipt", "1.1.3"]));
    single.run(&["dossier", "--all", "--out", "lot.jsonl"]).exits(2).says("single strategy");
}

#[test]
fn a_dossier_of_any_selection_verifies() {
    let (user, mut rng) = (User::new(), StdRng::seed_from_u64(13));
    let sizes = [1, 2, 255, 256, 257, 512, 700, 1025, 1300];
    for size in sizes {
        let rows: String =
            (0..size).map(|n| format!("{{\"n\":{n},\"note\":\"</script>&lt;é\"}}\n")).collect();
        user.run_with_input(&["certify", "-"], rows).exits(0);
    }
    for round in 0..8 {
        let mut ranges = Vec::new();
        for (segment, size) in (1..).step_by(2).zip(sizes) {
            let edges =
                [0, 255, 256, 511, 1024, size - 1, rng.random_range(0..size), rng.random_range(0..size)];
            for first in
                edges.into_iter().filter(|&first| first < size && rng.random_bool(0.3)).collect::<Vec<_>>()
            {
                let last = (size - 1).min(first + [0, 0, 1, 300][rng.random_range(0..4)]);
                ranges.push(format!("1.{segment}.{}..1.{segment}.{}", 2 * first + 1, 2 * last + 1));
            }
        }
        let (ranges, file) =
            (Vec::from_iter(ranges.iter().map(String::as_str)), ["a.jsonl", "a.html"][round % 2]);
        let totals = user.json(&[&["dossier", "--out", file], ranges.as_slice()].concat());
        assert_eq!(totals["records"], found(&user, &ranges).split(' ').count());
        user.run(&["verify", file]).exits(0);
    }
    assert!(!fs::read_to_string(user.path("a.html")).unwrap().contains("</script>&"));

    user.run(&["dossier", "1.17", "--out", "run.jsonl"]).exits(0);
    let texts: usize = user
        .run(&["find", "1.17", "--json"])
        .json_lines()
        .iter()
        .map(|line| line["record"].as_str().unwrap().len())
        .sum();
    assert!(fs::read(user.path("run.jsonl")).unwrap().len() - texts <= 120 * 1300);
}

#[test]
fn shares_are_made_listed_and_withdrawn() {
    let user = operator();
    user.run(&["share", "create"]).exits(2).says("whole log");
    user.run(&["share", "create", "--where", "lot=Z"]).exits(1);
    user.run(&["share", "create", "--file", "paper.pdf", "--growing"]).exits(2).says("not by a hash");
    user.run(&["share", "create", "1.1", "--qr", "code.svg"]).exits(2).says("--public-url");
    user.run(&["config", "--public-url", "https://trace.example"]).exits(0);
    user.run(&["share", "create", "1.1", "--qr", "rows.csv"]).exits(2).says("SVG");
    assert_eq!(user.json(&["share", "list"]), json!([]));

    let fixed = user.json(&["share", "create", "--where", "lot=A", "--label", "Order 7", "--qr", "code.svg"]);
    let growing = user.json(&["share", "create", "--where", "lot=Z", "--growing"]);
    assert_eq!((&fixed["records"], &growing["records"]), (&json!(2), &json!(0)));
    assert_eq!(fixed["url"], format!("https://trace.example/s/{}", fixed["id"].as_str().unwrap()));
    user.run(&["share", "qr", fixed["id"].as_str().unwrap(), "--out", "again.svg"]).exits(0);
    assert_eq!(fs::read(user.path("code.svg")).unwrap(), fs::read(user.path("again.svg")).unwrap());
    user.run(&["share", "list"]).exits(0).says("2 records  Order 7  (1.1.1, 1.1.5)").says("growing  (lot=Z)");
    user.run(&["share", "withdraw", fixed["url"].as_str().unwrap()]).exits(0);
    user.run(&["share", "withdraw", fixed["url"].as_str().unwrap()]).exits(2);
    assert_eq!(user.json(&["share", "list"]), Value::Array(vec![growing]));
}

#[test]
fn the_statement_names_the_publisher() {
    let user = operator();
    let profile = user.json(&["config", "--name", "Alpine Dairy"]);
    let publishers = json!([{ "chainId": profile["chainId"], "address": profile["publisher"] }]);
    assert_eq!(
        user.json(&["well-known"]),
        json!({ "version": 1, "name": "Alpine Dairy", "publishers": publishers })
    );
    user.run(&["config", "--name", "a\u{202e}b"]).exits(2);
    user.run(&["config", "--name", ""]).exits(0);
    assert_eq!(user.json(&["well-known"]), json!({ "version": 1, "publishers": publishers }));
}

#[test]
fn a_repeated_receipt_is_no_second_record_and_a_newer_dossier_contradicts_an_older() {
    let user = operator();
    let receipts = user.run(&["receipt", "1.1"]).exits(0).stdout;
    user.run_with_input(&["verify", "-"], &receipts).exits(0).hides("repeat");
    let padded = [0, 2, 2].map(|line| receipts.lines().nth(line).unwrap()).join("\n");
    user.run_with_input(&["verify", "-"], &padded).exits(0).says("only 2 different records, with 1 repeat");
    let verdicts = user.run_with_input(&["verify", "-", "--json"], &padded).json_lines();
    assert_eq!(
        Vec::from_iter(verdicts.iter().map(|verdict| verdict["repeat"] == true)),
        [false, false, true]
    );

    user.run(&["dossier", "--stream", "line", "--out", "old.jsonl"]).exits(0);
    user.run(&["publish"]).exits(0);
    user.run(&["dossier", "--stream", "line", "--out", "new.jsonl"]).exits(0);
    let complete = ["--complete", "--as-of", "2020-01-01"];
    user.run(&[&["verify", "old.jsonl", "old.jsonl"], &complete[..]].concat()).exits(0);
    user.run(&[&["verify", "old.jsonl", "new.jsonl"], &complete[..]].concat())
        .exits(1)
        .says("may have grown since");
}
