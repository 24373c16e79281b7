//! The paper's two tables, building a tree and extracting a proof, beside four libraries.

use std::hint::black_box;
use std::process::Stdio;
use std::time::{Duration, Instant};

use keccak_asm::Keccak256;
use rootseal_bench::{Target, chart::chart, peer, runs, shrunk, table, targets, timed, trimmed_mean};
use rootseal_tree::{Engine, Hash, Index, IndexedTree, MultiLevelTree, Proof, Root, keccak};
use rs_merkle::{Hasher, MerkleTree};
use serde_json::Value;

const SIZES: [usize; 6] = [100, 200, 500, 1000, 1500, 2000];
const JS_PEERS: [&str; 3] = ["merkletreejs", "merkle-tools", "OpenZeppelin"];
const MILLIS_PER_CELL: usize = 150;
const MIN_SAMPLES: usize = 20;
/// One proof is too quick for the clock.
const PROOFS_PER_SAMPLE: usize = 1000;

/// A column: its name, and its figure at each size.
type Series = (String, Vec<f64>);

/// Makes rs_merkle repeat an odd node, so that its root is ours.
#[derive(Clone)]
struct Repeating;

impl Hasher for Repeating {
    type Hash = Hash;

    fn hash(data: &[u8]) -> Hash {
        Keccak256::digest(data).into()
    }

    fn concat_and_hash(left: &Hash, right: Option<&Hash>) -> Hash {
        Self::hash([*left, *right.unwrap_or(left)].as_flattened())
    }
}

/// The trimmed mean of `work`'s seconds, after as many samples again to warm up.
fn sample<O>(mut work: impl FnMut() -> O) -> f64 {
    let mut samples = Vec::new();
    for _ in ["warming", "measuring"] {
        samples.clear();
        let until = Instant::now() + Duration::from_millis(shrunk(MILLIS_PER_CELL) as u64);
        while samples.len() < shrunk(MIN_SAMPLES) || Instant::now() < until {
            samples.push(timed(&mut work).0);
        }
    }
    trimmed_mean(samples)
}

fn sample_proofs(size: usize, mut prove: impl FnMut(usize)) -> f64 {
    let order: Vec<usize> = (0..PROOFS_PER_SAMPLE).map(|step| step * 761 % size).collect();
    sample(|| order.iter().for_each(|&position| prove(position))) / order.len() as f64
}

fn javascript(size: usize) -> Value {
    let settings = [size, shrunk(MILLIS_PER_CELL), shrunk(MIN_SAMPLES)].map(|number| number.to_string());
    let output = peer("paper.js").args(settings).stderr(Stdio::inherit()).output().expect("node runs");
    assert!(output.status.success(), "paper.js failed");
    serde_json::from_slice(&output.stdout).expect("paper.js prints JSON")
}

fn keep_best(series: &mut [Series], row: usize, figures: impl Iterator<Item = f64>) {
    for ((_, column), figure) in series.iter_mut().zip(figures) {
        column[row] = column[row].min(figure);
    }
}

fn main() {
    let columns = |ours: &[&str]| -> Vec<Series> {
        JS_PEERS
            .iter()
            .chain(&["rs_merkle"])
            .chain(ours)
            .map(|name| (name.to_string(), vec![f64::INFINITY; SIZES.len()]))
            .collect()
    };
    let (mut builds, mut proofs) = (
        columns(&["Rootseal"]),
        columns(&["Rootseal `proof`", "Rootseal `proof_into`", "Rootseal `siblings`"]),
    );
    let mut keccaks = Vec::new();
    // Whole runs, so that a slow spell of the machine cannot fall on every sample of one cell.
    for (row, size) in (0..runs()).flat_map(|_| SIZES.into_iter().enumerate()) {
        let leaves: Vec<Hash> = (0..size).map(|number| keccak(number.to_string().as_bytes())).collect();
        let build = || IndexedTree::from_leaves_with(&leaves[..], Engine::new().with_threads(1)).unwrap();
        let build_peer = || MerkleTree::<Repeating>::from_leaves(&leaves);
        let (flat, rs_merkle, js) = (build(), build_peer(), javascript(size));
        assert_eq!(rs_merkle.root(), Some(flat.root()), "rs_merkle disagrees at {size}");
        assert_eq!(js["root"], Root(flat.root()).to_string(), "merkletreejs disagrees at {size}");
        keccaks.push(js["keccak"].as_str().expect("a name").to_owned());

        let js_seconds = |work: &str| {
            JS_PEERS
                .map(|name| trimmed_mean(serde_json::from_value(js[work][name].clone()).expect("samples")))
        };
        let seconds = js_seconds("build").into_iter().chain([sample(build_peer), sample(build)]);
        keep_best(&mut builds, row, seconds.map(|seconds| seconds * 1e6));

        let (tree, mut reused) = (MultiLevelTree::from(flat.clone()), Proof::default());
        let mut borrowed = [&leaves[0]; 32];
        let indexes: Vec<Index> = (0..size as u32).map(|at| Index::from_positions(&[at]).unwrap()).collect();
        let seconds = js_seconds("proof").into_iter().chain([
            sample_proofs(size, |at| drop(black_box(rs_merkle.proof(&[at])))),
            sample_proofs(size, |at| drop(black_box(flat.proof(2 * at as u32 + 1).unwrap()))),
            sample_proofs(size, |at| tree.proof_into(&indexes[at], black_box(&mut reused)).unwrap()),
            sample_proofs(size, |at| {
                let siblings = flat.siblings(2 * at as u32 + 1).unwrap();
                borrowed.iter_mut().zip(siblings).for_each(|(slot, sibling)| *slot = sibling);
                black_box(&borrowed);
            }),
        ]);
        keep_best(&mut proofs, row, seconds.map(|seconds| seconds * 1e9));
    }

    keccaks.sort();
    keccaks.dedup();
    println!(
        "\nRootseal's back end is {}. Node's fastest Keccak was {}.",
        Engine::new().backend(),
        keccaks.join(" or ")
    );
    let speed_up =
        |series: &[Series], ours: usize| series[0].1[SIZES.len() - 1] / series[ours].1[SIZES.len() - 1];
    report("Building a tree, µs", "build.svg", &builds);
    println!("\nAt 2,000 leaves Rootseal is {:.1} times as fast as merkletreejs.", speed_up(&builds, 4));
    report("Extracting a proof, ns", "proof.svg", &proofs);
    targets(&[(
        "`siblings`: speed-up over merkletreejs, 2,000 leaves",
        speed_up(&proofs, 6),
        Target::AtLeast(10.0),
        "x",
    )]);
}

/// Prints a table, and draws it in the directory that `BENCH_CHARTS` names.
fn report(title: &str, file: &str, series: &[Series]) {
    table(title, &["N"].into_iter().chain(series.iter().map(|(name, _)| name.as_str())).collect::<Vec<_>>());
    for (row, size) in SIZES.iter().enumerate() {
        let cells: Vec<String> = series.iter().map(|(_, column)| format!("{:.1}", column[row])).collect();
        println!("| {size} | {} |", cells.join(" | "));
    }
    let directory = std::env::var("BENCH_CHARTS").expect("script/bench sets BENCH_CHARTS");
    std::fs::write(format!("{directory}/{file}"), chart(title, &SIZES, series))
        .expect("the chart can be written");
    println!("\n![{title}](benchmarks/{file})");
}
