//! What concerns only a store on a server.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::{Child, Stdio},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use rootseal_store::{Store, StoreError};
use rootseal_tests::{Postgres, wait_until};

use crate::support::*;

pub(crate) fn open(url: &str) -> Result<Store, StoreError> {
    Store::open(&url.parse()?)
}

fn url_of(store: &Scratch) -> &str {
    store.place.url.as_ref().unwrap()
}

/// Runs `sql` in a transaction that lasts until the child is waited for.
pub(crate) fn hold(url: &str, sql: &str) -> Child {
    let mut psql = Postgres::psql(url).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(psql.stdin.as_mut().unwrap(), "BEGIN; {sql};").unwrap();
    BufReader::new(psql.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    psql
}

/// Another URL for the database. While `frozen`, its sockets stay open and nothing passes.
fn relay(url: &str, frozen: &Arc<AtomicBool>) -> String {
    let server = url.split(['@', '/']).nth(3).unwrap().to_owned();
    let (listener, frozen) = (TcpListener::bind("127.0.0.1:0").unwrap(), frozen.clone());
    let relayed = url.replace(&server, &listener.local_addr().unwrap().to_string());
    thread::spawn(move || {
        for near in listener.incoming().flatten() {
            let far = TcpStream::connect(&server).unwrap();
            for (mut from, mut to) in [(near.try_clone().unwrap(), far.try_clone().unwrap()), (far, near)] {
                let (frozen, mut bytes) = (frozen.clone(), [0; 4096]);
                thread::spawn(move || {
                    while let Ok(size @ 1..) = from.read(&mut bytes) {
                        if !frozen.load(Relaxed) {
                            to.write_all(&bytes[..size]).ok();
                        }
                    }
                });
            }
        }
    });
    relayed
}

#[test]
fn a_frozen_server_is_given_up_and_used_again_once_it_answers() {
    let (scratch, frozen) = (Scratch::new(Database::Postgres), Arc::default());
    let store = open(&format!("{}?connect_timeout=2", relay(url_of(&scratch), &frozen))).unwrap();
    frozen.store(true, Relaxed);
    assert!(matches!(store.seal(), Err(StoreError::Database(_))));
    frozen.store(false, Relaxed);
    assert_eq!(add(&store, None, "a", [1]).added, 1);
}

#[test]
fn a_hang_up_in_the_tls_handshake_is_an_outage() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://u@{}/d", listener.local_addr().unwrap());
    thread::spawn(move || {
        let mut client = listener.accept().unwrap().0;
        client.read_exact(&mut [0; 8]).and_then(|()| client.write_all(b"S")).unwrap();
    });
    assert!(matches!(open(&url), Err(StoreError::Database(_))));
}

/// Migrates, and runs `meanwhile` while the copy waits for the source's last table.
fn migrate_around(meanwhile: impl FnOnce(&Store)) -> Result<Store, StoreError> {
    let (scratch, target) = (Scratch::new(Database::Postgres), Place::new(Database::Postgres));
    let url = url_of(&scratch);
    let store = open(&format!("{url}?connect_timeout=2")).unwrap();
    let mut holder = hold(url, "LOCK sandbox_blocks; SELECT 1");
    thread::scope(|scope| {
        let migration = scope.spawn(|| store.migrate(&target.location));
        let waiting = "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()";
        wait_until("the copy to wait", || (Postgres::sql(url, waiting) == "1").then_some(()));
        meanwhile(&store);
        holder.wait().unwrap();
        migration.join().unwrap()
    })
}

#[test]
fn a_slow_source_is_taken_neither_for_a_paused_writer_nor_for_a_frozen_server() {
    assert_eq!(migrate_around(|_| thread::sleep(Duration::from_secs(9))).unwrap().identity(), IDENTITY);
}

#[test]
fn a_migration_notices_a_write_that_adds_no_record() {
    let migrated = migrate_around(|store| assert!(store.insert_document("token", "press", &1).unwrap()));
    assert!(matches!(migrated, Err(StoreError::InUse)));
}

const SECRET: &str = "\"a name that must go\"";

/// Forgets the first record, and ends the holder's transaction a little later.
fn forget_while(store: &Store, mut holder: Child) {
    thread::scope(|scope| {
        let forgetting = scope.spawn(|| store.forget(&["1.1.1".parse().unwrap()]));
        thread::sleep(Duration::from_secs(2));
        holder.wait().unwrap();
        assert_eq!(forgetting.join().unwrap().unwrap(), 1);
    });
}

#[test]
fn forgetting_outwaits_a_writer_in_another_database() {
    let store = Scratch::new(Database::Postgres);
    add(&store, None, "a", [SECRET]);
    forget_while(&store, hold(&Postgres::shared().new_database(), "SELECT pg_current_xact_id()"));
    assert!(!store.holds_bytes(SECRET.as_bytes()));
}

#[test]
fn forgetting_outwaits_a_reader_on_a_standby() {
    for has_slot in [false, true] {
        let primary = Postgres::start();
        let url = primary.url("postgres");
        let store = Store::create(&url.parse().unwrap(), IDENTITY, &()).unwrap();
        add(&store, None, "a", [SECRET]);
        let standby = primary.standby(has_slot);
        let holder =
            hold(&standby.url("postgres"), "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
        let heard = "SELECT COUNT(backend_xmin) + (SELECT COUNT(xmin) FROM pg_replication_slots) FROM pg_stat_replication";
        wait_until("the standby's feedback", || (Postgres::sql(&url, heard) != "0").then_some(()));
        assert!(files_hold(&primary.files_of(&url), SECRET.as_bytes()));
        forget_while(&store, holder);
        assert!(!files_hold(&primary.files_of(&url), SECRET.as_bytes()), "with a slot: {has_slot}");
    }
}

#[test]
fn a_user_who_may_not_rewrite_the_table_is_told_that_old_rows_remain() {
    let store = Scratch::new(Database::Postgres);
    let index = add(&store, None, "a", [1]).first.unwrap();
    store.tamper(&format!(
        "CREATE USER clerk PASSWORD '{}'; GRANT USAGE ON SCHEMA rootseal TO clerk;
         GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA rootseal TO clerk",
        Postgres::PASSWORD
    ));
    let clerk = open(&url_of(&store).replace("//rootseal:", "//clerk:")).unwrap();
    assert!(clerk.forget(&[index]).unwrap_err().to_string().contains("owner"));
    assert_eq!(store.forget(&[index]).unwrap(), 0);
}

#[test]
fn a_forget_that_waits_for_an_idle_transaction_lets_others_work_and_loses_none_of_their_records() {
    let store = Scratch::new(Database::Postgres);
    let index = add(&store, None, "a", [SECRET, "2"]).first.unwrap();
    anchor(&store);
    let mut holder = hold(url_of(&store), "SELECT COUNT(*) FROM rootseal.record_chunks");
    let added = thread::scope(|scope| {
        let forgetting = scope.spawn(|| store.forget(&[index]));
        wait_until("the erasure", || (store.rows_in("erased") == 1).then_some(()));
        let work = |n: u64| (add(&store, None, "b", [n]), receipt(&store, "1.1.3"));
        (0..50).map(work).for_each(drop);
        assert!(!forgetting.is_finished());
        holder.wait().unwrap();
        let added = (50..).take_while(|_| !forgetting.is_finished()).inspect(|&n| drop(work(n))).count();
        assert_eq!(forgetting.join().unwrap().unwrap(), 1);
        50 + added as u64
    });
    add(&store, None, "b", [0]);
    assert_eq!((anchor(&store).records, faults(&store)), (3 + added, vec![]));
    assert!(!store.holds_bytes(SECRET.as_bytes()));
}

#[test]
fn forgetting_makes_no_new_table_where_all_tables_are_published() {
    let store = Scratch::new(Database::Postgres);
    let index = add(&store, None, "a", [SECRET]).first.unwrap();
    store.tamper("CREATE PUBLICATION copies FOR ALL TABLES");
    let table = || Postgres::sql(url_of(&store), "SELECT 'rootseal.record_chunks'::regclass::oid");
    let before = table();
    store.forget(&[index]).unwrap();
    assert_eq!((table(), store.holds_bytes(SECRET.as_bytes())), (before, false));
}

#[test]
fn forgetting_waits_for_a_dump_and_keeps_a_table_s_options() {
    let store = Scratch::new(Database::Postgres);
    let index = add(&store, None, "a", [SECRET]).first.unwrap();
    store.tamper("ALTER TABLE record_chunks SET (fillfactor = 90); COMMENT ON TABLE record_chunks IS 'ours'");
    let mut dump = hold(url_of(&store), "SELECT set_config('application_name', 'pg_dump', false)");
    thread::scope(|scope| {
        let forgetting = scope.spawn(|| store.forget(&[index]));
        wait_until("its pause", || {
            let pausing = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
            (store.rows_in(pausing) == 1).then_some(())
        });
        dump.wait().unwrap();
        assert_eq!(forgetting.join().unwrap().unwrap(), 1);
    });
    let kept = "reloptions = '{fillfactor=90}' AND obj_description(oid, 'pg_class') = 'ours'";
    assert_eq!(store.rows_in(&format!("pg_class WHERE relname = 'record_chunks' AND {kept}")), 1);
}

#[test]
fn a_role_that_cannot_add_a_record_fails_the_probe() {
    let store = Scratch::new(Database::Postgres);
    store.tamper(&format!(
        "CREATE USER prober PASSWORD '{}'; GRANT USAGE ON SCHEMA rootseal TO prober;
         GRANT SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA rootseal TO prober",
        Postgres::PASSWORD
    ));
    let prober = open(&url_of(&store).replace("//rootseal:", "//prober:")).unwrap();
    prober.probe_write(0).unwrap();
    store.tamper("REVOKE INSERT ON record_chunks FROM prober");
    assert!(prober.probe_write(0).unwrap_err().to_string().contains("record_chunks"));
}

#[test]
fn forgetting_keeps_the_grants_and_the_publications_of_the_tables() {
    let store = Scratch::new(Database::Postgres);
    let index = add(&store, None, "a", [SECRET]).first.unwrap();
    store.tamper("GRANT SELECT ON record_chunks, search_words TO PUBLIC; CREATE PUBLICATION copies FOR TABLE record_chunks");
    store.forget(&[index]).unwrap();
    assert!(!store.holds_bytes(SECRET.as_bytes()));
    assert_eq!(store.rows_in("pg_publication_tables WHERE tablename = 'record_chunks'"), 1);
    let readable = "pg_class WHERE relname IN ('record_chunks', 'search_words') AND has_table_privilege('public', oid, 'SELECT')";
    assert_eq!(store.rows_in(readable), 2);
    assert_eq!(
        store.rows_in("pg_attribute WHERE attname = 'bits' AND attstattarget = 0 AND attstorage = 'e'"),
        1
    );
}
