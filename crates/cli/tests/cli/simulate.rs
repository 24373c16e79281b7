//! `simulate`, against what the real transactions then do.

#[path = "../../../audit/examples/simulate.rs"]
mod library_example;

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

/// Sends the simulated call for real, and compares gas and storage.
fn send_and_compare(anvil: &Anvil, simulated: &Value) {
    let (url, registry) = (anvil.url(), &simulated["registry"]);
    let time = rpc(url, "eth_getBlockByNumber", json!(["latest", false]))["timestamp"].clone();
    let time = u64::from_str_radix(&time.as_str().unwrap()[2..], 16).unwrap();
    rpc(url, "evm_setNextBlockTimestamp", json!([time + 1]));
    let call = json!([{ "from": simulated["from"], "to": registry, "data": simulated["calldata"] }]);
    let receipt = rpc(url, "eth_sendTransactionSync", call);
    assert_eq!(receipt["gasUsed"], format!("{:#x}", simulated["gasUsed"].as_u64().unwrap()));
    assert_eq!(receipt["logs"].as_array().unwrap().len(), simulated["events"].as_array().unwrap().len());
    for change in simulated["storage"].as_array().unwrap() {
        assert!(change["name"].is_string());
        assert_eq!(
            rpc(url, "eth_getStorageAt", json!([registry, change["slot"], "latest"])),
            change["after"]
        );
    }
}

#[test]
fn gas_and_storage_are_those_of_the_real_transaction_and_nothing_is_sent() {
    let anvil = Anvil::start(&[]);
    let (operator, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
    operator.run(&["certify", text(&example())]).exits(0);
    let (keyless, store) = (User::new(), operator.path("rootseal-data"));
    let simulate = |args: &[&str]| {
        keyless
            .run(&[&["--store", text(&store), "--json", "simulate"], args, &["--rpc", proxy.url()]].concat())
    };
    for (args, slots) in [(&["publish"][..], 2), (&["verify", "1.1.3"], 0), (&["revoke", "1.1.3"], 1)] {
        let sent = mined(&anvil, &address(0));
        let simulated = simulate(args).exits(0).json();
        assert_eq!(simulated["storage"].as_array().unwrap().len(), slots);
        assert_eq!(mined(&anvil, &address(0)), sent);
        send_and_compare(&anvil, &simulated);
    }
    for method in ["eth_sendRawTransaction", "eth_sendTransaction", "eth_estimateGas"] {
        assert_eq!(proxy.requests(method), [] as [Value; 0]);
    }
    // The node runs the probes of its rules, and no contract.
    assert!(proxy.requests("eth_call").iter().all(|params| params[0]["to"].is_null()));

    let receipt = operator.json(&["receipt", "1.1.3"]).to_string();
    let verify = ["simulate", "verify", "-", "--rpc", anvil.url()];
    keyless.run_with_input(&verify, &receipt).exits(1).says("returns false").says("has revoked");
    keyless
        .run_with_input(&[&verify[..], &["--block", "2"]].concat(), &receipt)
        .exits(0)
        .says("returns true");
    for failure in [Treatment::Refuse("missing trie node"), Treatment::Answer(json!("0x")), Treatment::HangUp]
    {
        proxy.treat("eth_getStorageAt", failure);
        simulate(&["verify", "1.1.1"]).exits(3).hides(proxy.url());
    }
}

#[test]
fn on_the_sandbox_reverts_are_decoded_and_the_store_stays_as_it_was() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    user.run_with_input(&["add", "-"], "1\n2\n").exits(0);
    let database = || {
        let files = std::fs::read_dir(user.path("rootseal-data")).unwrap().map(|file| file.unwrap().path());
        files
            .map(|path| (path.clone(), std::fs::read(path).unwrap()))
            .collect::<std::collections::BTreeMap<_, _>>()
    };
    let before = database();
    user.run(&["simulate", "publish"])
        .exits(0)
        .says("stand-in root")
        .says("Published(")
        .says("anchorCount: 1");
    user.run(&["simulate", "revoke", "1.1.1"]).exits(0).says("revoked[");
    assert!(database() == before);

    user.run(&["publish"]).exits(0);
    let mut receipt = user.json(&["receipt", "1.1.1"]);
    for (flag, value, error) in [
        ("--from", address(1).as_str(), "NotAuthorized"),
        ("--sequence", "9", "WrongSequence"),
        ("--root", receipt["anchor"]["root"].as_str().unwrap(), "RootAlreadyAnchored"),
    ] {
        let simulated = user.run(&["simulate", "publish", flag, value, "--json"]).exits(1).json();
        assert_eq!((&simulated["revert"]["name"], &simulated["storage"]), (&json!(error), &json!([])));
    }
    user.run(&["simulate", "revoke", "1.1.1", "--from", &address(1)]).exits(0).says("sender's own log");
    user.run(&["simulate", "verify", "1.1.1"]).exits(0).says("SANDBOX");
    receipt["record"] = json!("3");
    user.run_with_input(&["simulate", "verify", "-"], receipt.to_string()).exits(1).says("was edited");
}

#[test]
fn a_sealed_snapshot_without_an_anchor_gives_the_root() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    rpc(anvil.url(), "evm_setAutomine", json!([false]));
    user.run_with_input(&["certify", "-", "--no-wait"], "1\n").exits(3);
    let simulated = user.json(&["simulate", "publish"]);
    rpc(anvil.url(), "evm_mine", json!([]));
    user.run(&["publish"]).exits(0);
    let anchor = &user.json(&["receipt", "1.1.1"])["anchor"];
    assert_eq!(simulated["events"][0]["fields"]["root"], anchor["root"]);
    let mined = rpc(anvil.url(), "eth_getTransactionReceipt", json!([anchor["transaction"]]));
    assert_eq!(mined["gasUsed"], format!("{:#x}", simulated["gasUsed"].as_u64().unwrap()));
}

#[test]
fn the_library_example_runs() {
    library_example::main().unwrap();
}
