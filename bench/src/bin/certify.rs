//! Whole `certify` and `receipt --all` processes at two sizes, beside OpenZeppelin's StandardMerkleTree.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rootseal_bench::process::{Watched, watch};
use rootseal_bench::{Scratch, Target, peer, rootseal, shrunk, stored_records, table, targets};

const MB: f64 = 1e6;

fn write_csv(path: &str, rows: usize) -> std::io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "time,sensor,lot,temp_c,humidity_pct")?;
    for n in 0..rows {
        let time = format_args!("2026-03-02T{:02}:{:02}:{:02}Z", n / 3600 % 24, n / 60 % 60, n % 60);
        writeln!(file, "{time},line-4/{},L-{n},{}.{},{}", n % 100, n / 10 % 9, n % 10, n % 97)?;
    }
    // Otherwise its write-back would compete with the store's.
    file.into_inner()?.sync_all()
}

/// The faster of two runs into a new store, with the higher peak.
fn certify(store: &str, input: &str, rows: usize) -> Watched {
    let [first, second] = [(); 2].map(|()| {
        fs::remove_dir_all(store).ok();
        let run = watch(&mut rootseal(store, &["certify", input, "--json"]));
        assert_eq!(stored_records(store), rows, "every row is stored");
        run
    });
    Watched {
        seconds: first.seconds.min(second.seconds),
        peak_bytes: first.peak_bytes.max(second.peak_bytes),
        ..first
    }
}

fn main() {
    let scratch = Scratch::new("certify");
    let (store, input) = (scratch.path("store"), scratch.path("rows.csv"));
    let (peer_rows, sizes) = (shrunk(100_000), [1_000_000, 10_000_000].map(shrunk));

    write_csv(&input, peer_rows).expect("there is room");
    let standard = watch(peer("standard-tree.js").arg(&input));
    let (leaves, peer_seconds): (usize, f64) =
        serde_json::from_str(&standard.first_line).expect("two numbers");
    assert_eq!(leaves, peer_rows, "every row is a leaf");
    let [(small, few), (large, many)] = sizes.map(|rows| {
        write_csv(&input, rows).expect("there is room");
        let certified = certify(&store, &input, rows);
        let receipts = watch(&mut rootseal(&store, &["receipt", "--all"]));
        assert_eq!(receipts.lines, rows, "every row is anchored");
        (certified, receipts)
    });

    let row = |work: &str, rows: usize, seconds: f64, run: &Watched| {
        let rate = rows as f64 / seconds;
        println!("| {work} | {rows} | {seconds:.2} | {rate:.0} | {:.0} |", run.peak_bytes / MB);
        rate
    };
    let columns = ["Work", "Rows", "Seconds", "Rows a second", "Peak memory, MB"];
    table("From CSV rows to a root", &columns);
    let peer_rate = row("OpenZeppelin `StandardMerkleTree.of`", peer_rows, peer_seconds, &standard);
    let rate = row("`certify`", sizes[0], small.seconds, &small);
    row("`certify`", sizes[1], large.seconds, &large);
    targets(&[
        ("Speed-up over OpenZeppelin, smaller file", rate / peer_rate, Target::AtLeast(40.0), "x"),
        ("Peak memory, smaller file", small.peak_bytes / MB, Target::AtMost(512.0), " MB"),
        ("Growth in time, for ten times the rows", large.seconds / small.seconds, Target::AtMost(12.0), "x"),
        ("Peak memory, larger file", large.peak_bytes / MB, Target::AtMost(1000.0), " MB"),
    ]);

    table("Every receipt", &columns);
    let slower = row("`receipt --all`", sizes[0], few.seconds, &few).min(row(
        "`receipt --all`",
        sizes[1],
        many.seconds,
        &many,
    ));
    targets(&[
        ("Receipts a second, the slower run", slower, Target::AtLeast(100_000.0), ""),
        (
            "Growth in memory, for ten times the rows",
            many.peak_bytes / few.peak_bytes,
            Target::AtMost(1.25),
            "x",
        ),
    ]);
}
