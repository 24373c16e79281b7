//! Intake on PostgreSQL beside a plain COPY, one instance beside two, and the bytes that a record takes.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::time::Duration;

use rootseal_bench::service::{Load, Service, load, post, reading};
use rootseal_bench::{Scratch, best_of, run, stored_records, table};
use rootseal_tests::Postgres;
use rootseal_tree::keccak;

const TIME: Duration = Duration::from_secs(4);
const BATCH: usize = 1000;
const COPIED: usize = 500_000;

/// What the store keeps of a record, and the one index that finds it.
const PLAIN_TABLE: &str = "DROP TABLE IF EXISTS public.plain; CREATE TABLE public.plain (
    stream BIGINT, segment BIGINT, record BIGINT, digest BYTEA, leaf BYTEA, salt BYTEA, body TEXT,
    PRIMARY KEY (stream, segment, record))";

/// Rows a second. The hashes are made beforehand, which the service must do on the way.
fn copy_rate(postgres: &Postgres, scratch: &Scratch) -> f64 {
    let (url, path) = (postgres.new_database(), scratch.path("rows.tsv"));
    let mut file = BufWriter::new(File::create(&path).expect("the scratch directory can be written"));
    for n in 0..COPIED {
        let hex: String = keccak(&n.to_be_bytes()).iter().map(|byte| format!("{byte:02x}")).collect();
        writeln!(file, "0\t0\t{n}\t\\\\x{hex}\t\\\\x{hex}\t\\\\x{}\t{}", &hex[..32], reading(n))
            .expect("there is room");
    }
    file.flush().expect("there is room");
    let copy = |_| Postgres::sql(&url, &format!("\\copy public.plain FROM '{path}'"));
    COPIED as f64 / best_of(|| Postgres::sql(&url, PLAIN_TABLE), copy).0
}

/// Loads a new store with posts of `size` records, and anchors them.
fn fill(store: &str, instances: usize, connections: usize, size: usize) -> Load {
    run(store, &["init"]);
    let services: Vec<Service> = (0..instances).map(|_| Service::start(store, &["--every", "2s"])).collect();
    let body: String = (0..size).map(|n| reading(n) + "\n").collect();
    // With two instances, each stream is written through both.
    let load = load(&services, connections, TIME, |n| {
        post(&format!("line-{}", n / 2 % 4), "application/x-ndjson", &body)
    });
    drop(services);
    run(store, &["publish"]);
    assert_eq!(stored_records(store), load.requests * size, "what was acknowledged is stored");
    load
}

fn main() {
    let (postgres, scratch) = (Postgres::start(), Scratch::new("postgres"));
    let copy = copy_rate(&postgres, &scratch);
    table(
        "Intake on PostgreSQL",
        &["Work", "Instances", "Records a second", "Rate, relative to `COPY`", "p99, ms"],
    );
    println!("| `COPY` of the same rows, with their hashes given | | {copy:.0} | 1.00x | |");
    for (work, connections, size) in
        [("1,000 records a post, 8 connections", 8, BATCH), ("One record a post, 64 connections", 64, 1)]
    {
        for instances in [1, 2] {
            let load = fill(&postgres.new_database(), instances, connections, size);
            let rate = load.rate * size as f64;
            println!("| {work} | {instances} | {rate:.0} | {:.2}x | {:.1} |", rate / copy, load.p99);
        }
    }

    let text = reading(BATCH / 2).len();
    table(&format!("Bytes on disk for a record of {text} bytes"), &["Arriving", "SQLite", "PostgreSQL"]);
    for (arriving, size) in [("In batches or files", BATCH), ("One at a time, each in a write of its own", 1)]
    {
        let (directory, url) = (scratch.path(&format!("sqlite-{size}")), postgres.new_database());
        let file_size = |directory: &str| {
            fs::metadata(format!("{directory}/rootseal.db")).expect("the store is there").len()
        };
        let database_size = |url: &str| {
            Postgres::sql(url, "SELECT pg_database_size(current_database())").parse().expect("a size")
        };
        let [sqlite, server] = [
            (directory, scratch.path("empty"), &file_size as &dyn Fn(&str) -> u64),
            (url, postgres.new_database(), &database_size),
        ]
        .map(|(store, empty, bytes)| {
            run(&empty, &["init"]);
            let records = fill(&store, 1, 1, size).requests * size;
            let grown = bytes(&store) - bytes(&empty);
            fs::remove_dir_all(scratch.path("empty")).ok();
            grown as f64 / records as f64
        });
        println!("| {arriving} | {sqlite:.0} | {server:.0} |");
    }
}
