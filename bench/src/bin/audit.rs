//! The whole `rootseal audit` process on leaves-only bundles, beside building their trees in memory.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rootseal_bench::process::watch;
use rootseal_bench::service::reading;
use rootseal_bench::{Scratch, best_of, rootseal, run, table};
use rootseal_tree::{Hash, IndexedTree, keccak};

const MILLION: usize = 1_000_000;

fn main() {
    let scratch = Scratch::new("audit");
    let (store, input, bundle) =
        (scratch.path("store"), scratch.path("in.jsonl"), scratch.path("log.bundle"));
    let mut file = BufWriter::new(File::create(&input).expect("the scratch directory can be written"));
    (0..MILLION)
        .try_for_each(|n| writeln!(file, "{}", reading(n)))
        .and_then(|()| file.flush())
        .expect("there is room");
    let leaves: Vec<Hash> = (0..MILLION).map(|n| keccak(&n.to_be_bytes())).collect();

    table(
        "Audit of a leaves-only bundle, with 100 proofs",
        &[
            "Records",
            "Bundle, MB",
            "Building the trees, ms",
            "Audit, ms",
            "Audit / building",
            "Peak memory, MiB",
        ],
    );
    for millions in 1..=4 {
        run(&store, &["certify", &input, "--source", &format!("part-{millions}")]);
        if !matches!(millions, 1 | 4) {
            continue;
        }
        run(&store, &["export", "--out", &bundle]);
        let build = |leaves| IndexedTree::from_leaves(leaves).expect("there are leaves").root();
        let trees = best_of(|| leaves.clone(), build).0 * millions as f64;
        let (audit, report) = best_of(|| (), |()| run(&store, &["audit", &bundle, "--json"]));
        let records = millions * MILLION;
        assert!(report.contains(&format!(r#""records":{records},"#)) && report.contains(r#""valid":100,"#));
        println!(
            "| {records} | {} | {:.0} | {:.0} | {:.2}x | {:.0} |",
            fs::metadata(&bundle).expect("the bundle is there").len() / 1_000_000,
            trees * 1e3,
            audit * 1e3,
            audit / trees,
            watch(&mut rootseal(&store, &["audit", &bundle, "--json"])).peak_bytes / f64::from(1 << 20),
        );
    }
}
