//! What a write costs, and who waits for whom.

use std::{
    process::Child,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use rootseal_store::{Appended, Submission};
use rootseal_tests::{Postgres, wait_until};

use super::{create, post, relay::relay, submission};
use crate::postgres_server::hold;

#[test]
fn a_commit_takes_the_same_statements_for_one_stream_as_for_many() {
    let count = Arc::new(AtomicUsize::new(0));
    let counter = count.clone();
    let url = relay(&Postgres::shared().new_database(), move |letter, _| {
        counter.fetch_add(usize::from(matches!(letter, b'E' | b'Q')), Relaxed);
        true
    });
    let store = create(&url);
    let statements = |streams: usize, key: &[u8]| {
        let submissions: Vec<_> =
            (0..streams).map(|n| submission(&format!("s{n}"), "1").with_key(key)).collect();
        count.store(0, Relaxed);
        assert!(store.append(&submissions).unwrap().iter().all(|one| matches!(one, Appended::Stored(_))));
        count.load(Relaxed)
    };
    statements(200, b"new streams");
    let for_one = statements(1, b"one");
    assert_eq!(statements(200, b"many"), for_one);
    assert!((1..=13).contains(&for_one), "{for_one}");
    assert_eq!(store.fsck(drop).unwrap().faults, 0);
}

fn wait_for_queue(url: &str, event: &str, length: usize) {
    let sql = format!(
        "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event {event} AND datname = current_database()"
    );
    wait_until("writers to wait", || (Postgres::sql(url, &sql) == length.to_string()).then_some(()));
}

const FOR_A_ROW: &str = "IN ('transactionid', 'tuple')";

fn hold_stream(url: &str, name: &str) -> Child {
    hold(url, &format!("SELECT 1 FROM streams WHERE name = '{name}' FOR UPDATE"))
}

#[test]
fn a_sealing_that_waits_for_a_long_write_lets_other_writers_pass() {
    let url = Postgres::shared().new_database();
    let store = create(&url);
    ["slow", "free"].iter().for_each(|name| drop(post(&store, name, "1").unwrap()));
    let mut holder = hold_stream(&url, "slow");
    thread::scope(|scope| {
        let long_write = scope.spawn(|| post(&store, "slow", "2"));
        wait_for_queue(&url, FOR_A_ROW, 1);
        let sealing = scope.spawn(|| store.seal());
        let asks = "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database()
                    AND application_name = 'rootseal' AND (wait_event = 'advisory' OR query LIKE '%pg_locks%')";
        wait_until("the sealing to ask for its lock", || (Postgres::sql(&url, asks) == "1").then_some(()));
        assert_eq!(post(&store, "free", "2").unwrap(), "3.1.3");
        assert!(!long_write.is_finished() && !sealing.is_finished());
        holder.wait().unwrap();
        assert_eq!(long_write.join().unwrap().unwrap(), "1.1.3");
        assert_eq!(sealing.join().unwrap().unwrap().unwrap().records, 4);
    });
}

#[test]
fn a_write_of_many_streams_names_the_one_that_is_held_and_stores_nothing() {
    let url = Postgres::shared().new_database();
    let store = create(&url);
    ["free", "slow"].iter().for_each(|name| drop(post(&store, name, "1").unwrap()));
    let group = ["free", "slow", "new", "slow"].map(|name| submission(name, "2"));
    let mut holder = hold_stream(&url, "slow");
    assert_eq!(store.append_unless_held(&group).unwrap(), Err(vec![false, true, false, true]));
    assert_eq!(store.summary().unwrap().records, 2);
    holder.wait().unwrap();
    assert_eq!(store.append_unless_held(&group).unwrap().unwrap().len(), 4);
    assert_eq!((store.summary().unwrap().records, store.fsck(drop).unwrap().faults), (6, 0));
}

#[test]
fn two_writers_that_both_found_a_key_unused_store_it_once() {
    let url = Postgres::shared().new_database();
    let store = create(&url);
    post(&store, "a", "1").unwrap();
    let group = || -> [Submission; 2] { [submission("a", "2").with_key(b"key"), submission("a", "3")] };
    let mut holder = hold_stream(&url, "a");
    let answers = thread::scope(|scope| {
        let writers = [(); 2].map(|()| scope.spawn(|| store.append(&group()).unwrap().remove(0)));
        wait_for_queue(&url, FOR_A_ROW, 2);
        holder.wait().unwrap();
        writers.map(|writer| writer.join().unwrap())
    });
    let ([Appended::Stored(first), Appended::Repeated(again)]
    | [Appended::Repeated(again), Appended::Stored(first)]) = &answers
    else {
        panic!("{answers:?}")
    };
    assert_eq!(first, again);
    assert_eq!((store.summary().unwrap().records, store.fsck(drop).unwrap().faults), (4, 0));
}
