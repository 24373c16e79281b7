//! Whole `certify` and `receipt --all` processes at two sizes, beside a plain import, OpenZeppelin and the release.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::Command;

use rootseal_bench::process::{Watched, watch};
use rootseal_bench::{Scratch, Target, peer, rootseal, runs, shrunk, stored_records, table, targets, timed};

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

fn fastest(runs: impl IntoIterator<Item = Watched>) -> Watched {
    let pick = |best: Watched, run: Watched| {
        let peak_bytes = best.peak_bytes.max(run.peak_bytes);
        Watched { peak_bytes, ..if run.seconds < best.seconds { run } else { best } }
    };
    runs.into_iter().reduce(pick).expect("there is a run")
}

/// Runs each piece of work in turn, so that a slow spell falls on all, and keeps each one's best.
fn in_turn<const N: usize>(rounds: usize, work: [&dyn Fn() -> Watched; N]) -> [Watched; N] {
    let mut all = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        work.iter().zip(&mut all).for_each(|(work, runs)| runs.push(work()));
    }
    all.map(fastest)
}

fn certify(store: &str, input: &str, rows: usize, flags: &[&str]) -> Watched {
    fs::remove_dir_all(store).ok();
    let run = watch(rootseal(store, &["certify", input, "--json"]).args(flags));
    assert_eq!(stored_records(store), rows, "every row is stored");
    run
}

fn plain_import(database: &str, input: &str) -> Watched {
    fs::remove_file(database).ok();
    let import = format!(".import --csv '{input}' rows");
    watch(Command::new("sqlite3").args([
        database,
        "PRAGMA journal_mode = WAL",
        "PRAGMA synchronous = FULL",
        &import,
    ]))
}

fn all_receipts(mut command: Command, rows: usize) -> Watched {
    let run = watch(command.args(["receipt", "--all"]));
    assert_eq!(run.lines, rows, "every row is anchored");
    run
}

fn released(store: &str) -> Command {
    let mut command = Command::new(std::env::var_os("ROOTSEAL_RELEASED_BIN").expect("script/bench sets it"));
    command.env_clear().env("ROOTSEAL_STORE", store);
    command
}

/// A watched process is polled, which would hide a few milliseconds.
fn one_receipt(mut command: Command) -> f64 {
    let (seconds, output) = timed(|| command.args(["receipt", "1.1.777"]).output().expect("rootseal runs"));
    assert!(output.status.success());
    seconds
}

fn main() {
    let scratch = Scratch::new("certify");
    let [store, with_fields, old_store, database, input] =
        ["store", "fields", "released", "plain.db", "rows.csv"].map(|name| scratch.path(name));
    let (peer_rows, [rows, many_rows]) = (shrunk(100_000), [1_000_000, 10_000_000].map(shrunk));

    write_csv(&input, peer_rows).expect("there is room");
    let standard = watch(peer("standard-tree.js").arg(&input));
    let (leaves, peer_seconds): (usize, f64) =
        serde_json::from_str(&standard.first_line).expect("two numbers");
    assert_eq!(leaves, peer_rows, "every row is a leaf");

    write_csv(&input, rows).expect("there is room");
    let [imported, small, fields] = in_turn(
        runs(),
        [&|| plain_import(&database, &input), &|| certify(&store, &input, rows, &[]), &|| {
            certify(&with_fields, &input, rows, &["--fields"])
        }],
    );
    let bytes =
        fs::metadata(format!("{store}/rootseal.db")).expect("the store is there").len() as f64 / rows as f64;
    watch(released(&old_store).args(["certify", &input]));
    let [old, few] = in_turn(
        2,
        [&|| all_receipts(released(&old_store), rows), &|| all_receipts(rootseal(&store, &[]), rows)],
    );
    let singly = (0..200).map(|_| [released(&old_store), rootseal(&store, &[])].map(one_receipt));
    let [old_one, one] =
        singly.reduce(|best, run| [0, 1].map(|at| best[at].min(run[at]))).expect("there is a run");

    write_csv(&input, many_rows).expect("there is room");
    let large = certify(&store, &input, many_rows, &[]);
    let many = all_receipts(rootseal(&store, &[]), many_rows);

    let row = |work: &str, rows: usize, seconds: f64, run: &Watched| {
        let rate = rows as f64 / seconds;
        println!("| {work} | {rows} | {seconds:.2} | {rate:.0} | {:.0} |", run.peak_bytes / MB);
        rate
    };
    let columns = ["Work", "Rows", "Seconds", "Rows a second", "Peak memory, MB"];
    table("From CSV rows to a root", &columns);
    let peer_rate = row("OpenZeppelin `StandardMerkleTree.of`", peer_rows, peer_seconds, &standard);
    row("`sqlite3 .import`", rows, imported.seconds, &imported);
    let rate = row("`certify`", rows, small.seconds, &small);
    row("`certify --fields`", rows, fields.seconds, &fields);
    row("`certify`", many_rows, large.seconds, &large);
    targets(&[
        ("Speed-up over `sqlite3 .import`", imported.seconds / small.seconds, Target::AtLeast(1.5), "x"),
        ("Speed-up over OpenZeppelin", rate / peer_rate, Target::AtLeast(40.0), "x"),
        ("Time with `--fields`, against without", fields.seconds / small.seconds, Target::AtMost(2.5), "x"),
        ("Bytes on disk for a row, with the search index", bytes, Target::AtMost(90.0), ""),
        ("Growth in time, for ten times the rows", large.seconds / small.seconds, Target::AtMost(12.0), "x"),
        ("Peak memory, larger file", large.peak_bytes / MB, Target::AtMost(512.0), " MB"),
    ]);

    table("Receipts", &columns);
    row("`receipt --all` of release 0.1.0", rows, old.seconds, &old);
    row("`receipt --all`", rows, few.seconds, &few);
    row("`receipt --all`", many_rows, many.seconds, &many);
    println!("\nOne receipt takes {:.2} ms, and {:.2} ms with release 0.1.0.", one * 1e3, old_one * 1e3);
    targets(&[
        ("Time for all receipts, against release 0.1.0", few.seconds / old.seconds, Target::AtMost(1.0), "x"),
        ("Time for one, against release 0.1.0", one / old_one, Target::AtMost(1.0), "x"),
        (
            "Growth in memory, for ten times the rows",
            many.peak_bytes / few.peak_bytes,
            Target::AtMost(1.25),
            "x",
        ),
    ]);
}
