//! True bundles: what they disclose, and what the audit says when chain and bundle differ in age.

use std::fs;

use rootseal_tests::{Anvil, Proxy};
use serde_json::json;

use super::{add, audit, export, fill, findings, on_sandbox, plant};
use crate::support::{User, address};

#[test]
fn a_bundle_discloses_only_what_is_asked_for_and_passes() {
    let user = on_sandbox();
    user.run(&["forget", "1.1.3"]).exits(0);
    add(&user, "later", 4);
    user.run(&["export", "--out", "log"])
        .exits(0)
        .says("Exported 10 records")
        .says("Left out 4 waiting records");
    let bare = fs::read_to_string(user.path("log")).unwrap();
    assert!(
        ["reading", "cold-chain", "gate", "record ", "stream "].iter().all(|secret| !bare.contains(secret))
    );
    user.run(&["audit", "log"]).exits(0).says("PASSED").says("SANDBOX").says("Publisher");

    let one = export(&user, &["--records", "--stream", "cold-chain"]);
    assert!(!one.contains("gate") && !one.contains("record 1.1.3 "));
    for (bundle, disclosed) in [(bare, 0), (one, 7), (export(&user, &["--records"]), 9)] {
        let report = audit(&user, &bundle, &["--all-proofs", "--html", "page.html"]).exits(0).json();
        assert_eq!((&report["disclosed"], &report["proofs"]["valid"]), (&json!(disclosed), &json!(10)));
        assert_eq!(audit(&user, &bundle, &["--sample", "4"]).exits(0).json()["proofs"]["valid"], 4);
    }
    let page = fs::read_to_string(user.path("page.html")).unwrap();
    assert!(
        page.contains("&#60;b&#62;gate") && page.contains("Anchor 2 <b>verified") && page.contains("SANDBOX")
    );
    assert!(!page.contains("<script") && !page.contains("://"));
}

#[test]
fn export_refuses_clearly_and_replaces_only_a_bundle() {
    let user = on_sandbox();
    user.run(&["export", "--out", "log", "--records", "--stream", "nope"])
        .exits(2)
        .says("no stream is called");
    assert!(!user.path("log").exists());
    user.write("notes", "mine").run(&["export", "--out", "notes"]).exits(2).says("name a new file");
    user.run(&["audit", "notes"]).exits(2).says("rootseal export");
    for _ in 0..2 {
        assert_eq!(user.json(&["export", "--out", "log"])["records"], 10);
    }
    user.run(&["audit", "log", "--html", "log"]).exits(2).says("names the bundle");
    let single = User::new();
    single.run(&["init", "--strategy", "single"]).exits(0);
    single.run(&["export", "--out", "log"]).exits(2).says("single strategy");
}

#[test]
fn revoked_records_and_disowned_anchors_are_reported_and_pass() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    fill(&user);
    user.run(&["revoke", "1.3.3"]).exits(0);
    plant(&anvil, [7; 32], 1);
    for sequence in ["3", "1"] {
        user.run(&["disown", sequence]).exits(0);
    }
    // The store learns of someone else's anchor at its next publishing, even with nothing to send.
    audit(&user, &export(&user, &[]), &[]).exits(3).says("older_than_chain");
    user.run(&["publish"]).exits(0);
    audit(&user, &export(&user, &[]), &["--accept-disowned", "3"]).exits(0);
    add(&user, "cold-chain", 1);
    user.run(&["publish"]).exits(0);
    let ran = audit(&user, &export(&user, &[]), &["--all-proofs", "--accept-disowned", "3"]).exits(0);
    assert_eq!(findings(&ran), ["disowned at anchor 1", "revoked at record 1.3.3", "disowned at anchor 3"]);
    assert_eq!(ran.json()["proofs"]["valid"], 10);
}

#[test]
fn an_old_bundle_a_lagging_node_and_an_outage_are_neither_a_pass_nor_a_forgery() {
    let anvil = Anvil::start(&[]);
    let (user, auditor, proxy) = (User::on(&anvil), User::new(), Proxy::start(anvil.url()));
    let node = ["--rpc", proxy.url()];
    fill(&user);
    let old = export(&user, &[]);
    let block = audit(&auditor, &old, &node).exits(0).json()["block"]["number"].to_string();
    add(&user, "cold-chain", 1);
    user.run(&["publish"]).exits(0);
    let ran = audit(&auditor, &old, &node).exits(3).says("would look the same");
    assert_eq!(findings(&ran), ["older_than_chain at anchor 3"]);
    audit(&auditor, &old, &["--rpc", proxy.url(), "--block", &block]).exits(0);
    assert!(proxy.requests("eth_call").is_empty(), "the bytecode runs locally");

    let new = export(&user, &[]);
    proxy.lag(1);
    assert_eq!(findings(&audit(&auditor, &new, &node).exits(3)), [format!("node_behind at block {block}")]);
    proxy.heal();
    audit(&auditor, &new, &["--rpc", proxy.url(), "--block", "0"]).exits(3).says("node_behind");
    audit(&auditor, &new, &["--rpc", proxy.url(), "--block", "999"]).exits(3).says("no block 999");
    audit(&auditor, &new, &["--rpc", proxy.url(), "--publisher", &address(1)])
        .exits(1)
        .says("wrong_publisher");
    audit(&auditor, &new.replace("log 31337", "log 1"), &node).exits(1).says("wrong_chain");
    proxy.go_down();
    audit(&auditor, &new, &node).exits(3).says("cannot tell yet").hides(proxy.url());
}

#[test]
fn a_version_1_bundle_still_passes_and_a_newer_one_is_refused() {
    let (bundle, user, _anvil) = super::with_fixture("v1.bundle");
    let report = audit(&user, &bundle, &[]).exits(0).json();
    assert_eq!(
        (&report["proofs"]["valid"], &report["streams"][0]["name"]),
        (&json!(5), &json!("cold-chain"))
    );
    audit(&user, &bundle.replace("bundle 1", "bundle 3"), &[]).exits(2).says("upgrade rootseal");
}

#[test]
fn segments_longer_than_a_line_and_a_batch_of_proofs_pass() {
    let user = on_sandbox();
    add(&user, "cold-chain", 1100);
    add(&user, "third", 1);
    user.run(&["publish"]).exits(0);
    assert_eq!(audit(&user, &export(&user, &[]), &["--all-proofs"]).exits(0).json()["proofs"]["valid"], 1111);
    let report = audit(&user, &export(&user, &["--records"]), &[]).exits(0).json();
    assert_eq!((&report["disclosed"], &report["proofs"]["valid"]), (&json!(1111), &json!(100)));
}
