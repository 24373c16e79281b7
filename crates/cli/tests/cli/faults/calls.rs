//! The publisher's calls, which are priced and followed as anchors are.

use rootseal_tests::Treatment;
use serde_json::{Value, json};

use super::rig::*;
use crate::support::{Ran, address};

fn statuses(ran: Ran) -> Vec<Value> {
    ran.json_lines().iter().map(|line| line["status"].clone()).collect()
}

/// Sends a call that names a signer, and leaves before it is mined.
fn leave_a_call(rig: &Rig, args: &[&str]) {
    let ran = rig.user.run(&[&["signer", &address(1), "--no-wait", "--json"], args].concat());
    assert_eq!(statuses(ran.exits(3)), ["pending"]);
}

#[test]
fn a_range_is_disowned_where_receipts_come_before_their_block() {
    let mut rig = Rig::with(TREE, &["--block-time", "0.1"], &[]);
    for _ in 0..3 {
        rig.publish(&[]).exits(0);
        rig.add("b");
    }
    rig.mine(3);
    rig.proxy.lag(3);
    // These requests pass the lag by, as Base answers them from the block that it is building.
    rig.proxy.script_with_params(|method, params| {
        let is_early = matches!(method, "eth_getTransactionReceipt" | "eth_getTransactionByHash")
            || method == "eth_getTransactionCount" && params[1] == "pending";
        if is_early { Treatment::ForwardWith(params.clone()) } else { Treatment::Forward }
    });
    assert_eq!(statuses(rig.user.run(&["disown", "1-3", "--json"]).exits(0)), ["mined"; 3]);
    rig.has_paid(&[TIP; 6]);
}

#[test]
fn many_records_are_revoked_once_each_and_a_bad_index_sends_nothing() {
    let mut rig = Rig::new(TREE);
    rig.add("a");
    rig.add("b");
    mine_after_each_send(&rig.anvil, &rig.proxy);
    let revoke = |indexes: &[&str]| rig.user.run(&[&["revoke", "--json"], indexes].concat());
    revoke(&["1.1.1", "1.1.99", "3.1.1"]).exits(2).says("no record");
    assert_eq!((rig.mined(), rig.pending()), (0, 0));

    assert_eq!(statuses(revoke(&["1.1.1", "3.1.1", "1.1.1"]).exits(0)), ["mined"; 2]);
    assert_eq!(statuses(revoke(&["3.1.1", "1.1.3"]).exits(0)), ["unchanged", "mined"]);
    rig.publish(&[]).exits(0);
    assert_eq!(
        rig.verify(&rig.receipts()).exits(1).stdout.lines().filter(|line| line.contains("revoked")).count(),
        3
    );
    rig.has_paid(&[TIP; 4]);
}

#[test]
fn a_call_that_is_passed_over_raises_its_fee() {
    let rig = Rig::new(TREE);
    // Anvil would suggest the last tip that it mined.
    rig.proxy.treat("eth_maxPriorityFeePerGas", Treatment::Answer(json!(format!("{TIP:#x}"))));
    leave_a_call(&rig, &[]);
    rig.drop_pool();
    rig.mine(1);
    leave_a_call(&rig, &IMPATIENT);
    rig.mine(1);
    assert_eq!(rig.user.json(&["signer"])["signer"], address(1).to_lowercase());
    rig.finish_at(&[raised(TIP), TIP]);
}

#[test]
fn publish_sees_an_abandoned_call_through() {
    for is_dropped in [false, true] {
        let rig = Rig::new(TREE);
        leave_a_call(&rig, &[]);
        if is_dropped {
            rig.drop_pool();
        }
        rig.finish_at(&[TIP, TIP]);
        assert_eq!(rig.user.json(&["signer"])["signer"], address(1).to_lowercase());
        assert_eq!(rig.status()["spend"]["attempts"], 3, "the deployment, the call and the anchor");
    }
}

#[test]
fn a_call_that_was_mined_after_its_command_left_counts_once_that_is_run_again() {
    let rig = Rig::new(TREE);
    leave_a_call(&rig, &[]);
    rig.mine(1);
    assert_eq!(rig.user.json(&["signer", &address(1)])["status"], "mined");
    rig.has_paid(&[TIP]);
}
