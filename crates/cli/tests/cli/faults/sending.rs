//! Sends that fail or seem to, and receipts that do not come.

use rootseal_tests::Treatment;
use serde_json::{Value, json};

use super::rig::*;

#[test]
fn three_refusals_while_records_arrive_in_two_streams_cost_nothing() {
    for strategy in STRATEGIES {
        let mut rig = Rig::new(strategy);
        rig.proxy.treat(SEND, Treatment::Refuse("txpool is full"));
        for _ in 0..3 {
            rig.waits("refused", &[]).says("txpool is full");
            rig.add("a");
            rig.add("b");
            rig.mine(1);
        }
        rig.user.run(&["status"]).exits(0).says("txpool is full");
        rig.proxy.heal();
        rig.finish(rig.one_batch());
    }
}

/// Has the node mine `raw` in place of what its pool holds, and returns the hash.
fn mine_instead(rig: &Rig, raw: &Value) -> Value {
    assert_ne!(&rig.last_sent(), raw, "the attempt was not replaced");
    rig.drop_pool();
    let hash = rig.rpc(SEND, json!([raw]));
    rig.mine(1);
    hash
}

#[test]
fn the_attempt_that_a_dearer_one_replaced_is_mined() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.waits("mining", &[]);
        let replaced = rig.last_sent();
        rig.drop_pool();
        rig.mine(1);
        rig.waits("mining", &IMPATIENT);
        let hash = mine_instead(&rig, &replaced);
        rig.finish(1);
        assert_eq!(rig.status()["anchors"][0]["transaction"], hash);
    }
}

#[test]
fn the_attempt_that_a_fuller_one_replaced_is_mined_and_the_rest_follows() {
    let mut rig = Rig::new(TREE);
    rig.waits("mining", &[]);
    let replaced = rig.last_sent();
    rig.add("b");
    rig.waits("mining", &[]);
    let hash = mine_instead(&rig, &replaced);
    rig.finish(2);
    assert_eq!(rig.user.json(&["receipt", "1.1.1"])["anchor"]["transaction"], hash);
}

#[test]
fn a_lost_answer_and_already_known_in_unfamiliar_words_change_nothing() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let before = rig.proxy.requests(SEND).len();
        for treatment in [Treatment::SwallowAnswer, Treatment::Reword("we have seen this one before")] {
            rig.proxy.treat(SEND, treatment);
            rig.waits("mining", &[]);
        }
        assert!(rig.proxy.requests(SEND).len() >= before + 2);
        rig.finish(1);
        assert_eq!(rig.status()["spend"]["onAnchors"]["attempts"], 1);
    }
}

#[test]
fn a_refusal_that_says_already_known_is_not_believed() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        rig.proxy.treat(SEND, Treatment::Refuse("already known"));
        rig.waits("refused", &[]);
        rig.proxy.heal();
        rig.finish(1);
    }
}

#[test]
fn a_used_nonce_without_a_receipt_costs_no_second_fee() {
    for strategy in STRATEGIES {
        for hidden in
            [Treatment::Answer(Value::Null), Treatment::Refuse("transaction indexing is in progress")]
        {
            let mut rig = Rig::new(strategy);
            rig.proxy.script(move |method| match method {
                "eth_getTransactionReceipt" | "eth_getTransactionByHash" => hidden.clone(),
                _ => Treatment::Forward,
            });
            rig.waits("mining", &[]);
            rig.mine(3);
            assert_eq!(rig.step(&IMPATIENT).exits(0).json()["anchor"]["feeKnown"], false);
            rig.user.run(&["status"]).exits(0).says("not known yet");
            rig.add("b");
            rig.finish(2);

            // The accounts catch up once the receipts come.
            rig.proxy.heal();
            assert_eq!(rig.step(&[]).exits(0).json()["anchor"]["feeKnown"], true);
            assert_eq!(rig.status()["spend"]["onAnchors"]["transactions"], 2);
        }
    }
}
