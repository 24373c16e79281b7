//! The ceiling, and replacements under both kinds of fee.

use serde_json::json;

use super::rig::*;

#[test]
fn above_the_ceiling_nothing_is_signed_and_status_says_why() {
    for strategy in STRATEGIES {
        let rig = Rig::with(strategy, &[], &["--max-fee", "20"]);
        rig.mine_at_base_fee(50 * GWEI);
        rig.waits("fee_ceiling", &[]);
        rig.user
            .run(&["status"])
            .exits(0)
            .says("needs 50 gwei")
            .says("ceiling is 20 gwei")
            .says("of 0 attempts");
        rig.mine_at_base_fee(5 * GWEI);
        rig.finish(1);
        assert!(rig.status()["waitingFor"].is_null());
    }
}

#[test]
fn an_attempt_dropped_at_the_ceiling_comes_back_with_the_newer_records() {
    for strategy in STRATEGIES {
        let mut rig = Rig::with(strategy, &[], &["--max-fee", "10.5"]);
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
        assert_eq!(rig.status()["attempt"]["maxFeeWei"], "10500000000");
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
