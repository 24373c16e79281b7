//! Whole `find` processes in a large log, beside `grep -F` on the file that was certified.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::Command;

use rootseal_bench::store::{bare_store, note_anchor};
use rootseal_bench::{Scratch, Target, best_of, rootseal, run, shrunk, table, targets};
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::Submission;
use rootseal_tests::Postgres;

const COLUMNS: [&str; 5] = ["lot", "pallet", "sensor", "serial", "temp_c"];
const LOT: usize = 200;
const STREAMS: usize = 1000;
const ROUNDS_PER_SEALING: usize = 10;

fn cells(n: usize, rows: usize) -> [String; 5] {
    [
        format!("L-{:05}", n / LOT),
        format!("P-{:05}", n % (rows / LOT)),
        format!("line-4/{}", n % STREAMS),
        format!("S-{n:08}"),
        format!("{}.{}", n / 10 % 9, n % 10),
    ]
}

/// The row's canonical text. The columns are in sorted order, and no cell needs an escape.
fn text(n: usize, rows: usize) -> String {
    let members = COLUMNS.iter().zip(cells(n, rows)).map(|(column, cell)| format!(r#""{column}":"{cell}""#));
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}

fn write_csv(path: &str, rows: usize) -> std::io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "{}", COLUMNS.join(","))?;
    (0..rows).try_for_each(|n| writeln!(file, "{}", cells(n, rows).join(",")))?;
    file.into_inner()?.sync_all()
}

fn append_one_at_a_time(directory: &str, rows: usize) {
    let store = bare_store(directory);
    let submission = |n: usize| {
        let stream = StreamName::new(&format!("sensor-{}", n % STREAMS)).expect("a plain name");
        Submission::new(stream, [Record::Text(&text(n, rows))]).expect("a plain record")
    };
    for (round, start) in (1_usize..).zip((0..rows).step_by(STREAMS)) {
        // One write, as under group commit. No stream has two records in it, so each gets a chunk of its own.
        let end = rows.min(start + STREAMS);
        store.append(&(start..end).map(submission).collect::<Vec<_>>()).expect("there is room");
        if round.is_multiple_of(ROUNDS_PER_SEALING) || end == rows {
            note_anchor(&store, store.seal().expect("the log seals"));
        }
    }
}

/// The milliseconds of a process that must print this many lines.
fn millis(mut command: Command, lines: usize) -> f64 {
    let (seconds, output) = best_of(|| (), |()| command.output().expect("the program starts"));
    let printed = output.stdout.iter().filter(|&&byte| byte == b'\n').count();
    assert_eq!(printed, lines, "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    seconds * 1e3
}

fn main() {
    let (scratch, postgres, rows) = (Scratch::new("find"), Postgres::start(), shrunk(10_000_000));
    let (input, directory) = (scratch.path("rows.csv"), scratch.path("store"));
    write_csv(&input, rows).expect("there is room");
    let ([lot, pallet, _, serial, _], wanted) = (cells(rows / 2, rows), text(rows / 2, rows));
    let searches = [
        ("A lot", ["--where".into(), format!("lot={lot}")], &lot, LOT),
        ("A pallet", ["--where".into(), format!("pallet={pallet}")], &pallet, LOT),
        ("A digest", ["--digest".into(), Digest::of(wanted.as_bytes()).to_string()], &serial, 1),
    ];

    table(
        &format!("Searching {rows} records"),
        &["Store", "Search", "`find`, ms", "`grep -F`, ms", "Speed-up"],
    );
    let compare = |name: &str, store: &str| {
        searches.each_ref().map(|(search, [flag, value], needle, lines)| {
            let mut grep = Command::new("grep");
            grep.env("LC_ALL", "C").args(["-F", needle, &input]);
            let (ours, theirs) =
                (millis(rootseal(store, &["find", flag, value, "--json"]), *lines), millis(grep, *lines));
            println!("| {name} | {search} | {ours:.1} | {theirs:.1} | {:.2}x |", theirs / ours);
            theirs / ours
        })
    };
    run(&directory, &["certify", &input]);
    let [lot, _, digest] = compare("One file, SQLite", &directory);
    let url = postgres.new_database();
    run(&directory, &["migrate", &url]);
    fs::remove_dir_all(&directory).expect("the store is ours");
    compare("One file, PostgreSQL", &url);
    drop(postgres);
    append_one_at_a_time(&directory, rows);
    compare("One at a time, SQLite", &directory);
    targets(&[
        ("A lot in one file on SQLite, over `grep -F`", lot, Target::AtLeast(3.0), "x"),
        ("A digest in one file on SQLite, over `grep -F`", digest, Target::AtLeast(3.0), "x"),
    ]);
}
