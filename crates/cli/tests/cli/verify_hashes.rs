//! `verify` with hashes that people already have: SHA-256 records, and `--digest`.

use alloy::hex;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::*;

const REPORT: &str = "All lots passed.\n";
const INPUTS: [&str; 2] = ["one.json", "lot.jsonl"];

fn sha256() -> String {
    hex::encode(Sha256::digest(REPORT))
}

/// A user with the report, an edited copy, and the receipt and dossier of what `certify` makes of these arguments.
fn certified(args: &[&str], input: &str) -> User {
    let user = User::new();
    user.write("report.txt", REPORT).write("edited.txt", REPORT.replace("All", "No"));
    user.run_with_input(&[&["certify", "--stream", "lot"], args].concat(), input).exits(0);
    user.write("one.json", user.json(&["receipt", "1.1.1"]).to_string());
    user.run(&["dossier", "--stream", "lot", "--out", "lot.jsonl"]).exits(0);
    user
}

#[test]
fn a_file_is_compared_with_the_sha256_that_a_record_states() {
    let user = certified(&["-"], &json!({ "name": "other.txt", "sha256": sha256() }).to_string());
    for input in INPUTS {
        let verify = |more: &[&str]| user.run_with_input(&[&["verify", input], more].concat(), REPORT);
        verify(&["--record", "report.txt"])
            .exits(0)
            .says("the SHA-256 of report.txt; its name was not compared");
        verify(&["--record", "edited.txt"]).exits(1).says("was edited").says("SHA-256");
        verify(&["--record", "/dev/stdin"]).exits(2).says("save it as a file").hides("edited");
        verify(&["--digest", &sha256()]).exits(0).says("only the SHA-256").says("Anyone can copy a hash");
        verify(&["--digest", &"1".repeat(64)]).exits(1).says("does not match");
    }
    let compared = &user.json(&["verify", "one.json", "--record", "report.txt"])["compared"];
    assert_eq!(
        json!([compared["matched"], compared["whole"], compared["nameCompared"]]),
        json!(["sha256", true, false])
    );
    assert_eq!(&user.json(&["verify", "lot.jsonl", "--record", "report.txt"])["compared"][0], compared);
}

#[test]
fn a_partial_record_that_shows_its_sha256_in_any_spelling_is_compared_too() {
    let record = json!({ "buyer": "Ada", "sha256": format!("0x{}", sha256().to_uppercase()) });
    let user = certified(&["-", "--fields"], &record.to_string());
    for input in INPUTS {
        let verify = |names, file| {
            let partial = user.run(&["narrow", input, "--only", names]).exits(0).stdout;
            user.run_with_input(&["verify", "-", "--record", file], partial)
        };
        verify("sha256", "report.txt").exits(0).says("the SHA-256 of report.txt");
        verify("sha256", "edited.txt").exits(1);
        verify("buyer", "report.txt").exits(2);
    }
}

#[test]
fn a_sha256_below_the_top_level_states_nothing() {
    let user = certified(&["-"], &json!({ "replaces": { "sha256": sha256() } }).to_string());
    for input in INPUTS {
        user.run(&["verify", input, "--digest", &sha256()]).exits(1);
    }
}

#[test]
fn a_sha256_that_was_given_as_a_digest_is_named_as_the_mistake() {
    let user = certified(&["--digest", &format!("0x{}", sha256())], "");
    for input in INPUTS {
        let verify = |more: &[&str]| user.run(&[&["verify", input], more].concat());
        verify(&["--record", "report.txt"]).exits(1).says("gave a SHA-256 to --digest").hides("edited,");
        verify(&["--record", "edited.txt"]).exits(1).says("was edited");
        verify(&["--digest", &sha256()]).exits(0).says("only the digest");
    }
    // A hash does not show its record.
    user.run(&["verify", "lot.jsonl", "--digest", &sha256(), "--complete"]).exits(1).says("withheld");
    user.run(&["verify", "one.json", "--digest", &sha256(), "--record", "report.txt"])
        .exits(2)
        .says("needs a dossier");
}
