//! One interface to SQLite and PostgreSQL, of statements and transactions. The log's SQL is written once, above it.

mod copy;
pub(crate) mod location;
#[cfg(feature = "postgres")]
pub(crate) mod postgres;
mod sqlite;
mod sqlite_copy;
#[cfg(feature = "tls")]
pub(crate) mod tls;
mod value;

use std::{
    ops::{Deref, DerefMut},
    path::{Path, PathBuf},
    sync::{Mutex, OnceLock, PoisonError},
};

pub(crate) use copy::copy_store;
use location::{Location, Place};
pub(crate) use value::{FromValue, Row, Value, params};

use crate::error::Result;

/// What other writers may not do until this write ends. A database with one writer at a time needs no locks.
pub(crate) enum Lock<'a> {
    /// Appending to these streams, or creating them; and sealing. The names are distinct.
    #[cfg_attr(not(feature = "postgres"), expect(dead_code, reason = "SQLite locks no single stream"))]
    Streams(&'a [&'a str]),
    /// The same, but the write soon fails with [`Setback::Held`] if another has one of them for long.
    #[cfg_attr(not(feature = "postgres"), expect(dead_code, reason = "SQLite locks no single stream"))]
    StreamsUnlessHeld(&'a [&'a str]),
    /// Appending to any stream.
    Log,
    /// Changing or deleting chunks, and copying their table. It is taken before any other lock.
    Erasing,
    /// Changing what is read first and then written back: the ledger, the lease, counters, erased chunks.
    Bookkeeping,
    /// Reading the version, or the chunks of version 1. The write soon fails with [`Setback::Held`] if another does.
    Upgrading,
}

/// Another writer's part in the failure of a write. The write has surely stored nothing, and may be tried again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setback {
    /// It did not get a lock in time.
    Held,
    /// A row's key was taken.
    KeyTaken,
}

/// For [`Connection::insert_many`]: a row whose key is taken is left out.
pub(crate) const SKIP_CONFLICTS: &str = "ON CONFLICT DO NOTHING";

/// What a database must offer. Parameters are written `?1`, `?2`, …
pub(crate) trait Connection: Send {
    /// Starts a transaction that writes; its commit is durable.
    fn begin(&mut self) -> Result<()>;
    /// Starts a transaction that sees one state of the database and holds up no writer.
    fn begin_read(&mut self) -> Result<()>;
    fn commit(&mut self) -> Result<()>;
    fn roll_back(&mut self) -> Result<()>;
    /// A lock on streams may be taken, or fail, only with the write's next statement.
    fn lock(&mut self, lock: Lock) -> Result<()>;
    /// For each stream, whether a write to it would have to wait for another now.
    fn held_streams(&mut self, names: &[&str]) -> Result<Vec<bool>> {
        Ok(vec![false; names.len()])
    }
    /// Why the last write failed, if another writer was the cause.
    fn setback(&self) -> Option<Setback> {
        None
    }
    /// The database's clock, in Unix milliseconds.
    fn now(&mut self) -> Result<u64>;
    /// What the database finds wrong with its own files.
    fn check_integrity(&mut self) -> Result<Vec<String>>;
    /// Makes a store in a new or empty directory from one state of the database: all of it, or nothing.
    fn copy_to(&mut self, directory: &Path) -> Result<()>;
    /// Removes the copies that an overwritten row may have left in logs and, if `thoroughly`, in any page.
    fn scrub(&mut self, thoroughly: bool) -> Result<()>;
    /// Defines the tables of one format version.
    fn define(&mut self, schema: &str) -> Result<()>;
    /// Makes a table's `{id}` continue after the rows that were copied into it.
    fn continue_ids(&mut self, table: &str) -> Result<()>;
    fn has_table(&mut self, name: &str) -> Result<bool>;
    /// Returns the number of rows changed.
    fn execute(&mut self, sql: &str, params: &[Value]) -> Result<u64>;
    /// Runs one statement for each row of parameters, in order. To insert, [`Self::insert_many`] is far faster.
    fn execute_many(&mut self, sql: &str, rows: &[Vec<Value>]) -> Result<()>;
    /// Inserts rows in order; a server gets them in one statement. Call it inside a write.
    ///
    /// `table` may list its columns. `on_conflict` is empty, [`SKIP_CONFLICTS`] or another `ON CONFLICT` clause, which
    /// must not update one row twice. A failure may be reported only by the write's next statement, or its commit.
    fn insert_many(&mut self, table: &str, rows: &[Vec<Value>], on_conflict: &str) -> Result<()>;
    /// As [`Self::insert_many`], into a table whose `{id}` the rows leave out. Returns their ids, in order.
    fn insert_numbered(&mut self, table: &str, rows: &[Vec<Value>]) -> Result<Vec<u64>>;
    /// Runs a query for each row of parameters; a server gets them in one statement.
    ///
    /// `each` gets what is found, in the order of `keys`, with the place in `keys` of the row that found it.
    fn look_up_many(
        &mut self,
        sql: &str,
        keys: &[Vec<Value>],
        each: &mut dyn FnMut(usize, &dyn Row) -> Result<()>,
    ) -> Result<()>;
    fn for_each(
        &mut self,
        sql: &str,
        params: &[Value],
        each: &mut dyn FnMut(&dyn Row) -> Result<()>,
    ) -> Result<()>;
    /// Whether the connection is alive and outside a transaction.
    fn is_reusable(&self) -> bool;
}

pub(crate) type Db = dyn Connection;

impl Db {
    pub(crate) fn all<T>(
        &mut self,
        sql: &str,
        params: &[Value],
        mut read: impl FnMut(&dyn Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.for_each(sql, params, &mut |row| read(row).map(|item| rows.push(item)))?;
        Ok(rows)
    }

    /// The row of a query that yields at most one.
    pub(crate) fn optional<T>(
        &mut self,
        sql: &str,
        params: &[Value],
        read: impl FnMut(&dyn Row) -> Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.all(sql, params, read)?.pop())
    }

    /// For each row of parameters, the row of a query that yields at most one.
    pub(crate) fn optional_many<T>(
        &mut self,
        sql: &str,
        keys: &[Vec<Value>],
        mut read: impl FnMut(&dyn Row) -> Result<T>,
    ) -> Result<Vec<Option<T>>> {
        let mut found: Vec<Option<T>> = keys.iter().map(|_| None).collect();
        self.look_up_many(sql, keys, &mut |at, row| read(row).map(|item| found[at] = Some(item)))?;
        Ok(found)
    }

    /// The first column of a query that yields at most one row.
    pub(crate) fn value<T: for<'a> FromValue<'a>>(
        &mut self,
        sql: &str,
        params: &[Value],
    ) -> Result<Option<T>> {
        self.optional(sql, params, |row| row.get(0))
    }

    /// A count, sum, maximum or new id; zero if there is none.
    pub(crate) fn number(&mut self, sql: &str, params: &[Value]) -> Result<u64> {
        Ok(self.value::<Option<u64>>(sql, params)?.flatten().unwrap_or(0))
    }

    /// Runs `work` on one state of the database, whatever others write meanwhile.
    pub(crate) fn read<T>(&mut self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        self.begin_read()?;
        let result = work(self);
        // If this fails, the pool drops the connection.
        let _ = self.roll_back();
        result
    }

    /// Runs `work` in one durable transaction: all of it is stored, or none.
    pub(crate) fn write<T>(&mut self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        let result = self.begin().and_then(|()| work(self));
        self.finish(result)
    }

    /// Commits the open transaction if its work succeeded, and else rolls it back.
    fn finish<T>(&mut self, result: Result<T>) -> Result<T> {
        let result = result.and_then(|value| self.commit().map(|()| value));
        if result.is_err() {
            // The database may have rolled back by itself; if not and this fails, the pool drops the connection.
            let _ = self.roll_back();
        }
        result
    }
}

/// Connections to one database, opened as threads need them.
pub(crate) struct Pool {
    location: Location,
    /// The directory's full path as of the first connection, as the process may change its working directory.
    full_path: OnceLock<PathBuf>,
    idle: Mutex<Vec<Box<Db>>>,
}

const MAX_IDLE_CONNECTIONS: usize = 16;

impl Pool {
    pub(crate) fn open(location: &Location) -> Self {
        Self { location: location.clone(), full_path: OnceLock::new(), idle: Mutex::default() }
    }

    /// Makes an empty database in a directory that has none. A server's must exist.
    pub(crate) fn create(location: &Location) -> Result<Self> {
        if let Place::Directory(directory) = &location.0 {
            sqlite::create(directory)?;
        }
        Ok(Self::open(location))
    }

    pub(crate) fn location(&self) -> &Location {
        &self.location
    }

    pub(crate) fn get(&self) -> Result<Pooled<'_>> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        // The server may have closed some since.
        let reusable = std::iter::from_fn(|| idle.pop()).find(|connection| connection.is_reusable());
        drop(idle);
        let connection = match (reusable, &self.location.0) {
            (Some(connection), _) => connection,
            (None, Place::Directory(directory)) => {
                let connection = sqlite::connect(self.full_path.get().unwrap_or(directory))?;
                self.full_path
                    .get_or_init(|| std::path::absolute(directory).unwrap_or_else(|_| directory.clone()));
                Box::new(connection)
            }
            (None, Place::Memory(number)) => Box::new(sqlite::connect_in_memory(*number)?),
            #[cfg(feature = "postgres")]
            (None, Place::Postgres(target)) => Box::new(postgres::connect(target)?),
        };
        Ok(Pooled { pool: self, connection: Some(connection) })
    }
}

pub(crate) struct Pooled<'a> {
    pool: &'a Pool,
    connection: Option<Box<Db>>,
}

impl Deref for Pooled<'_> {
    type Target = Db;

    fn deref(&self) -> &Db {
        self.connection.as_deref().expect("held until drop")
    }
}

impl DerefMut for Pooled<'_> {
    fn deref_mut(&mut self) -> &mut Db {
        self.connection.as_deref_mut().expect("held until drop")
    }
}

impl Drop for Pooled<'_> {
    fn drop(&mut self) {
        let mut idle = self.pool.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() < MAX_IDLE_CONNECTIONS {
            idle.extend(self.connection.take().filter(|connection| connection.is_reusable()));
        }
    }
}
