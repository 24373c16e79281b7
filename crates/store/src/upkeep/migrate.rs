//! Moving a store from one database to another.

use serde_json::Value;

use crate::{
    Location, Store,
    db::{Db, Pool, copy_store},
    error::{Result, StoreError},
    read::summary::total_records,
    store::{meta, refuse_if_taken},
};

impl Store {
    /// Copies the store to a location that has none, whichever database each is on, and opens the copy.
    ///
    /// Every index, link and receipt stays the same. If this store is written to meanwhile, nothing is copied.
    pub fn migrate(&self, location: &Location) -> Result<Store> {
        let (source, pool) = (&mut *self.db()?, Pool::create(location)?);
        pool.get()?.write(|target| {
            refuse_if_taken(target, location)?;
            copy_store(source, target)?;
            if write_marks(source)? == write_marks(target)? { Ok(()) } else { Err(StoreError::InUse) }
        })?;
        Store::open(location)
    }
}

/// Returns values that differ after any write that matters.
///
/// New records are not all: a copy that lacked an erasure or a token's revocation would undo it.
fn write_marks(db: &mut Db) -> Result<impl PartialEq + use<>> {
    let mut documents: Vec<(String, String, String)> =
        db.all("SELECT kind, name, value FROM documents", &[], |row| {
            Ok((row.get(0)?, row.get(1)?, row.get(2)?))
        })?;
    documents.sort();
    let counts = [
        total_records(db)?,
        db.number("SELECT COUNT(*) FROM erasures", &[])? + super::erasures::count(db)?,
        db.number("SELECT COUNT(*) FROM revocations", &[])?,
    ];
    Ok((counts, documents, meta::<Value>(db, "ledger")?, meta::<Value>(db, "settings")?))
}
