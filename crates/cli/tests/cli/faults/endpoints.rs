//! Nodes that are dead, behind or on another chain.

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::json;

use super::rig::*;
use crate::support::rpc;

/// Puts a healthy URL after the rig's own.
fn add_spare(rig: &Rig) -> Proxy {
    let spare = Proxy::start(rig.anvil.url());
    rig.user.run(&["config", "--rpc", rig.proxy.url(), "--rpc", spare.url()]).exits(0);
    spare
}

#[test]
fn an_outage_is_waited_out() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.proxy.go_down();
        rig.waits("unreachable", &[]).hides(rig.proxy.url());
        let publishing = rig.start_publishing(&[]).until_it_says("a node to answer");
        rig.automine(true);
        rig.proxy.heal();
        publishing.succeeds();
        rig.finish(1);
    }
}

#[test]
fn a_dead_url_gives_way_to_the_next() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let _spare = add_spare(&rig);
        rig.waits("mining", &[]);
        rig.proxy.go_down();
        rig.finish(1);
    }
}

#[test]
fn a_url_that_refuses_transactions_gives_way_to_the_next() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let _spare = add_spare(&rig);
        rig.proxy.treat(SEND, Treatment::Refuse("this plan is read-only"));
        rig.automine(true);
        rig.publish(&[]).exits(0);
        rig.finish(1);
    }
}

#[test]
fn a_node_that_falls_behind_is_not_taken_for_a_reorg() {
    for strategy in STRATEGIES {
        let mut rig = Rig::new(strategy);
        rig.mine(3);
        rig.settle();
        let issued = rig.receipts();
        rig.proxy.lag(2);
        rig.add("b");
        rig.waits("node_behind", &IMPATIENT);
        assert_eq!(rig.receipts(), issued);
        rig.finish(2);
    }
}

#[test]
fn a_node_that_always_lags_costs_no_second_fee() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.mine(3);
        rig.proxy.lag(3);
        for _ in 0..3 {
            rig.step(&IMPATIENT).exits(3);
            rig.mine(1);
        }
        rig.finish(1);
    }
}

#[test]
fn a_lagging_url_gives_way_to_the_next() {
    for strategy in STRATEGIES {
        let mut rig = Rig::new(strategy);
        let _spare = add_spare(&rig);
        rig.mine(5);
        rig.settle();
        rig.proxy.lag(5);
        rig.add("b");
        rig.automine(true);
        rig.publish(&[]).exits(0);
        rig.proxy.heal();
        rig.finish(2);
    }
}

#[test]
fn a_url_on_another_chain_is_sent_nothing() {
    let other = Anvil::start(&["--chain-id", "7"]);
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let spare = add_spare(&rig);
        let sent = rig.proxy.requests(SEND);
        rig.proxy.switch_to(other.url());
        spare.switch_to(other.url());
        rig.step(&[]).exits(2).says("the node serves chain 7");

        spare.switch_to(rig.anvil.url());
        rig.settle();
        assert_eq!((rig.proxy.requests(SEND), spare.requests(SEND).len()), (sent, 1));
        rig.verify(&rig.receipts()).exits(0);
        rig.finish(1);
    }
}

#[test]
fn a_node_that_keeps_only_the_state_of_its_head_is_enough() {
    for strategy in STRATEGIES {
        let mut rig = Rig::with(strategy, &[], &["--confirmations", "3"]);
        // Without old state, only a later timestamp shows that a block comes after the anchor's.
        rig.rpc("anvil_setBlockTimestampInterval", json!([1]));
        let url = rig.anvil.url().to_owned();
        rig.proxy.script_with_params(move |method, params| {
            let block = match method {
                "eth_call" | "eth_estimateGas" | "eth_getBalance" | "eth_getCode" => &params[1],
                "eth_getTransactionCount" => &params[1],
                "eth_getStorageAt" | "eth_getProof" => &params[2],
                _ => return Treatment::Forward,
            };
            let is_number = block.as_str().is_some_and(|block| block.starts_with("0x"));
            if is_number && *block != rpc(&url, "eth_blockNumber", json!([])) {
                Treatment::RefuseWithStatus(403, "historical state is not available")
            } else {
                Treatment::Forward
            }
        });
        // It comes back long after one of two attempts was mined, and then follows a second anchor block by block.
        rig.waits("mining", &[]);
        rig.drop_pool();
        rig.mine(1);
        rig.waits("mining", &IMPATIENT);
        rig.mine(10);
        rig.step(&[]).exits(0);
        rig.add("b");
        rig.finish_at(&[raised(TIP), TIP]);
    }
}
