//! The storage seam: statements and transactions. The log's SQL is written once, above it.

mod sqlite;
mod sqlite_copy;
mod value;

use std::{
    ops::{Deref, DerefMut},
    path::Path,
    sync::{Mutex, PoisonError},
};

pub(crate) use value::{FromValue, Row, Value, params};

use crate::{Location, error::Result};

/// What a database must offer. Parameters are written `?1`, `?2`, …
pub(crate) trait Connection: Send {
    /// Starts a transaction that writes; its commit is durable.
    fn begin(&mut self) -> Result<()>;
    /// Starts a transaction that sees one state of the database and holds up no writer.
    fn begin_read(&mut self) -> Result<()>;
    /// What the database finds wrong with its own files.
    fn check_integrity(&mut self) -> Result<Vec<String>>;
    /// Makes a store in a new or empty directory from one state of the database: all of it, or nothing.
    fn copy_to(&mut self, directory: &Path) -> Result<()>;
    /// Removes the copies that an overwritten row may have left in logs and, if `thoroughly`, in any page.
    fn scrub(&mut self, thoroughly: bool) -> Result<()>;
    /// Runs several statements, in which `{id}` and `{bytes}` stand for the database's own types.
    fn define(&mut self, schema: &str) -> Result<()>;
    fn has_table(&mut self, name: &str) -> Result<bool>;
    /// Returns the number of rows changed.
    fn execute(&mut self, sql: &str, params: &[Value]) -> Result<u64>;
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
        let _ = self.execute("ROLLBACK", &[]);
        result
    }

    /// Runs `work` in one durable transaction: all of it is stored, or none.
    pub(crate) fn write<T>(&mut self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        self.begin()?;
        let result = work(self).and_then(|value| self.execute("COMMIT", &[]).map(|_| value));
        if result.is_err() {
            // The database may have rolled back by itself; if not and this fails, the pool drops the connection.
            let _ = self.execute("ROLLBACK", &[]);
        }
        result
    }
}

/// Connections to one database, opened as threads need them.
pub(crate) struct Pool {
    location: Location,
    idle: Mutex<Vec<Box<Db>>>,
}

const MAX_IDLE_CONNECTIONS: usize = 16;

impl Pool {
    pub(crate) fn open(location: &Location) -> Self {
        Self { location: location.clone(), idle: Mutex::default() }
    }

    /// Makes an empty database if there is none.
    pub(crate) fn create(location: &Location) -> Result<Self> {
        sqlite::create(location.directory())?;
        Ok(Self::open(location))
    }

    pub(crate) fn location(&self) -> &Location {
        &self.location
    }

    pub(crate) fn get(&self) -> Result<Pooled<'_>> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let connection = match idle {
            Some(connection) => connection,
            None => Box::new(sqlite::connect(self.location.directory())?),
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
