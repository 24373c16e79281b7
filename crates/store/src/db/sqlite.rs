//! A connection to SQLite: one file in the store's directory, with a write-ahead log.

use std::{
    fs, io,
    path::Path,
    thread,
    time::{Duration, Instant},
};

use rusqlite::{
    ErrorCode, OpenFlags, ToSql,
    config::DbConfig,
    ffi, params_from_iter,
    types::{Assign, ValueRef},
};

use super::{Connection, Lock, Row, Value};
use crate::error::{Result, StoreError};

pub(super) const FILE_NAME: &str = "rootseal.db";

/// `synchronous = FULL` syncs the write-ahead log at each commit; with less, a power cut can undo one.
const PRAGMAS: &str = "
    PRAGMA page_size = 8192;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA secure_delete = ON;
    PRAGMA journal_size_limit = 67108864;
    PRAGMA cache_size = -16384;
";

pub(super) struct Sqlite(pub(super) rusqlite::Connection);

/// Makes the directory and an empty database, unless they are there.
pub(super) fn create(directory: &Path) -> Result<()> {
    // Closing any descriptor of a file drops the process's POSIX locks on it, so an existing one is left alone.
    match create_private(directory, FILE_NAME) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => sync_directory(directory),
    }
    .map_err(StoreError::io(format!("cannot create a store in {}", directory.display())))
}

/// All connections with one number share a database, which lasts as long as any of them.
pub(super) fn connect_in_memory(number: u64) -> Result<Sqlite> {
    let uri = format!("file:/rootseal-{number}?vfs=memdb");
    Ok(Sqlite(open(Path::new(&uri), OpenFlags::default())?))
}

fn open(path: &Path, flags: OpenFlags) -> Result<rusqlite::Connection> {
    let mut connection = rusqlite::Connection::open_with_flags(path, flags)?;
    connection.busy_handler(Some(wait::<TRIES_IN_A_MINUTE>))?;
    connection.set_prepared_statement_cache_capacity(96);
    // Otherwise SQLite plans some statements anew for each set of parameters.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(connection)
}

/// Makes a new file, and its directory if need be, that only their owner can read: it will hold salts and RPC URLs.
pub(super) fn create_private(directory: &Path, name: &str) -> io::Result<fs::File> {
    let (mut folder, mut file) = (fs::DirBuilder::new(), fs::OpenOptions::new());
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
        folder.mode(0o700);
        file.mode(0o600);
    }
    folder.recursive(true).create(directory).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => io::ErrorKind::NotADirectory.into(),
        _ => error,
    })?;
    file.write(true).create_new(true).open(directory.join(name))
}

/// Makes the directory's entries durable, and its own entry in its parent.
pub(super) fn sync_directory(directory: &Path) -> io::Result<()> {
    if cfg!(unix) {
        for folder in directory.canonicalize()?.ancestors().take(2) {
            fs::File::open(folder)?.sync_all()?;
        }
    }
    Ok(())
}

pub(super) fn connect(directory: &Path) -> Result<Sqlite> {
    let cannot_open = || StoreError::io(format!("cannot open the store in {}", directory.display()));
    // Absolute, so that a directory named `file:…` is not read as a URI.
    let path = std::path::absolute(directory.join(FILE_NAME)).map_err(cannot_open())?;
    if !path.try_exists().map_err(cannot_open())? {
        return Err(StoreError::NotFound(directory.display().to_string()));
    }
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = open(&path, flags)?;
    // Of two processes that turn a new database to the write-ahead log at once, one is refused without waiting.
    let mut tries = 0..;
    while let Err(error) = connection.execute_batch(PRAGMAS) {
        if error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) || tries.next() > Some(20) {
            return Err(error.into());
        }
        thread::sleep(Duration::from_millis(10));
    }
    Ok(Sqlite(connection))
}

/// This many tries of [`wait`] take about a minute.
const TRIES_IN_A_MINUTE: i32 = 200_000;

/// Waits for a lock. SQLite's own handler backs off to 100 ms and so misses a busy writer's short gaps.
fn wait<const TRIES: i32>(tries: i32) -> bool {
    thread::sleep(Duration::from_micros(250));
    tries < TRIES
}

fn empty_write_ahead_log(connection: &rusqlite::Connection) -> Result<()> {
    let start = Instant::now();
    while connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0))? {
        if start.elapsed() > Duration::from_secs(30) {
            let cause =
                "a long reader keeps old pages in the write-ahead log; run this again when it has finished";
            return Err(StoreError::Database(cause.into()));
        }
        thread::sleep(Duration::from_millis(200));
    }
    Ok(())
}

fn insert(table: &str, width: usize, on_conflict: &str) -> String {
    format!("INSERT INTO {table} VALUES ({}) {on_conflict}", vec!["?"; width].join(", "))
}

impl Connection for Sqlite {
    fn begin(&mut self) -> Result<()> {
        self.execute("BEGIN IMMEDIATE", &[]).map(drop)
    }

    fn begin_read(&mut self) -> Result<()> {
        self.execute("BEGIN DEFERRED", &[]).map(drop)
    }

    fn commit(&mut self) -> Result<()> {
        self.execute("COMMIT", &[]).map(drop)
    }

    fn roll_back(&mut self) -> Result<()> {
        self.execute("ROLLBACK", &[]).map(drop)
    }

    fn lock(&mut self, _: Lock) -> Result<()> {
        Ok(())
    }

    fn now(&mut self) -> Result<u64> {
        Ok(crate::store::now())
    }

    fn check_integrity(&mut self) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        self.for_each("PRAGMA integrity_check", &[], &mut |row| {
            let lines = row.get::<&str>(0)?.lines().filter(|line| *line != "ok" && !line.starts_with("***"));
            faults.extend(lines.map(str::to_owned));
            Ok(())
        })?;
        Ok(faults)
    }

    fn copy_to(&mut self, directory: &Path) -> Result<()> {
        super::sqlite_copy::copy_pages(&self.0, directory)
    }

    fn scrub(&mut self, thoroughly: bool) -> Result<()> {
        if thoroughly {
            self.0.execute_batch("VACUUM")?;
        }
        // A checkpoint keeps writers out while it waits for readers, so each try is short.
        self.0.busy_handler(Some(wait::<200>))?;
        let emptied = empty_write_ahead_log(&self.0);
        self.0.busy_handler(Some(wait::<TRIES_IN_A_MINUTE>))?;
        emptied
    }

    fn define(&mut self, schema: &str) -> Result<()> {
        let schema = schema
            .replace("{id}", "INTEGER PRIMARY KEY")
            .replace("{bytes}", "BLOB")
            .replace("{clustered}", "WITHOUT ROWID");
        Ok(self.0.execute_batch(&schema)?)
    }

    /// SQLite goes on from the highest id by itself.
    fn continue_ids(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn has_table(&mut self, name: &str) -> Result<bool> {
        Ok(self
            .0
            .query_row("SELECT COUNT(*) > 0 FROM sqlite_schema WHERE name = ?1", [name], |row| row.get(0))?)
    }

    fn execute(&mut self, sql: &str, params: &[Value]) -> Result<u64> {
        Ok(self.0.prepare_cached(sql)?.execute(params_from_iter(params))? as u64)
    }

    fn execute_many(&mut self, sql: &str, rows: &[Vec<Value>]) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        Ok(rows.iter().try_for_each(|row| statement.execute(params_from_iter(row)).map(drop))?)
    }

    fn insert_many(&mut self, table: &str, rows: &[Vec<Value>], on_conflict: &str) -> Result<()> {
        rows.first().map_or(Ok(()), |first| self.execute_many(&insert(table, first.len(), on_conflict), rows))
    }

    fn insert_numbered(&mut self, table: &str, rows: &[Vec<Value>]) -> Result<Vec<u64>> {
        let Some(first) = rows.first() else { return Ok(Vec::new()) };
        let mut statement = self.0.prepare_cached(&insert(table, first.len(), ""))?;
        rows.iter().map(|row| Ok(statement.insert(params_from_iter(row))? as u64)).collect()
    }

    fn look_up_many(
        &mut self,
        sql: &str,
        keys: &[Vec<Value>],
        each: &mut dyn FnMut(usize, &dyn Row) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        for (at, key) in keys.iter().enumerate() {
            let mut rows = statement.query(params_from_iter(key))?;
            while let Some(row) = rows.next()? {
                each(at, row)?;
            }
        }
        Ok(())
    }

    fn for_each(
        &mut self,
        sql: &str,
        params: &[Value],
        each: &mut dyn FnMut(&dyn Row) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        let mut rows = statement.query(params_from_iter(params))?;
        while let Some(row) = rows.next()? {
            each(row)?;
        }
        Ok(())
    }

    fn is_reusable(&self) -> bool {
        self.0.is_autocommit()
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        match *self {
            Value::Null => parameter.assign_null(),
            Value::Int(number) => parameter.assign_int(number),
            Value::Text(text) => parameter.assign_transient_text(text),
            Value::Bytes(bytes) => parameter.assign_transient_blob(bytes),
        }
    }
}

impl Row for rusqlite::Row<'_> {
    fn width(&self) -> usize {
        self.as_ref().column_count()
    }

    fn value(&self, column: usize) -> Option<Value<'_>> {
        match self.get_ref(column).ok()? {
            ValueRef::Null => Some(Value::Null),
            ValueRef::Integer(number) => Some(Value::Int(number)),
            ValueRef::Text(bytes) => str::from_utf8(bytes).ok().map(Value::Text),
            ValueRef::Blob(bytes) => Some(Value::Bytes(bytes)),
            ValueRef::Real(_) => None,
        }
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        // SQLite says "full" only when a plain write meets ENOSPC; a quota or a size limit is an I/O error to it.
        let is_failed_write = matches!(
            error.sqlite_error().map(|error| error.extended_code.get()),
            Some(
                ffi::SQLITE_IOERR_WRITE
                    | ffi::SQLITE_IOERR_FSYNC
                    | ffi::SQLITE_IOERR_TRUNCATE
                    | ffi::SQLITE_IOERR_SHMOPEN
                    | ffi::SQLITE_IOERR_SHMSIZE
            )
        );
        match error.sqlite_error_code() {
            _ if is_failed_write => Self::Database(
                "the disk refused a write: it is full, over a quota or failing; free some space and try again"
                    .into(),
            ),
            Some(ErrorCode::ReadOnly) => {
                Self::io("cannot write to the store's directory or its files")(io::ErrorKind::PermissionDenied.into())
            }
            Some(ErrorCode::DiskFull) => Self::DiskFull,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::damaged(error),
            _ => Self::Database(error.to_string()),
        }
    }
}
