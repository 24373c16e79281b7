//! One receipt and one small sealing in a large log, beside a log a hundredth its size.

use rootseal_bench::store::{
    NEW_STREAMS, SEGMENT, add_to_each, bare_store, draws, note_anchor, streams_of_anchor,
};
use rootseal_bench::{Scratch, Target, shrunk, table, targets, timed, trimmed_mean};
use rootseal_store::{Lookup, Store};
use rootseal_tree::Index;

const NEW_RECORDS: usize = 100;

struct Log {
    store: Store,
    anchors: usize,
}

impl Log {
    fn build(directory: &str, anchors: usize) -> Self {
        let store = bare_store(directory);
        let log = Self { store, anchors };
        for anchor in 0..anchors {
            log.add_and_anchor(streams_of_anchor(anchor), SEGMENT);
        }
        log
    }

    /// Adds `each` records to each stream, and returns the seconds that sealing them took.
    fn add_and_anchor(&self, streams: impl Iterator<Item = usize>, each: usize) -> f64 {
        add_to_each(&self.store, streams, each);
        let (seconds, snapshot) = timed(|| self.store.seal().expect("the log seals"));
        note_anchor(&self.store, snapshot);
        seconds
    }

    fn random_receipt(&self, seed: usize) -> f64 {
        let [anchor, stream, record, is_busy] = draws(seed, [self.anchors, NEW_STREAMS, SEGMENT, 2]);
        let positions = if is_busy == 1 {
            [0, anchor, stream * SEGMENT + record]
        } else {
            [anchor * NEW_STREAMS + stream, 0, record]
        };
        let index = Index::from_positions(&positions.map(|position| position as u32)).expect("an index");
        let (seconds, lookup) = timed(|| self.store.receipt(index).expect("the record is there"));
        assert!(matches!(lookup, Lookup::Anchored(_)), "{index} is anchored");
        seconds
    }

    fn seal_one_stream(&self, _seed: usize) -> f64 {
        self.add_and_anchor(std::iter::once(0), NEW_RECORDS)
    }

    fn seal_scattered(&self, seed: usize) -> f64 {
        let stream = |record| draws(seed * NEW_RECORDS + record, [self.anchors * NEW_STREAMS])[0];
        self.add_and_anchor((0..NEW_RECORDS).map(stream), 1)
    }
}

fn main() {
    let scratch = Scratch::new("scale");
    table("The logs", &["Log", "Records", "Streams", "Anchors", "Seconds to build"]);
    let logs = [("Small", 100), ("Large", 10_000)].map(|(name, anchors)| {
        let (seconds, log) = timed(|| Log::build(&scratch.path(name), shrunk(anchors)));
        let summary = log.store.summary().expect("the summary reads");
        println!("| {name} | {} | {} | {} | {seconds:.1} |", summary.records, summary.streams, log.anchors);
        log
    });

    table("Time at both sizes", &["Work", "Samples", "Small log, µs", "Large log, µs"]);
    let compare = |work, count, measure: fn(&Log, usize) -> f64| {
        // In turn, so that a slow spell of the disk falls on both.
        let (small, large) =
            (0..count).map(|seed| (measure(&logs[0], seed), measure(&logs[1], seed))).unzip();
        let [small, large] = [small, large].map(trimmed_mean);
        println!("| {work} | {count} | {:.0} | {:.0} |", small * 1e6, large * 1e6);
        (work, large / small, Target::AtMost(2.0), "x")
    };
    targets(&[
        compare("One receipt", 2000, Log::random_receipt),
        compare("Sealing 100 new records of the busy stream", 40, Log::seal_one_stream),
        compare("Sealing 100 new records, each of a random stream", 40, Log::seal_scattered),
    ]);
}
