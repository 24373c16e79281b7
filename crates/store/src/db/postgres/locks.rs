//! The locks that SQLite's single writer does without. All end with their transaction.
//!
//! They are always taken in this order, so writers cannot deadlock: the log, new streams, the streams by id.

use std::{
    thread,
    time::{Duration, Instant},
};

use rootseal_tree::keccak;
use tokio_postgres::{error::SqlState, types::Type};

use super::{Postgres, transaction::LOCK_TIMEOUT, types::Parameter};
use crate::{
    db::{Connection, Db, Value, params},
    error::{Result, StoreError},
};

/// How long a write of many streams waits for one of them. It is far longer than another such write takes.
const BRIEFLY: &str = "'250ms'";
/// How long a sealing first makes new writers wait, while those before it finish.
const FIRST_PATIENCE: Duration = Duration::from_millis(100);
const LONGEST_WRITE: Duration = Duration::from_secs(60);

impl Postgres {
    /// Advisory locks belong to the whole database, so their keys include the schema.
    fn key(&self, name: &str) -> i64 {
        let hash = keccak(format!("rootseal {} {name}", self.target.schema).as_bytes());
        i64::from_le_bytes(*hash.first_chunk().expect("a hash has 8 bytes"))
    }

    pub(super) fn lock_named(&mut self, name: &str) -> Result<()> {
        self.execute("SELECT pg_advisory_xact_lock(?1)", params![self.key(name)]).map(drop)
    }

    /// Costs no round trip: the server has the locks before it runs the next statement.
    pub(super) fn lock_streams(&mut self, names: &[&str], is_brief: bool) -> Result<()> {
        let names: Vec<Value> = names.iter().map(|&name| name.into()).collect();
        let names = || Ok::<_, StoreError>(vec![Parameter::new(&names, Type::TEXT_ARRAY)?]);
        let (log, new_streams) = (self.key("log"), self.key("new streams"));
        let timeout = if is_brief { BRIEFLY } else { LOCK_TIMEOUT };
        // CASE fixes the order. Streams are never removed, so one that exists now needs no lock on new ones.
        let shared = format!(
            "SELECT CASE WHEN set_config('lock_timeout', {timeout}, true) IS NULL THEN NULL
                 WHEN pg_advisory_xact_lock_shared({log}) IS NULL THEN NULL
                 WHEN (SELECT COUNT(*) FROM streams WHERE name = ANY(CAST(?1 AS TEXT[]))) < cardinality(CAST(?1 AS TEXT[]))
                 THEN pg_advisory_xact_lock({new_streams}) IS NULL END"
        );
        self.link.send(&shared, names()?)?;
        // The names are looked up first, or the planner might walk all streams to spare itself the sorting.
        let rows = "SELECT COUNT(*) FROM (SELECT FROM streams WHERE name = ANY(?1) ORDER BY id + 0 FOR UPDATE) AS locked";
        self.link.send(rows, names()?)
    }

    pub(super) fn find_held(&mut self, names: &[&str]) -> Result<Vec<bool>> {
        let sql = format!(
            "SELECT CASE WHEN EXISTS (SELECT FROM streams WHERE name = ?1)
                 THEN NOT EXISTS (SELECT FROM streams WHERE name = ?1 FOR UPDATE SKIP LOCKED)
                 ELSE NOT pg_try_advisory_xact_lock({}) END",
            self.key("new streams")
        );
        let names: Vec<_> = names.iter().map(|&name| params![name].to_vec()).collect();
        let held = (self as &mut Db).optional_many(&sql, &names, |row| row.get(0))?;
        Ok(held.into_iter().map(|is_held| is_held == Some(true)).collect())
    }

    /// New writers queue behind whoever waits for this lock. So it is not waited for while a long write has it.
    pub(super) fn lock_log(&mut self) -> Result<()> {
        let (key, start, mut patience) = (self.key("log"), Instant::now(), FIRST_PATIENCE);
        loop {
            let locked = self.link.run(&format!(
                "SAVEPOINT asking; SET LOCAL lock_timeout = {}; SELECT pg_advisory_xact_lock({key});
                 SET LOCAL lock_timeout = {LOCK_TIMEOUT}; RELEASE asking",
                patience.as_millis()
            ));
            if locked.is_ok() || self.link.failure.take() != Some(SqlState::LOCK_NOT_AVAILABLE) {
                return locked.map(drop);
            }
            self.link.run("ROLLBACK TO asking; RELEASE asking")?;
            let slow = self.holders(key)?;
            while self.holders(key)?.iter().any(|holder| slow.contains(holder)) {
                if start.elapsed() > LONGEST_WRITE {
                    return Err(StoreError::Database("another write has held the log for a minute".into()));
                }
                thread::sleep(Duration::from_millis(20));
            }
            // Where every write is slow, the lock must still be had in the end.
            patience = (patience * 2).min(LONGEST_WRITE);
        }
    }

    /// The other transactions that have an advisory lock.
    fn holders(&mut self, key: i64) -> Result<Vec<String>> {
        let sql = "SELECT virtualtransaction FROM pg_locks
                   WHERE locktype = 'advisory' AND granted AND pid <> pg_backend_pid() AND objsubid = 1
                       AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
                       AND (CAST(classid AS BIGINT) << 32) | CAST(objid AS BIGINT) = ?1";
        (self as &mut Db).all(sql, params![key], |row| row.get(0))
    }
}
