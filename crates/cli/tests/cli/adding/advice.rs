//! Advice works when it is followed to the letter.

use std::{fs, process::Command};

use rootseal_tests::wait_until;
use serde_json::json;

use crate::{service::served::Served, support::*};

const SETTINGS: &str = "Customer,Acme\nDriver,Smith\ntime,temp\n00:00,4.1\n";
const NO_HEADER: &str = "2026-03-01 00:00,4.1\n2026-03-01 00:10,4.2\n";
const LONG_ROW: &str = "2026-03-01 00:20,4.3,ALARM\n";
const LONG_RECORD: &str = r#"{"column 3":"ALARM","temp":"4.3","time":"2026-03-01 00:20"}"#;

/// What follows `opening` in the remedy for surplus cells.
#[track_caller]
fn remedy<'a>(message: &'a str, opening: &str) -> &'a str {
    let line = message.lines().find(|line| line.contains("to keep further cells")).expect(message);
    line.split_once(opening).expect(message).1.trim_end_matches('`')
}

/// Runs a line in a shell, in another working directory and with no store named.
#[track_caller]
fn run_elsewhere(user: &User, line: &str) {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {line}")]).arg(user.command(&[]).get_program());
    let output = shell.current_dir(user.path("in")).env_remove("ROOTSEAL_STORE").output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
}

#[test]
fn a_remedy_repeats_the_flags_that_are_remembered_or_given() {
    let user = User::new();
    user.sh("init").exits(0);
    let twice = "time,temp\n00:00,4.1\ntime,temp\n00:10,4.2\n";
    let files =
        [(SETTINGS, "--header-line 3", 1), (NO_HEADER, "--columns time,temp", 2), (twice, "--all-tables", 2)];
    for (number, (text, flags, rows)) in files.into_iter().enumerate() {
        for is_given in [false, true] {
            let name = format!("{number}-{is_given}.csv");
            let add = format!("add {name} --stream {name}");
            user.write(&name, text).sh(&format!("{add} {flags}")).exits(0);
            let add = if is_given { format!("{add} {flags}") } else { add };
            let refusal = user.append(&name, LONG_ROW).sh(&add).exits(2).stderr;
            let advice = remedy(&refusal, "pass `");
            assert_eq!(advice, format!("{flags} --accept surplus"));
            assert_eq!(user.added(&format!("{add} {advice}"))["added"], 1);
            let records = user.found(&format!("--stream {name}"));
            assert_eq!((records.len(), records[rows].as_str()), (rows + 1, LONG_RECORD));
        }
    }
}

#[test]
fn accepting_a_doubt_keeps_the_remembered_flags() {
    let user = User::new();
    user.write("a.csv", SETTINGS).sh("certify a.csv --header-line 3").exits(0);
    assert_eq!(user.append("a.csv", LONG_ROW).added("add a.csv --accept surplus")["added"], 1);
    assert_eq!(
        user.added("add a.csv")["remembered"],
        json!({ "header": { "line": 3 }, "accept": ["surplus"] })
    );
}

#[test]
fn advice_that_is_no_remedy_names_the_flags_in_force_too() {
    let user = User::new();
    user.write("a.txt", "lot;n\nA;1\n").sh("certify a.txt --format csv --delimiter ;").exits(0);
    user.write("a.txt", b"lot;n\ncaf\xe9;1\n")
        .sh("add a.txt --dry-run")
        .says("`--encoding` names another; along with that, pass `--format csv --delimiter semicolon`");
    user.write("b.json", "1\n2\n")
        .sh("add b.json --format json --encoding utf-8")
        .exits(2)
        .says("pass `--format jsonl`; along with that, pass `--encoding utf-8`");
}

#[test]
fn a_remedy_over_http_repeats_the_parameters() {
    let user = User::new();
    let served = Served::start(&user, &["--no-publish"]);
    for (name, given) in [("remembered.csv", ""), ("given.csv", "&header=3&streamColumn=temp")] {
        let route = format!("/v1/files?file={name}");
        served.post(&format!("{route}&header=3&streamColumn=temp"), &[], SETTINGS).json(200);
        let grown = format!("{SETTINGS}{LONG_ROW}");
        let refusal = served.post(&format!("{route}{given}"), &[], &grown).problem(400);
        let advice = remedy(&refusal, "send it with ");
        assert_eq!(advice, "header=3&streamColumn=temp&accept=surplus");
        let added = served.post(&format!("{route}{given}&{advice}"), &[], &grown).json(200);
        assert_eq!((&added["added"], &added["skipped"]), (&json!(1), &json!(1)));
    }
    assert_eq!(user.found("--stream 4.3"), [LONG_RECORD; 2]);
}

#[test]
fn the_command_for_a_set_aside_file_continues_its_folder() {
    for flags in ["", " --source nas", " --columns time,temp", " --source nas --columns time,temp --fields"] {
        let user = User::new();
        fs::create_dir(user.path("in")).unwrap();
        user.sh("init").exits(0);
        let (add, name) = (format!("add in --settle 20ms --stream cold{flags}"), "in/it's here.csv");
        user.write(name, NO_HEADER);
        if !flags.contains("--columns") {
            let refusal = user.sh(&add).exits(2).stderr;
            let named = refusal.split("names of your choice, run `rootseal ").nth(1).expect(&refusal);
            run_elsewhere(&user, &format!("{} --columns time,temp", named.split('`').next().unwrap()));
        }
        user.sh(&add).exits(0);
        let refusal = user.append(name, LONG_ROW).sh(&add).exits(2).stderr;
        run_elsewhere(&user, remedy(&refusal, "run `rootseal "));
        assert_eq!(user.append(name, "2026-03-01 00:30,4.4\n").added(&add)["added"], 1, "{flags}");
        let records = user.found("--stream cold");
        assert_eq!((records.len(), records[2].as_str()), (4, LONG_RECORD), "{flags}");
        assert!(user.sh("find --stream default").stdout.lines().all(|line| !line.contains("4.1")));
    }
}

#[test]
fn a_watcher_takes_a_set_aside_file_once_it_has_its_flags() {
    let user = User::new();
    fs::create_dir(user.path("in")).unwrap();
    user.write("in/a.csv", format!("{SETTINGS}{LONG_ROW}"));
    let flags = "--watch in --settle 50ms --no-publish --source nas --stream cold --header-line 3";
    let served = Served::start(&user, &flags.split(' ').collect::<Vec<_>>());
    let cause = || served.status()["inbox"]["setAside"][0]["cause"].as_str().map(str::to_owned);
    run_elsewhere(&user, remedy(&wait_until("the refusal", cause), "run `rootseal "));
    wait_until("the retry", || cause().is_none().then_some(()));
    assert_eq!(user.found("--stream cold"), [r#"{"temp":"4.1","time":"00:00"}"#, LONG_RECORD]);
}
