//! A connection to PostgreSQL. Writers run side by side, and take the locks that SQLite's single writer does without.

mod arrays;
mod session;
mod target;
mod tls;
mod types;

use std::{
    collections::HashMap,
    error::Error,
    path::Path,
    pin::pin,
    thread,
    time::{Duration, Instant},
};

use arrays::{Columns, ROWS_PER_STATEMENT};
use futures_util::{TryStreamExt, future::try_join_all};
use rootseal_tree::keccak;
pub(crate) use target::Target;
use tokio_postgres::{Client, Statement, error::SqlState};

use super::{Connection, Db, Lock, Row, Value, params, sqlite_copy};
use crate::error::{Result, StoreError};

/// Every query is written for an index, and must use it before the tables have statistics.
/// A commit must be flushed before it is acknowledged; a server that asks for more, such as a standby's reply, keeps that.
const SESSION: &str = "
    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
    SET jit = off; SET plan_cache_mode = force_generic_plan; SET lock_timeout = '60s';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
";

/// A process that is paused inside a write is cut off, so that its locks hold no other up for long.
const BEGIN: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '5s'";

/// These columns get neither compression nor statistics: hashes do not compress, and statistics would keep samples of
/// a forgotten record.
const RECORD_COLUMNS: [(&str, &[&str]); 2] =
    [("chunks", &["digests", "leaves", "salts", "bodies"]), ("search_words", &["bits"])];

/// How many statements are sent before their answers are read.
const PIPELINE: usize = 512;

pub(super) struct Postgres {
    client: Client,
    waits: session::Waits,
    statements: HashMap<String, Statement>,
    schema: String,
    in_transaction: bool,
}

pub(super) fn connect(target: &Target) -> Result<Postgres> {
    let (client, waits) = session::open(target)?;
    let schema = target.schema.clone();
    let mut postgres = Postgres { client, waits, statements: HashMap::new(), schema, in_transaction: false };
    postgres.run(&format!("SET search_path = \"{}\"; {SESSION}", target.schema))?;
    Ok(postgres)
}

impl Postgres {
    fn prepare(&mut self, sql: &str) -> Result<Statement> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(statement.clone());
        }
        let statement = self.waits.on(self.client.prepare(&sql.replace('?', "$")))?;
        self.statements.insert(sql.to_owned(), statement.clone());
        Ok(statement)
    }

    fn for_each_with(
        &mut self,
        sql: &str,
        columns: &Columns,
        each: &mut dyn FnMut(&dyn Row) -> Result<()>,
    ) -> Result<()> {
        let (statement, arrays) = (self.prepare(sql)?, columns.arrays.iter().map(|(array, _)| array));
        let mut rows = pin!(self.waits.on(self.client.query_raw(&statement, arrays))?);
        while let Some(row) = self.waits.on(rows.try_next())? {
            each(&row)?;
        }
        Ok(())
    }

    fn run(&mut self, script: &str) -> Result<()> {
        Ok(self.waits.on(self.client.batch_execute(script))?)
    }

    fn rewrite(&mut self, table: &str) -> Result<()> {
        // For a user who does not own the table, VACUUM only warns.
        let file = format!("SELECT CAST(pg_relation_filenode('{table}') AS BIGINT)");
        let before = (self as &mut Db).number(&file, &[])?;
        self.run(&format!("VACUUM FULL {table}"))?;
        if (self as &mut Db).number(&file, &[])? == before {
            let cause =
                "only the tables' owner can remove the old rows from disk; run this again as that user";
            return Err(StoreError::Location(cause.into()));
        }
        Ok(())
    }

    /// Advisory locks belong to the whole database, so their keys include the schema.
    fn advisory(&mut self, function: &str, name: &str) -> Result<()> {
        let hash = keccak(format!("rootseal {} {name}", self.schema).as_bytes());
        let key = i64::from_le_bytes(*hash.first_chunk().expect("a hash has 8 bytes"));
        self.execute(&format!("SELECT {function}(?1)"), params![key]).map(drop)
    }

    /// Locks are always taken in this order, so writers cannot deadlock: the log, new streams, the streams by id.
    fn lock_streams(&mut self, names: &[&str]) -> Result<()> {
        self.advisory("pg_advisory_xact_lock_shared", "log")?;
        let all_exist = |postgres: &mut Self, clause: &str| {
            let statement =
                postgres.prepare(&format!("SELECT id FROM streams WHERE name = ANY(?1) {clause}"))?;
            Ok::<_, StoreError>(
                postgres.waits.on(postgres.client.execute(&statement, &[&names]))? == names.len() as u64,
            )
        };
        const LOCKING: &str = "ORDER BY id FOR UPDATE";
        // A lone stream can be locked at once: if it is missing, nothing is held.
        if (names.len() == 1 || all_exist(self, "")?) && all_exist(self, LOCKING)? {
            return Ok(());
        }
        self.advisory("pg_advisory_xact_lock", "new streams")?;
        all_exist(self, LOCKING).map(drop)
    }
}

impl Connection for Postgres {
    fn begin(&mut self) -> Result<()> {
        self.in_transaction = true;
        self.run(BEGIN)
    }

    fn begin_read(&mut self) -> Result<()> {
        self.in_transaction = true;
        self.run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
    }

    fn commit(&mut self) -> Result<()> {
        // After a failed statement, COMMIT alone would roll back and report no error.
        self.run("SELECT 1; COMMIT").map(|()| self.in_transaction = false)
    }

    fn roll_back(&mut self) -> Result<()> {
        self.run("ROLLBACK").map(|()| self.in_transaction = false)
    }

    fn lock(&mut self, lock: Lock) -> Result<()> {
        match lock {
            Lock::Streams(names) => self.lock_streams(names),
            Lock::Log => self.advisory("pg_advisory_xact_lock", "log"),
            Lock::Bookkeeping => self.advisory("pg_advisory_xact_lock", "bookkeeping"),
        }
    }

    fn now(&mut self) -> Result<u64> {
        (self as &mut Db).number("SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)", &[])
    }

    fn check_integrity(&mut self) -> Result<Vec<String>> {
        // PostgreSQL's checks need a superuser. With data checksums on, a damaged page fails the read that meets it.
        Ok(Vec::new())
    }

    fn copy_to(&mut self, directory: &Path) -> Result<()> {
        sqlite_copy::copy_rows(self, directory)
    }

    fn scrub(&mut self, _: bool) -> Result<()> {
        // The rewrite keeps whatever an older transaction can still see. This session counts too: its own snapshots
        // reach back to the oldest writer in any database of the server.
        let horizon: String = (self as &mut Db)
            .value("SELECT CAST(xid(pg_current_xact_id()) AS TEXT)", &[])?
            .unwrap_or_default();
        // A standby's feedback holds for every database, through its sender or through its slot.
        let older = "SELECT COUNT(*) FROM (
                         SELECT GREATEST(age(backend_xmin), age(backend_xid)) AS age FROM pg_stat_activity
                         WHERE datname = current_database() OR datname IS NULL
                         UNION ALL SELECT age(xmin) FROM pg_replication_slots) AS readers
                     WHERE age > age(CAST(CAST(?1 AS TEXT) AS xid))";
        let start = Instant::now();
        while (self as &mut Db).number(older, params![horizon.as_str()])? > 0 {
            if start.elapsed() > Duration::from_secs(30) {
                let cause = "a long transaction, or a standby that is behind, can still see the old rows; \
                             run this again when it has moved on";
                return Err(StoreError::Database(cause.into()));
            }
            thread::sleep(Duration::from_millis(20));
        }
        for (table, _) in RECORD_COLUMNS {
            if self.has_table(table)? {
                self.rewrite(table)?;
            }
        }
        Ok(())
    }

    fn define(&mut self, schema: &str) -> Result<()> {
        // No writer waits for a store that is being made, and a copy into it may wait long for its source.
        self.run("SET LOCAL idle_in_transaction_session_timeout = 0")?;
        // Even with IF NOT EXISTS, CREATE SCHEMA needs a right that the owner of a prepared schema may lack.
        if (self as &mut Db)
            .value::<Option<String>>("SELECT CAST(current_schema() AS TEXT)", &[])?
            .flatten()
            .is_none()
        {
            self.run(&format!("CREATE SCHEMA \"{}\"", self.schema))?;
        }
        self.run(
            &schema
                .replace("{id}", "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY")
                .replace("{bytes}", "BYTEA")
                .replace("{clustered}", ""),
        )?;
        for (table, columns) in RECORD_COLUMNS {
            for column in columns.iter().filter(|_| schema.contains(&format!("CREATE TABLE {table} "))) {
                self.run(&format!(
                    "ALTER TABLE {table} ALTER {column} SET STORAGE EXTERNAL, ALTER {column} SET STATISTICS 0"
                ))?;
            }
        }
        Ok(())
    }

    fn continue_ids(&mut self, table: &str) -> Result<()> {
        self.run(&format!("SELECT setval(pg_get_serial_sequence('{table}', 'id'), MAX(id)) FROM {table}"))
    }

    fn has_table(&mut self, name: &str) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM pg_tables WHERE schemaname = CAST(?1 AS TEXT) AND tablename = CAST(?2 AS TEXT)";
        let schema = self.schema.clone();
        Ok((self as &mut Db).number(sql, params![schema.as_str(), name])? > 0)
    }

    fn execute(&mut self, sql: &str, params: &[Value]) -> Result<u64> {
        let statement = self.prepare(sql)?;
        Ok(self.waits.on(self.client.execute_raw(&statement, params))?)
    }

    fn execute_many(&mut self, sql: &str, rows: &[Vec<Value>]) -> Result<()> {
        let statement = self.prepare(sql)?;
        for rows in rows.chunks(PIPELINE) {
            self.waits.on(try_join_all(rows.iter().map(|row| self.client.execute_raw(&statement, row))))?;
        }
        Ok(())
    }

    fn insert_many(&mut self, table: &str, rows: &[Vec<Value>], on_conflict: &str) -> Result<()> {
        for columns in rows.chunks(ROWS_PER_STATEMENT).map(Columns::of) {
            self.for_each_with(&columns.insert(table, on_conflict), &columns, &mut |_| Ok(()))?;
        }
        Ok(())
    }

    fn insert_numbered(&mut self, table: &str, rows: &[Vec<Value>]) -> Result<Vec<u64>> {
        let mut ids = Vec::with_capacity(rows.len());
        for columns in rows.chunks(ROWS_PER_STATEMENT).map(Columns::of) {
            let sql = columns.insert(table, "RETURNING id");
            self.for_each_with(&sql, &columns, &mut |row| row.get(0).map(|id| ids.push(id)))?;
        }
        // The ids are drawn in the rows' order, but RETURNING promises none.
        ids.sort_unstable();
        Ok(ids)
    }

    fn look_up_many(
        &mut self,
        sql: &str,
        keys: &[Vec<Value>],
        each: &mut dyn FnMut(usize, &dyn Row) -> Result<()>,
    ) -> Result<()> {
        for (part, columns) in keys.chunks(ROWS_PER_STATEMENT).map(Columns::of).enumerate() {
            self.for_each_with(&columns.look_up(sql), &columns, &mut |row| {
                let place: u32 = row.get(row.width() - 1)?;
                each(part * ROWS_PER_STATEMENT + place as usize - 1, row)
            })?;
        }
        Ok(())
    }

    fn for_each(
        &mut self,
        sql: &str,
        params: &[Value],
        each: &mut dyn FnMut(&dyn Row) -> Result<()>,
    ) -> Result<()> {
        let statement = self.prepare(sql)?;
        let mut rows = pin!(self.waits.on(self.client.query_raw(&statement, params))?);
        while let Some(row) = self.waits.on(rows.try_next())? {
            each(&row)?;
        }
        Ok(())
    }

    fn is_reusable(&self) -> bool {
        !self.in_transaction && !self.client.is_closed()
    }
}

/// Leaves out the server's detail, which can quote a row.
fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => error.message().to_owned(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

impl From<tokio_postgres::Error> for StoreError {
    fn from(error: tokio_postgres::Error) -> Self {
        match error.code() {
            Some(&SqlState::DISK_FULL) => Self::DiskFull,
            Some(&(SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED)) => Self::damaged(describe(&error)),
            Some(&SqlState::INSUFFICIENT_PRIVILEGE) => Self::Location(describe(&error)),
            _ => Self::Database(describe(&error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_commit_that_would_roll_back_is_an_error() {
        let target = Target::parse(&rootseal_tests::Postgres::shared().new_database()).unwrap();
        let db: &mut Db = &mut connect(&target).unwrap();
        assert!(db.write(|db| Ok(db.number("SELECT 1 / 0", &[]).is_err())).is_err());
        assert!(db.is_reusable());
        assert_eq!(db.write(|db| db.number("SELECT 1", &[])).unwrap(), 1);
    }
}
