//! `export` and `audit`.

mod claims;
mod forged;
mod honest;
mod tampered;

use rootseal_registry::{Registry, standard_address};
use rootseal_tests::Anvil;
use rootseal_tree::{Hash, Root};

use crate::support::{Ran, User, address, with_node};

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
