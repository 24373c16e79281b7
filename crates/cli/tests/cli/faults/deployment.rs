//! Deploying the registry: within the ceiling, once, and on the store's account.

use std::time::Duration;

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::json;

use super::{
    payments::{assert_spend_is, payments},
    rig::{GWEI, Running, SEND, TIP, mine_after_each_send},
};
use crate::support::*;

const NO_FACTORY: &str = "--disable-default-create2-deployer";

fn operator() -> User {
    User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0))
}

fn dear_chain() -> Anvil {
    Anvil::start(&["--base-fee", &(900 * GWEI).to_string()])
}

fn tips(anvil: &Anvil) -> Vec<u64> {
    payments(anvil).iter().map(|paid| paid.tip).collect()
}

#[test]
fn init_over_the_ceiling_or_without_funds_sends_nothing_and_makes_no_store() {
    let anvil = dear_chain();
    let proxy = Proxy::start(anvil.url());
    let unfunded = User::new().with("ROOTSEAL_PRIVATE_KEY", &format!("0x{}", "11".repeat(32)));
    for (user, ceiling, cause) in [(operator(), "5", "needs 901 gwei"), (unfunded, "2000", "holds 0 ETH")] {
        user.run(&["init", "--rpc", proxy.url(), "--max-fee", ceiling]).exits(3).says(cause);
        assert!(proxy.requests(SEND).is_empty() && !user.path("rootseal-data").exists());
    }
}

#[test]
fn a_new_store_s_ceiling_suits_the_chain_and_its_deployment_counts_in_the_spend() {
    let (anvil, user) = (dear_chain(), operator());
    user.run(&["init", "--rpc", anvil.url()]).exits(0);
    assert_eq!(tips(&anvil), [TIP]);
    assert_spend_is(&user, &payments(&anvil));
    let status = user.json(&["status"]);
    assert_eq!(status["maxFeeWei"], (3700 * GWEI).to_string());
    assert_eq!(status["spend"]["onAnchors"]["wei"], "0");
    user.run(&["status"]).exits(0).says("on deploying and calls");
}

#[test]
fn deploy_without_a_store_keeps_to_its_ceiling() {
    let (anvil, user) = (dear_chain(), operator());
    let deploy = |ceiling| user.run(&["deploy", "--rpc", anvil.url(), "--max-fee", ceiling]);
    deploy("5").exits(3).says("needs 901 gwei");
    assert!(payments(&anvil).is_empty());
    deploy("901").exits(0);
    assert_eq!(tips(&anvil), [TIP]);
    assert!(!user.path("rootseal-data").exists());
}

#[test]
fn deploy_keeps_to_the_store_s_ceiling_and_is_done_once() {
    for chain in [&[][..], &[NO_FACTORY]] {
        let anvil = Anvil::start(&[&["--base-fee", "900000000000"], chain].concat());
        let user = operator();
        user.run(&["init", "--rpc", anvil.url(), "--strategy", "single", "--max-fee", "5"]).exits(0);
        user.run(&["deploy"]).exits(3).says("ceiling is 5 gwei");
        user.run(&["deploy", "--rpc", anvil.url()]).exits(3).says("ceiling is 5 gwei");
        assert!(payments(&anvil).is_empty());

        user.run(&["config", "--max-fee", "2000"]).exits(0);
        let first = user.json(&["deploy"]);
        user.run_with_input(&["certify", "-"], "1\n").exits(0);
        let second = user.json(&["deploy"]);
        assert_eq!([&first["deployed"], &second["deployed"]], [true, false]);
        assert_eq!(first["registry"], second["registry"]);
        assert_eq!((tips(&anvil), user.verify_all()), (vec![TIP; 2], 1));
        assert_spend_is(&user, &payments(&anvil));
    }
}

/// Where the deployment is when `init` dies.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Left {
    Unsent,
    Pending,
    Mined,
}

fn kill_init(chain: &[&str], left: Left) -> (User, Proxy, Anvil) {
    println!("anvil {chain:?}, {left:?}");
    let (anvil, user) = (Anvil::start(&[&["--no-mining"], chain].concat()), operator());
    let proxy = Proxy::start(anvil.url());
    proxy.treat(SEND, if left == Left::Unsent { Treatment::Hold } else { Treatment::HoldAnswer });
    let init = Running(user.command(&["init", "--rpc", proxy.url()]).spawn().unwrap());
    proxy.next_held(Duration::from_secs(120)).unwrap();
    drop(init);
    if left == Left::Mined {
        rpc(anvil.url(), "evm_mine", json!([]));
    }
    mine_after_each_send(&anvil, &proxy);
    (user, proxy, anvil)
}

fn certifies_for_one_more_fee(user: &User, anvil: &Anvil) {
    user.run_with_input(&["certify", "-", "--timeout", "2m"], "1\n").exits(0);
    rpc(anvil.url(), "evm_mine", json!([]));
    assert_eq!((tips(anvil), user.verify_all()), (vec![TIP; 2], 1));
    assert_spend_is(user, &payments(anvil));
}

#[test]
fn deploy_goes_on_where_init_was_killed() {
    for chain in [&[][..], &[NO_FACTORY]] {
        for left in [Left::Unsent, Left::Pending, Left::Mined] {
            let (user, _proxy, anvil) = kill_init(chain, left);
            user.run(&["deploy"]).exits(0);
            assert_eq!(tips(&anvil), [TIP]);
            assert_spend_is(&user, &payments(&anvil));
            certifies_for_one_more_fee(&user, &anvil);
        }
    }
}

#[test]
fn publishing_goes_on_where_init_was_killed() {
    for chain in [&[][..], &[NO_FACTORY]] {
        for left in [Left::Unsent, Left::Pending, Left::Mined] {
            let (user, _proxy, anvil) = kill_init(chain, left);
            certifies_for_one_more_fee(&user, &anvil);
        }
    }
}

#[test]
fn without_the_factory_the_store_follows_a_deployment_that_lost_its_nonce() {
    let (user, _proxy, anvil) = kill_init(&[NO_FACTORY], Left::Unsent);
    rpc(anvil.url(), "eth_sendTransaction", json!([{ "from": address(0), "to": address(1) }]));
    rpc(anvil.url(), "evm_mine", json!([]));
    let planned = user.json(&["config"])["registry"].clone();
    let deployed = user.json(&["deploy"])["registry"].clone();
    assert_ne!(deployed, planned);
    user.run_with_input(&["certify", "-", "--timeout", "2m"], "1\n").exits(0);
    assert_eq!(user.json(&["receipt", "1.1.1"])["anchor"]["registry"], deployed);
    assert_eq!(tips(&anvil)[1..], [TIP; 2]);
    assert_spend_is(&user, &payments(&anvil)[1..]);
}
