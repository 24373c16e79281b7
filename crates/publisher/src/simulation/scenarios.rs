//! One fault at a time, with the exact number of fees that it may cost.

use rootseal_store::Strategy;

use super::{
    node::{Client, Node},
    operator::{CEILING, Operator, REPLACE_AFTER},
    world::{GWEI, World},
};
use crate::{Halt, Wait};

pub(super) fn with_a_record(strategy: Strategy, depth: u64) -> Operator {
    let mut operator = Operator::new(World::new(0, strategy, depth, false));
    operator.add("a");
    operator
}

pub(super) fn for_both_strategies(scenario: impl Fn(Operator)) {
    [Strategy::Tree, Strategy::Single].into_iter().for_each(|strategy| scenario(with_a_record(strategy, 1)));
}

macro_rules! assert_waits {
    ($outcome:expr, $wait:pat) => {
        let outcome = $outcome;
        assert!(matches!(outcome, Ok(Some($wait))), "{outcome:?}");
    };
}
pub(super) use assert_waits;

#[test]
fn three_refusals_while_records_arrive_in_two_streams_cost_one_fee() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().nodes[0].refusal = 1.0;
    operator.request(0, false);
    for _ in 0..3 {
        assert_waits!(operator.step(), Wait::Refused { .. });
        operator.add("a");
        operator.add("b");
        operator.world().now += 2000;
    }
    operator.world().nodes[0].refusal = 0.0;
    assert_waits!(operator.step(), Wait::Mining { .. });
    operator.world().mine();
    assert_eq!(operator.finish(), 1);
}

#[test]
fn a_replaced_attempt_that_is_mined_anchors_its_part_and_the_rest_follows() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    assert_waits!(operator.publish(), Wait::Mining { .. });
    operator.add("b");
    assert_waits!(operator.publish(), Wait::Mining { .. });
    let replaced = operator.world().gossip[0];
    operator.world().mine_only(Some(replaced));
    assert_waits!(operator.step(), Wait::Mining { .. });
    assert_eq!(operator.issue_receipts(), 1);
    assert_eq!(operator.finish(), 2);
}

#[test]
fn a_lost_answer_and_unfamiliar_words_for_known_change_nothing() {
    for_both_strategies(|mut operator| {
        operator.world().nodes[0] = Node { lost_answer: 1.0, ..Node::healthy(Client::Reth) };
        assert_waits!(operator.publish(), Wait::Mining { .. });
        operator.world().now += 5000;
        assert_waits!(operator.step(), Wait::Mining { .. });
        assert_waits!(operator.step(), Wait::Mining { .. });
        assert_eq!((operator.finish(), operator.store.spend().unwrap().attempts), (1, 1));
    });
}

#[test]
fn an_attempt_dropped_at_the_ceiling_comes_back_with_the_newer_records() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().set_rate(CEILING - GWEI);
    operator.world().mine();
    assert_waits!(operator.publish(), Wait::Mining { .. });
    operator.world().nodes[0].pool.clear();
    operator.world().now += REPLACE_AFTER;
    operator.world().mine();
    assert_waits!(operator.step(), Wait::FeeCeiling { .. });
    assert_eq!(operator.world().nodes[0].pool.len(), 1);

    operator.world().nodes[0].pool.clear();
    operator.add("b");
    operator.publish().unwrap();
    assert_eq!(operator.finish(), 1);
}

#[test]
fn above_the_ceiling_nothing_is_signed() {
    for_both_strategies(|mut operator| {
        operator.world().set_rate(CEILING + 1);
        operator.world().mine();
        assert_waits!(operator.publish(), Wait::FeeCeiling { .. });
        assert!(operator.store.summary().unwrap().waiting_for.unwrap().contains("ceiling is 200 gwei"));
        assert!(operator.world().signed.is_empty());
        assert_eq!(operator.finish(), 1);
    });
}

#[test]
fn every_client_takes_each_bump_and_bumps_keep_their_interval() {
    for (client, is_legacy) in Client::ALL.into_iter().flat_map(|client| [(client, false), (client, true)]) {
        let mut operator = Operator::new(World::new(0, Strategy::Tree, 1, is_legacy));
        operator.world().nodes[0] = Node::healthy(client);
        operator.world().congested = true;
        for _ in 0..26 {
            operator.add("a");
            operator.request(0, false);
            assert_waits!(operator.step(), Wait::Mining { .. });
            operator.world().mine();
        }
        let taken: Vec<u64> =
            operator.world().gossip.iter().map(|transaction| transaction.signed_at).collect();
        // Besu's margin is a tenth of the base fee, so one replacement takes the tip to its limit.
        // The records that come after that take a second anchor.
        let (replacements, fees) = if matches!(client, Client::Besu) && !is_legacy { (1, 2) } else { (5, 1) };
        assert_eq!(taken.len(), 1 + replacements, "{client:?}");
        assert!(taken.is_sorted_by(|earlier, later| earlier + REPLACE_AFTER <= *later));
        assert_eq!(operator.finish(), fees);
    }
}

#[test]
fn a_used_nonce_without_a_receipt_is_not_paid_again() {
    for_both_strategies(|mut operator| {
        operator.world().nodes[0].hides_receipts = true;
        operator.publish().unwrap();
        (0..9).for_each(|_| operator.world().mine());
        assert_eq!(operator.step(), Ok(None));
        assert_eq!((operator.issue_receipts(), operator.finish()), (1, 1));
    });
}

#[test]
fn a_lagging_endpoint_takes_no_anchor_back_and_gives_way_to_the_next() {
    for_both_strategies(|mut operator| {
        operator.world().nodes.push(Node::healthy(Client::Besu));
        operator.publish().unwrap();
        operator.world().mine();
        assert_eq!(operator.step(), Ok(None));
        operator.world().nodes[0].lag = 2;
        assert_waits!(operator.publish(), Wait::NodeBehind { .. });
        assert_eq!(operator.issue_receipts(), 1);
        assert_eq!(operator.step(), Ok(None));
        assert_eq!(operator.finish(), 1);
    });
}

#[test]
fn a_kill_at_any_request_between_sealing_and_confirming_costs_no_fee() {
    for (strategy, requests) in
        (0..100).flat_map(|requests| [(Strategy::Tree, requests), (Strategy::Single, requests)])
    {
        let mut operator = with_a_record(strategy, 2);
        operator.world().racing = 0.3;
        operator.request(0, true);
        operator.run(&[0], requests);
        assert_eq!(operator.finish(), 1, "killed after {requests} requests");
    }
}

#[test]
fn another_program_may_use_the_nonce() {
    for_both_strategies(|mut operator| {
        operator.publish().unwrap();
        operator.world().use_nonce();
        assert_waits!(operator.step(), Wait::Mining { .. });
        assert_eq!(operator.finish(), 1);
    });
}

#[test]
fn a_dry_account_waits_without_raising_its_price() {
    for_both_strategies(|mut operator| {
        operator.publish().unwrap();
        operator.world().balance = 0;
        for _ in 0..20 {
            operator.world().mine();
            assert_waits!(operator.step(), Wait::Funds { .. });
        }
        assert_eq!(operator.world().signed.len(), 1);
        assert_eq!(operator.finish(), 1);
    });
}

#[test]
fn a_revert_is_tried_again_but_not_for_ever() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().reverts_to_come = 9;
    operator.request(0, true);
    for _ in 0..3 {
        assert_waits!(operator.step(), Wait::Mining { .. });
        operator.world().mine();
    }
    assert_eq!(operator.step(), Err(Halt::KeepsReverting { count: 3 }));
    assert_eq!(operator.publish(), Err(Halt::KeepsReverting { count: 3 }), "a new run starts to pay again");
    assert_eq!((operator.finish(), operator.store.spend().unwrap().paid), (4, 4));
}

#[test]
fn a_reorg_before_confirmation_costs_no_second_fee() {
    for (strategy, back_to_pool) in
        [Strategy::Tree, Strategy::Single].into_iter().flat_map(|s| [(s, true), (s, false)])
    {
        let mut operator = with_a_record(strategy, 3);
        operator.publish().unwrap();
        operator.world().mine();
        assert_waits!(operator.step(), Wait::Confirmations { .. });
        assert_eq!(operator.issue_receipts(), 0);
        operator.world().reorg(2, back_to_pool);
        assert_eq!(operator.finish(), 1);
    }
}

#[test]
fn roots_that_a_deep_reorg_removed_are_published_again_in_order() {
    for back_to_pool in [true, false] {
        let mut operator = with_a_record(Strategy::Tree, 1);
        operator.finish();
        operator.add("b");
        operator.finish();
        let roots = |operator: &Operator| {
            operator.world().anchors(u64::MAX).map(|anchor| anchor.1).collect::<Vec<_>>()
        };
        let before = roots(&operator);
        operator.world().reorg(20, back_to_pool);
        operator.add("c");
        assert_eq!(operator.finish(), 3);
        assert_eq!(roots(&operator)[..2], before);
        assert_eq!(operator.store.spend().unwrap().paid, 3);
    }
}

#[test]
fn blocks_that_share_a_second_are_still_counted() {
    let mut operator = with_a_record(Strategy::Tree, 5);
    operator.world().block_millis = 100;
    operator.publish().unwrap();
    for _ in 0..4 {
        operator.world().mine();
        assert_waits!(operator.step(), Wait::Confirmations { .. });
    }
    assert_eq!(operator.finish(), 1);
}

#[test]
fn two_publishers_at_once_share_one_fee() {
    for seed in 0..30 {
        let mut operator = Operator::new(World::new(seed, Strategy::Tree, 1, false));
        operator.add("a");
        operator.publish().unwrap();
        operator.add("b");
        operator.request(1, true);
        operator.run(&[0, 1], usize::MAX);
        assert_eq!(operator.finish(), 1);
    }
}

#[test]
fn a_single_transaction_that_a_receipt_names_comes_back_with_its_hash() {
    let mut operator = with_a_record(Strategy::Single, 1);
    operator.finish();
    let named = operator.world().executed[0].transaction.hash;
    operator.world().reorg(20, false);
    operator.world().congested = true;
    for _ in 0..20 {
        assert_waits!(operator.step(), Wait::Mining { .. });
        operator.world().mine();
    }
    assert_eq!(operator.finish(), 1);
    assert_eq!(operator.world().executed[0].transaction.hash, named);
}

#[test]
fn a_frozen_endpoint_is_passed_over_by_a_process_that_looks_only_once() {
    let mut operator = with_a_record(Strategy::Tree, 1);
    operator.world().nodes.push(Node::healthy(Client::Geth));
    operator.publish().unwrap();
    (0..20).for_each(|_| operator.world().mine());
    operator.world().nodes[0].lag = 20;
    assert_eq!(operator.publish(), Ok(None));
}

#[test]
fn lost_anchors_are_accepted_one_by_one_or_together_and_cost_no_fee() {
    // More than one look asks about.
    const LOST: u64 = 70;
    let mut operator = Operator::new(World::new(0, Strategy::Tree, 1, false));
    for _ in 0..LOST {
        operator.add("a");
        assert_waits!(operator.publish(), Wait::Mining { .. });
        operator.world().mine();
    }
    operator.lose_the_store();
    operator.add("b");
    assert_eq!(operator.publish(), Err(Halt::UnknownAnchor { sequence: 1 }));
    operator.settings.accept_lost = vec![1..=1, 3..=LOST];
    assert_eq!(operator.publish(), Err(Halt::UnknownAnchor { sequence: 2 }));
    operator.settings.accept_lost = vec![2..=LOST];
    assert_waits!(operator.publish(), Wait::Mining { .. });

    // Other processes go by the ledger, also when a reorg takes the first new anchor away.
    operator.settings.accept_lost.clear();
    operator.world().mine();
    assert_eq!(operator.publish(), Ok(None));
    operator.world().reorg(1, false);
    assert_waits!(operator.publish(), Wait::Mining { .. });
    operator.world().mine();
    assert_eq!(operator.publish(), Ok(None));
    assert_eq!(operator.store.lost_anchors().unwrap(), [1..=LOST]);
    assert_eq!((operator.issue_receipts(), operator.world().paid().count() as u64), (1, LOST + 1));
}
