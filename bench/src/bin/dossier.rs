//! Writing and checking dossiers: a long one through the command line, and one under many anchors in the browser.

use std::fs;
use std::process::Stdio;

use rootseal_bench::process::watch;
use rootseal_bench::service::{Service, reading};
use rootseal_bench::{Scratch, Target, peer, rootseal, run, runs, shrunk, table, targets};
use rootseal_tests::Anvil;
use serde_json::Value;

const MB: f64 = 1e6;
const RECORDS_PER_ANCHOR: usize = 10;

fn write_readings(path: &str, numbers: std::ops::Range<usize>) -> usize {
    let lines: String = numbers.clone().map(|n| reading(n) + "\n").collect();
    fs::write(path, &lines).expect("there is room");
    lines.len() - numbers.len()
}

/// Prints a row, and returns the bytes for each record beyond its text.
fn long_run(scratch: &Scratch, records: usize) -> f64 {
    let [store, input, file] =
        ["store", "rows.jsonl", "lot.jsonl"].map(|name| scratch.path(&format!("{records}-{name}")));
    let text_bytes = write_readings(&input, 0..records);
    run(&store, &["certify", &input]);
    let written = watch(rootseal(&store, &["dossier", "--all", "--out", &file]).stderr(Stdio::null()));
    let checked = watch(rootseal(&store, &["verify", &file, "--complete"]).stderr(Stdio::null()));
    let beyond =
        (fs::metadata(&file).expect("it was written").len() as usize - text_bytes) as f64 / records as f64;
    println!(
        "| {records} | {beyond:.1} | {:.2} | {:.0} | {:.2} | {:.0} |",
        written.seconds,
        written.peak_bytes / MB,
        checked.seconds,
        checked.peak_bytes / MB
    );
    beyond
}

/// The fastest of several visits to a share link.
fn in_the_browser(scratch: &Scratch, anchors: usize) -> Value {
    let (anvil, store, input) = (Anvil::start(&[]), scratch.path("anchored"), scratch.path("ten.jsonl"));
    let signed = |args: &[&str]| watch(rootseal(&store, args).env("ROOTSEAL_PRIVATE_KEY", Anvil::key(0)));
    signed(&["init", "--rpc", anvil.url()]);
    for anchor in 0..anchors {
        write_readings(&input, anchor * RECORDS_PER_ANCHOR..(anchor + 1) * RECORDS_PER_ANCHOR);
        signed(&["certify", &input, "--stream", "L-0042"]);
    }
    let id = run(&store, &["share", "create", "--stream", "L-0042"]);
    let visits = (0..runs()).map(|_| {
        // Each visit gets a new service, as the relay limits how often one client may ask.
        let service = Service::start_signing(&store, Anvil::key(0));
        let visit = watch(peer("page.js").arg(format!("{}/s/{}", service.url(), id.trim())));
        serde_json::from_str::<Value>(&visit.first_line).expect("it prints JSON")
    });
    let best = visits
        .min_by(|left, right| figure(left, "seconds").total_cmp(&figure(right, "seconds")))
        .expect("one run");
    assert_eq!(best["records"], anchors * RECORDS_PER_ANCHOR, "the page shows every record");
    best
}

fn figure(visit: &Value, name: &str) -> f64 {
    visit[name].as_f64().expect("the script reports it")
}

fn main() {
    let scratch = Scratch::new("dossier");
    table(
        "One long run",
        &[
            "Records",
            "Bytes a record beyond its text",
            "`dossier`, s",
            "Peak MB",
            "`verify --complete`, s",
            "Peak MB",
        ],
    );
    let [_, beyond] = [1_000_000, 3_000_000].map(|records| long_run(&scratch, shrunk(records)));

    let anchors = shrunk(1000);
    let visit = in_the_browser(&scratch, anchors);
    table("In Chromium", &["Records", "Anchors", "Seconds to the verdict", "Longest task, ms", "Node calls"]);
    let [seconds, longest, calls] =
        ["seconds", "longestTaskMs", "nodeCalls"].map(|name| figure(&visit, name));
    println!("| {} | {anchors} | {seconds:.2} | {longest:.0} | {calls} |", visit["records"]);
    targets(&[
        ("Bytes a record beyond its text", beyond, Target::AtMost(120.0), ""),
        ("Time to the verdict in Chromium", seconds * 1e3, Target::AtMost(5000.0), " ms"),
        ("Node calls, each entry of a batch counted", calls, Target::AtMost(50.0), ""),
    ]);
}
