//! The store's format version. It rises only when the store is about to hold what an earlier release would misread.

use crate::{
    db::Db,
    error::{Result, StoreError},
    store::{put_meta, required_meta},
};

/// The tables that each version adds, with `{id}`, `{bytes}` and `{clustered}` where the databases' words differ.
const SCHEMAS: [&str; 2] = [include_str!("db/schema.sql"), include_str!("db/schema-2.sql")];

/// An earlier release would forget a record and leave its traces in the search index.
pub(crate) const WITH_SEARCH: u64 = 2;
/// An earlier release would take a fields record for a damaged one.
pub(crate) const WITH_FIELDS: u64 = 2;

/// The store's version. A newer one than this release knows is refused.
pub(crate) fn read(db: &mut Db) -> Result<u64> {
    let (found, supported) = (required_meta(db, "version")?, SCHEMAS.len() as u64);
    if found > supported { Err(StoreError::NewerVersion { found, supported }) } else { Ok(found) }
}

/// The tables of a store of this version.
pub(crate) fn schemas(version: u64) -> impl Iterator<Item = &'static str> {
    SCHEMAS.into_iter().take(version.max(1) as usize)
}

/// Gives an empty database the tables of the first version.
pub(crate) fn define_first(db: &mut Db) -> Result<()> {
    db.define(SCHEMAS[0])?;
    put_meta(db, "version", &1)
}

/// Brings the store up to `version`, if it is below. Call it inside a write, under the bookkeeping lock.
pub(crate) fn raise(db: &mut Db, version: u64) -> Result<()> {
    let found = read(db)?;
    if found >= version {
        return Ok(());
    }
    schemas(version).skip(found.max(1) as usize).try_for_each(|schema| db.define(schema))?;
    put_meta(db, "version", &version)
}
