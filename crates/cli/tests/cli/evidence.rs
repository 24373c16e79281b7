//! `receipt --evidence` and `verify --offline`.

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

fn certified(anvil: &Anvil) -> User {
    let user = User::on(anvil);
    user.run(&["certify", text(&example())]).exits(0);
    user
}

fn head_hash(anvil: &Anvil) -> String {
    rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", false]))["hash"].as_str().unwrap().into()
}

/// As a stranger without a store.
fn offline(receipt: &Value, hash: &str, args: &[&str]) -> Ran {
    let args = [&["verify", "-", "--offline", "--block-hash", hash], args].concat();
    User::new().run_with_input(&args, receipt.to_string())
}

#[track_caller]
fn expect(receipt: &Value, hash: &str, exit: i32, status: &str) {
    assert_eq!(offline(receipt, hash, &["--json"]).exits(exit).json()["status"], status);
}

fn edited(receipt: &Value, pointer: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let mut receipt = receipt.clone();
    edit(receipt.pointer_mut(pointer).unwrap());
    receipt
}

fn flip(hex: &mut Value) {
    let mut digits = hex.as_str().unwrap().to_owned();
    let last = digits.pop().unwrap();
    *hex = format!("{digits}{}", if last == '1' { '2' } else { '1' }).into();
}

#[test]
fn evidence_verifies_without_a_node_and_no_tampered_part_does() {
    let anvil = Anvil::start(&[]);
    let user = certified(&anvil);
    let (receipt, hash) = (user.json(&["receipt", "1.1.3", "--evidence"]), &head_hash(&anvil));
    user.run_with_input(&["verify", "-"], receipt.to_string()).exits(0);
    drop(anvil);
    offline(&receipt, hash, &[]).exits(0).says("as of block 2").says("chain id cannot").says("you trust");
    offline(&receipt, hash, &["--publisher", &address(1)]).exits(1).says("names the publisher");
    offline(&receipt, hash, &["--record", text(&example())]).exits(0).says("only the row at line 3");
    offline(&receipt, hash, &["--record", text(&example()), "--format", "file"])
        .exits(2)
        .says("were not compared");

    expect(&receipt, &format!("0x{}", "11".repeat(32)), 1, "wrong_block");
    expect(&edited(&receipt, "/evidence/header", flip), hash, 1, "wrong_block");
    expect(&edited(&receipt, "/record", |text| *text = json!("1")), hash, 1, "record_edited");
    expect(&edited(&receipt, "/anchor/registry", flip), hash, 1, "wrong_registry");
    expect(&edited(&receipt, "/anchor/publisher", flip), hash, 2, "evidence_missing");
    expect(&edited(&receipt, "/evidence", |all| *all = Value::Null), hash, 2, "evidence_missing");
    expect(&edited(&receipt, "/evidence/version", |version| *version = json!(2)), hash, 2, "unreadable");
    let is_false = |receipt: Value| expect(&receipt, hash, 1, "evidence_invalid");
    is_false(edited(&receipt, "/evidence/block", |number| *number = json!(3)));
    is_false(edited(&receipt, "/evidence/header", |header| *header = Value::Null));

    // The stamp, and the absence of a disowning and of a revocation.
    assert_eq!(receipt["evidence"]["storageProof"].as_array().unwrap().len(), 3);
    let mut proofs = vec!["/evidence/accountProof".to_owned()];
    for slot in 0..3 {
        let without = |slots: &mut Value| drop(slots.as_array_mut().unwrap().remove(slot));
        expect(&edited(&receipt, "/evidence/storageProof", without), hash, 2, "evidence_missing");
        is_false(edited(&receipt, &format!("/evidence/storageProof/{slot}/value"), flip));
        proofs.push(format!("/evidence/storageProof/{slot}/proof"));
    }
    for proof in proofs {
        for node in 0..receipt.pointer(&proof).unwrap().as_array().unwrap().len() {
            is_false(edited(&receipt, &proof, |nodes| flip(&mut nodes[node])));
            is_false(edited(&receipt, &proof, |nodes| nodes.as_array_mut().unwrap().truncate(node)));
        }
    }
}

#[test]
fn a_revocation_shows_from_its_block_on_and_cannot_be_hidden() {
    let anvil = Anvil::start(&[]);
    let user = certified(&anvil);
    let (before, old_hash) = (user.json(&["receipt", "1.1.3", "--evidence"]), head_hash(&anvil));
    user.run(&["revoke", "1.1.3"]).exits(0);
    let after = user.run(&["receipt", "1.1.3", "--evidence"]).exits(0).says("has revoked").json();
    let hash = &head_hash(&anvil);
    expect(&after, hash, 1, "revoked");
    expect(&before, &old_hash, 0, "valid");
    expect(&before, hash, 1, "wrong_block");
    assert_eq!(user.json(&["receipt", "1.1.3", "--evidence", "--block", "2"]), before);
    user.run(&["receipt", "1.1.3", "--evidence", "--block", "1"]).exits(2).says("not anchored as of block 1");
    user.run(&["receipt", "1.1.3", "--evidence", "--block", "99"]).exits(2).says("does not have block 99");

    let old_slots = |slots: &mut Value| *slots = before["evidence"]["storageProof"].clone();
    expect(&edited(&after, "/evidence/storageProof", old_slots), hash, 1, "evidence_invalid");
    let slots = after["evidence"]["storageProof"].as_array().unwrap();
    let flag = slots.iter().position(|slot| slot["value"] == "0x1").unwrap();
    let denied = edited(&after, &format!("/evidence/storageProof/{flag}"), |slot| {
        slot["value"] = json!("0x0");
        slot["proof"].as_array_mut().unwrap().pop();
    });
    expect(&denied, hash, 1, "evidence_invalid");
}

#[test]
fn true_proofs_of_an_account_with_other_code_are_refused() {
    let anvil = Anvil::start(&[]);
    let user = certified(&anvil);
    let registry = user.json(&["receipt", "1.1.1"])["anchor"]["registry"].clone();
    let code = rpc(anvil.url(), "eth_getCode", json!([registry, "latest"]));
    rpc(anvil.url(), "evm_mine", json!([]));
    rpc(anvil.url(), "anvil_setCode", json!([registry, format!("{}00", code.as_str().unwrap())]));
    rpc(anvil.url(), "evm_mine", json!([]));
    assert_eq!(user.run(&["receipt", "1.1.1", "--evidence"]).exits(2).says("the registry's code").stdout, "");
}

#[test]
fn no_evidence_is_printed_that_would_not_verify() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (certified(&anvil), Proxy::start(anvil.url()));
    user.run(&["config", "--rpc", proxy.url()]).exits(0);
    let refused = |method, treatment, exit, words| {
        proxy.heal();
        proxy.treat(method, treatment);
        assert_eq!(user.run(&["receipt", "1.1.1", "--evidence"]).exits(exit).says(words).stdout, "");
    };
    refused("eth_getProof", Treatment::Refuse("missing trie node"), 3, "only recent");
    let empty = json!({ "accountProof": [], "storageProof": [] });
    refused("eth_getProof", Treatment::Answer(empty), 2, "do not verify");
    let mut block = rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", false]));
    flip(&mut block["hash"]);
    refused("eth_getBlockByNumber", Treatment::Answer(block), 2, "does not hash to");

    let sandboxed = User::new();
    sandboxed.run_with_input(&["certify", "-"], "1\n").exits(0);
    sandboxed.run(&["receipt", "1.1.1", "--evidence"]).exits(2).says("no state trie");
}

#[test]
fn evidence_of_version_1_stays_valid() {
    let fixture: Value =
        serde_json::from_str(include_str!("../../../receipt/tests/evidence-v1.json")).unwrap();
    expect(&fixture["receipt"], fixture["blockHash"].as_str().unwrap(), 0, "valid");
}
