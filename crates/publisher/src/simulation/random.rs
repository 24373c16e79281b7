//! Every fault mixed with every other. `SIMULATION_SEEDS` is how many seeds to run, or a range such as `17..18`.

use std::{
    ops::{Range, RangeInclusive},
    panic,
};

use rand::{RngExt, seq::IndexedRandom};
use rootseal_store::Strategy;

use super::{
    node::{Client, Node, Tear},
    operator::Operator,
    world::{GAS, GWEI, PLENTY, World},
};

/// How many events a seed has. A short one ends its faults while a long one would still be piling them up.
const EVENTS: RangeInclusive<usize> = 20..=120;

#[test]
fn the_guarantees_hold_under_random_faults() {
    let seeds = std::env::var("SIMULATION_SEEDS").unwrap_or("400".into());
    let (from, to) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let seeds: Range<u64> = from.parse().unwrap()..to.parse().unwrap();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let failed: Vec<u64> = std::thread::scope(|scope| {
        let share = |thread| {
            let seeds = seeds.clone().skip(thread).step_by(threads);
            scope.spawn(|| {
                seeds.filter(|&seed| panic::catch_unwind(|| simulate(seed)).is_err()).collect::<Vec<_>>()
            })
        };
        (0..threads)
            .map(share)
            .collect::<Vec<_>>()
            .into_iter()
            .flat_map(|share| share.join().unwrap())
            .collect()
    });
    assert!(failed.is_empty(), "failing seeds: {failed:?}");
}

/// A record that reorgs had mined twice, and a reverted attempt that a reorg made succeed.
/// A change to the events below, or to the requests that a step makes, gives these seeds other stories.
#[test]
fn rare_seeds_that_need_their_own_rules_pass() {
    [181_720, 210_478].into_iter().for_each(simulate);
}

fn simulate(seed: u64) {
    let strategy = if seed.is_multiple_of(5) { Strategy::Single } else { Strategy::Tree };
    let mut world = World::new(seed, strategy, [1, 2, 4][seed as usize % 3], seed.is_multiple_of(7));
    let random = &mut world.random;
    world.nodes =
        (0..random.random_range(1..4)).map(|_| Node::healthy(*Client::ALL.choose(random).unwrap())).collect();
    world.block_millis = *[100, 2000, 12_000].choose(random).unwrap();
    world.stale_miner = *[0.0, 0.3].choose(random).unwrap();
    world.racing = *[0.0, 0.02].choose(random).unwrap();
    world.demands_tip = random.random_bool(0.3);
    world.suggests_no_tip = random.random_bool(0.1);
    world.data_fee = *[0, 0, 15].choose(random).unwrap() * GWEI * u128::from(GAS);
    // Half the seeds have no reorg, as the count of fees can be checked only without.
    let has_reorgs = random.random_bool(0.5);
    let events = random.random_range(EVENTS);

    let mut operator = Operator::new(world);
    operator.add("first");
    for _ in 0..events {
        let (event, pick) = operator.world().random.random::<(u8, u8)>();
        let pick = usize::from(pick);
        match event % 36 {
            0..=2 => operator.add(["a", "b", "c"][pick % 3]),
            3..=5 => operator.request(pick % 2, pick.is_multiple_of(3)),
            6..=12 => drop(operator.run(&[0], usize::MAX)),
            13..=15 => drop(operator.run(&[0, 1], usize::MAX)),
            16 | 17 => drop(operator.run(&[0, 1], pick % 64)),
            18 => drop(operator.issue_receipts()),
            19..=23 => operator.world().mine(),
            24 | 25 => operator.world().now += [2000, 61_000, 61_000, 4_000_000][pick % 4],
            26 if has_reorgs => operator.world().reorg(1 + pick % 7, pick.is_multiple_of(2)),
            27 if pick.is_multiple_of(4) => operator.world().reverts_to_come += 1,
            27 if strategy == Strategy::Tree => operator.start_call(),
            28 => drop(operator.step_call(&[], usize::MAX)),
            29 => drop(operator.step_call(&[1], pick)),
            30..=33 => trouble_a_node(&mut operator.world(), pick),
            _ => trouble_the_chain(&mut operator.world(), pick),
        }
    }
    operator.finish();
}

fn trouble_a_node(world: &mut World, pick: usize) {
    let which = world.random.random_range(0..world.nodes.len());
    let chance = *[0.05, 0.5, 1.0].choose(&mut world.random).unwrap();
    let blocks = world.random.random_range(1..9);
    let node = &mut world.nodes[which];
    match pick % 23 {
        0 => node.outage = chance,
        1 => node.refusal = chance,
        2 => node.lost_answer = chance,
        3 => node.silent_drop = chance,
        4 => node.lag = blocks as usize,
        5 => node.hides_receipts = true,
        6 => node.pool.clear(),
        7 | 8 => node.tear = Tear::AtRandom(chance / 2.0),
        9 => (node.tear, node.lag) = (Tear::NonceAhead, 1),
        10 => node.tear = Tear::RegistryBehind(blocks),
        11 => node.send_outage = chance,
        12 => node.state_window = blocks,
        13 => node.missing_header = chance / 4.0,
        14 => (node.has_early_receipts, node.lag) = (true, 1),
        15 => node.has_stale_receipts = true,
        16 => node.hides_pool = true,
        17 => node.tear = Tear::NonceZero,
        _ => node.heal(),
    }
    world.hid_receipts |= node.hides_receipts;
}

fn trouble_the_chain(world: &mut World, pick: usize) {
    match pick % 11 {
        0 | 1 => {
            let rate = *[1, 15, 45, 120, 190, 400].choose(&mut world.random).unwrap();
            world.set_rate(rate * GWEI);
        }
        2 => world.congested = true,
        3 => world.balance = *[0, 30, 60].choose(&mut world.random).unwrap() * GWEI * u128::from(GAS),
        4 | 5 => world.use_nonce(),
        6 => world.heal(),
        7 => world.tip = *[1000, GWEI, 25 * GWEI].choose(&mut world.random).unwrap(),
        _ => (world.congested, world.balance) = (false, PLENTY),
    }
}
