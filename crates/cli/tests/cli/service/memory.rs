//! `--queue` bounds what posts hold.

use std::{
    io::{Read, Write},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    thread,
};

use rootseal_tests::Postgres;

use super::{served::*, signals::lock_table};
use crate::support::*;

const POST: &str = "POST /v1/streams/a/records";
/// `-v` would also count the address space that the allocator sets aside for each core, and never uses.
const CAP: &str = "-d 1572864";

/// One of the sizes that Linux tells of the process, in MiB.
fn mib(served: &Served, field: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", served.child.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    line.trim_matches(|c: char| !c.is_ascii_digit()).parse::<u64>().unwrap() >> 10
}

/// Sends the body from many clients at once, and returns how many records were acknowledged.
///
/// `meanwhile` gets the count of those that have their answer.
fn flood(served: &Served, clients: usize, body: &str, meanwhile: impl FnOnce(&AtomicUsize)) -> usize {
    let answered = AtomicUsize::new(0);
    let post = || {
        let answer = served.send(POST, &[&served.bearer()], body);
        answered.fetch_add(1, Relaxed);
        assert!([200, 429].contains(&answer.status), "{answer:?}");
        answer.body.matches("\"index\"").count()
    };
    thread::scope(|scope| {
        let posts: Vec<_> = (0..clients).map(|_| scope.spawn(post)).collect();
        meanwhile(&answered);
        posts.into_iter().map(|post| post.join().unwrap()).sum()
    })
}

/// `load` returns how many records were acknowledged.
#[track_caller]
fn stays_within(queue: u64, store: &str, load: impl FnOnce(&Served) -> usize) {
    let user = User::new();
    user.run(&["init", "--store", store]).exits(0);
    let served =
        Served::start_limited(&user, CAP, &["--store", store, "--queue", &queue.to_string(), "--no-publish"]);
    served.add("a", "0");
    let idle = mib(&served, "VmRSS");
    let stored = load(&served);
    let grown = mib(&served, "VmHWM") - idle;
    println!("{stored} records stored; grew by {grown} MiB with a queue of {queue}");
    // The database's cache and the connections' buffers are not in the queue.
    assert!(grown <= queue + 48, "it grew by {grown} MiB");
    assert!(stored > 0 && served.status()["records"] == stored + 1, "{stored}");
    wait_until("the room to come back", || (served.metric("queued_bytes") == Some(0.0)).then_some(()));
}

#[test]
fn a_hundred_posts_of_tiny_records_stay_within_the_queue_under_a_cap() {
    let url = Postgres::shared().new_database();
    stays_within(256, &url, |served| {
        // No write ends until the queue has refused all that it has no room for.
        let mut holder = lock_table(&url, "placements");
        flood(served, 100, &"1\n".repeat(250_000), move |answered| {
            wait_until("the refusals", || (answered.load(Relaxed) >= 98).then_some(()));
            holder.wait().unwrap();
        })
    });
}

#[test]
fn records_that_grow_as_they_are_parsed_stay_within_the_queue() {
    stays_within(32, "data", |served| flood(served, 40, &format!("[{}1]", "1e20,".repeat(100_000)), |_| ()));
}

#[test]
fn an_answer_keeps_its_room_until_it_is_read() {
    let user = User::new();
    let served = Served::start(&user, &["--no-publish"]);
    // Its answer is more than the sockets' buffers hold.
    let (records, body) = (150_000, "1\n".repeat(150_000));
    let mut slow =
        served.open(POST, &[&served.bearer(), &format!("Content-Length: {}", body.len())]).unwrap();
    slow.write_all(body.as_bytes()).unwrap();
    slow.peek(&mut [0]).unwrap();
    let held = served.metric("queued_bytes").unwrap() as usize;
    assert!((28 * records..100 * records).contains(&held), "{held}");
    slow.read_to_end(&mut Vec::new()).unwrap();
    wait_until("the room to come back", || (served.metric("queued_bytes") == Some(0.0)).then_some(()));

    for records in [256, 257, 512] {
        let tickets =
            served.post(&format!("/v1/streams/{records}/records"), &[], "1\n".repeat(records)).json(200);
        assert_eq!(tickets.as_array().unwrap().len(), records);
        assert!(
            tickets[records - 1]["index"].as_str().unwrap().ends_with(&format!(".1.{}", 2 * records - 1))
        );
    }
}
