//! Each verdict, with its exit status.

use rootseal_registry::{Registry, standard_address};
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::support::*;

fn certified(user: &User) -> Value {
    user.run_with_input(&["certify", "-"], "{\"temp\":4.5}\n2\n3\n").exits(0);
    user.json(&["receipt", "1.1.1"])
}

fn edited(receipt: &Value, pointer: &str, value: impl Into<Value>) -> Value {
    let mut receipt = receipt.clone();
    *receipt.pointer_mut(pointer).unwrap() = value.into();
    receipt
}

fn verdict(user: &User, receipt: &Value, args: &[&str]) -> (i32, String) {
    let ran = user.run_with_input(&[&["verify", "-", "--json"], args].concat(), receipt.to_string());
    (ran.status.unwrap(), ran.json()["status"].as_str().unwrap().to_owned())
}

#[test]
fn a_stranger_with_a_node_is_told_each_failure_apart() {
    let anvil = Anvil::start(&[]);
    let receipt = certified(&User::on(&anvil));
    rpc(anvil.url(), "anvil_mine", json!([1, 60]));
    let (stranger, other) = (User::new(), address(1));
    let expect = |receipt: &Value, args: &[&str], status: i32, code: &str| {
        assert_eq!(
            verdict(&stranger, receipt, &[&["--rpc", anvil.url()], args].concat()),
            (status, code.into())
        );
    };

    expect(&receipt, &["--publisher", &address(0)], 0, "valid");
    expect(&edited(&receipt, "/record", "{\"temp\":4.6}"), &[], 1, "record_edited");
    expect(&edited(&receipt, "/proof/index/2", 2), &[], 1, "proof_malformed");
    expect(&edited(&receipt, "/salt", "0x00"), &[], 1, "proof_malformed");
    expect(&edited(&receipt, "/stream", "other"), &[], 1, "root_mismatch");
    expect(
        &edited(&edited(&receipt, "/anchor/publisher", other.as_str()), "/anchor/timestamp", 5),
        &[],
        1,
        "not_anchored",
    );
    expect(&edited(&receipt, "/anchor/chainId", 1), &[], 1, "wrong_chain");
    expect(&edited(&receipt, "/anchor/registry", other.as_str()), &[], 1, "wrong_registry");
    expect(&receipt, &["--publisher", &other], 1, "wrong_publisher");
    expect(&receipt, &["--confirmations", "9"], 3, "unconfirmed");
    expect(&edited(&receipt, "/version", 2), &[], 2, "unreadable");

    with_node(anvil.url(), async |node| {
        let leaf = rootseal_receipt::Receipt::from_json(&receipt.to_string()).unwrap().leaf();
        let call = Registry::at(node.clone(), standard_address()).revoke_call(&leaf);
        node.transact(&Anvil::key(0).parse().unwrap(), &call).await.unwrap();
    });
    expect(&receipt, &[], 1, "revoked");
    assert!(!stranger.path("rootseal-data").exists());
}

#[test]
fn an_outage_is_no_forgery_and_shows_no_url() {
    let receipt = certified(&User::new()).to_string();
    let url = format!("http://127.0.0.1:{}/v3/secretapikey", free_port());
    let ran = User::new().run_with_input(&["verify", "-", "--rpc", &url], &receipt);
    ran.exits(3).says("CANNOT TELL YET").hides("secretapikey").says("prove nothing to others");
    User::new().run_with_input(&["verify", "-"], receipt).exits(2).says("--rpc");
}

#[test]
fn record_says_which_form_matched() {
    let user = User::new();
    user.write("scan.pdf", "scan")
        .write("doc.json", "{\"a\": 1}")
        .run(&["certify", "scan.pdf", "doc.json"])
        .exits(0);
    let (scan, doc) = (user.run(&["receipt", "1.1.1"]).stdout, user.run(&["receipt", "1.1.3"]).stdout);
    let check = |receipt: &str, file| user.run_with_input(&["verify", "-", "--record", file], receipt);
    check(&scan, "scan.pdf").exits(0).says("raw bytes");
    user.write("resaved.txt", "{\r\n  \"a\": 1.0\r\n}");
    check(&doc, "resaved.txt").exits(0).says("canonical text");
    user.write("scan.pdf", "scam").write("more.jsonl", "{\"a\":1}\n{\"a\":2}\n");
    check(&scan, "scan.pdf").exits(1).says("edited");
    check(&doc, "more.jsonl").exits(0).says("only the row at line 1").says("1 other row");
}

#[test]
fn among_many_the_bad_ones_are_named_and_the_rest_are_checked() {
    let user = User::new();
    let good = certified(&user);
    user.write("many.jsonl", format!("{good}\n{}\n{{}}\n{good}\n", edited(&good, "/record", "9")));
    let ran = user.run(&["verify", "many.jsonl"]).exits(1).says("NOT VALID: many.jsonl, line 2");
    ran.says("UNREADABLE: many.jsonl, line 3")
        .says("4 receipts: 2 valid, 1 not valid, 1 unreadable")
        .says("publisher 0x");
    user.write("empty.json", "").run(&["verify", "empty.json"]).exits(2).says("no receipt");
}
