//! A running watcher's cost for one new anchor in a large log, beside a log a hundredth its size.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use rootseal_bench::service::Service;
use rootseal_bench::store::{NEW_STREAMS, SEGMENT, add_to_each, draws, note_anchor, streams_of_anchor};
use rootseal_bench::{Scratch, Target, rootseal, shrunk, table, targets, timed, trimmed_mean};
use rootseal_store::{Identity, Store};
use rootseal_tests::Anvil;
use rootseal_tree::{Root, keccak};
use serde_json::{Value, json};

const NEW_RECORDS: usize = 100;
const SAMPLES: usize = 40;

/// A store, and a node that has its anchors.
struct Log {
    anvil: Anvil,
    store: Store,
    directory: String,
    streams: usize,
}

impl Log {
    fn build(directory: String, anchors: usize) -> Self {
        let anvil = Anvil::start(&["--prune-history", "64"]);
        let mut init = rootseal(&directory, &["init", "--rpc", anvil.url()]);
        assert!(
            init.env("ROOTSEAL_PRIVATE_KEY", Anvil::key(0)).output().expect("rootseal runs").status.success()
        );
        let store = Store::open(&Path::new(&directory).into()).expect("the store opens");
        let log = Self { anvil, store, directory, streams: anchors * NEW_STREAMS };
        for anchor in 0..anchors {
            log.add_and_anchor(streams_of_anchor(anchor), SEGMENT);
        }
        log
    }

    /// Returns the anchor's sequence. The node signs, which spares a process for each anchor.
    fn add_and_anchor(&self, streams: impl Iterator<Item = usize>, each: usize) -> u64 {
        add_to_each(&self.store, streams, each);
        let snapshot = self.store.seal().expect("the log seals").expect("it has records");
        let Identity { registry, publisher, .. } = self.store.identity();
        let selector = Root(keccak(b"publish(address,uint64,bytes32,uint64)")).to_string();
        let (address, root) = (format!("{publisher:x}"), snapshot.root.to_string());
        let (sequence, records) = (snapshot.number, snapshot.records);
        let data = format!("{}{address:0>64}{sequence:064x}{}{records:064x}", &selector[..10], &root[2..]);
        let transaction = json!({"from": publisher, "to": registry, "data": data, "gas": "0x20000"});
        let hash = self.rpc("eth_sendTransaction", transaction);
        let mut receipts = std::iter::repeat_with(|| self.rpc("eth_getTransactionReceipt", hash.clone()));
        assert_eq!(receipts.find(Value::is_object).expect("it is mined")["status"], "0x1");
        note_anchor(&self.store, Some(snapshot));
        sequence
    }

    fn rpc(&self, method: &str, parameter: Value) -> Value {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": [parameter]}).to_string();
        let address = self.anvil.url().trim_start_matches("http://").trim_end_matches('/');
        let mut node = TcpStream::connect(address).expect("the node accepts");
        let head =
            format!("POST / HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: {}", body.len());
        node.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).expect("the node reads");
        let mut answer = String::new();
        node.read_to_string(&mut answer).expect("the node answers");
        let mut answer: Value = answer.split_once("\r\n\r\n").expect("a body").1.parse().expect("JSON");
        assert!(answer["error"].is_null(), "{answer}");
        answer["result"].take()
    }
}

/// `rootseal watch` on the log's service, killed on drop.
struct Watcher {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
    _service: Service,
}

impl Watcher {
    fn start(log: &Log, state: &str) -> Self {
        let service = Service::start(&log.directory, &["--no-publish"]);
        let (url, publisher) = (service.url(), log.store.identity().publisher.to_string());
        let mut watch = rootseal("none", &["watch", &url, "--json", "--every", "250ms", "--state", state]);
        watch.args(["--rpc", log.anvil.url(), "--publisher", &publisher]);
        let watch = watch.env("ROOTSEAL_TOKEN", rootseal_bench::service::TOKEN).stdout(Stdio::piped());
        let mut child = watch.spawn().expect("rootseal starts");
        Self { lines: BufReader::new(child.stdout.take().expect("piped")).lines(), child, _service: service }
    }

    /// The seconds of the look that verified this anchor.
    fn look_at(&mut self, sequence: u64) -> f64 {
        let mut doubts = 0;
        loop {
            let line: Value =
                self.lines.next().expect("the watcher runs").expect("text").parse().expect("JSON");
            // Anvil can answer from two states while it mines. Such a look gives a doubt, and the next one is timed.
            doubts += usize::from(line["severity"] == "doubt");
            assert!(line["severity"] != "fault" && doubts <= 3, "{line}");
            if line["lastAnchor"] == sequence {
                return line["seconds"].as_f64().expect("a time");
            }
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn main() {
    let scratch = Scratch::new("watch");
    let logs = [("Small", shrunk(100)), ("Large", shrunk(10_000))]
        .map(|(name, anchors)| (name, anchors, Log::build(scratch.path(name), anchors)));
    table("The logs", &["Log", "Records", "Streams", "Anchors", "First look, seconds", "State, MB"]);
    let mut watched = logs.map(|(name, anchors, log)| {
        let state = scratch.path(&format!("{name}.json"));
        let mut watcher = Watcher::start(&log, &state);
        let (seconds, _) = timed(|| watcher.look_at(anchors as u64));
        let megabytes = std::fs::metadata(&state).expect("a state").len() as f64 / 1e6;
        let summary = log.store.summary().expect("the summary reads");
        println!(
            "| {name} | {} | {} | {anchors} | {seconds:.2} | {megabytes:.1} |",
            summary.records, summary.streams
        );
        (watcher, log)
    });

    table("One look that finds one new anchor", &["Anchor", "Samples", "Small log, µs", "Large log, µs"]);
    let mut compare = |work, anchor: fn(&Log, usize) -> u64| {
        // In turn, so that a slow spell of the disk falls on both.
        let sample = |seed| watched.each_mut().map(|(watcher, log)| watcher.look_at(anchor(log, seed)));
        let (small, large) = (0..SAMPLES).map(sample).map(|[small, large]| (small, large)).unzip();
        let [small, large] = [small, large].map(trimmed_mean);
        println!("| {work} | {SAMPLES} | {:.0} | {:.0} |", small * 1e6, large * 1e6);
        (work, large / small, Target::AtMost(2.0), "x")
    };
    targets(&[
        compare("100 new records of the busy stream", |log, _| {
            log.add_and_anchor(std::iter::once(0), NEW_RECORDS)
        }),
        compare("100 new records, each of a random stream", |log, seed| {
            let stream = |record| draws(seed * NEW_RECORDS + record, [log.streams])[0];
            log.add_and_anchor((0..NEW_RECORDS).map(stream), 1)
        }),
    ]);
}
