//! Trees, batches of hashes and proofs, beside rs_merkle and scalar Keccak.

use std::hint::black_box;

use rootseal_bench::{Target, best_of, runs, table, targets};
use rootseal_tree::{Backend, Engine, Hash, Index, IndexedTree, MultiLevelTree, Proof, keccak_many};
use rs_merkle::{Hasher, MerkleTree};

/// Gives rs_merkle a keccak, and spares it the two allocations in its default `concat_and_hash`.
macro_rules! peer_hasher {
    ($name:ident, $library:ident) => {
        #[derive(Clone)]
        struct $name;

        impl Hasher for $name {
            type Hash = Hash;

            fn hash(data: &[u8]) -> Hash {
                <$library::Keccak256 as $library::Digest>::digest(data).into()
            }

            fn concat_and_hash(left: &Hash, right: Option<&Hash>) -> Hash {
                right.map_or(*left, |right| Self::hash([*left, *right].as_flattened()))
            }
        }
    };
}
peer_hasher!(Asm, keccak_asm);
peer_hasher!(Sha3, sha3);

fn main() {
    println!(
        "\nThe default back end is {}. Each figure is the best of {} runs.",
        Engine::new().backend(),
        runs()
    );
    building();
    batches();
    proofs();
}

fn leaves(size: usize) -> Vec<Hash> {
    keccak_many(&(0..size).map(|number| number.to_string()).collect::<Vec<_>>())
}

fn engines() -> impl Iterator<Item = Engine> {
    Backend::available().filter_map(|backend| Engine::new().with_backend(backend))
}

fn building() {
    fn peer<H: Hasher<Hash = Hash>>(leaves: &[Hash]) -> (f64, Option<Hash>) {
        let (seconds, tree) = best_of(|| (), |()| MerkleTree::<H>::from_leaves(leaves));
        (seconds, tree.root())
    }

    let leaves = leaves(1 << 20);
    let peers = [("keccak-asm", peer::<Asm>(&leaves)), ("sha3", peer::<Sha3>(&leaves))];
    let fastest = peers.iter().map(|(_, (seconds, _))| *seconds).fold(f64::INFINITY, f64::min);
    table("A tree over 2^20 leaves", &["Builder", "Threads", "ms", "Speed-up", "Time added to the hashing"]);
    for (name, (seconds, _)) in peers {
        println!("| rs_merkle, {name} | 1 | {:.1} | {:.2}x | |", seconds * 1e3, fastest / seconds);
    }
    let mut by_default = Vec::new();
    for engine in engines() {
        let (bare, ()) = best_of(|| leaves.len() - 1, |states| engine.bare_permutations(states));
        for threads in [1, 2] {
            let build = |leaves| IndexedTree::from_leaves_with(leaves, engine.with_threads(threads)).unwrap();
            let (seconds, tree) = best_of(|| leaves.clone(), build);
            for (name, (_, root)) in peers {
                assert_eq!(
                    Some(tree.root()),
                    root,
                    "{} and rs_merkle with {name} disagree",
                    engine.backend()
                );
            }
            let over_bare = (seconds * threads as f64 / bare - 1.0) * 100.0;
            let (backend, ms, ratio) = (engine.backend(), seconds * 1e3, fastest / seconds);
            println!("| Rootseal, {backend} | {threads} | {ms:.1} | {ratio:.2}x | {over_bare:+.0}% |");
            if backend == Engine::new().backend() {
                by_default.push((ratio, over_bare));
            }
        }
    }
    println!("\nAll roots agree. Rootseal is handed its leaves; rs_merkle takes a slice and copies it.");
    targets(&[
        ("Speed-up on one thread", by_default[0].0, Target::AtLeast(2.5), "x"),
        ("Speed-up on two threads", by_default[1].0, Target::AtLeast(4.5), "x"),
        ("Time added to the hashing, one thread", by_default[0].1, Target::AtMost(15.0), "%"),
    ]);
}

fn batches() {
    const BATCH: usize = 256;
    const CALLS: usize = 100;
    let nanos = |seconds: f64| seconds * 1e9 / (BATCH * CALLS) as f64;
    let time = |hash_all: &dyn Fn() -> Vec<Hash>| {
        best_of(|| (), |()| (0..CALLS).fold(Vec::new(), |_, _| black_box(hash_all())))
    };

    table("Hashing 256 inputs at a call, one thread", &["Hasher", "Bytes", "ns for each input", "Speed-up"]);
    for (label, shortest, spread) in [("80", 80, 1), ("20 to 499", 20, 480)] {
        let inputs: Vec<Vec<u8>> = (0..BATCH).map(|n| vec![n as u8; shortest + n * 197 % spread]).collect();
        let (asm, expected) = time(&|| inputs.iter().map(|input| Asm::hash(input)).collect());
        println!("| keccak-asm | {label} | {:.0} | 1.00x |", nanos(asm));
        for engine in engines() {
            let (seconds, digests) = time(&|| engine.with_threads(1).keccak_many(&inputs));
            assert!(digests == expected, "{} and keccak-asm disagree", engine.backend());
            println!(
                "| Rootseal, {} | {label} | {:.0} | {:.2}x |",
                engine.backend(),
                nanos(seconds),
                asm / seconds
            );
        }
    }
}

fn proofs() {
    const SIZE: usize = 2000;
    const PASSES: usize = 50;
    fn time(mut prove: impl FnMut(usize)) -> f64 {
        // A stride coprime to the size visits every leaf, and no two neighbours in a row.
        let order: Vec<usize> = (0..SIZE * PASSES).map(|step| step * 761 % SIZE).collect();
        let (seconds, ()) = best_of(|| (), |()| order.iter().for_each(|&position| prove(position)));
        seconds * 1e9 / order.len() as f64
    }

    let leaves = leaves(SIZE);
    let peer = MerkleTree::<Asm>::from_leaves(&leaves);
    let flat = IndexedTree::from_leaves(leaves).unwrap();
    let tree = MultiLevelTree::from(flat.clone());
    let indexes: Vec<Index> =
        (0..SIZE as u32).map(|position| Index::from_positions(&[position]).unwrap()).collect();
    // rs_merkle promotes an odd node where we repeat it, so only the full left half is the same in both.
    assert_eq!(peer.proof(&[0]).proof_hashes()[..10], flat.proof(1).unwrap().siblings[..10]);

    let mut buffer = [[0; 32]; 32];
    let mut reused = Proof::default();
    let rows = [
        ("rs_merkle `proof`", time(|position| drop(black_box(peer.proof(&[position]))))),
        ("Rootseal `proof`", time(|position| drop(black_box(flat.proof(2 * position as u32 + 1).unwrap())))),
        (
            "Rootseal `proof_into`",
            time(|position| tree.proof_into(&indexes[position], black_box(&mut reused)).unwrap()),
        ),
        (
            "Rootseal `siblings`, copied out",
            time(|position| {
                for (target, sibling) in
                    buffer.iter_mut().zip(flat.siblings(2 * position as u32 + 1).unwrap())
                {
                    *target = *sibling;
                }
                black_box(&buffer);
            }),
        ),
    ];
    table("One proof from 2,000 leaves", &["Prover", "ns", "Speed-up"]);
    for (name, nanos) in rows {
        println!("| {name} | {nanos:.1} | {:.1}x |", rows[0].1 / nanos);
    }
}
