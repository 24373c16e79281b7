//! Durable intake over HTTP, beside `/healthz` on the same service.

use std::time::Duration;

use rootseal_bench::service::{Service, load, post, reading};
use rootseal_bench::{Scratch, stored_records, table};

const TIME: Duration = Duration::from_secs(5);
const BATCH: usize = 1000;

fn main() {
    let scratch = Scratch::new("service");
    let store = scratch.path("store");
    // Publishing runs meanwhile, as it would in production.
    let service = [Service::start(&store, &["--every", "2s"])];
    let batch: String = (0..BATCH).map(|n| reading(n) + "\n").collect();

    let health = load(&service, 64, TIME, |_| "GET /healthz HTTP/1.1\r\nHost: bench\r\n\r\n".into());
    let single =
        load(&service, 64, TIME, |n| post(&format!("line-{}", n % 4), "application/json", &reading(n)));
    let batches = load(&service, 4, TIME, |n| post(&format!("line-{n}"), "application/x-ndjson", &batch));
    drop(service);
    assert_eq!(
        stored_records(&store),
        single.requests + batches.requests * BATCH,
        "what was acknowledged is stored"
    );

    table(
        "HTTP intake on SQLite",
        &[
            "Work",
            "Records a second",
            "Requests a second",
            "Request rate, relative to the first row",
            "p50, ms",
            "p99, ms",
        ],
    );
    for (work, size, load) in [
        ("Requests that do no work (`/healthz`), 64 connections", 0, &health),
        ("One record a post, 64 connections", 1, &single),
        ("1,000 records a post, 4 connections", BATCH, &batches),
    ] {
        let (rate, share) = (load.rate, load.rate / health.rate);
        println!(
            "| {work} | {:.0} | {rate:.0} | {share:.3}x | {:.1} | {:.1} |",
            rate * size as f64,
            load.p50,
            load.p99
        );
    }
}
