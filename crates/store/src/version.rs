//! The store's format version. Reading leaves a store of version 1 as it is, and the first write to its log upgrades it.

use std::{
    sync::atomic::Ordering::Relaxed,
    thread,
    time::{Duration, Instant},
};

use crate::{
    Store,
    db::{Db, Lock, Setback},
    error::{Result, StoreError},
    extras::lease,
    store::{put_meta, required_meta},
};

/// What each version adds, with `{id}`, `{bytes}` and `{clustered}` where the databases' words differ.
const SCHEMAS: [&str; 2] = [include_str!("db/schema.sql"), include_str!("db/schema-2.sql")];
const CURRENT: u64 = SCHEMAS.len() as u64;

/// Release 0.1.0 reads the version only when it starts. So an instance that is running finds this view in place of its
/// `chunks`, and every statement that touches a record fails with these words.
const STOP_OLD_INSTANCES: &str = "this store was upgraded; stop this instance and run the newer rootseal";

/// How long an upgrade waits for a long reader, such as a backup, and how long it lets others work between tries.
const PATIENCE: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(400);

/// The store's version. A newer one than this release knows is refused.
pub(crate) fn read(db: &mut Db) -> Result<u64> {
    let found = required_meta(db, "version")?;
    if found > CURRENT { Err(StoreError::NewerVersion { found, supported: CURRENT }) } else { Ok(found) }
}

pub(crate) fn is_upgraded(db: &mut Db) -> Result<bool> {
    Ok(read(db)? == CURRENT)
}

/// The table of chunks, for a reader. A writer has upgraded the store, and so knows it.
pub(crate) fn chunks(db: &mut Db) -> Result<&'static str> {
    Ok(if is_upgraded(db)? { "record_chunks" } else { "chunks" })
}

/// The definitions of a store of this version.
pub(crate) fn schemas(version: u64) -> impl Iterator<Item = &'static str> {
    SCHEMAS.into_iter().take(version.max(1) as usize)
}

/// Gives an empty database its tables.
pub(crate) fn define(db: &mut Db) -> Result<()> {
    schemas(CURRENT).try_for_each(|schema| db.define(schema))?;
    put_meta(db, "version", &CURRENT)
}

impl Store {
    /// Brings the store to this release's version, in one short write that rewrites no record. Call it outside a write.
    pub(crate) fn upgrade(&self) -> Result<()> {
        if self.is_upgraded.load(Relaxed) {
            return Ok(());
        }
        let db = &mut *self.db()?;
        let start = Instant::now();
        while !is_upgraded(db)? {
            match db.write(|db| self.upgrade_in(db)) {
                Err(_) if db.setback() == Some(Setback::Held) && start.elapsed() < PATIENCE => {
                    thread::sleep(PAUSE)
                }
                Err(StoreError::Location(cause)) => {
                    return Err(StoreError::Location(format!(
                        "the store must be upgraded first, so run this once as the tables' owner: {cause}"
                    )));
                }
                outcome => outcome?,
            }
        }
        self.is_upgraded.store(true, Relaxed);
        Ok(())
    }

    fn upgrade_in(&self, db: &mut Db) -> Result<()> {
        db.lock(Lock::Bookkeeping)?;
        if is_upgraded(db)? {
            return Ok(());
        }
        db.lock(Lock::Upgrading)?;
        db.define(SCHEMAS[1])?;
        db.define(&self.failing_chunks())?;
        lease::end_version_1(db)?;
        put_meta(db, "version", &CURRENT)
    }

    fn failing_chunks(&self) -> String {
        if !self.location().is_server() {
            return format!(r#"CREATE VIEW chunks AS SELECT * FROM "{STOP_OLD_INSTANCES}""#);
        }
        // The cast fails while a statement is planned, even one that would find no row.
        format!(
            "CREATE TABLE no_chunks (LIKE record_chunks);
             CREATE VIEW chunks AS SELECT * FROM no_chunks
             WHERE id = CAST(CAST('{STOP_OLD_INSTANCES}' AS TEXT) AS BIGINT) WITH CHECK OPTION"
        )
    }
}
