//! `simulate`, `audit` and `cost` on nodes with other rules, little state or odd answers.

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

/// An operator with 200 anchored records and their bundle, whose store reads through a proxy.
fn certified() -> (Anvil, Proxy, User) {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
    user.run(&["certify", text(&example())]).exits(0);
    user.run(&["export", "--out", "log.bundle"]).exits(0);
    user.run(&["config", "--rpc", proxy.url()]).exits(0);
    (anvil, proxy, user)
}

/// Keeps only the head's storage, and mines a block at every `nth` read of it, up to `blocks` of them.
fn keep_only_the_head(anvil: &Anvil, proxy: &Proxy, nth: u64, blocks: u64) {
    let url = anvil.url().to_owned();
    let mut head = quantity(&rpc(&url, "eth_blockNumber", json!([])));
    let last = head + blocks;
    let mut reads = 0;
    proxy.script_with_params(move |method, params| {
        if method != "eth_getStorageAt" {
            return Treatment::Forward;
        }
        reads += 1;
        if reads % nth == 0 && head < last {
            rpc(&url, "evm_mine", json!([]));
            head += 1;
        }
        if quantity(&params[2]) == head { Treatment::Forward } else { Treatment::Refuse("missing trie node") }
    });
}

#[test]
fn a_simulation_moves_on_with_a_node_that_keeps_little_state_unless_it_names_a_block() {
    let (anvil, proxy, user) = certified();
    keep_only_the_head(&anvil, &proxy, 2, 1);
    let simulated = user.json(&["simulate", "publish"]);
    let block = rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", false]));
    assert_eq!((&simulated["block"], quantity(&block["number"])), (&json!(3), 3));
    assert_eq!(simulated["storage"][1]["to"]["fields"]["timestamp"], quantity(&block["timestamp"]) + 1);

    let ran = user.run(&["simulate", "publish", "--block", "2"]).exits(3);
    ran.says("the node is at block 3").says("missing trie node");
    keep_only_the_head(&anvil, &proxy, 1, 1000);
    user.run(&["simulate", "publish"]).exits(3).says("may keep only recent state");
}

#[test]
fn only_from_ganache_is_an_empty_answer_an_empty_slot() {
    fn trim(word: &mut Value) {
        *word = json!(format!("0x{}", word.as_str().unwrap()[2..].trim_start_matches("00")));
    }
    let (_anvil, proxy, user) = certified();
    let expected = user.json(&["simulate", "verify", "1.1.3"]);
    proxy.treat("eth_getStorageAt", Treatment::Edit(trim));
    user.run(&["simulate", "verify", "1.1.3"]).exits(3).says("makes no sense");
    proxy.script(|method| match method {
        "eth_getStorageAt" => Treatment::Edit(trim),
        "web3_clientVersion" => {
            Treatment::Answer(json!("Ganache/v7.9.2/EthereumJS TestRPC/v7.9.2/ethereum-js"))
        }
        _ => Treatment::Forward,
    });
    assert_eq!(user.json(&["simulate", "verify", "1.1.3"]), expected);
    user.run(&["audit", "log.bundle"]).exits(0);
}

#[test]
fn cost_says_which_rules_it_used_and_how_it_knows() {
    let anvil = Anvil::start(&["--hardfork", "cancun"]);
    let (user, proxy) = (User::new(), Proxy::start(anvil.url()));
    let rules = |args: &[&str]| user.json(&[&["cost"], args].concat())["rules"].clone();
    let known = |name, by, charging| json!({ "name": name, "knownBy": by, "charging": charging });
    let node = ["--rpc", proxy.url()];
    assert_eq!(rules(&[]), known("osaka", "assumption", "ethereum"));
    assert_eq!(rules(&node), known("cancun", "probes", "ethereum"));

    proxy.treat("eth_getBlockByNumber", Treatment::Edit(|block| block["sendRoot"] = block["hash"].clone()));
    assert_eq!(rules(&node), known("cancun", "probes", "arbitrum"));
    user.run(&["cost", "--rpc", proxy.url()]).exits(0).says("adds gas for each transaction's data");
    proxy.treat("eth_chainId", Treatment::Answer(json!("0x144")));
    assert_eq!(rules(&node), known("cancun", "probes", "own"));

    proxy.script(|method| match method {
        "eth_getBlockByNumber" => Treatment::Edit(|block| block["slotNumber"] = json!("0x1")),
        "eth_call" => Treatment::Refuse("creation is not allowed"),
        _ => Treatment::Forward,
    });
    assert_eq!(rules(&node), known("amsterdam", "header", "ethereum"));

    proxy.go_down();
    let given = user.run(&["cost", "--rpc", proxy.url(), "--gas-price", "1"]).exits(0);
    given.says("cannot read the chain's rules").says("Osaka, assumed").hides(proxy.url());
}
