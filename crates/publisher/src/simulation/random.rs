//! Every fault mixed with every other. `SIMULATION_SEEDS` is how many seeds to run, or a range such as `17..18`.

use std::{ops::Range, panic};

use rand::{RngExt, seq::IndexedRandom};
use rootseal_store::Strategy;

use super::{
    client::Client,
    operator::Operator,
    world::{GAS, GWEI, Node, PLENTY, World},
};

const EVENTS: usize = 120;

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

/// A cap that crept to the ceiling without its tip; single records that were mined out of order; a promised
/// transaction under the going rate. They hold for the events as they are drawn below.
#[test]
fn rare_seeds_that_need_their_own_rules_pass() {
    [12_601, 23_794, 21_120, 4440, 10_825].into_iter().for_each(simulate);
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
    // Half the seeds have no reorg, as the count of fees can be checked only without.
    let has_reorgs = random.random_bool(0.5);

    let mut operator = Operator::new(world);
    let mut planted_reverts = 0;
    operator.add("first");
    for _ in 0..EVENTS {
        let (event, pick) = operator.world().random.random::<(u8, u8)>();
        let pick = usize::from(pick);
        match event % 32 {
            0..=2 => operator.add(["a", "b", "c"][pick % 3]),
            3..=5 => operator.request(pick % 2, pick.is_multiple_of(3)),
            6..=12 => drop(operator.run(1, usize::MAX)),
            13..=15 => drop(operator.run(2, usize::MAX)),
            16 | 17 => drop(operator.run(2, pick % 64)),
            18 => drop(operator.issue_receipts()),
            19..=23 => operator.world().mine(),
            24 | 25 => operator.world().now += [2000, 61_000, 61_000, 4_000_000][pick % 4],
            26 if has_reorgs => operator.world().reorg(1 + pick % 7, pick.is_multiple_of(2)),
            27 if pick.is_multiple_of(4) => {
                operator.world().reverts_to_come += 1;
                planted_reverts += 1;
            }
            28 | 29 => trouble_a_node(&mut operator.world(), pick),
            _ => trouble_the_chain(&mut operator.world(), pick),
        }
    }
    operator.finish();
    let world = operator.world();
    let reverted = world.paid().filter(|executed| !executed.success).count();
    assert!(world.had_reorg || reverted <= planted_reverts, "an attempt was sent that could only revert");
}

fn trouble_a_node(world: &mut World, pick: usize) {
    let (which, chance) = (
        world.random.random_range(0..world.nodes.len()),
        *[0.05, 0.5, 1.0].choose(&mut world.random).unwrap(),
    );
    let node = &mut world.nodes[which];
    match pick % 10 {
        0 => node.outage = chance,
        1 => node.refusal = chance,
        2 => node.lost_answer = chance,
        3 => node.silent_drop = chance,
        4 => node.lag = pick % 9,
        5 => node.hides_receipts = true,
        6 => node.pool.clear(),
        _ => *node = Node { pool: std::mem::take(&mut node.pool), ..Node::healthy(node.client) },
    }
}

fn trouble_the_chain(world: &mut World, pick: usize) {
    match pick % 10 {
        0 | 1 => world.going_rate = *[1, 15, 45, 120, 190, 400].choose(&mut world.random).unwrap() * GWEI,
        2 => world.congested = true,
        3 => world.balance = *[0, 30, 60].choose(&mut world.random).unwrap() * GWEI * u128::from(GAS),
        4 | 5 => world.use_nonce(),
        6 => world.heal(),
        _ => (world.congested, world.balance) = (false, PLENTY),
    }
}
