//! The readers, against nodes that keep little state.

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

const PUBLICNODE: Treatment = Treatment::RefuseWithStatus(403, "Archive requests require a personal token");
const GETH: Treatment = Treatment::Refuse("missing trie node");
const BESU: Treatment = Treatment::Answer(Value::Null);

fn certify(user: &User, records: std::ops::Range<u32>) {
    let lines: String = records.map(|n| format!("{n}\n")).collect();
    user.run_with_input(&["certify", "-"], lines).exits(0);
}

fn head(url: &str) -> Value {
    rpc(url, "eth_blockNumber", json!([]))
}

/// Serves only the head's state, and runs `advance` after each `every` reads of it.
fn keep_only_the_head(
    proxy: &Proxy,
    anvil: &Anvil,
    pruned: Treatment,
    every: usize,
    mut advance: impl FnMut(&str) + Send + 'static,
) {
    let url = anvil.url().to_owned();
    let (mut newest, mut reads) = (head(&url), 0);
    proxy.script_with_params(move |method, params| {
        if !matches!(method, "eth_call" | "eth_getCode" | "eth_getStorageAt") {
            return Treatment::Forward;
        }
        if params.as_array().unwrap().last() != Some(&newest) {
            return pruned.clone();
        }
        reads += 1;
        if reads % every == 0 {
            advance(&url);
            newest = head(&url);
        }
        Treatment::Forward
    });
}

fn mine(url: &str) {
    rpc(url, "evm_mine", json!([]));
}

fn kinds(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["kind"].as_str().unwrap()).collect()
}

/// An operator with 250 anchored records, and their bundle in `log`.
fn exported(anvil: &Anvil) -> User {
    let user = User::on(anvil);
    certify(&user, 0..250);
    user.run(&["export", "--out", "log"]).exits(0);
    user
}

#[test]
fn verifying_and_auditing_outlive_the_state_of_their_first_block() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (exported(&anvil), Proxy::start(anvil.url()));
    user.run(&["revoke", "1.1.499"]).exits(0);
    user.write("receipts", user.run(&["receipt", "--all"]).exits(0).stdout);
    let audit = ["audit", "log", "--all-proofs", "--rpc", proxy.url()];
    assert_eq!(user.json(&audit).get("laterBlock"), None);
    for pruned in [PUBLICNODE, GETH, BESU] {
        keep_only_the_head(&proxy, &anvil, pruned.clone(), 160, mine);
        let verdicts =
            user.run(&["verify", "receipts", "--json", "--rpc", proxy.url()]).exits(1).json_lines();
        let statuses: Vec<_> = verdicts.iter().map(|verdict| verdict["status"].as_str().unwrap()).collect();
        assert_eq!(statuses, [vec!["valid"; 249], vec!["revoked"]].concat());

        keep_only_the_head(&proxy, &anvil, pruned, 160, mine);
        let report = user.json(&audit);
        assert_eq!(kinds(&report), ["revoked", "later_state"]);
        assert_eq!(report["proofs"]["valid"], 249);
        assert_eq!(report["laterBlock"]["number"], report["block"]["number"].as_u64().unwrap() + 1);
    }
    keep_only_the_head(&proxy, &anvil, GETH, 160, mine);
    user.run(&audit).exits(0).says("Read up to").says("may be later");
}

#[test]
fn an_anchor_of_a_later_block_is_not_counted_for_the_first() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (exported(&anvil), Proxy::start(anvil.url()));
    let first = u64::from_str_radix(&head(anvil.url()).as_str().unwrap()[2..], 16).unwrap();
    certify(&user, 250..260);
    user.run(&["export", "--out", "log"]).exits(0);
    let (number, block) = (json!(format!("{first:#x}")), first.to_string());
    let audit = ["audit", "log", "--all-proofs", "--json", "--block", &block, "--rpc", proxy.url()];
    let archived = user.run(&audit).exits(3).json();

    // The first slot that is read holds the count of anchors.
    let mut slots = 0;
    proxy.script_with_params(move |method, params| {
        slots += usize::from(method == "eth_getStorageAt");
        if slots > 1 && params[2] == number { GETH } else { Treatment::Forward }
    });
    let moved = user.run(&audit).exits(3).json();
    assert_eq!(kinds(&moved), ["node_behind", "later_state"]);
    assert_eq!(moved["proofs"]["unknown"], 10);
    for part in ["block", "anchorCount", "timeline", "proofs"] {
        assert_eq!(moved[part], archived[part], "{part}");
    }
}

#[test]
fn an_audit_does_not_move_on_to_another_fork_or_for_ever() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (exported(&anvil), Proxy::start(anvil.url()));
    let audit = ["audit", "log", "--all-proofs", "--json", "--rpc", proxy.url()];
    mine(anvil.url());
    keep_only_the_head(&proxy, &anvil, GETH, 160, |url| {
        rpc(url, "anvil_rollback", json!([1]));
        rpc(url, "evm_increaseTime", json!([100]));
        (0..2).for_each(|_| mine(url));
    });
    assert_eq!(kinds(&user.run(&audit).exits(3).json()), ["reorganised"]);
    keep_only_the_head(&proxy, &anvil, GETH, 10, mine);
    user.run(&audit).exits(3).says("missing trie node");
}

#[test]
fn evidence_comes_from_the_head_where_only_that_is_proved() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
    certify(&user, 0..1);
    user.run(&["config", "--rpc", proxy.url()]).exits(0);
    // As reth on a fast chain: a block with a new state comes before each proof.
    let url = anvil.url().to_owned();
    proxy.script_with_params(move |method, params| {
        if method != "eth_getProof" {
            return Treatment::Forward;
        }
        rpc(
            &url,
            "eth_sendTransactionSync",
            json!([{ "from": address(1), "to": address(2), "value": "0x1" }]),
        );
        match params[2] == "latest" {
            true => Treatment::Forward,
            false => Treatment::Refuse("distance to target block exceeds maximum proof window"),
        }
    });
    let made = user.run(&["receipt", "1.1.1", "--evidence"]).exits(0);
    let receipt = made.says("as of block 4").says("may not be confirmed").stdout;
    let hash = &rpc(anvil.url(), "eth_getBlockByNumber", json!(["0x4", false]))["hash"];
    user.run_with_input(&["verify", "-", "--offline", "--block-hash", hash.as_str().unwrap()], receipt)
        .exits(0);
    user.run(&["receipt", "1.1.1", "--evidence", "--block", "2"]).exits(3).says("proof window");
}

#[test]
fn a_node_without_old_blocks_does_not_call_a_single_receipt_false() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0)), Proxy::start(anvil.url()));
    user.run(&["init", "--strategy", "single", "--rpc", anvil.url()]).exits(0);
    certify(&user, 0..1);
    mine(anvil.url());
    user.write("receipt", user.run(&["receipt", "1.1.1"]).exits(0).stdout);
    proxy.script_with_params(|method, params| match method == "eth_chainId" || params[0] == "latest" {
        true => Treatment::Forward,
        false => Treatment::Answer(Value::Null),
    });
    user.run(&["verify", "receipt", "--rpc", proxy.url()]).exits(3).says("does not have block 1");
}
