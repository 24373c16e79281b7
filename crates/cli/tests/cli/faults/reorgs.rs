//! Confirmations, and chains that change their past.

use serde_json::json;

use super::rig::*;

/// Sends an attempt and mines it.
fn mine_an_attempt(rig: &Rig) {
    rig.waits("mining", &[]);
    rig.mine(1);
}

#[test]
fn no_receipt_is_issued_before_the_confirmations() {
    // With one slot in an epoch, anvil finalizes the block two below its head.
    for (needed, words) in [("3", "3 confirmations of anchor 1"), ("finalized", "anchor 1 to be finalized")] {
        for strategy in STRATEGIES {
            let rig = Rig::with(strategy, &["--slots-in-an-epoch", "1"], &["--confirmations", needed]);
            mine_an_attempt(&rig);
            for _ in 0..2 {
                rig.waits("confirmations", &IMPATIENT);
                rig.user.run(&["status"]).exits(0).says(words);
                rig.user.run(&["receipt", "1.1.1"]).exits(3);
                rig.mine(1);
            }
            rig.step(&[]).exits(0);
            rig.finish(1);
        }
    }
}

#[test]
fn a_reorg_moves_the_transaction_before_receipts() {
    for strategy in STRATEGIES {
        let rig = Rig::with(strategy, &[], &["--confirmations", "3"]);
        mine_an_attempt(&rig);
        rig.mine(1);
        rig.waits("confirmations", &[]);
        rig.rpc("anvil_reorg", json!([2, [[rig.last_sent(), 1]]]));
        rig.mine(1);
        // The count starts again from its new block.
        rig.waits("confirmations", &[]);
        rig.finish(1);
        assert_eq!(rig.status()["spend"]["onAnchors"]["attempts"], 1);
    }
}

#[test]
fn a_reorg_moves_the_transaction_after_receipts() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.settle();
        rig.mine(1);
        let (issued, raw) = (rig.receipts(), rig.last_sent());
        rig.rpc("anvil_reorg", json!([2, []]));
        rig.rpc("evm_increaseTime", json!([60]));
        rig.rpc(SEND, json!([raw]));
        rig.mine(1);
        rig.finish(1);
        assert_ne!(rig.receipts(), issued, "new receipts state the later time");
        rig.verify(&issued).exits(0);
    }
}

#[test]
fn a_reorg_removes_the_transaction_before_receipts() {
    for strategy in STRATEGIES {
        let mut rig = Rig::with(strategy, &[], &["--confirmations", "3"]);
        mine_an_attempt(&rig);
        rig.waits("confirmations", &[]);
        rig.rpc("anvil_reorg", json!([1, []]));
        assert_eq!(rig.mined(), 0);
        rig.add("b");
        rig.finish(rig.one_batch());
    }
}

/// Anchors two records in turn, issues their receipts, and has `undo` remove both blocks.
fn receipts_verify_again_after(strategy: &'static str, args: &[&str], undo: impl Fn(&Rig)) {
    let mut rig = Rig::new(strategy);
    rig.settle();
    rig.add("b");
    rig.settle();
    let issued = rig.receipts();
    undo(&rig);
    assert_eq!(rig.mined(), 0);
    assert_ne!(rig.verify(&issued).status, Some(0));
    rig.add("a");
    rig.step(args).exits(3);
    rig.finish(3);
    rig.verify(&issued).exits(0);
}

#[test]
fn a_reorg_removes_anchors_after_receipts() {
    for strategy in STRATEGIES {
        receipts_verify_again_after(strategy, &[], |rig| drop(rig.rpc("anvil_reorg", json!([2, []]))));
    }
}

#[test]
fn a_reorg_removes_anchors_after_receipts_and_the_replacement_interval_has_passed() {
    for strategy in STRATEGIES {
        receipts_verify_again_after(strategy, &IMPATIENT, |rig| drop(rig.rpc("anvil_reorg", json!([2, []]))));
    }
}

#[test]
fn the_chain_gets_shorter_after_receipts() {
    for strategy in STRATEGIES {
        receipts_verify_again_after(strategy, &[], |rig| drop(rig.rpc("anvil_rollback", json!([2]))));
    }
}

#[test]
fn anchoring_again_after_a_reorg_is_reported_as_an_anchor() {
    let rig = Rig::new("tree");
    rig.settle();
    rig.rpc("anvil_reorg", json!([1, []]));
    rig.drop_pool();
    rig.mine_at_base_fee(10 * GWEI);
    rig.automine(true);
    rig.user.run(&["publish", "--replace-after", "1ms"]).exits(0).says("Anchor 1").hides("Nothing new");
    rig.finish(1);
}
