//! Nodes whose answers for one block come from different blocks.

use alloy::{hex, primitives::keccak256};
use rootseal_tests::Treatment;
use serde_json::{Value, json};

use super::rig::*;

const NONCE: &str = "eth_getTransactionCount";

/// Mines an attempt. The requests that `is_stale` picks are then answered from the block before it.
fn tear(rig: &Rig, hides_receipts: bool, is_stale: fn(&str, &Value) -> bool) {
    rig.waits("mining", &[]);
    let before = rig.rpc("eth_blockNumber", json!([]));
    rig.mine(1);
    rig.proxy.script_with_params(move |method, params| match method {
        "eth_getTransactionReceipt" if hides_receipts => Treatment::Answer(Value::Null),
        _ if is_stale(method, params) => Treatment::ForwardWith(json!([params[0], before])),
        _ => Treatment::Forward,
    });
}

/// However many blocks and intervals pass, it waits and signs nothing.
#[track_caller]
fn sits_out(rig: &Rig, code: &str) {
    let signed = rig.last_sent();
    let steps = [(); 4].map(|()| {
        let step = rig.step(&IMPATIENT);
        rig.mine(1);
        step
    });
    assert_eq!((rig.mined(), rig.last_sent()), (1, signed));
    for step in steps {
        assert_eq!(step.exits(3).hides("does not know").json()["waitingFor"]["code"], code);
    }
    rig.proxy.heal();
}

fn is_registry_state(method: &str, _: &Value) -> bool {
    matches!(method, "eth_call" | "eth_estimateGas")
}

fn is_stamp(method: &str, params: &Value) -> bool {
    let selector = hex::encode_prefixed(&keccak256("anchorOf(address,bytes32)")[..4]);
    method == "eth_call" && params[0].to_string().contains(&selector)
}

#[test]
fn a_nonce_that_is_newer_than_the_registry_s_state_costs_nothing() {
    for (hides_receipts, code) in [(false, "node_disagrees"), (true, "used_nonce")] {
        let rig = Rig::new(TREE);
        tear(&rig, hides_receipts, is_registry_state);
        sits_out(&rig, code);
        rig.finish_at(&[TIP]);
    }
}

#[test]
fn a_nonce_that_is_older_than_the_registry_s_state_signs_nothing() {
    let mut rig = Rig::new(TREE);
    tear(&rig, false, |method, _| method == NONCE);
    rig.add("b");
    sits_out(&rig, "node_disagrees");
    rig.finish_at(&[TIP, TIP]);
}

#[test]
fn a_count_without_its_stamp_is_not_an_unknown_anchor() {
    for (hides_receipts, code) in [(false, "node_disagrees"), (true, "second_look")] {
        let rig = Rig::new(TREE);
        tear(&rig, hides_receipts, is_stamp);
        sits_out(&rig, code);
        rig.finish_at(&[TIP]);
    }
}
