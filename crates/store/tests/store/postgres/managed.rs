//! What a provider does to a database: read-only spells, fail-overs and limits on a role.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use rootseal_store::{Store, StoreError};
use rootseal_tests::{Pooler, Postgres, wait_until};

use super::{
    create, post,
    relay::{address, relay},
};
use crate::{
    postgres_server::{hold, open},
    support::*,
};

fn alter_database(url: &str, change: &str) {
    let name = url.rsplit('/').next().unwrap();
    Postgres::sql(&Postgres::shared().url("postgres"), &format!("ALTER DATABASE {name} {change}"));
}

#[test]
fn the_first_write_after_a_read_only_spell_is_stored() {
    let pooler = Pooler::start(Postgres::shared(), 3);
    for is_pooled in [false, true] {
        let direct = Postgres::shared().new_database();
        post(&create(&direct), "a", "1").unwrap();
        alter_database(&direct, "SET default_transaction_read_only = on");
        let store = open(&if is_pooled { pooler.url(&direct) } else { direct.clone() }).unwrap();
        let refusal = post(&store, "a", "2").unwrap_err();
        assert!(refusal.is_transient() && refusal.to_string().contains("read-only"), "{refusal}");
        thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| store.fsck(drop).unwrap()))));

        alter_database(&direct, "RESET default_transaction_read_only");
        for index in ["1.1.3", "1.1.5", "1.1.7"] {
            assert_eq!(post(&store, "a", "2").unwrap(), index, "pooled: {is_pooled}");
        }
    }
}

#[test]
fn writes_follow_the_primary_in_a_fail_over() {
    let first = Postgres::start();
    post(&create(&first.url("postgres")), "a", "1").unwrap();
    let second = first.standby(false);
    let (old, new) = (first.url("postgres"), second.url("postgres"));
    let store = open(&old.replace(address(&old), &format!("{},{}", address(&new), address(&old)))).unwrap();
    assert_eq!(post(&store, "a", "2").unwrap(), "1.1.3");
    let replayed = || Postgres::sql(&new, "SELECT records FROM streams") == "2";
    wait_until("the standby to catch up", || replayed().then_some(()));

    // The old primary stays up and keeps its sessions, but is fenced off.
    reconfigure(&first, "ALTER SYSTEM SET default_transaction_read_only = on");
    assert!(post(&store, "a", "3").unwrap_err().is_transient());
    Postgres::sql(&new, "SELECT pg_promote()");
    assert_eq!(post(&store, "a", "3").unwrap(), "1.1.5");
    assert_eq!(Postgres::sql(&new, "SELECT records FROM streams"), "3");
}

#[test]
fn a_session_that_ends_as_a_write_begins_is_replaced() {
    let cuts = Arc::new(AtomicUsize::new(0));
    let to_make = cuts.clone();
    let url = relay(&Postgres::shared().new_database(), move |_, body| {
        !body.starts_with(b"BEGIN")
            || to_make.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    });
    let store = create(&url);
    cuts.store(2, Relaxed);
    assert_eq!(post(&store, "a", "1").unwrap(), "1.1.1");
    assert_eq!(cuts.load(Relaxed), 0);
}

/// Runs `sql`, and waits until the server has read its files again.
pub(super) fn reconfigure(server: &Postgres, sql: &str) {
    let url = format!("{}?sslmode=disable", server.url("postgres"));
    let loaded = || Postgres::sql(&url, "SELECT pg_conf_load_time()");
    let before = loaded();
    Postgres::sql(&url, sql);
    Postgres::sql(&url, "SELECT pg_reload_conf()");
    wait_until("the server to read its files", || (loaded() != before).then_some(()));
}

const LIMIT: Duration = Duration::from_millis(500);

/// Runs `work` while the records' table is locked for longer than the role's limits.
fn held_up<T: Send>(direct: &str, work: impl FnOnce() -> Result<T, StoreError> + Send) -> T {
    let unlimited = "SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0";
    let mut holder = hold(direct, &format!("{unlimited}; LOCK placements; SELECT 1"));
    thread::scope(|scope| {
        let work = scope.spawn(work);
        thread::sleep(LIMIT * 3 / 2);
        holder.wait().unwrap();
        work.join().unwrap().unwrap()
    })
}

#[test]
fn a_role_s_limits_and_defaults_break_no_upkeep() {
    let direct = Postgres::shared().new_database();
    let store = create(&direct);
    add(&store, None, "a", 0..3);
    anchor(&store);
    for limit in
        ["statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout", "idle_session_timeout"]
    {
        alter_database(&direct, &format!("SET {limit} = {}", LIMIT.as_millis()));
    }
    alter_database(&direct, "SET default_transaction_isolation = serializable");
    alter_database(&direct, "SET default_transaction_deferrable = on");
    let pooler = Pooler::start(Postgres::shared(), 3);
    for (url, index) in [(direct.clone(), "1.1.1"), (pooler.url(&direct), "1.1.3")] {
        let store: &Store = &open(&url).unwrap();
        let (backup, target) = (tempfile::tempdir().unwrap(), Place::new(Database::Sqlite));
        held_up(&direct, || {
            thread::scope(|scope| {
                let backup = scope.spawn(|| store.backup(backup.path()));
                let copy = scope.spawn(|| store.migrate(&target.location));
                assert_eq!(store.fsck(drop)?.faults, 0);
                backup.join().unwrap().and(copy.join().unwrap())
            })
        });
        assert_eq!(held_up(&direct, || store.forget(&[index.parse().unwrap()])), 1);
        let mut pause = Some(LIMIT * 3 / 2);
        let slow_reader = |_: rootseal_store::Piece| {
            thread::sleep(pause.take().unwrap_or_default());
            Ok::<_, StoreError>(())
        };
        store.export(|_| true, slow_reader).unwrap();
        assert_eq!(pause, None);
    }
}
