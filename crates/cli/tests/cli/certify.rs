//! Adding, publishing and looking things up, on the sandbox.

use rootseal_receipt::Digest;
use serde_json::json;

use crate::support::*;

#[test]
fn the_commands_that_certify_suggests_work() {
    let user = User::new();
    let ran =
        user.run(&["certify", text(&example()), "--store", "my store"]).exits(0).says("added 200 records");
    let script: Vec<&str> =
        ran.stdout.lines().skip_while(|line| !line.starts_with("Get a record's")).skip(1).collect();
    assert_eq!(script.len(), 2);
    let mut shell = std::process::Command::new("sh");
    let followed =
        Ran::from(shell.args(["-ec", &script.join("\n")]).current_dir(user.path("")).output().unwrap());
    followed.exits(0).says("VALID").says("Yoghurt").says("prove nothing to others");
}

#[test]
fn each_kind_of_input_gets_its_digest() {
    let user = User::new();
    user.write("a.csv", " lot ,temp\n007,4.50\n").write("b.json", "[{\"b\": 1.50, \"a\": []}, 2]");
    user.write("c.jsonl", "{\"z\": true}\n").write("d.pdf", b"%PDF\xff");
    let bare = Digest::of(b"secret").to_string();
    user.run(&["certify", "a.csv", "b.json", "c.jsonl", "d.pdf", "--digest", &bare]).exits(0);

    let receipts = user.run(&["receipt", "--all"]).exits(0).json_lines();
    let records: Vec<_> = receipts.iter().map(|receipt| receipt["record"].as_str()).collect();
    let texts = [r#"{"lot":"007","temp":"4.50"}"#, r#"{"a":[],"b":1.5}"#, "2", r#"{"z":true}"#];
    assert_eq!(records, [&texts.map(Some)[..], &[None, None]].concat());
    assert_eq!(receipts[4]["digest"], Digest::of(b"%PDF\xff").to_string());
    assert_eq!(receipts[5]["digest"], bare);
    assert_eq!(user.verify_all(), 6);
}

#[test]
fn a_file_that_comes_back_adds_only_its_new_rows_and_pays_only_for_them() {
    let user = User::new();
    user.write("a.csv", "n\n1\n1\n2\n").run(&["certify", "a.csv"]).exits(0);
    let first = user.json(&["receipt", "1.1.3"]);
    user.run(&["certify", "./a.csv"]).exits(0).says("skipped 3 rows").says("no transaction");
    let grown = user.write("a.csv", "n\n1\n1\n2\n1\n").json(&["certify", "a.csv"]);
    assert_eq!(
        (&grown["added"], &grown["skipped"], &grown["inputs"][0]["first"]),
        (&json!(1), &json!(3), &json!("1.3.1"))
    );
    assert_eq!(user.json(&["status"])["spend"]["transactions"], 2);
    assert_eq!(user.json(&["receipt", "1.1.3"]), first);
}

#[test]
fn standard_input_is_skipped_only_under_a_source() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    let added = |args: &[&str]| {
        user.run_with_input(&[&["add", "-", "--json"], args].concat(), "1\n").json()["added"].clone()
    };
    assert_eq!([added(&[]), added(&[]), added(&["--source", "s"]), added(&["--source", "s"])], [1, 1, 1, 0]);
}

#[test]
fn an_empty_input_sends_no_transaction() {
    let user = User::new();
    user.write("a.csv", "lot,temp\n").write("b.jsonl", "").write("c.json", "[]");
    user.run(&["certify", "a.csv", "b.jsonl", "c.json", "-"]).exits(0).says("no transaction");
    user.run(&["publish"]).exits(0).says("no transaction");
    let store = rootseal_store::Store::open(&user.path("rootseal-data").as_path().into()).unwrap();
    assert!(store.sandbox_blocks(1).unwrap().is_empty());
}

#[test]
fn a_bad_row_names_its_line_and_stores_nothing_of_that_file() {
    let user = User::new();
    // Long enough to have been staged before the bad row is met.
    let rows = format!("\"{}\"\n", "x".repeat(10_000)).repeat(600);
    user.write("bad.jsonl", rows + "{\"a\":1,\"a\":2}\n").write("good.jsonl", "1\n");
    user.run(&["certify", "bad.jsonl", "good.jsonl"]).exits(2).says("bad.jsonl").says("line 601");
    let status = user.json(&["status"]);
    assert_eq!((&status["records"], &status["anchorCount"]), (&json!(1), &json!(0)));
}

#[test]
fn a_mistake_is_exit_2_and_leaves_no_store() {
    let user = User::new();
    user.run(&["certify", "missing.csv"]).exits(2).says("missing.csv");
    user.run(&["status"]).exits(2).says("rootseal init");
    user.run(&["certify", "-", "--stream", "a\tb"]).exits(2);
    user.run(&["init", "--rpc", ""]).exits(2);
    assert!(!user.path("rootseal-data").exists());
    user.run(&["init"]).exits(0);
    user.run(&["init"]).exits(2).says("already");
    user.run(&["receipt", "1.1.2"]).exits(2).says("is even");
    let error = user.run(&["receipt", "1.1.1", "--json"]).exits(2).stderr;
    assert!(
        serde_json::from_str::<serde_json::Value>(&error).unwrap()["error"]
            .as_str()
            .unwrap()
            .contains("1.1.1")
    );
}

#[test]
fn a_record_is_pending_until_it_is_published() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    user.write("a.csv", "n\n1\n2\n")
        .run(&["add", "a.csv", "--stream", "Città"])
        .exits(0)
        .says("1.1.1 to 1.1.3");
    assert_eq!(user.run(&["receipt", "1.1.1", "--json"]).exits(3).json()["status"], "pending");
    user.run(&["receipt", "--all"]).exits(0).says("Left out 2 records");
    user.run(&["check", "a.csv"]).exits(3).says("2 pending");
    assert_eq!(
        user.json(&["status"])["streams"],
        json!([{ "index": 1, "name": "Città", "records": 2, "waiting": 2 }])
    );
    assert_eq!(user.json(&["publish"])["anchor"]["records"], 2);
    assert_eq!(user.json(&["status"])["waiting"], 0);
    user.run(&["check", "a.csv"]).exits(0);
}

#[test]
fn check_finds_a_changed_cell_and_an_extra_copy_of_a_row() {
    let user = User::new();
    user.write("a.csv", "lot,temp\nA,1\nB,2\nC,3\n").run(&["certify", "a.csv"]).exits(0);
    user.write("copy.csv", "temp,lot\n3,C\n2.0,B\n1,A\n1,A\n");
    let report = user.run(&["check", "copy.csv", "--json"]).exits(1).json();
    let lines: Vec<_> = report["rows"].as_array().unwrap().iter().map(|row| &row["line"]).collect();
    assert_eq!(lines, [3, 5]);
    user.run(&["check", "copy.csv", "--all"]).exits(1).says("row 1 (line 2): certified, index 1.1.5");
    user.run(&["check", "a.csv", "--stream", "other"]).exits(1);
    user.write("empty.csv", "").run(&["check", "empty.csv"]).exits(2);
}

#[test]
fn explain_draws_the_papers_proof_of_13() {
    let user = User::new();
    user.run_with_input(&["certify", "-"], "1\n2\n3\n4\n5\n6\n7\n8\n").exits(0);
    let drawn =
        user.run(&["receipt", "1.1.13", "--explain"]).exits(0).says("● 1.1.13  the record's leaf").stdout;
    let siblings: Vec<_> = drawn.lines().filter_map(|line| Some(line.split_once("─○ ")?.1)).collect();
    assert_eq!(siblings, ["1.1.4", "1.1.10", "1.1.15"]);
}

#[test]
fn users_text_cannot_drive_the_terminal() {
    let (user, name) = (User::new(), "a\u{1b}[2J.jsonl");
    user.write(name, "\"\u{9b}2J\"\n")
        .run(&["certify", name, "--stream", "\u{202e}x"])
        .exits(0)
        .hides("\u{1b}");
    for args in [&["status"][..], &["receipt", "1.1.1"], &["receipt", "1.1.1", "--explain"], &["check", name]]
    {
        user.run(args).exits(0).hides("\u{1b}").hides("\u{9b}").hides("\u{202e}");
    }
    let receipt = user.run(&["receipt", "1.1.1"]).stdout;
    user.run_with_input(&["verify", "-"], receipt).exits(0).hides("\u{9b}");
}

#[test]
fn processes_that_certify_at_once_all_succeed() {
    let user = User::new();
    let start = |n: u8| {
        user.write(&format!("{n}.jsonl"), "1\n2\n").command(&["certify", &format!("{n}.jsonl")]).spawn()
    };
    for child in (0..4).map(start).collect::<Vec<_>>() {
        Ran::from(child.unwrap().wait_with_output().unwrap()).exits(0);
    }
    assert_eq!(user.verify_all(), 8);
}

#[test]
fn every_command_has_examples_in_its_help() {
    let user = User::new();
    let help = user.run(&["--help"]).exits(0).stdout;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split(' ').nth(2))
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 10);
    for command in commands {
        user.run(&[command, "--help"]).exits(0).says("Examples:").says(&format!("rootseal {command}"));
    }
}
