//! What a verdict rests on: which block, whose node, and what evidence for a "no".

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

/// An operator whose folder has `receipt.json`, `lot.jsonl` and `log.bundle` of two records.
fn operator(anvil: &Anvil) -> User {
    let user = User::on(anvil);
    user.run_with_input(&["certify", "-"], "1\n2\n").exits(0);
    user.write("receipt.json", user.json(&["receipt", "1.1.1"]).to_string());
    user.run(&["dossier", "--stream", "default", "--out", "lot.jsonl"]).exits(0);
    user.run(&["export", "--out", "log.bundle"]).exits(0);
    user
}

const CHECKS: [[&str; 2]; 3] = [["verify", "receipt.json"], ["verify", "lot.jsonl"], ["audit", "log.bundle"]];

fn verdict(receipt: &Value, urls: &[&str]) -> Value {
    let args = ["verify", "-", "--json"].into_iter().chain(urls.iter().flat_map(|url| ["--rpc", url]));
    User::new().run_with_input(&args.collect::<Vec<_>>(), receipt.to_string()).json()
}

fn without(receipt: &Value, hints: &[&str]) -> Value {
    let mut receipt = receipt.clone();
    hints.iter().for_each(|hint| receipt["anchor"][hint] = Value::Null);
    receipt
}

#[test]
fn a_verdict_names_its_block_and_warns_if_that_is_old() {
    let month_ago = jiff::Timestamp::now().as_second() - 30 * 86_400 - 3600;
    let anvil = Anvil::start(&["--timestamp", &month_ago.to_string()]);
    let user = operator(&anvil);
    for check in CHECKS {
        user.run(&check).exits(0).says("WARNING: the node's latest block is 30 days old");
        assert_eq!(user.json(&check)["block"]["number"], 2);
        assert!(user.json(&check).to_string().contains("a later revocation would not show"));
    }
    user.run(&CHECKS[0]).says("block 2, mined at");
    user.run(&["simulate", "verify", "receipt.json"]).exits(0).says("30 days old");
    user.run(&["audit", "log.bundle", "--block", "2"]).exits(0).hides("days old");
    rpc(anvil.url(), "evm_mine", json!([jiff::Timestamp::now().as_second()]));
    for check in CHECKS {
        user.run(&check).exits(0).hides("would not show");
    }
}

#[test]
fn a_store_that_the_user_did_not_name_is_pointed_out_and_adds_nothing_to_their_node() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    let caution = "CAUTION: the node and registry are those of the store";
    for check in CHECKS {
        user.run(&check).exits(0).says(caution);
        let report = user.json(&check);
        assert_eq!([&report["nodeFrom"], &report["registryFrom"]], ["store", "standard"]);
        assert!(report["storeWarning"].is_string());
        user.run(&[&check[..], &["--store", "./rootseal-data"]].concat()).exits(0).hides(caution);
        let own_node = [&check[..], &["--rpc", anvil.url()]].concat();
        user.run(&own_node).exits(0).hides(caution).says("the node that you named");
        assert_eq!(user.json(&own_node)["nodeFrom"], "user");
    }
    user.run(&["simulate", "verify", "receipt.json"]).exits(0).says(caution);

    // A sandbox cannot answer for another chain.
    let sender = User::new();
    sender.run(&["init"]).exits(0);
    let receipt = std::fs::read(user.path("receipt.json")).unwrap();
    sender.run_with_input(&["verify", "-"], receipt).exits(1).says(caution);
}

#[test]
fn a_lagging_node_cannot_tell_and_the_next_one_is_asked() {
    let anvil = Anvil::start(&[]);
    let (user, lagging, down) = (operator(&anvil), Proxy::start(anvil.url()), Proxy::start(anvil.url()));
    lagging.lag(1);
    down.go_down();
    let receipt = user.json(&["receipt", "1.1.1"]);
    for receipt in [without(&receipt, &["timestamp"]), receipt] {
        assert_eq!(verdict(&receipt, &[lagging.url()])["status"], "node_behind");
        assert_eq!(verdict(&receipt, &[lagging.url(), down.url()])["status"], "node_behind");
        let found = verdict(&receipt, &[lagging.url(), down.url(), anvil.url()]);
        assert_eq!((&found["status"], &found["block"]["number"]), (&json!("valid"), &json!(2)));
    }
    let dossier = ["verify", "lot.jsonl", "--complete", "--rpc", lagging.url()];
    user.run(&dossier).exits(3);
    assert_eq!(user.json(&[&dossier[..], &["--rpc", anvil.url()]].concat())["block"]["number"], 2);

    // A node that has not seen the anchor does not overrule one that has.
    let bare = without(&user.json(&["receipt", "1.1.1"]), &["timestamp", "sequence"]).to_string();
    let alone = user.run_with_input(&["verify", "-", "--rpc", lagging.url()], bare.clone());
    alone.exits(3).says("the receipt has no time");
    let args = ["verify", "-", "--confirmations", "9", "--rpc", anvil.url(), "--rpc", lagging.url()];
    user.run_with_input(&args, bare).exits(3).says("9 confirmations");

    let refused = user.run(&["verify", "lot.jsonl", "--publisher", &address(1)]).exits(1);
    refused.says("the dossier names the publisher").hides("receipt");
    user.run(&["verify", "lot.jsonl", "--json", "--publisher", &address(1)]).exits(1).hides("receipt");
}

#[test]
fn a_pruned_node_cannot_refute_a_single_receipt_and_nothing_proves_its_place() {
    let anvil = Anvil::start(&[]);
    let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
    user.run(&["init", "--strategy", "single", "--rpc", anvil.url()]).exits(0);
    user.run_with_input(&["certify", "-"], "1\n").exits(0);
    rpc(anvil.url(), "anvil_mine", json!([2, 60]));
    let (mut receipt, pruned) = (user.json(&["receipt", "1.1.1"]), Proxy::start(anvil.url()));

    pruned.treat("eth_getTransactionByHash", Treatment::Answer(Value::Null));
    assert_eq!(verdict(&receipt, &[pruned.url()])["status"], "valid");
    assert_eq!(verdict(&without(&receipt, &["block"]), &[pruned.url()])["status"], "unreachable");
    pruned.script(|method| match method {
        "eth_getTransactionByHash" => Treatment::Answer(Value::Null),
        "eth_getBlockByNumber" => Treatment::Edit(|block| block["transactions"] = json!([])),
        _ => Treatment::Forward,
    });
    assert_eq!(verdict(&receipt, &[pruned.url()])["status"], "unreachable");

    (receipt["stream"], receipt["index"]) = (json!("passed"), json!([7, 7, 7]));
    let found = verdict(&receipt, &[pruned.url(), anvil.url()]);
    assert_eq!((&found["valid"], found.get("stream"), found.get("index")), (&json!(true), None, None));
    assert_eq!(found["unproved"], json!({ "stream": "passed", "index": "7.7.7" }));
}

#[test]
fn a_verdict_says_what_the_publisher_was_held_against() {
    let anvil = Anvil::start(&[]);
    let user = operator(&anvil);
    let (own, other) = (address(0), address(1));
    let expect = |args: &[&str], exit, code: &str, words: &str| {
        user.run(args).exits(exit).says(words);
        assert_eq!(user.run(&[args, &["--json"]].concat()).json()["publisherCheck"], code, "{args:?}");
    };
    for check in CHECKS {
        expect(&check, 0, "store", "is the store's own publisher");
        expect(&[&check[..], &["--publisher", &own]].concat(), 0, "named", "is the publisher that you named");
        let no_store = [&check[..], &["--rpc", anvil.url(), "--store", "absent"]].concat();
        expect(&no_store, 0, "unchecked", "not checked against anything");
    }
    expect(
        &["verify", "lot.jsonl", "--publisher", &other],
        1,
        "not_named",
        "NOT the publisher that you named",
    );
    User::new().run(&["init", "--store", text(&user.path("other"))]).exits(0);
    expect(
        &["verify", "receipt.json", "--rpc", anvil.url(), "--store", "other"],
        0,
        "not_store",
        "NOT the store's",
    );
    user.run(&["verify", "receipt.json", "receipt.json"]).exits(0).says("is the store's own publisher");

    user.write("evidence.json", user.json(&["receipt", "1.1.1", "--evidence"]).to_string());
    let block = rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", false]));
    let offline = ["verify", "evidence.json", "--offline", "--block-hash", block["hash"].as_str().unwrap()];
    expect(&offline, 0, "unchecked", "not checked against anything");
    expect(&[&offline[..], &["--publisher", &own]].concat(), 0, "named", "is the publisher that you named");
}

#[test]
fn an_index_that_nothing_proves_is_marked() {
    let user = User::new();
    user.run(&["init", "--strategy", "single"]).exits(0);
    user.run_with_input(&["certify", "-"], "1\n").exits(0);
    user.write("single.json", user.json(&["receipt", "1.1.1"]).to_string());
    user.write("note.json", r#"{"status":"pending","index":"1.1.1"}"#);
    let marked = "record 1.1.1 (index unproved)";
    user.run(&["verify", "single.json", "--publisher", &address(1)]).exits(1).says(marked);
    user.run(&["verify", "note.json"]).exits(3).says(marked);
    let note = user.run(&["verify", "note.json", "--json"]).json();
    assert_eq!([&note["index"], &note["unproved"]], [&json!("1.1.1"), &json!({ "index": "1.1.1" })]);
    let hash = format!("0x{}", "11".repeat(32));
    let offline = user.run(&["verify", "single.json", "--offline", "--block-hash", &hash, "--json"]).json();
    assert_eq!(offline["unproved"]["index"], "1.1.1");
}
