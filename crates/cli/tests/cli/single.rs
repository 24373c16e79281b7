//! The paper's first approach: one transaction for each record.

use rootseal_receipt::Digest;
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::support::*;

fn operator(anvil: &Anvil) -> User {
    let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
    user.run(&["init", "--strategy", "single", "--rpc", anvil.url()]).exits(0);
    user
}

#[test]
fn each_record_is_the_data_of_its_own_transaction() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    user.write("a.jsonl", "1\n2\n1\n").run(&["certify", "a.jsonl"]).exits(0);
    user.run_with_input(&["certify", "-", "--stream", "b"], "3\n").exits(0);
    assert_eq!((mined(&anvil, &address(0)), user.verify_all()), (4, 4));
    user.run(&["check", "a.jsonl"]).exits(0);

    let receipt = user.json(&["receipt", "1.1.3"]);
    let transaction = rpc(anvil.url(), "eth_getTransactionByHash", json!([receipt["anchor"]["transaction"]]));
    assert_eq!(
        (&receipt["kind"], &transaction["input"]),
        (&json!("single"), &json!(Digest::of(b"2").to_string()))
    );
    assert_eq!(user.json(&["status"])["spend"]["transactions"], 4);
}

#[test]
fn a_receipt_holds_only_for_its_own_record_sender_and_transaction() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    user.run_with_input(&["certify", "-"], "1\n2\n").exits(0);
    let receipt = user.json(&["receipt", "1.1.1"]);
    let verdict = |edit: &dyn Fn(&mut Value), args: &[&str]| {
        let mut receipt = receipt.clone();
        edit(&mut receipt);
        let args = [&["verify", "-", "--json", "--rpc", anvil.url()], args].concat();
        User::new().run_with_input(&args, receipt.to_string()).json()["status"].clone()
    };
    assert_eq!(verdict(&|r| r["anchor"]["block"] = json!(u64::MAX), &[]), "valid");
    assert_eq!(verdict(&|r| r["record"] = json!("9"), &[]), "record_edited");
    let other_record =
        |r: &mut Value| (r["record"], r["digest"]) = (json!("2"), json!(Digest::of(b"2").to_string()));
    assert_eq!(verdict(&other_record, &[]), "not_anchored");
    assert_eq!(verdict(&|r| r["anchor"]["publisher"] = json!(address(1)), &[]), "not_anchored");
    assert_eq!(verdict(&|r| r["anchor"]["transaction"] = r["digest"].clone(), &[]), "not_anchored");
    assert_eq!(verdict(&|r| r["anchor"]["chainId"] = json!(1), &[]), "wrong_chain");
    assert_eq!(verdict(&|r| r["kind"] = json!("other"), &[]), "unreadable");
    assert_eq!(verdict(&|_| (), &["--publisher", &address(1)]), "wrong_publisher");
    assert_eq!(verdict(&|_| (), &["--confirmations", "3"]), "unconfirmed");
}

#[test]
fn a_half_published_segment_is_reported_record_by_record() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    rpc(anvil.url(), "evm_setAutomine", json!([false]));
    user.write("a.jsonl", "1\n2\n3\n").run(&["certify", "a.jsonl", "--no-wait"]).exits(3);
    rpc(anvil.url(), "evm_mine", json!([]));
    user.run(&["publish", "--no-wait"]).exits(3);
    assert_eq!(user.verify_all(), 1);
    user.run(&["receipt", "1.1.3"]).exits(3);
    user.run(&["check", "a.jsonl"]).exits(3).says("1 of 3 rows certified, 2 pending");
    let status = user.json(&["status"]);
    assert_eq!((&status["waiting"], &status["streams"][0]["waiting"]), (&json!(2), &json!(2)));
}

#[test]
fn it_runs_on_the_sandbox_and_takes_no_other_key() {
    let user = User::new();
    user.run(&["init", "--strategy", "single"]).exits(0);
    user.run_with_input(&["certify", "-"], "1\n".repeat(40)).exits(0).says("40 records");
    assert_eq!(user.verify_all(), 40);
    user.run(&["receipt", "1.1.1", "--explain"]).exits(2);
    user.with("ROOTSEAL_PRIVATE_KEY", Anvil::key(1)).run(&["publish"]).exits(2).says("no signer");
}

#[test]
fn an_old_backup_stops_until_it_is_told_to_pay_again() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    user.run_with_input(&["add", "-"], "1\n").exits(0);
    user.run(&["backup", "old"]).exits(0);
    user.run(&["publish"]).exits(0);
    user.run_with_input(&["certify", "-"], "2\n").exits(0);
    user.run(&["publish", "--store", "old"]).exits(2).says("old backup");
    assert_eq!(mined(&anvil, &address(0)), 2);
    user.run(&["publish", "--store", "old", "--despite-other-store"]).exits(0);
    user.run_with_input(&["certify", "-", "--store", "old"], "3\n").exits(0);
    assert_eq!(mined(&anvil, &address(0)), 4);
}
