//! Intake and publishing on PostgreSQL, each beside its peer, and the bytes that a record takes.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::time::Duration;

use rootseal_bench::service::{Load, Service, load, post, reading};
use rootseal_bench::store::add_to_each;
use rootseal_bench::{Scratch, Target, best_of, run, shrunk, stored_records, table, targets, timed};
use rootseal_receipt::{Record, StreamName};
use rootseal_store::{Store, Submission};
use rootseal_tests::Postgres;
use rootseal_tree::keccak;

const TIME: Duration = Duration::from_secs(4);
const BATCH: usize = 1000;
const COPIED: usize = 500_000;
const PUBLISHED_STREAMS: usize = 100_000;
const SENSORS: usize = 1000;
const SEALINGS: usize = 20;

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

/// Who posts what.
#[derive(Clone, Copy)]
struct Work {
    instances: usize,
    connections: usize,
    streams: usize,
    /// Records in a post.
    size: usize,
    /// Whether each stream begins with a record that is forgotten.
    has_forgotten: bool,
}

const BATCHES: Work = Work { instances: 1, connections: 8, streams: 4, size: BATCH, has_forgotten: false };
const SINGLES: Work = Work { connections: 64, size: 1, ..BATCHES };

/// Loads a new store with posts, and anchors them.
fn fill(store: &str, Work { instances, connections, streams, size, has_forgotten }: Work) -> Load {
    run(store, &["init"]);
    if has_forgotten {
        let store = open(store);
        add_to_each(&store, 0..streams, 1);
        let firsts = (0..streams).map(|n| format!("{}.1.1", 2 * n + 1).parse().expect("an index"));
        assert_eq!(store.forget(&firsts.collect::<Vec<_>>()).expect("they can be forgotten"), streams);
    }
    let before = stored_records(store);
    let services: Vec<Service> = (0..instances).map(|_| Service::start(store, &["--every", "2s"])).collect();
    // From 1, as the record that is forgotten is reading 0.
    let body: String = (1..=size).map(|n| reading(n) + "\n").collect();
    // Each stream is written through every instance.
    let load = load(&services, connections, TIME, |n| {
        post(&format!("stream-{}", n / instances % streams), "application/x-ndjson", &body)
    });
    drop(services);
    run(store, &["publish"]);
    assert_eq!(stored_records(store) - before, load.requests * size, "what was acknowledged is stored");
    load
}

fn open(store: &str) -> Store {
    Store::open(&store.parse().expect("a location")).expect("the store is there")
}

/// The seconds that `publish` takes when each of many streams has one new record.
fn publishing_time(store: &str, streams: usize) -> f64 {
    run(store, &["init"]);
    add_to_each(&open(store), 0..streams, 1);
    timed(|| run(store, &["publish"])).0
}

/// Gives each stream one record before each anchor, and returns how many there are.
fn fill_from_sensors(store: &str) -> usize {
    run(store, &["init"]);
    for sealing in 0..SEALINGS {
        let opened = open(store);
        for sensor in 0..SENSORS {
            let (name, text) =
                (StreamName::new(&format!("sensor-{sensor}")), reading(sealing * SENSORS + sensor));
            let submission = Submission::new(name.expect("a plain name"), [Record::Text(&text)]);
            opened.append(&[submission.expect("a plain record")]).expect("there is room");
        }
        drop(opened);
        run(store, &["publish"]);
    }
    SEALINGS * SENSORS
}

fn main() {
    let (postgres, scratch) = (Postgres::start(), Scratch::new("postgres"));
    let copy = copy_rate(&postgres, &scratch);
    table(
        "Intake on PostgreSQL",
        &["Work", "Streams", "Instances", "Records a second", "Rate, relative to `COPY`", "p99, ms"],
    );
    println!("| `COPY` of the same rows, with their hashes given | | | {copy:.0} | 1.00x | |");
    let rate_of = |name: &str, work: Work| {
        let Work { instances, streams, size, .. } = work;
        let load = fill(&postgres.new_database(), work);
        let rate = load.rate * size as f64;
        println!("| {name} | {streams} | {instances} | {rate:.0} | {:.2}x | {:.1} |", rate / copy, load.p99);
        rate
    };
    let name = "1,000 records a post, 8 connections";
    let batches = [1, 2].map(|instances| rate_of(name, Work { instances, ..BATCHES }));
    let checked =
        rate_of("The same, with a forgotten record in each stream", Work { has_forgotten: true, ..BATCHES });
    let name = "One record a post, 64 connections";
    let singles = [1, 2].map(|instances| rate_of(name, Work { instances, ..SINGLES }));
    let spread = rate_of(name, Work { streams: 64, ..SINGLES });

    let streams = shrunk(PUBLISHED_STREAMS);
    table(&format!("Publishing {streams} streams of one record"), &["Database", "Seconds"]);
    let [on_sqlite, on_server] =
        [scratch.path("streams"), postgres.new_database()].map(|store| publishing_time(&store, streams));
    println!("| SQLite | {on_sqlite:.2} |\n| PostgreSQL | {on_server:.2} |");
    targets(&[
        ("Posts over 64 streams, against four", spread / singles[0], Target::AtLeast(0.8), "x"),
        ("Two instances against one, single records", singles[1] / singles[0], Target::AtLeast(0.9), "x"),
        ("Two instances against one, batches", batches[1] / batches[0], Target::AtLeast(0.9), "x"),
        (
            "A batch's time with a forgotten record, against none",
            batches[0] / checked,
            Target::AtMost(1.2),
            "x",
        ),
        ("Time to publish, PostgreSQL against SQLite", on_server / on_sqlite, Target::AtMost(5.0), "x"),
    ]);

    let text = reading(BATCH / 2).len();
    table(&format!("Bytes on disk for a record of {text} bytes"), &["Arriving", "SQLite", "PostgreSQL"]);
    let posts = |size| {
        move |store: &str| fill(store, Work { connections: 1, streams: 1, size, ..BATCHES }).requests * size
    };
    let [batches, _, sensors] = [
        ("In batches or files", &posts(BATCH) as &dyn Fn(&str) -> usize),
        ("One at a time, each in a write of its own", &posts(1)),
        ("Sensors: one for each stream and sealing", &fill_from_sensors),
    ]
    .map(|(arriving, fill)| {
        let file_size = |directory: &str| {
            fs::metadata(format!("{directory}/rootseal.db")).expect("the store is there").len()
        };
        let database_size = |url: &str| {
            Postgres::sql(url, "SELECT pg_database_size(current_database())").parse().expect("a size")
        };
        let sized = Scratch::new("sizes");
        let [sqlite, server] = [
            (sized.path("full"), sized.path("empty"), &file_size as &dyn Fn(&str) -> u64),
            (postgres.new_database(), postgres.new_database(), &database_size),
        ]
        .map(|(store, empty, bytes)| {
            run(&empty, &["init"]);
            let records = fill(&store);
            (bytes(&store) - bytes(&empty)) as f64 / records as f64
        });
        println!("| {arriving} | {sqlite:.0} | {server:.0} |");
        [sqlite, server]
    });
    targets(&[
        ("In batches, SQLite", batches[0], Target::AtMost(90.0), " bytes"),
        ("In batches, PostgreSQL", batches[1], Target::AtMost(90.0), " bytes"),
        ("Sensors, SQLite", sensors[0], Target::AtMost(500.0), " bytes"),
        ("Sensors, PostgreSQL", sensors[1], Target::AtMost(1000.0), " bytes"),
    ]);
}
