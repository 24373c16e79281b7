//! Hashes that people have already.

use std::fs;

use alloy::hex;
use rootseal::Digest;
use serde_json::json;
use sha2::{Digest as _, Sha256};

use crate::support::*;

fn sha256(bytes: &str) -> String {
    hex::encode(Sha256::digest(bytes))
}

#[test]
fn a_file_is_recognised_by_a_record_of_its_sha256() {
    let (user, table) = (User::new(), "lot\nA\nB\n");
    let (of_report, of_table) = (sha256("%PDF"), sha256(table));
    user.write("report.pdf", "%PDF").write("table.csv", table);
    user.sh("init").exits(0);
    user.sh(&format!("add --sha256 0x{}", of_report.to_uppercase())).exits(0);
    user.sh("check report.pdf").exits(3);
    user.sh(&format!("certify --sha256 {of_table}")).exits(0);
    for (name, hash) in [("report.pdf", &of_report), ("table.csv", &of_table)] {
        user.sh(&format!("check {name}")).exits(0).says("1 of 1").says("SHA-256 was compared");
        assert_eq!(user.json(&["check", name])["files"][0]["compared"], "sha256");
        assert_eq!(user.found(&format!("--file {name}")), [json!({ "sha256": hash }).to_string()]);
        user.sh(&format!("check --sha256 {hash}")).exits(0).says("certified, index");
        user.sh(&format!("check {name} --stream other")).exits(1);
    }
    user.run_with_input(&["check", "-"], "%PDF").exits(0).says("SHA-256 was compared");
    user.sh("revoke --file table.csv --count 1").exits(0);
    user.sh("check table.csv").exits(1).says("SHA-256: REVOKED");
    user.append("report.pdf", " ").sh("check report.pdf").exits(1);
    user.sh("forget 1.1.1").exits(0);
    user.sh(&format!("check --sha256 {of_report}")).exits(1).says("FORGOTTEN");
    user.sh("add --sha256 abc").exits(2).says("64 hex digits");
}

#[test]
fn a_list_certifies_a_folder_and_any_record_may_state_a_hash() {
    let user = User::new();
    fs::create_dir(user.path("scans")).unwrap();
    let list = (0..12).map(|n| {
        user.write(&format!("scans/{n}.pdf"), format!("scan {n}"));
        format!("{}  {n}.pdf\n", sha256(&format!("scan {n}")))
    });
    user.write("SHA256SUMS", list.collect::<String>()).sh("certify SHA256SUMS --format sha256sum").exits(0);
    user.sh("check SHA256SUMS").exits(0).says("12 of 12");
    user.sh("check scans").exits(0).says("12 of 12");
    assert_eq!(user.found("--file scans").len(), 12);
    user.write("scans/7.pdf", "other").sh("check scans").exits(1).says("scans/7.pdf").says("11 of 12");

    let hash = sha256("other");
    let elsewhere = format!("{}\n{}", json!({ "of": { "sha256": hash } }), json!({ "sha256": [hash] }));
    user.run_with_input(&["certify", "-"], elsewhere).exits(0);
    user.sh("check scans/7.pdf").exits(1);
    user.write("a.csv", format!("lot,sha256\nA,0x{}\n", hash.to_uppercase())).sh("certify a.csv").exits(0);
    user.sh("check scans/7.pdf").exits(0);
    user.sh("check scans").exits(0);
}

#[test]
fn a_sha256_that_is_taken_for_a_digest_gets_a_hint() {
    let (user, hash) = (User::new(), sha256("%PDF"));
    user.sh(&format!("certify --digest {hash}")).exits(2).says("give it to --sha256");
    user.write("report.pdf", "%PDF").sh(&format!("certify --digest 0x{hash}")).exits(0);
    let hint = "SHA-256 is stored as a bare digest";
    for command in ["check report.pdf", &format!("check --sha256 {hash}"), "find --file report.pdf"] {
        user.sh(command).exits(1).says(hint);
    }
    user.sh(&format!("certify --sha256 {hash}")).exits(0);
    user.sh("check report.pdf").exits(0).hides(hint);

    let other = sha256("other");
    user.sh(&format!("certify --sha256 {other}")).exits(0);
    user.sh(&format!("check --digest 0x{other}")).exits(1).says("states it as a SHA-256");
}

#[test]
fn digests_are_checked_without_a_file() {
    let (user, [known, unknown]) = (User::new(), [b"a", b"b"].map(|bytes| Digest::of(bytes)));
    user.write("a.bin", "a").sh("certify a.bin").exits(0);
    user.sh(&format!("check --digest {known}")).exits(0).says("certified, index 1.1.1");
    let report = user.sh(&format!("check --digest {unknown} --digest {known} --json")).exits(1).json();
    assert_eq!((&report["rows"][0]["status"], &report["certified"]), (&json!("not_certified"), &json!(1)));
    user.sh(&format!("check a.bin --digest {known}")).exits(2);
    user.sh("check").exits(2);
}

#[test]
fn an_empty_file_is_certified_only_when_its_format_is_named() {
    let user = User::new();
    user.write("empty.log", "").sh("certify empty.log").exits(0).says("no transaction");
    user.sh("check empty.log").exits(2).says("nothing to check");
    user.sh("certify empty.log --format file").exits(0).says("added 1 record");
    user.sh("add empty.log").exits(0).says("skipped 1 row");
    user.sh("check empty.log").exits(0).says("1 of 1");
    user.write("copy.log", "").sh("check copy.log").exits(0);
    let receipt = user.sh("receipt --file copy.log").exits(0).stdout;
    user.write("receipt.json", receipt).sh("verify receipt.json --record empty.log").exits(0);
    user.append("empty.log", "\n").sh("check empty.log").exits(1);
}
