//! What each format version wrote keeps working. tests/fixtures/README.md says what each file holds.

use std::{fs, path::PathBuf, process::Command};

use rootseal_tests::{Postgres, repo_root, wait_until};
use serde_json::{Value, json};

use crate::{service::served::Served, support::*};

fn fixture(name: &str) -> PathBuf {
    repo_root().join("tests/fixtures/v1").join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

fn owner_of(store: &str) -> User {
    owner_of_file(fixture(store))
}

pub(crate) fn owner_of_file(store: PathBuf) -> User {
    let user = User::new();
    let database = Command::new("gzip").arg("-dc").arg(store).output().unwrap();
    assert!(database.status.success());
    fs::create_dir(user.path("rootseal-data")).unwrap();
    user.write("rootseal-data/rootseal.db", database.stdout);
    user
}

fn assert_old_receipts_verify(user: &User) {
    let verdicts = user.run(&["verify", text(&fixture("receipts.jsonl")), "--json"]).exits(1).json_lines();
    let statuses: Vec<_> = verdicts.iter().map(|verdict| verdict["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["valid", "revoked", "valid", "valid", "valid"]);
}

fn assert_is_whole_and_goes_on(user: &User) {
    assert_eq!(user.run(&["receipt", "--all"]).stdout, read("receipts.jsonl"));
    assert_old_receipts_verify(user);
    assert_eq!(user.json(&["find", "--where", "lot=4"])["record"], r#"{"lot":"4","temp":"4.8"}"#);
    user.run(&["fsck"]).exits(0);
    user.run(&["audit", text(&fixture("log.bundle"))]).exits(0);
    user.run(&["export", "--out", "log.bundle"]).exits(0);
    assert_eq!(fs::read_to_string(user.path("log.bundle")).unwrap(), read("log.bundle"));

    let issued: Value = serde_json::from_str(&read("issued.json")).unwrap();
    let served = Served::start(user, &["--when-waiting", "1"]);
    wait_until("the waiting record's anchor", || (served.status()["waiting"] == 0).then_some(()));
    let linked: Value = serde_json::from_str(read("receipts.jsonl").lines().nth(3).unwrap()).unwrap();
    assert_eq!(served.look_up(&issued["ticket"]).json(200), linked);

    let producer = format!("Authorization: Bearer {}", issued["token"].as_str().unwrap());
    let headers = [producer.as_str(), "Idempotency-Key: first"];
    let repeat = served.send("POST /v1/streams/line-4/records", &headers, r#"{"lot":"4","temp":"4.8"}"#);
    assert_eq!(repeat.json(200), issued["ticket"]);
    served.post("/v1/streams/visitors/records", &[], r#"{"name":"Forget me"}"#).problem(410);

    let route = format!("/v1/events/{}/code", issued["event"]["id"].as_str().unwrap());
    let display = json!({ "displayKey": issued["event"]["displayKey"] }).to_string();
    let poster = served.post(&route, &["Content-Type: application/json"], display).json(200);
    assert_eq!(poster["url"].as_str().unwrap().split_once('#').unwrap().1, issued["code"]);
    drop(served);

    // Four of the old receipts, the record that was waiting, and a new one.
    user.run_with_input(&["certify", "-", "--stream", "line-4"], "{\"lot\":\"6\"}\n").exits(0);
    let receipts = user.run(&["receipt", "--all"]).exits(0).stdout;
    let verdicts = user.run_with_input(&["verify", "-", "--json"], receipts).json_lines();
    assert_eq!(verdicts.iter().filter(|verdict| verdict["status"] == "valid").count(), 6);
    assert_old_receipts_verify(user);
    user.run(&["fsck"]).exits(0);
}

#[test]
fn a_version_1_store_is_whole_and_goes_on() {
    assert_is_whole_and_goes_on(&owner_of("store.db.gz"));
}

#[test]
fn a_version_1_store_migrates_to_postgresql() {
    let (user, url) = (owner_of("store.db.gz"), Postgres::shared().new_database());
    user.run(&["migrate", &url]).exits(0);
    assert_is_whole_and_goes_on(&User::new().with("ROOTSEAL_STORE", &url));
}

#[test]
fn a_version_1_single_strategy_store_is_whole_and_goes_on() {
    let user = owner_of("single-store.db.gz");
    assert_eq!(user.run(&["receipt", "--all"]).exits(0).stdout, read("single-receipts.jsonl"));
    user.run(&["verify", text(&fixture("single-receipts.jsonl"))]).exits(0);
    user.run_with_input(&["certify", "-"], "2\n").exits(0);
    assert_eq!(user.verify_all(), 2);
    user.run(&["fsck"]).exits(0);
}

#[test]
fn a_version_2_store_keeps_its_search_index_and_its_shares() {
    let folder = repo_root().join("tests/fixtures/v2");
    let user = owner_of_file(folder.join("store.db.gz"));
    user.run(&["fsck"]).exits(0);
    user.run(&["find", "--where", "lot=L-3"]).exits(0).says("199 records.");
    user.run(&["find", "--stream", "old"]).exits(0).says("1100 forgotten");
    assert_eq!(user.json(&["receipt", "5.1.1", "--only", "temp_c"])["fields"][0]["value"], "7.7");
    let again = user.run_with_input(&["add", "-", "--stream", "old", "--json"], "{\"n\":7}");
    assert_eq!(again.exits(0).json()["inputs"][0]["forgotten"], 1);
    let shares: Value = serde_json::from_slice(&fs::read(folder.join("shares.json")).unwrap()).unwrap();
    assert_eq!(user.json(&["share", "list"]), shares);
    assert_eq!(user.json(&["well-known"])["name"], "Example Dairy");

    user.run_with_input(&["certify", "-"], "{\"lot\":\"L-2\"}\n{\"lot\":\"L-3\"}\n").exits(0);
    let served = Served::start(&user, &[]);
    for share in shares.as_array().unwrap() {
        let dossier = served.get(&format!("/v1/shares/{}/dossier", share["id"].as_str().unwrap())).body;
        assert_eq!(dossier.lines().filter(|line| line.starts_with('[')).count(), 200);
    }
}
