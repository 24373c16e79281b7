//! The ceiling, and replacements under both kinds of fee.

use rootseal_publisher::Ether;
use rootseal_tests::Treatment;
use serde_json::json;

use super::rig::*;

#[test]
fn above_the_ceiling_nothing_is_signed_and_status_says_why() {
    for strategy in STRATEGIES {
        let rig = Rig::with(strategy, &[], &["--max-fee", "20"]);
        rig.mine_at_base_fee(50 * GWEI);
        rig.waits("fee_ceiling", &[]);
        rig.user.run(&["status"]).exits(0).says("needs 51 gwei").says("ceiling is 20 gwei");
        assert_eq!(rig.status()["spend"]["onAnchors"]["attempts"], 0);
        rig.mine_at_base_fee(5 * GWEI);
        rig.finish(1);
        assert!(rig.status()["waitingFor"].is_null());
    }
}

#[test]
fn an_attempt_dropped_at_the_ceiling_comes_back_with_the_newer_records() {
    for strategy in STRATEGIES {
        let mut rig = Rig::with(strategy, &[], &["--max-fee", "11.5"]);
        rig.mine_at_base_fee(10 * GWEI);
        rig.waits("mining", &[]);
        let first = rig.last_sent();

        rig.drop_pool();
        rig.mine_at_base_fee(10 * GWEI);
        rig.waits("fee_ceiling", &IMPATIENT);
        assert_eq!((rig.pending(), rig.last_sent()), (1, first));

        rig.drop_pool();
        rig.add("b");
        rig.step(&IMPATIENT).exits(3);
        assert_eq!(rig.status()["attempt"]["maxFeeWei"], "11500000000");
        rig.finish(rig.one_batch());
    }
}

#[test]
fn a_passed_over_attempt_is_raised_a_tenth_but_not_before_the_interval() {
    let kinds =
        [("cancun", "0x2", &["maxFeePerGas", "maxPriorityFeePerGas"][..]), ("berlin", "0x0", &["gasPrice"])];
    for strategy in STRATEGIES {
        for (hardfork, kind, prices) in kinds {
            let rig = Rig::with(strategy, &["--hardfork", hardfork], &["--replace-after", "1h"]);
            let in_flight =
                || rig.rpc("eth_getTransactionByHash", json!([rig.status()["attempt"]["transaction"]]));
            rig.waits("mining", &[]);
            let old = in_flight();
            rig.drop_pool();
            rig.mine(1);
            rig.waits("mining", &[]);
            assert_eq!(in_flight()["hash"], old["hash"]);

            rig.waits("mining", &IMPATIENT);
            let new = in_flight();
            assert_eq!((&new["type"], &new["nonce"]), (&json!(kind), &old["nonce"]));
            for &price in prices {
                assert!(quantity(&new[price]) * 10 > quantity(&old[price]) * 11, "{price}: {old} {new}");
            }
            rig.finish(1);
        }
    }
}

/// Sends are treated so for 15 intervals, with a block in each. Then the market's price must be paid.
fn pays_the_market_s_tip_after(treatment: Treatment) {
    let rig = Rig::new(TREE);
    rig.proxy.treat(SEND, treatment);
    for _ in 0..15 {
        rig.waits("refused", &IMPATIENT);
        rig.mine_at_base_fee(10 * GWEI);
    }
    rig.proxy.heal();
    rig.finish_at(&[TIP]);
}

#[test]
fn sends_that_are_answered_503_never_raise_the_tip() {
    pays_the_market_s_tip_after(Treatment::RefuseWithStatus(503, "no backend is currently healthy"));
}

#[test]
fn a_refusal_of_the_gas_limit_never_raises_the_tip() {
    pays_the_market_s_tip_after(Treatment::Refuse("intrinsic gas too low: gas 21000, minimum needed 22600"));
}

#[test]
fn while_blocks_pass_it_over_the_tip_stops_under_three_times_the_market_s() {
    let rig = Rig::new(TREE);
    for _ in 0..16 {
        rig.drop_pool();
        rig.mine_at_base_fee(10 * GWEI);
        rig.waits("mining", &IMPATIENT);
    }
    let tips = std::iter::successors(Some(TIP), |&tip| Some(raised(tip)));
    rig.finish_at(&[tips.take_while(|&tip| tip <= 3 * TIP).last().unwrap()]);
}

/// An OP Stack replica passes a transaction on to the sequencer, and may keep a copy that outlives the sequencer's.
#[test]
fn an_attempt_at_the_ceiling_that_only_a_replica_holds_is_sent_again() {
    let mut rig = Rig::with(TREE, &[], &["--max-fee", "11.5"]);
    rig.mine_at_base_fee(10 * GWEI);
    rig.waits("mining", &[]);
    let copy = rig.rpc("eth_getTransactionByHash", json!([rig.status()["attempt"]["transaction"]]));
    rig.proxy.script_with_params(move |method, params| match method {
        "eth_getTransactionByHash" if params[0] == copy["hash"] => Treatment::Answer(copy.clone()),
        _ => Treatment::Forward,
    });
    rig.drop_pool();
    rig.add("b");
    rig.finish_at(&[TIP, TIP]);
}

#[test]
fn while_anchor_2_waits_anchor_1_is_shown_with_its_own_fee() {
    let mut rig = Rig::with(TREE, &[], &["--confirmations", "2"]);
    mine_after_each_send(&rig.anvil, &rig.proxy);
    rig.waits("confirmations", &[]);
    rig.mine(1);
    rig.add("b");
    let ran =
        rig.user.run(&["publish", "--no-wait"]).exits(3).says("Anchor 1").says("confirmations of anchor 2");
    let fees: Vec<_> = rig.payments().iter().map(|paid| Ether(paid.fee).to_string()).collect();
    ran.says(&fees[0]).hides(&fees[1]);
    rig.finish_at(&[TIP, TIP]);
}
