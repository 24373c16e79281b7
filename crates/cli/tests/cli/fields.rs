//! An operator adds records field by field, and hands out only some of their fields.

use std::fs;

use rootseal_tests::Postgres;
use serde_json::{Value, json};

use crate::{service::served::*, support::*};

const PRICED: &str = "time,lot,temp_c,price\n10:08,L-1,7.7,12.50\n10:18,L-1,7.9,13.25\n10:28,L-2,4.1,14.75\n";

fn certify_priced(user: &User) {
    user.write("priced.csv", PRICED);
    user.run(&["certify", "priced.csv", "--stream-column", "lot", "--fields"]).exits(0);
}

fn values_of(receipt: &Value) -> Vec<&str> {
    receipt["fields"].as_array().unwrap().iter().map(|field| field["value"].as_str().unwrap()).collect()
}

fn too_many_fields() -> String {
    format!("[{}]", ["1"; 4097].join(","))
}

#[test]
fn fields_go_from_a_file_to_a_partial_receipt_on_both_databases() {
    let on_postgres = User::new().with("ROOTSEAL_STORE", &Postgres::shared().new_database());
    for user in [User::new(), on_postgres] {
        certify_priced(&user);
        let whole = user.json(&["receipt", "1.1.3"]);
        assert_eq!(whole["kind"], "fields");
        assert_eq!(whole["record"], r#"{"lot":"L-1","price":"13.25","temp_c":"7.9","time":"10:18"}"#);
        assert_eq!(user.verify_all(), 3);

        let partial = user.run(&["receipt", "1.1.3", "--only", "time", "--only", "temp_c"]).exits(0);
        assert_eq!(values_of(&partial.json()), [r#""7.9""#, r#""10:18""#]);
        let found = user.json(&["find", "1.1.3"]);
        assert_eq!(found["fields"], true);
        let secrets =
            [&whole["seed"], &found["digest"], &found["id"]].map(|hex| &hex.as_str().unwrap()[26..]);
        let partial = secrets.into_iter().chain(["13.25", "price"]).fold(partial, Ran::hides);
        user.run_with_input(&["verify", "-"], &partial.stdout).exits(0).says("7.9");
        user.run(&["receipt", "1.1.3", "--only", "time", "--explain"]).exits(0).hides("13.25");
        user.write("whole.json", whole.to_string());
        user.run(&["verify", "whole.json", "--digest", whole["digest"].as_str().unwrap()])
            .exits(1)
            .says("the root of the record's fields");
        user.run(&["check", "priced.csv"]).exits(0);
        user.run(&["fsck"]).exits(0);
    }
}

#[test]
fn what_cannot_be_narrowed_is_refused_before_anything_is_written() {
    let user = User::new();
    certify_priced(&user);
    user.run_with_input(&["certify", "-", "--stream", "L-1"], r#"{"price":"9","time":"11:00"}"#).exits(0);
    for (selector, names, why) in [
        (&["1.3.1"][..], "time", "record 1.3.1: the record was not added with --fields"),
        (&["--stream", "L-1"], "time", "record 1.3.1: the record was not added with --fields"),
        (&["1.1.1"], "time,temp", r#"no field named "temp""#),
        (&["--stream", "L-2"], "time,temp", r#"no field named "temp""#),
    ] {
        for command in [&["receipt"][..], &["dossier", "--out", "-"], &["share", "create"]] {
            let refused = user.run(&[command, selector, &["--only", names]].concat()).exits(2).says(why);
            assert_eq!(refused.stdout, "");
        }
    }
    let lot = ["dossier", "--stream", "L-1", "--only", "time", "--out", "-"];
    user.run(&lot).exits(2).says("--withhold-plain");
    user.run(&[&lot[..], &["--withhold-plain"]].concat()).exits(0).says("withholds 1 record").hides("11:00");
    user.run(&["receipt", "1.1.1", "--calldata"]).exits(2).says("--only");
    user.run(&["receipt", "1.1.1", "--id", "--only", "time"]).exits(2);
}

#[test]
fn a_partial_dossier_is_complete_only_for_the_fields_that_each_record_shows() {
    let user = User::new();
    certify_priced(&user);
    let dossier = |path: &str, more: &[&str]| {
        let written = user.run(&[&["dossier", "--stream", "L-1", "--out", path], more].concat()).exits(0);
        (written, fs::read_to_string(user.path(path)).unwrap())
    };
    assert!(dossier("whole.jsonl", &[]).1.contains("12.50"));
    user.run(&["verify", "whole.jsonl", "--complete"]).exits(0);
    assert!(!dossier("lot.jsonl", &["--only", "temp_c"]).1.contains("12.50"));
    user.run(&["verify", "lot.jsonl", "--complete"])
        .exits(1)
        .says("fields are hidden, but no record is missing as of ");
    user.run(&["verify", "lot.jsonl", "--complete", "--need", "temp_c"]).exits(0);

    user.run_with_input(&["certify", "-", "--stream", "L-1", "--fields"], r#"{"note":"door open"}"#).exits(0);
    let (written, text) = dossier("lot.jsonl", &["--only", "temp_c"]);
    written.says("withholds 1 record");
    assert!(!text.contains("door"));
    user.run(&["verify", "lot.jsonl", "--complete", "--need", "temp_c"]).exits(1);
    let receipts = user.run(&["receipt", "--stream", "L-1", "--only", "temp_c"]).exits(0);
    assert_eq!(receipts.says("Left out 1 record").json_lines().len(), 2);
}

#[test]
fn repeats_revoking_and_forgetting_go_by_the_text() {
    let user = User::new();
    user.write("priced.csv", &PRICED[..PRICED.find("10:28").unwrap()]);
    user.run(&["certify", "priced.csv"]).exits(0);
    user.write("priced.csv", PRICED);
    user.run(&["certify", "priced.csv", "--fields"]).exits(0).says("of which 2 stored plain");
    // The flag is remembered.
    let again = &user.json(&["add", "priced.csv"])["inputs"][0];
    assert_eq!([&again["added"], &again["skipped"], &again["skippedPlain"]], [0, 3, 2]);

    user.write("held.json", user.run(&["receipt", "1.3.1", "--only", "lot"]).exits(0).stdout);
    user.run(&["revoke", "--where", "price=14.75", "--count", "1"]).exits(0);
    assert_eq!(user.run(&["verify", "held.json", "--json"]).exits(1).json()["status"], "revoked");
    user.run(&["forget", "--where", "price=14.75", "--count", "1"]).exits(0);
    assert_eq!(user.json(&["add", "priced.csv", "--source", "a copy"])["inputs"][0]["forgotten"], 1);
    user.run(&["fsck"]).exits(0);
}

#[test]
fn a_bundle_is_version_2_only_if_it_discloses_fields() {
    let user = User::new();
    certify_priced(&user);
    user.run_with_input(&["certify", "-", "--stream", "plain"], "1").exits(0);
    let version = |flags: &[&str]| {
        user.run(&[&["export", "--out", "log.bundle"], flags].concat()).exits(0);
        user.run(&["audit", "log.bundle"]).exits(0);
        fs::read_to_string(user.path("log.bundle")).unwrap().lines().next().unwrap().to_owned()
    };
    assert_eq!(version(&[]), "rootseal-bundle 1");
    assert_eq!(version(&["--records", "--stream", "plain"]), "rootseal-bundle 1");
    assert_eq!(version(&["--records"]), "rootseal-bundle 2");
}

#[test]
fn a_record_past_a_limit_is_refused_and_so_is_the_single_strategy() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    user.write("wide.jsonl", format!("1\n\n{}\n", too_many_fields()));
    user.run(&["add", "wide.jsonl", "--fields"])
        .exits(2)
        .says("line 3: the record has more than 4096 fields");
    user.run(&["add", "wide.jsonl", "--fields", "--dry-run"]).exits(2).says("line 3");
    assert_eq!(user.json(&["status"])["records"], 0);
    assert_eq!(user.json(&["config", "--fields"])["fields"], true);
    user.run(&["add", "wide.jsonl"]).exits(2);
    user.run(&["add", "wide.jsonl", "--no-fields"]).exits(0);

    let single = User::new();
    single.run(&["init", "--strategy", "single"]).exits(0);
    single.run_with_input(&["add", "-", "--fields"], "1").exits(2).says("the single strategy has no fields");
    single.run(&["config", "--fields"]).exits(2).says("the single strategy has no fields");
}

#[test]
fn the_service_takes_fields_and_its_share_never_shows_a_hidden_one() {
    let user = User::new();
    let served = Served::start(&user, &["--when-waiting", "1"]);
    let post = |query: &str, body: &str| served.post(&format!("/v1/streams/L-1/records?{query}"), &[], body);
    assert!(post("fields=true", &format!("1\n{}", too_many_fields())).problem(400).starts_with("record 2: "));
    let share = served.operate("POST /v1/shares?stream=L-1&growing=true&only=temp_c").json(201);
    assert_eq!(share["only"], json!(["temp_c"]));

    let ticket = post("fields=true", r#"{"price":12.5,"temp_c":7.7}"#).json(200);
    assert_eq!(served.receipt(&ticket)["kind"], "fields");
    let narrowed =
        |names: &str| served.get(&format!("/v1/receipts/{}?only={names}", ticket["id"].as_str().unwrap()));
    assert_eq!(values_of(&narrowed("temp_c").json(200)), ["7.7"]);
    narrowed("humidity").problem(400);
    let link = format!("/v1/receipts/{}", ticket["id"].as_str().unwrap());
    for misspelt in [
        format!("{link}?onyl=a"),
        format!("{link}?Only=a"),
        format!("/v1/shares/{}/dossier?only=a", share["id"].as_str().unwrap()),
    ] {
        served.get(&misspelt).problem(400);
    }
    served.get(&format!("{link}?utm_source=label&t=1&lang=en")).json(200);
    post("field=true", "1").problem(400);
    served.post("/v1/files?file=priced.csv&streamColumn=lot&fields=true", &[], PRICED).json(200);
    served.receipt(&post("", r#"{"price":99.5,"temp_c":3}"#).json(200));

    let dossier = served.get(&format!("/v1/shares/{}/dossier", share["id"].as_str().unwrap())).body;
    let lines_of = |start: &str| dossier.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!([lines_of(r#"{"fields""#), lines_of(r#"{"leaf""#)], [3, 1]);
    assert!(!dossier.contains("price"));
    user.run_with_input(&["verify", "-"], dossier).exits(0);
    served.operate("GET /v1/dossier?stream=L-1&only=temp_c").problem(400);
    assert_eq!(served.operate("GET /v1/dossier?stream=L-2&only=temp_c").status, 200);
}
