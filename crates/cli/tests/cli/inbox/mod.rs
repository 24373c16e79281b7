//! `serve --watch`, and `add` with a folder.

mod commits;
mod crashes;
mod stores;

use std::{fs, io::Write};

use rootseal_tests::{Postgres, wait_until};
use serde_json::{Value, json};

use crate::{service::served::Served, support::*};

/// A user with a store and the empty folder `in`.
fn with_folder(user: User) -> User {
    fs::create_dir(user.path("in")).unwrap();
    user.run(&["init"]).exits(0);
    user
}

fn on_postgres() -> (User, String) {
    let url = Postgres::shared().new_database();
    (with_folder(User::new().with("ROOTSEAL_STORE", &url)), url)
}

fn watch(user: &User, args: &[&str]) -> Served {
    Served::start(user, &[&["--watch", "in", "--settle", "50ms", "--no-publish"], args].concat())
}

/// Waits until the inbox's status has these values.
fn inbox_with(served: &Served, wanted: Value) -> Value {
    let has_all = |inbox: &Value| wanted.as_object().unwrap().iter().all(|(key, value)| inbox[key] == *value);
    wait_until(&wanted.to_string(), || Some(served.status()["inbox"].take()).filter(has_all))
}

fn append(user: &User, name: &str, text: &str) {
    fs::File::options()
        .create(true)
        .append(true)
        .open(user.path(name))
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
}

/// The texts of a stream's records, sorted.
fn records(user: &User, stream: &str) -> Vec<String> {
    let found = user.run(&["find", "--stream", stream, "--json"]).json_lines();
    let mut texts: Vec<_> = found.iter().map(|found| found["record"].as_str().unwrap().to_owned()).collect();
    texts.sort();
    texts
}

#[test]
fn a_bad_file_is_shown_with_its_cause_and_tried_again_when_it_changes() {
    let user = with_folder(User::new());
    user.write("in/bad.csv", "lot;temp\nSECRET;\"4\n")
        .write("in/good.csv", "lot;temp\nA;1\nB;2")
        .write("in/c.csv.part", "");
    let served = watch(&user, &["--stream-column", "lot", "--delimiter", ";"]);
    let inbox =
        inbox_with(&served, json!({ "setAsideCount": 1, "waiting": [{ "path": "good.csv", "line": 3 }] }));
    assert_eq!(
        (&inbox["setAside"][0]["path"], &inbox["leftAlone"]),
        (&json!("bad.csv"), &json!(["c.csv.part"]))
    );
    assert!(inbox["setAside"][0]["cause"].as_str().unwrap().contains("line 2"), "{inbox}");
    let metrics = served.get("/metrics").body;
    for line in ["up 1", "set_aside_files{reason=\"content\"} 1", "waiting_files 1", "stored_records_total 1"]
    {
        assert!(metrics.contains(&format!("\nrootseal_inbox_{line}")), "no {line} in {metrics}");
    }
    assert!(
        !metrics.contains("bad.csv") && served.log().contains("bad.csv") && !served.log().contains("SECRET")
    );

    user.write("in/bad.csv", "lot;temp\nC;4\n");
    append(&user, "in/good.csv", ".5\n");
    inbox_with(&served, json!({ "setAsideCount": 0, "waitingCount": 0, "storedRecords": 3 }));
    assert_eq!(records(&user, "B"), [r#"{"lot":"B","temp":"2.5"}"#]);
    assert_eq!(fs::read_dir(user.path("in")).unwrap().count(), 3);
}

#[test]
fn the_service_anchors_a_folder_that_holds_its_own_store() {
    let user = User::new();
    user.write("a.csv", "lot,temp\nA,1\n");
    fs::create_dir(user.path("in")).unwrap();
    let served = Served::start(
        &user,
        &["--watch", "in", "--store", "in/store", "--settle", "50ms", "--when-waiting", "1"],
    );
    fs::rename(user.path("a.csv"), user.path("in/a.csv")).unwrap();
    inbox_with(&served, json!({ "storedRecords": 1, "leftAlone": ["store"] }));
    wait_until("the anchor", || (served.status()["waiting"] == 0).then_some(()));
    user.run(&["check", "in", "--store", "in/store"]).exits(0).says("1 of 1");
}

#[test]
fn a_mistake_in_the_flags_makes_no_store() {
    let user = User::new();
    user.run(&["serve", "--watch", "missing"]).exits(2).says("cannot read the folder missing");
    for flags in [["--format", "csv"], ["--settle", "1s"], ["--stream", "a"]] {
        user.run(&[&["serve"], &flags[..]].concat()).exits(2).says("--watch");
    }
    assert!(!user.path("rootseal-data").exists());
}

#[test]
fn add_says_what_was_moved_left_alone_set_aside_or_waits() {
    let user = with_folder(User::new());
    user.write("in/a.csv", "lot,temp\nA,1\n").run(&["certify", "in", "--settle", "20ms"]).exits(0);
    append(&user, "in/a.csv", "B,2\nC,1");
    fs::rename(user.path("in/a.csv"), user.path("in/z.csv")).unwrap();
    user.write("in/bad.json", "{").write("in/c.csv.part", "");
    let report = user.run(&["add", "in", "--settle", "20ms", "--json"]).exits(2).json();
    assert_eq!(
        [&report["added"], &report["moved"], &report["leftAlone"], &report["waiting"]],
        [
            &json!(1),
            &json!(["in/z.csv"]),
            &json!(["in/c.csv.part"]),
            &json!([{ "input": "in/z.csv", "line": 4 }])
        ]
    );
    assert!(report["inputs"][0]["error"].as_str().unwrap().contains("bad.json"));
    fs::remove_file(user.path("in/bad.json")).unwrap();
    user.run(&["certify", "in", "--settle", "20ms"]).exits(0).says("line 4 waits").says("c.csv.part");
    assert_eq!(user.verify_all(), 2);
}
