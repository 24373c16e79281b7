//! The JavaScript verifier, run by Node.js.

use std::io::{Seek, Write};
use std::process::Command;

use alloy::hex;
use rootseal_tests::repo_root;
use rootseal_tree::Root;
use serde_json::{Value, json};

use crate::cases::Case;

/// The root that each case's proof leads to, or `None` if it is malformed.
pub(crate) fn roots_reached(cases: &[&Case]) -> Vec<Option<Root>> {
    let questions = cases.iter().map(|Case { leaf, proof, .. }| {
        let siblings: Vec<_> = proof.siblings.iter().map(hex::encode_prefixed).collect();
        let proof = json!({ "index": proof.index, "sizes": proof.sizes, "siblings": siblings });
        json!({ "leaf": hex::encode_prefixed(leaf.0), "proof": proof })
    });
    run("roots.mjs", questions)
        .iter()
        .map(|line| (line != "malformed").then(|| Root(hex::decode_to_array(line).unwrap())))
        .collect()
}

/// What a function of `readers.mjs` gives for each list of arguments.
pub(crate) fn ask(function: &str, arguments: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let questions = arguments.into_iter().map(|arguments| json!([function, arguments]));
    run("readers.mjs", questions).iter().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Gives a script one line for each question, and takes one line for each.
fn run(script: &str, questions: impl Iterator<Item = Value>) -> Vec<String> {
    let lines: Vec<_> = questions.map(|question| question.to_string()).collect();
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(lines.join("\n").as_bytes()).unwrap();
    input.rewind().unwrap();

    let output = Command::new("node")
        .arg(repo_root().join("tests/contract").join(script))
        .stdin(input)
        .output()
        .expect("node runs: script/setup installs it");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let answers: Vec<_> = String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect();
    assert_eq!(answers.len(), lines.len());
    answers
}
