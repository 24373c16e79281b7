//! Processes that are killed, or run side by side.

use std::{env, time::Duration};

use rootseal_tests::Treatment;

use super::rig::*;
use crate::support::Ran;

/// Runs `publish` until the proxy holds a request, and kills it there. Returns the method, unless it finished first.
fn kill_when_held(rig: &Rig) -> Option<String> {
    let mut publishing = rig.start_publishing(&[]);
    let held = loop {
        if let Some(method) = rig.proxy.next_held(Duration::from_millis(20)) {
            break Some(method);
        }
        if publishing.has_ended() {
            publishing.succeeds();
            return None;
        }
    };
    drop(publishing);
    rig.proxy.heal();
    held
}

fn kill_at_every_request(strategy: &'static str) {
    let mut rig = Rig::new(strategy);
    rig.automine(true);
    let mut killed_at = Vec::new();
    loop {
        let mut requests = 0..;
        let fatal = Some(killed_at.len());
        rig.proxy
            .script(move |_| if requests.next() == fatal { Treatment::Hold } else { Treatment::Forward });
        let Some(method) = kill_when_held(&rig) else { break };
        killed_at.push(method);
        rig.publish(&[]).exits(0);
        assert_eq!(rig.mined(), killed_at.len() as u64, "after kills at {killed_at:?}");
        rig.add(["a", "b"][killed_at.len() % 2]);
    }
    rig.proxy.heal();
    println!("{} kills: {killed_at:?}", killed_at.len());
    assert!(
        killed_at.iter().any(|method| method == "eth_getTransactionReceipt"),
        "no kill came after the send"
    );
    rig.finish(killed_at.len() as u64 + 1);
    rig.user.run(&["fsck"]).exits(0);
}

#[test]
fn kill_9_at_every_request_of_a_tree() {
    kill_at_every_request(TREE);
}

#[test]
fn kill_9_at_every_request_of_a_single_record() {
    kill_at_every_request("single");
}

#[test]
fn kill_9_on_either_side_of_the_send_and_while_confirming() {
    for strategy in STRATEGIES {
        let mut rig = Rig::with(strategy, &[], &["--confirmations", "2"]);
        for (treatment, pending) in [(Treatment::Hold, 0), (Treatment::HoldAnswer, 1)] {
            rig.proxy.treat(SEND, treatment);
            assert_eq!(kill_when_held(&rig).as_deref(), Some(SEND));
            assert_eq!(rig.pending(), pending);
            assert!(rig.status()["attempt"].is_object(), "the attempt was sent before it was stored");
            rig.add("b");
        }
        drop(rig.start_publishing(&[]).until_it_says("to be mined"));
        rig.mine(1);
        drop(rig.start_publishing(&[]).until_it_says("2 confirmations"));
        rig.finish(rig.one_batch());
    }
}

#[test]
fn a_second_publish_joins_the_first() {
    for strategy in STRATEGIES {
        let rig = Rig::new(strategy);
        let both =
            [(); 2].map(|()| rig.start_publishing(&["--replace-after", "1h"]).until_it_says("to be mined"));
        rig.mine(1);
        both.into_iter().for_each(Running::succeeds);
        rig.finish(1);
        assert_eq!(rig.status()["spend"]["onAnchors"]["attempts"], 1);
    }
}

#[test]
fn a_second_publish_with_newer_records_replaces_the_attempt_of_the_first() {
    let mut rig = Rig::new(TREE);
    let first = rig.start_publishing(&[]).until_it_says("to be mined");
    rig.add("b");
    let second = rig.start_publishing(&[]).until_it_says("to be mined");
    rig.mine(1);
    first.succeeds();
    second.succeeds();
    rig.finish(1);
}

#[test]
fn a_send_that_arrives_after_another_process_has_finished_costs_nothing() {
    for strategy in STRATEGIES {
        let mut rig = Rig::new(strategy);
        rig.proxy.treat(SEND, Treatment::Hold);
        let first = rig.start_publishing(&[]);
        rig.proxy.next_held(Duration::from_secs(120)).unwrap();
        rig.proxy.heal();
        rig.add("b");
        rig.settle();
        rig.proxy.release();
        first.succeeds();
        rig.finish(rig.one_batch());
    }
}

/// `RACE_ROUNDS` sets the number of rounds for each strategy, and `RACE_STRATEGY` picks one of them.
#[test]
fn two_processes_on_100_ms_blocks_pay_once_a_round() {
    let rounds = env::var("RACE_ROUNDS").map_or(3, |rounds| rounds.parse().expect("RACE_ROUNDS is a number"));
    let chosen = env::var("RACE_STRATEGY").ok().map(|name| {
        [STRATEGIES.into_iter().find(|&known| known == name).expect("RACE_STRATEGY is tree or single")]
    });
    for &strategy in chosen.as_ref().map_or(&STRATEGIES[..], |chosen| chosen) {
        let policy = ["--confirmations", "3", "--replace-after", "300ms"];
        let mut rig = Rig::with(strategy, &["--block-time", "0.1"], &policy);
        // The proxy would slow the requests down, and hide what a busy node does.
        rig.user.run(&["config", "--rpc", rig.anvil.url()]).exits(0);
        let (mut mined, mut bad_rounds) = (0, 0);
        for round in 1..=rounds {
            if round > 1 {
                rig.add("b");
            }
            let both = [(); 2].map(|()| rig.start_publishing(&[])).map(Running::end);
            let before = std::mem::replace(&mut mined, rig.mined());
            let is_sound = |ran: &Ran| ran.status == Some(0) && !ran.stderr.contains("does not know");
            if mined != before + 1 || !both.iter().all(is_sound) {
                bad_rounds += 1;
                println!("round {round}: {} transactions, {both:?}", mined - before);
            }
            if round % 100 == 0 {
                println!("{round} rounds, {mined} transactions, {bad_rounds} bad rounds");
            }
        }
        assert_eq!(bad_rounds, 0);
        rig.finish(rounds);
    }
}
