//! `export` and `audit`.

mod claims;
mod fields;
mod forged;
mod honest;
mod tampered;

use rootseal_registry::{Registry, standard_address};
use rootseal_tests::{Anvil, repo_root};
use rootseal_tree::{Hash, Root};

use crate::support::{Ran, User, address, rpc, with_node};

/// Adds `count` records to a stream.
pub(crate) fn add(user: &User, stream: &str, count: usize) {
    let lines: String = (0..count).map(|n| format!("{{\"reading\":{n}}}\n")).collect();
    user.run_with_input(&["add", "-", "--stream", stream], lines).exits(0);
}

/// Two anchors: the first over segments 1.1 (5 records) and 3.1 (2), the second adding 1.3 (3).
fn fill(user: &User) {
    add(user, "cold-chain", 5);
    add(user, "<b>gate</b>", 2);
    user.run(&["publish"]).exits(0);
    add(user, "cold-chain", 3);
    user.run(&["publish"]).exits(0);
}

fn on_sandbox() -> User {
    let user = User::new();
    user.run(&["init"]).exits(0);
    fill(&user);
    user
}

fn export(user: &User, args: &[&str]) -> String {
    user.run(&[&["export", "--out", "-"], args].concat()).exits(0).stdout
}

fn audit(user: &User, bundle: &str, args: &[&str]) -> Ran {
    user.run_with_input(&[&["audit", "-", "--json"], args].concat(), bundle)
}

/// Each finding as "kind at place".
fn findings(ran: &Ran) -> Vec<String> {
    let report = ran.json();
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .map(|it| format!("{} at {}", it["kind"].as_str().unwrap(), it["place"].as_str().unwrap()))
        .collect()
}

/// Anchors any root for anvil's first key, past the store. Returns its sequence and time.
pub(crate) fn plant(anvil: &Anvil, root: Hash, records: u64) -> (u64, u64) {
    with_node(anvil.url(), async |node| {
        let (registry, publisher) = (Registry::at(node, standard_address()), address(0).parse().unwrap());
        registry.publish(&Anvil::key(0).parse().unwrap(), publisher, &Root(root), records).await.unwrap();
        let anchor = registry.anchor_of(publisher, &Root(root), Default::default()).await.unwrap().unwrap();
        (anchor.sequence, anchor.timestamp)
    })
}

/// A fixture's text, and a user on a chain that has its anchors.
fn with_fixture(name: &str) -> (String, User, Anvil) {
    let bundle = std::fs::read_to_string(repo_root().join("crates/audit/tests/fixtures").join(name)).unwrap();
    let anvil = Anvil::start(&["--timestamp", "1000000000"]);
    let user = User::on(&anvil);
    for line in bundle.lines() {
        if let ["snapshot", _, records, root, "anchor", _, time] = line.split(' ').collect::<Vec<_>>()[..] {
            rpc(anvil.url(), "evm_setNextBlockTimestamp", serde_json::json!([time.parse::<u64>().unwrap()]));
            plant(&anvil, root.parse::<alloy::primitives::B256>().unwrap().0, records.parse().unwrap());
        }
    }
    (bundle, user, anvil)
}
