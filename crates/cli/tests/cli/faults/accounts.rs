//! Trouble with the key's account, and other stores on the same key.

use std::fs;

use rootseal_tests::{Anvil, Treatment};
use serde_json::json;

use super::rig::*;
use crate::support::*;

#[test]
fn another_program_takes_the_nonce() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.waits("mining", &[]);
        rig.drop_pool();
        let nonce = format!("{:#x}", rig.status()["attempt"]["nonce"].as_u64().unwrap());
        rig.rpc("eth_sendTransaction", json!([{ "from": address(0), "to": address(1), "nonce": nonce }]));
        rig.mine(1);
        rig.finish(2);
        assert_eq!(
            rig.status()["spend"]["onAnchors"]["transactions"],
            1,
            "the other program's fee is not the store's"
        );
    }
}

#[test]
fn the_account_runs_dry_and_is_refilled() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let fund = |wei: u64| {
            rig.rpc("anvil_setBalance", json!([address(0), format!("{wei:#x}")]));
            rig.mine(1);
        };
        fund(0);
        rig.waits("funds", &[]);
        rig.user.run(&["status"]).exits(0).says(&address(0)).says("holds 0 ETH");
        fund(GWEI * GWEI);
        rig.waits("mining", &[]);

        // And again, with an attempt signed.
        rig.drop_pool();
        fund(0);
        let publishing = rig.start_publishing(&[]).until_it_says("Waiting for funds");
        rig.automine(true);
        fund(GWEI * GWEI);
        publishing.succeeds();
        rig.finish(1);
    }
}

/// An estimate with which `publish` is mined, and runs out of gas.
fn underestimate(rig: &Rig) {
    rig.proxy.treat("eth_estimateGas", Treatment::Answer(json!("0x6000")));
}

#[test]
fn a_mined_attempt_that_reverts_is_paid_for_and_made_again() {
    let mut rig = Rig::new(TREE);
    underestimate(&rig);
    rig.waits("mining", &[]);
    let hash = rig.status()["attempt"]["transaction"].clone();
    rig.mine(1);
    assert_eq!(rig.rpc("eth_getTransactionReceipt", json!([hash]))["status"], "0x0");
    rig.proxy.heal();
    rig.add("b");
    rig.finish(2);
    assert_eq!(rig.status()["spend"]["onAnchors"]["transactions"], 2);
}

#[test]
fn three_reverts_in_a_row_stop_the_spending() {
    let rig = Rig::new(TREE);
    underestimate(&rig);
    rig.automine(true);
    rig.publish(&[]).exits(2).says("3 attempts in a row");
    rig.proxy.heal();
    rig.publish(&[]).exits(2).says("3 attempts in a row").says("--retry");
    assert_eq!(rig.mined(), 3);
    rig.publish(&["--retry"]).exits(0);
    rig.finish(4);
}

#[test]
fn an_old_backup_stops_and_sends_nothing() {
    let mut rig = Rig::new(TREE);
    rig.settle();
    fs::create_dir(rig.user.path("backup")).unwrap();
    for file in fs::read_dir(rig.user.path("rootseal-data")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), rig.user.path("backup").join(file.file_name())).unwrap();
    }
    rig.add("b");
    rig.settle();

    // With nothing to publish, and with something.
    rig.step(&["--store", "backup"]).exits(2).says("anchor 2").says("old backup");
    rig.user
        .run_with_input(&["certify", "-", "--no-wait", "--store", "backup"], "7\n")
        .exits(2)
        .says("old backup");
    rig.user.run(&["status", "--store", "backup"]).exits(0).says("old backup");
    rig.finish(2);
}

#[test]
fn a_second_store_on_the_key_stops_and_sends_nothing() {
    let mut rig = Rig::new(TREE);
    rig.settle();
    let second = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
    second.run(&["init", "--rpc", rig.anvil.url()]).exits(0).says("already has 1 anchor");
    second
        .run_with_input(&["certify", "-", "--no-wait"], "7\n")
        .exits(2)
        .says("anchor 1")
        .says("second store");
    rig.add("b");
    rig.finish(2);
}

#[test]
fn of_two_stores_that_race_for_one_anchor_the_loser_stops() {
    let rig = Rig::new(TREE);
    let second = User::on(&rig.anvil);
    second.run_with_input(&["certify", "-", "--no-wait"], "7\n").exits(3);
    rig.drop_pool();
    rig.settle();
    second.run(&["publish", "--no-wait"]).exits(2).says("second store");
    rig.finish(1);
}

#[test]
fn an_attempt_that_a_pool_holds_for_the_other_key_is_waited_for() {
    let rig = Rig::new("tree");
    rig.automine(true);
    rig.user.run(&["signer", &address(1)]).exits(0);
    rig.automine(false);
    let mut as_signer = rig.user.command(&["publish", "--no-wait"]);
    assert_eq!(as_signer.env("ROOTSEAL_PRIVATE_KEY", Anvil::key(1)).status().unwrap().code(), Some(3));
    rig.waits("mining", &IMPATIENT);
    rig.mine(1);
    rig.step(&IMPATIENT).exits(0);
    assert_eq!(rig.status()["spend"]["onAnchors"]["attempts"], 1);
}
