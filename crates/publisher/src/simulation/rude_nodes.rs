//! What real nodes and chains do, one at a time, with the exact fee that it may cost.

use rootseal_store::Strategy;

use super::{
    node::{Client, Node, Tear},
    operator::{CEILING, Operator, REPLACE_AFTER},
    scenarios::{assert_waits, for_both_strategies, with_a_record},
    world::{GAS, GWEI, World},
};
use crate::{Ether, Gwei, Halt, Wait, machine::RECEIPT_PATIENCE_MILLIS};

/// The price of each transaction that was paid for.
fn prices(operator: &Operator) -> Vec<u128> {
    operator.world().paid().map(|paid| paid.price).collect()
}

fn pass_an_interval(operator: &Operator) {
    operator.world().now += REPLACE_AFTER;
    operator.world().mine();
}

#[test]
fn a_nonce_from_a_newer_block_than_the_registry_costs_no_second_fee() {
    for (tear, lag, hides_receipts) in [
        (Tear::NonceAhead, 1, false),
        (Tear::NonceAhead, 1, true),
        (Tear::RegistryBehind(30), 0, false),
        (Tear::RegistryBehind(30), 0, true),
    ] {
        for_both_strategies(|mut operator| {
            operator.publish().unwrap();
            operator.world().nodes[0] = Node { tear, lag, hides_receipts, ..Node::healthy(Client::Geth) };
            let sent = operator.world().gossip[0];
            operator.world().mine_only(Some(sent));
            for _ in 0..27 {
                operator.world().now += 61_000;
                operator.publish().unwrap();
            }
            assert_eq!((operator.finish(), operator.world().signed.len()), (1, 1), "{tear:?}");
        });
    }
}

#[test]
fn a_node_that_stands_still_for_hours_with_its_nonce_ahead_costs_no_second_fee() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.publish().unwrap();
    operator.world().mine();
    operator.world().nodes[0] = Node { tear: Tear::NonceAhead, lag: 1, ..Node::healthy(Client::Geth) };
    for _ in 0..5 {
        assert_waits!(operator.publish(), Wait::UsedNonce { .. });
        operator.world().now += RECEIPT_PATIENCE_MILLIS;
    }
    assert_eq!(operator.finish(), 1);
}

#[test]
fn torn_reads_never_make_our_own_anchor_unknown() {
    for seed in 0..50 {
        let mut operator = Operator::new(World::new(seed, Strategy::Tree, 1, false));
        operator.world().nodes[0].tear = Tear::AtRandom(0.4);
        for round in 1..=4 {
            operator.add("a");
            operator.request(0, true);
            operator.request(1, true);
            while operator.issue_receipts() < round {
                operator.run(&[0, 1], usize::MAX).unwrap().unwrap();
                operator.world().mine();
            }
        }
        assert_eq!(operator.finish(), 4);
    }
}

#[test]
fn a_node_that_never_says_what_was_mined_costs_three_fees_at_most() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().nodes[0] =
        Node { tear: Tear::RegistryBehind(10_000), hides_receipts: true, ..Node::healthy(Client::Geth) };
    operator.world().hid_receipts = true;
    for _ in 0..20 {
        operator.publish().ok();
        operator.world().mine();
        operator.world().now += RECEIPT_PATIENCE_MILLIS;
    }
    assert_eq!(operator.publish(), Err(Halt::KeepsReverting { count: 3 }));
    assert_eq!(operator.finish(), 3);
}

#[test]
fn a_nonce_that_another_program_used_beyond_the_node_s_state_waits_for_an_hour_or_the_operator() {
    for is_told_to_retry in [false, true] {
        let mut operator = with_a_record(Strategy::Tree, 1);
        operator.world().nodes[0].state_window = 2;
        operator.publish().unwrap();
        operator.world().use_nonce();
        (0..5).for_each(|_| operator.world().mine());
        assert_waits!(operator.publish(), Wait::UsedNonce { nonce: 0 });
        if is_told_to_retry {
            operator.processes[0].allow_retry();
        } else {
            operator.world().now += RECEIPT_PATIENCE_MILLIS;
            assert_waits!(operator.step(), Wait::UsedNonce { nonce: 0 });
            operator.world().mine();
        }
        assert_waits!(operator.step(), Wait::Mining { .. });
        assert_eq!(operator.finish(), 1);
    }
}

#[test]
fn sends_that_fail_for_hours_raise_no_price() {
    for_both_strategies(|mut operator| {
        operator.world().nodes[0].send_outage = 1.0;
        for _ in 0..200 {
            assert_waits!(operator.publish(), Wait::Refused { .. });
            pass_an_interval(&operator);
        }
        operator.finish();
        assert_eq!(prices(&operator), [21 * GWEI]);
    });
}

#[test]
fn an_attempt_that_a_pool_took_before_the_sends_failed_is_outbid_once() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.publish().unwrap();
    operator.world().nodes[0] = Node { send_outage: 1.0, ..Node::healthy(Client::Geth) };
    for _ in 0..200 {
        pass_an_interval(&operator);
        assert_waits!(operator.publish(), Wait::Refused { .. });
    }
    operator.finish();
    assert_eq!(prices(&operator), [20 * GWEI + GWEI * 11 / 10 + 1]);
}

#[test]
fn a_tip_that_is_passed_over_for_hours_stops_at_three_times_the_market_s() {
    for hides_pool in [false, true] {
        let mut operator = with_a_record(Strategy::Tree, 1);
        operator.world().nodes[0].hides_pool = hides_pool;
        operator.world().congested = true;
        for _ in 0..200 {
            assert_waits!(operator.publish(), Wait::Mining { .. });
            pass_an_interval(&operator);
        }
        operator.finish();
        let tip = prices(&operator)[0] - 20 * GWEI;
        assert!((GWEI * 27 / 10..=3 * GWEI).contains(&tip), "{tip}");
    }
}

#[test]
fn besu_gets_its_wider_margin_at_once_and_no_other_client_does() {
    for (client, tip) in [(Client::Geth, 1_100_000_001), (Client::Besu, 3_350_000_001)] {
        let mut operator = with_a_record(Strategy::Tree, 1);
        operator.world().nodes[0] = Node::healthy(client);
        operator.publish().unwrap();
        operator.add("b");
        assert_waits!(operator.publish(), Wait::Mining { .. });
        operator.world().mine();
        operator.finish();
        assert_eq!(prices(&operator), [20 * GWEI + tip], "{client:?}");
    }
}

#[test]
fn the_price_that_a_wait_names_includes_the_tip_that_the_chain_demands() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().demands_tip = true;
    operator.world().set_rate(CEILING);
    operator.world().mine();
    let wait = Wait::FeeCeiling { needed: Gwei(CEILING + GWEI), ceiling: Gwei(CEILING) };
    assert_eq!(operator.publish(), Ok(Some(wait)));
    operator.world().set_rate(CEILING - GWEI);
    operator.world().mine();
    operator.publish().unwrap();
    operator.world().mine();
    assert_eq!(prices(&operator), [CEILING]);
}

#[test]
fn a_low_balance_leaves_room_for_a_rollup_s_data_fee() {
    // The first is within the quarter that is never offered. The second takes an attempt without headroom.
    for data_price in [10, 25] {
        let mut operator = with_a_record(Strategy::Tree, 1);
        operator.world().data_fee = data_price * GWEI * u128::from(GAS);
        operator.world().balance = 56 * GWEI * u128::from(GAS);
        assert_waits!(operator.publish(), Wait::Mining { .. });
        operator.world().mine();
        assert_eq!(operator.step(), Ok(None));
        assert_eq!(operator.finish(), 1);
    }
}

#[test]
fn the_balance_that_a_wait_names_is_enough() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().balance = 1;
    let Ok(Some(Wait::Funds { needed: Ether(needed), .. })) = operator.publish() else { panic!("no wait") };
    operator.world().balance = needed;
    operator.publish().unwrap();
    operator.world().mine();
    assert_eq!(operator.step(), Ok(None));
}

#[test]
fn calls_follow_each_other_where_receipts_come_before_their_block() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().nodes[0] = Node { has_early_receipts: true, lag: 1, ..Node::healthy(Client::Geth) };
    for _ in 0..5 {
        operator.start_call();
        while let Some(wait) = operator.step_call(&[], usize::MAX).unwrap().unwrap() {
            assert!(matches!(wait, Wait::Mining { .. } | Wait::Refused { .. }), "{wait:?}");
            operator.world().mine();
        }
    }
    assert_eq!(prices(&operator).len(), 5);
}

#[test]
fn a_call_is_raised_and_the_next_anchor_sees_an_abandoned_one_through() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.start_call();
    assert_waits!(operator.step_call(&[], usize::MAX).unwrap(), Wait::Mining { .. });
    operator.world().set_rate(90 * GWEI);
    pass_an_interval(&operator);
    assert_waits!(operator.publish(), Wait::Mining { .. });
    operator.world().mine();
    assert_eq!(prices(&operator), [90 * GWEI + GWEI * 11 / 10 + 1]);
    assert_eq!((operator.finish(), operator.store.spend().unwrap().paid), (2, 2));
}

#[test]
fn a_call_waits_for_an_anchor_in_flight() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.publish().unwrap();
    operator.start_call();
    assert_waits!(operator.step_call(&[], usize::MAX).unwrap(), Wait::OtherTransaction { .. });
    assert_eq!((operator.finish(), operator.world().signed.len()), (2, 2));
}

#[test]
fn a_call_that_is_made_again_on_a_stale_registry_is_not_paid_again() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.start_call();
    operator.step_call(&[], usize::MAX).unwrap().unwrap();
    operator.world().mine();
    operator.publish().unwrap();
    operator.world().mine();
    assert_eq!(operator.step(), Ok(None));
    operator.world().nodes[0].tear = Tear::RegistryBehind(3);
    operator.start_call();
    assert_waits!(operator.step_call(&[], usize::MAX).unwrap(), Wait::NodeDisagrees { .. });
    assert_eq!(operator.finish(), 2);
}

#[test]
fn a_call_whose_replaced_attempt_was_mined_without_a_receipt_is_not_paid_again() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().congested = true;
    operator.start_call();
    operator.step_call(&[], usize::MAX).unwrap().unwrap();
    pass_an_interval(&operator);
    operator.step_call(&[], usize::MAX).unwrap().unwrap();
    let [replaced, _] = operator.world().gossip[..] else { panic!("the call is raised once") };
    operator.world().congested = false;
    operator.world().mine_only(Some(replaced));
    operator.world().nodes[0] =
        Node { tear: Tear::RegistryBehind(3), hides_receipts: true, ..Node::healthy(Client::Geth) };
    assert_waits!(operator.step_call(&[], usize::MAX).unwrap(), Wait::UsedNonce { .. });
    assert_eq!(operator.finish(), 2);
}

#[test]
fn a_nonce_of_zero_undoes_no_accounts() {
    for_both_strategies(|mut operator| {
        operator.finish();
        let spend = operator.store.spend().unwrap();
        operator.world().nodes[0] =
            Node { tear: Tear::NonceZero, hides_receipts: true, ..Node::healthy(Client::Besu) };
        operator.add("b");
        assert_waits!(operator.publish(), Wait::NodeDisagrees { .. });
        assert_eq!(operator.store.spend().unwrap(), spend);
    });
}

#[test]
fn one_short_run_reaches_the_second_url_if_the_first_refuses_or_drops_the_attempt() {
    let healthy = Node::healthy(Client::Geth);
    for first in [
        Node { send_outage: 1.0, ..healthy.clone() },
        Node { refusal: 1.0, ..healthy.clone() },
        Node { silent_drop: 1.0, ..healthy.clone() },
    ] {
        for_both_strategies(|mut operator| {
            operator.world().nodes = vec![first.clone(), healthy.clone()];
            assert_waits!(operator.publish(), Wait::Mining { .. });
            operator.world().mine();
            assert_eq!((operator.publish(), operator.world().signed.len()), (Ok(None), 1), "{first:?}");
        });
    }
}

/// Leaves an attempt that was signed with this market tip, and that no pool holds.
fn strand_an_attempt(operator: &mut Operator, node: &Node, tip: u128) {
    operator.world().nodes[0] = node.clone();
    operator.world().tip = tip;
    operator.publish().unwrap();
    operator.world().nodes[0].heal();
    operator.world().tip = GWEI;
}

fn nodes_that_strand() -> [Node; 2] {
    let healthy = Node::healthy(Client::Geth);
    [Node { refusal: 1.0, ..healthy.clone() }, Node { silent_drop: 1.0, ..healthy }]
}

#[test]
fn an_attempt_from_a_fee_spike_is_priced_again_before_it_is_sent_again() {
    for node in nodes_that_strand() {
        for_both_strategies(|mut operator| {
            strand_an_attempt(&mut operator, &node, 80 * GWEI);
            operator.publish().unwrap();
            operator.world().mine();
            assert_eq!(prices(&operator), [21 * GWEI], "{node:?}");
        });
    }
}

#[test]
fn an_attempt_over_a_ceiling_that_was_lowered_is_not_sent_again() {
    for node in nodes_that_strand() {
        for_both_strategies(|mut operator| {
            strand_an_attempt(&mut operator, &node, GWEI);
            operator.settings.max_fee = Gwei(5 * GWEI);
            for _ in 0..3 {
                assert_waits!(operator.publish(), Wait::FeeCeiling { .. });
                pass_an_interval(&operator);
            }
            assert_eq!(operator.world().paid().count(), 0, "{node:?}");
            operator.world().set_rate(GWEI);
            operator.world().mine();
            operator.publish().unwrap();
            operator.world().mine();
            assert_eq!(prices(&operator), [2 * GWEI], "{node:?}");
        });
    }
}

#[test]
fn an_attempt_that_the_balance_no_longer_covers_gives_way_to_one_that_it_does() {
    for node in nodes_that_strand() {
        for_both_strategies(|mut operator| {
            strand_an_attempt(&mut operator, &node, GWEI);
            operator.world().balance = 37 * GWEI * u128::from(GAS);
            assert_waits!(operator.publish(), Wait::Mining { .. });
            operator.world().mine();
            assert_eq!(prices(&operator), [21 * GWEI], "{node:?}");
        });
    }
}
