//! The main flows on Hardhat, a node that shares no JSON-RPC code with anvil.

use rootseal_tests::{Anvil, Hardhat};
use serde_json::{Value, json};

use crate::support::*;

/// An operator whose `init` has deployed the registry on a Hardhat node.
struct Operator {
    node: Hardhat,
    user: User,
}

impl Operator {
    fn on(node: Hardhat) -> Self {
        let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
        user.run(&["init", "--rpc", node.url()]).exits(0).says("not the standard registry");
        let operator = Self { node, user };
        assert_eq!(operator.paid(0), 1);
        operator
    }

    fn rpc(&self, method: &'static str, params: Value) -> Value {
        rpc(self.node.url(), method, params)
    }

    /// How many transactions key `n` has paid for, by the node's count.
    fn paid(&self, n: usize) -> u64 {
        quantity(&self.rpc("eth_getTransactionCount", json!([address(n), "latest"])))
    }

    fn certify(&self, lines: &str) {
        self.user.run_with_input(&["certify", "-"], lines).exits(0);
    }

    fn last_transaction(&self) -> Value {
        self.rpc("eth_getBlockByNumber", json!(["latest", true]))["transactions"][0].clone()
    }

    fn verify(&self, receipt: &Value) -> Ran {
        let registry = receipt["anchor"]["registry"].as_str().unwrap();
        let verify = ["verify", "-", "--json", "--rpc", self.node.url(), "--registry", registry];
        User::new().run_with_input(&verify, receipt.to_string())
    }
}

fn main_flows(node: Hardhat) {
    let operator = Operator::on(node);
    let user = &operator.user;
    user.run(&["certify", text(&example())]).exits(0);
    assert_eq!((operator.paid(0), user.verify_all()), (2, 200));
    let first = user.json(&["receipt", "1.1.1"]);
    operator.verify(&first).exits(0);

    // With mining off, a second attempt takes the place of the first.
    operator.rpc("evm_setAutomine", json!([false]));
    let attempt = |lines: &str| {
        user.run_with_input(&["certify", "-", "--no-wait", "--replace-after", "1ms"], lines).exits(3);
        user.json(&["status"])["attempt"]["transaction"].clone()
    };
    let (replaced, replacement) = (attempt("1\n"), attempt("2\n"));
    assert_ne!(replaced, replacement);
    operator.rpc("evm_mine", json!([]));
    operator.rpc("evm_setAutomine", json!([true]));
    assert_eq!(operator.last_transaction()["hash"], replacement);
    user.run(&["publish"]).exits(0);
    assert_eq!((operator.paid(0), user.verify_all()), (3, 202));

    user.run(&["signer", &address(1)]).exits(0);
    let signer = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(1));
    signer.run_with_input(&["--store", text(&user.path("rootseal-data")), "certify", "-"], "3\n").exits(0);
    assert_eq!((operator.paid(0), operator.paid(1), user.verify_all()), (4, 1, 203));

    user.run(&["revoke", "1.1.1"]).exits(0);
    assert_eq!(operator.verify(&first).exits(1).json()["status"], "revoked");
    let newest = user.run(&["receipt", "--all"]).json_lines().pop().unwrap();
    user.run(&["disown", "2-3"]).exits(0);
    assert_eq!(operator.verify(&newest).exits(1).json()["status"], "disowned");
    operator.certify("4\n");
    assert_eq!(operator.paid(0), 4 + 1 + 2 + 1);

    user.run(&["export", "--out", "log.bundle"]).exits(0);
    let audit = user.json(&["audit", "log.bundle", "--all-proofs"]);
    assert_eq!((&audit["conclusion"], &audit["anchorCount"]), (&json!("complete"), &json!(4)));
    assert_eq!((&audit["proofs"]["revoked"], &audit["proofs"]["run"]), (&json!(1), &json!(204)));
}

#[test]
fn under_osaka_each_anchor_and_call_is_paid_once() {
    main_flows(Hardhat::start());
}

#[test]
fn under_amsterdam_each_anchor_and_call_is_paid_once() {
    main_flows(Hardhat::amsterdam());
}

#[test]
fn in_op_mode_each_anchor_and_call_is_paid_once() {
    main_flows(Hardhat::op());
}

#[test]
fn evidence_verifies_against_the_hash_of_hardhats_block() {
    for node in [Hardhat::start(), Hardhat::amsterdam(), Hardhat::op()] {
        let operator = Operator::on(node);
        operator.certify("1\n");
        let receipt = operator.user.json(&["receipt", "1.1.1", "--evidence"]);
        let block = operator.rpc("eth_getBlockByNumber", json!(["latest", false]));
        let (hash, registry) =
            (block["hash"].as_str().unwrap(), receipt["anchor"]["registry"].as_str().unwrap());
        let verify = ["verify", "-", "--offline", "--block-hash", hash, "--registry", registry];
        User::new().run_with_input(&verify, receipt.to_string()).exits(0);
    }
}

#[test]
fn under_amsterdam_cost_and_simulate_give_the_gas_of_the_receipts() {
    let operator = Operator::on(Hardhat::amsterdam());
    let user = &operator.user;
    // The count of records is in the calldata, where 1 and 2 cost the same.
    let cost = User::new().json(&["cost", "--records", "1", "--rpc", operator.node.url()]);
    let rules = json!({ "name": "amsterdam_draft", "knownBy": "probes", "charging": "ethereum" });
    assert_eq!(cost["rules"], rules);
    for (name, record) in [("firstPublish", "1\n"), ("publish", "2\n")] {
        let simulated = user.json(&["simulate", "publish", "--records", "1"]);
        assert_eq!((&simulated["gasUsed"], &simulated["rules"]), (&cost["gas"][name], &rules));
        operator.certify(record);
        // The root is random, and each zero byte in it saves 12 gas.
        let input = alloy::hex::decode(operator.last_transaction()["input"].as_str().unwrap()).unwrap();
        let zeros = input[68..100].iter().filter(|&&byte| byte == 0).count() as u64;
        assert_eq!(cost["gas"][name], last_gas(operator.node.url()) + 12 * zeros, "{name}");
    }
    for call in ["verify", "revoke"] {
        let simulated = user.json(&["simulate", call, "1.1.1"]);
        let sent =
            json!({ "from": simulated["from"], "to": simulated["registry"], "data": simulated["calldata"] });
        operator.rpc("eth_sendTransaction", json!([sent]));
        assert_eq!(simulated["gasUsed"], last_gas(operator.node.url()), "{call}");
    }

    // Five records are cheaper under one root with Osaka's rules, and one by one with these.
    assert_eq!(User::new().json(&["cost", "--records", "5"])["recommendation"], "tree");
    for price in [&[][..], &["--gas-price", "3"]] {
        let ran = user.run(&[&["cost", "--records", "5"], price].concat()).exits(0);
        ran.says("Amsterdam (a draft").says("Recommendation: single");
    }
}

#[test]
fn in_op_mode_cost_and_simulate_say_that_the_data_fee_is_left_out() {
    let operator = Operator::on(Hardhat::op());
    for command in [&["cost"][..], &["simulate", "publish"]] {
        operator.user.run(command).exits(0).says("Prague").says("may add a fee for each transaction's data");
        assert_eq!(operator.user.json(command)["rules"]["charging"], "data_fee");
    }
}
