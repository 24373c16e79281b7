//! What the service tells balancers, monitors and clients when something is wrong.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};

use rootseal_tests::{Postgres, installed};

use super::served::*;
use crate::support::*;

const RECORDS: &str = "/v1/streams/a/records";

#[track_caller]
fn readiness_becomes(served: &Served, status: u16) {
    wait_until("readiness to change", || (served.get("/readyz").status == status).then_some(()));
}

/// Holds a table's lock until the process is waited for, or dropped.
pub(super) fn lock_table(url: &str, table: &str) -> Child {
    let mut holder = Postgres::psql(url).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(holder.stdin.as_mut().unwrap(), "BEGIN; LOCK {table}; SELECT 1;").unwrap();
    BufReader::new(holder.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    holder
}

#[test]
fn a_full_disk_is_not_ready_until_there_is_room_for_what_failed() {
    let user = User::new();
    let served = Served::start_limited(&user, "-S -f 2048", &["--no-publish"]);
    readiness_becomes(&served, 200);
    assert!(served.post(RECORDS, &[], "1\n".repeat(50_000)).status >= 500);
    // For longer than the failure is believed. A write of a few bytes would still fit.
    for _ in 0..5 {
        served.get("/readyz").problem(503);
        thread::sleep(Duration::from_millis(400));
    }
    assert_eq!([served.metric("store_up"), served.metric("store_writable")], [Some(1.0), Some(0.0)]);
    let lift = ["--fsize=unlimited", "--pid", &served.child.id().to_string()];
    assert!(Command::new(installed("prlimit")).args(lift).status().unwrap().success());
    readiness_becomes(&served, 200);
    assert_eq!(served.add("a", "1")["index"], "1.1.1");
    user.run(&["fsck"]).exits(0);
}

#[test]
fn a_database_that_is_read_only_hung_or_down_shows_in_readiness_and_metrics() {
    let postgres = Postgres::start();
    let url = postgres.new_database();
    let user = User::new().with("ROOTSEAL_STORE", &url);
    user.run(&["init"]).exits(0);
    let served = Served::start(&user, &["--no-publish"]);
    served.add("a", "1");
    let signals = || {
        let metrics = served.get("/metrics");
        ["store_up", "store_writable", "records"].map(|name| metrics.metric(name).unwrap())
    };
    assert_eq!(signals(), [1.0, 1.0, 1.0]);

    for (read_only, status, is_writable) in [("on", 503, 0.0), ("off", 200, 1.0)] {
        Postgres::sql(&url, &format!("ALTER SYSTEM SET default_transaction_read_only = {read_only}"));
        Postgres::sql(&url, "SELECT pg_reload_conf()");
        readiness_becomes(&served, status);
        assert_eq!(signals(), [1.0, is_writable, 1.0]);
    }

    let mut holder = lock_table(&url, "meta");
    wait_until("the hang to show", || (signals() == [0.0, 0.0, 1.0]).then_some(()));
    served.get("/readyz").problem(503);
    holder.wait().unwrap();
    wait_until("the hang to end", || (signals() == [1.0, 1.0, 1.0]).then_some(()));

    postgres.crash();
    readiness_becomes(&served, 503);
    assert_eq!(signals(), [0.0, 0.0, 1.0]);
    postgres.resume();
    readiness_becomes(&served, 200);
}

#[test]
fn metrics_read_no_settled_attempt() {
    let url = Postgres::shared().new_database();
    let user = User::new().with("ROOTSEAL_STORE", &url);
    user.run(&["init"]).exits(0);
    user.run_with_input(&["certify", "-"], "1\n").exits(0);
    let sum = |what: &str| Postgres::sql(&url, &format!("SELECT {what} FROM attempts")).parse::<f64>().ok();
    let expected = [sum("COUNT(*)"), sum("SUM(paid::numeric)")];
    let served = Served::start(&user, &["--no-publish"]);
    let spend = || [served.metric("attempts_total"), served.metric("spent_wei_total")];
    // Totals of another revision, as release 0.1.0 leaves them, are not believed.
    let totals = Postgres::sql(&url, "SELECT value FROM meta WHERE name = 'spend'");
    let set_totals =
        |json: &str| Postgres::sql(&url, &format!("UPDATE meta SET value = '{json}' WHERE name = 'spend'"));
    set_totals(
        r#"{"revision":0,"all":{"attempts":9,"paid":9,"wei":9},"anchors":{"attempts":9,"paid":9,"wei":9}}"#,
    );
    assert_eq!(spend(), expected);
    set_totals(&totals);
    Postgres::sql(&url, "UPDATE attempts SET paid = 'unreadable'");
    assert_eq!((spend(), served.metric("store_up")), (expected, Some(1.0)));
}

/// Starts a post on a connection that the client means to keep.
fn begin(served: &Served, path: &str, header: &str, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(&served.address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(90))).unwrap();
    write!(stream, "POST {path} HTTP/1.1\r\nHost: a\r\n{header}\r\nContent-Length: {length}\r\n\r\n")
        .unwrap();
    stream
}

#[test]
fn an_early_refusal_says_that_it_closes_and_reaches_a_client_that_is_still_sending() {
    let user = User::new();
    let served = Served::start(&user, &["--no-publish"]);
    let (bearer, huge_header) = (served.bearer(), format!("Padding: {}", "x".repeat(200_000)));
    let mut refused = [
        (401, begin(&served, RECORDS, "Authorization: Bearer wrong", 1 << 20)),
        (413, begin(&served, RECORDS, &bearer, 40 << 20)),
        (413, begin(&served, "/rpc", &bearer, 2 << 20)),
        (400, begin(&served, "/v1/files", &bearer, 1 << 20)),
        (405, begin(&served, "/metrics", &bearer, 1 << 20)),
        (431, begin(&served, RECORDS, &huge_header, 1 << 20)),
    ];
    // A slow link: the client sends for three seconds before it reads.
    for _ in 0..16 {
        refused.iter_mut().for_each(|(_, stream)| stream.write_all(&[b' '; 1 << 15]).unwrap());
        thread::sleep(Duration::from_millis(200));
    }
    for (status, mut stream) in refused {
        let answer = Answer::read(&mut stream).unwrap();
        assert!(answer.status == status && answer.head.contains("connection: close"), "{status}: {answer:?}");
    }

    // A refusal that has read the whole request keeps the connection.
    let mut kept = begin(&served, RECORDS, &bearer, 1);
    kept.write_all(b"{GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n").unwrap();
    let mut both = String::new();
    kept.read_to_string(&mut both).unwrap();
    let (first, _) = both.split_once("HTTP/1.1 200").unwrap();
    assert!(first.starts_with("HTTP/1.1 400") && !first.contains("connection: close"), "{both}");
}
