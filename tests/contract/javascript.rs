//! The JavaScript verifier, run by Node.js.

use std::io::{Seek, Write};
use std::process::Command;

use alloy::hex;
use rootseal_tests::repo_root;
use rootseal_tree::Root;
use serde_json::json;

use crate::cases::Case;

/// The root that each case's proof leads to, or `None` if it is malformed.
pub(crate) fn roots_reached(cases: &[&Case]) -> Vec<Option<Root>> {
    let mut input = tempfile::tempfile().unwrap();
    for Case { leaf, proof, .. } in cases {
        let siblings: Vec<_> = proof.siblings.iter().map(hex::encode_prefixed).collect();
        let proof = json!({ "index": proof.index, "sizes": proof.sizes, "siblings": siblings });
        let line = json!({ "leaf": hex::encode_prefixed(leaf.0), "proof": proof }).to_string();
        writeln!(input, "{line}").unwrap();
    }
    input.rewind().unwrap();

    let output = Command::new("node")
        .arg(repo_root().join("tests/contract/roots.mjs"))
        .stdin(input)
        .output()
        .expect("node runs: script/setup installs it");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let roots: Vec<_> = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| (line != "malformed").then(|| Root(hex::decode_to_array(line).unwrap())))
        .collect();
    assert_eq!(roots.len(), cases.len());
    roots
}
