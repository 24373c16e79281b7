//! The commands and the service on PostgreSQL.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::{Duration, Instant},
};

use rootseal_tests::{Anvil, Certificates, Postgres, free_port, wait_until};

use crate::{
    service::{
        durability::{Acknowledged, assert_all_kept, post_one},
        served::Served,
    },
    support::*,
};

fn user_on(url: &str) -> User {
    User::new().with("ROOTSEAL_STORE", url)
}

#[test]
fn every_command_works_and_none_shows_the_password() {
    let user = user_on(&Postgres::shared().new_database());
    user.run(&["status"]).exits(2).says("rootseal init");
    let (example, signer) = (example(), address(1));
    for args in [
        &["certify", text(&example)][..],
        &["add", text(&example), "--stream", "again"],
        &["publish"],
        &["check", text(&example)],
        &["status"],
        &["config", "--max-fee", "90"],
        &["deploy"],
        &["token", "create", "press"],
        &["signer", &signer],
        &["simulate", "revoke", "1.1.1"],
        &["cost"],
        &["forget", "1.1.3"],
        &["export", "--out", "log.bundle"],
        &["audit", "log.bundle"],
        &["fsck"],
        &["backup", "copy"],
        &["fsck", "--store", "copy"],
    ] {
        user.run(args).exits(0).hides(Postgres::PASSWORD);
    }
    assert_eq!(user.verify_all(), 399);
    assert_eq!(
        user.run(&["receipt", "--all", "--store", "copy"]).stdout,
        user.run(&["receipt", "--all"]).stdout
    );
    user.run(&["revoke", "1.1.1"]).exits(0);
    user.run(&["disown", "1"]).exits(0);
    user.run(&["init"]).exits(2).says("already").hides(Postgres::PASSWORD);
}

#[test]
fn tls_checks_the_server_when_asked_to() {
    let (postgres, user) = (Postgres::shared(), User::new());
    let (url, stranger) = (postgres.new_database(), Certificates::write_to(&user.path("other")).authority);
    let (ours, strangers) = (text(&postgres.certificates.authority), text(&stranger));
    let status = |url: &str, query: &str| {
        user.run(&["status", "--store", &format!("{url}?{query}")]).hides(Postgres::PASSWORD)
    };
    user.run(&["init", "--store", &url]).exits(0);

    status(&url, &format!("sslmode=verify-full&sslrootcert={ours}")).exits(0);
    status(&url, &format!("sslmode=verify-full&sslrootcert={strangers}")).exits(2).says("certificate");
    status(&url.replace("localhost", "127.0.0.1"), &format!("sslrootcert={ours}"))
        .exits(2)
        .says("certificate");
    status(&url, "sslmode=verify-full").exits(2);
    status(&url, "sslmode=disable").exits(0);
    status(&url, "sslmode=sometimes").exits(2).says("sslmode");
    status(&url, "schema=other").exits(2).says("no store");

    let _served = Served::start(&user, &["--store", &format!("{url}?sslmode=require")]);
    let sql = "SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
               WHERE application_name = 'rootseal' AND datname = current_database()";
    assert_eq!(Postgres::sql(&url, sql), "t");
}

#[test]
fn a_wrong_password_is_a_mistake_and_a_server_that_is_down_is_not() {
    let url = Postgres::shared().new_database();
    user_on(&url.replace(Postgres::PASSWORD, "wrong?one"))
        .run(&["init"])
        .exits(2)
        .says("password")
        .hides("wrong?one");
    let without = url.replace(&format!(":{}", Postgres::PASSWORD), "");
    user_on(&without).with("PGPASSWORD", Postgres::PASSWORD).run(&["init"]).exits(0);
    user_on(&format!("postgres://u:hunter2@127.0.0.1:{}/d", free_port()))
        .run(&["status"])
        .exits(3)
        .hides("hunter2");
}

#[test]
fn migrate_keeps_every_index_link_receipt_and_key() {
    let (user, url) = (User::new(), Postgres::shared().new_database());
    user.run(&["certify", text(&example())]).exits(0);
    let post = |served: &Served| served.post("/v1/streams/a/records", &["Idempotency-Key: k"], "1").json(200);
    let ticket = post(&Served::start(&user, &[]));
    let receipts = user.run(&["receipt", "--all"]).stdout;

    user.run(&["migrate", &url]).exits(0).says("201 records").hides(Postgres::PASSWORD);
    user.run(&["migrate", &url]).exits(2).says("already");
    let moved = user_on(&url);
    assert_eq!(moved.run(&["receipt", "--all"]).stdout, receipts);
    moved.run(&["add", text(&example())]).exits(0).says("skipped 200 rows");
    let served = Served::start(&moved, &["--every", "100ms"]);
    assert_eq!(post(&served), ticket);
    served.receipt(&ticket);
    served.receipt(&served.add("a", "2"));
    assert_eq!(moved.verify_all(), 202);
}

#[test]
fn a_writer_that_is_held_up_holds_up_no_other_stream() {
    let url = Postgres::shared().new_database();
    let user = user_on(&url);
    let served = Served::start(&user, &[]);
    served.add("a", "1");
    served.add("b", "1");
    let mut other = Postgres::psql(&url).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(other.stdin.as_mut().unwrap(), "BEGIN; SELECT id FROM streams WHERE name = 'a' FOR UPDATE;")
        .unwrap();
    BufReader::new(other.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();

    thread::scope(|scope| {
        let held_up = scope.spawn(|| served.add("a", "2"));
        let waiting = "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()";
        wait_until("the writer to wait", || (Postgres::sql(&url, waiting) == "1").then_some(()));
        assert_eq!(
            (served.add("b", "2")["index"].clone(), served.add("c", "1")["index"].clone()),
            ("3.1.3".into(), "5.1.1".into())
        );
        assert!(!held_up.is_finished());
        other.wait().unwrap();
        assert_eq!(held_up.join().unwrap()["index"], "1.1.3");
    });
}

fn leads(instance: &Served) -> bool {
    instance
        .try_send("GET /metrics", &[], b"")
        .is_ok_and(|answer| answer.body.contains("\nrootseal_publishing 1"))
}

/// Waits for one of `among` to lead, and to anchor a new record.
fn successor(instances: &[Served], among: &[usize]) -> usize {
    let start = Instant::now();
    let leader = wait_until("a leader", || among.iter().copied().find(|&n| leads(&instances[n])));
    // Not a measure of speed: the lease's term sets this time.
    assert!(start.elapsed() < Duration::from_secs(15), "the takeover took {:?}", start.elapsed());
    println!("a leader after {:?}", start.elapsed());
    let served = &instances[leader];
    let ticket = wait_until("a write", || {
        Some(served.post("/v1/streams/probe/records", &[], "0")).filter(|answer| answer.status == 200)
    });
    wait_until("an anchor", || (served.look_up(&ticket.json(200)).status == 200).then_some(()));
    leader
}

/// Ends the load when the test ends, also by a panic.
struct Stop<'a>(&'a AtomicBool, &'a [Served]);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
        self.1.iter().for_each(|instance| instance.signal("KILL"));
    }
}

#[test]
fn three_instances_under_load_outlive_a_pause_a_database_crash_and_a_kill() {
    let (postgres, anvil) = (Postgres::start(), Anvil::start(&[]));
    let user = user_on(&postgres.new_database()).with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
    user.run(&["init", "--rpc", anvil.url()]).exits(0);
    let instances = [(); 3].map(|()| Served::start(&user, &["--every", "300ms"]));
    let (acknowledged, done) = (Acknowledged::default(), AtomicBool::new(false));
    let others = |leader: usize| [(leader + 1) % 3, (leader + 2) % 3];

    thread::scope(|scope| {
        let _stop = Stop(&done, &instances);
        for client in 0..6 {
            let (served, acknowledged, done) = (&instances[client % 3], &acknowledged, &done);
            scope.spawn(move || {
                for n in (0..3000).take_while(|_| !done.load(Ordering::Relaxed)) {
                    post_one(served, &format!("s{}", n % 4), &format!("[{client},{n}]"), acknowledged);
                    thread::sleep(Duration::from_millis(30));
                }
            });
        }
        let paused = successor(&instances, &[0, 1, 2]);
        assert!(!others(paused).iter().any(|&n| leads(&instances[n])));
        instances[paused].signal("STOP");
        successor(&instances, &others(paused));
        instances[paused].signal("CONT");
        wait_until("the old leader to stand down", || (!leads(&instances[paused])).then_some(()));

        postgres.crash();
        wait_until("the outage to show", || (instances[0].get("/readyz").status == 503).then_some(()));
        postgres.resume();
        let killed = successor(&instances, &[0, 1, 2]);
        instances[killed].signal("KILL");
        successor(&instances, &others(killed));
    });

    assert!(acknowledged.lock().unwrap().len() > 200);
    assert_all_kept(&user, acknowledged);
    // The audit shows that the log never forked; the nonce, that no fee was wasted. One transaction was the deployment.
    user.run(&["export", "--out", "log.bundle"]).exits(0);
    user.run(&["audit", "log.bundle"]).exits(0);
    assert_eq!(user.json(&["status"])["anchorCount"], mined(&anvil, &address(0)) - 1);
}
