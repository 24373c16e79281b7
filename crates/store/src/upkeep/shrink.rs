//! Giving back the room of forgotten records.
//!
//! Erasing overwrites a row where it is, which frees nothing. Making rows smaller takes a rewrite of the database, so it
//! waits until enough is forgotten to be worth one.

use crate::{
    db::Db,
    error::Result,
    read::summary::total_records,
    search,
    store::{meta, put_meta},
    tree::chunk::empty_forgotten,
    upkeep::{
        erasures,
        forget::{HAS_MOVED_CHUNKS, erasing},
    },
};

/// The count of erasures when the store was last shrunk.
const SHRUNK_AT: &str = "shrunk_at";
/// It is shrunk once one in this many of its records has been forgotten since then.
const SHARE: u64 = 20;
const LEAST_RECORDS: u64 = 1000;
const CHUNKS_PER_WRITE: u64 = 1024;

/// Works in short writes. If it is killed, the next `forget` begins again.
pub(super) fn shrink_if_due(db: &mut Db) -> Result<()> {
    let erased = erasures::count(db)?;
    let since = erased.saturating_sub(meta(db, SHRUNK_AT)?.unwrap_or(0));
    if since < LEAST_RECORDS.max(total_records(db)? / SHARE) {
        return Ok(());
    }
    let last = db.number("SELECT MAX(id) FROM record_chunks", &[])?;
    for first in (0..=last).step_by(CHUNKS_PER_WRITE as usize) {
        erasing(db, |db| {
            empty_forgotten(db, first..first + CHUNKS_PER_WRITE)?;
            put_meta(db, HAS_MOVED_CHUNKS, &true)
        })?;
    }
    erasing(db, |db| {
        search::shrink_empty_runs(db)?;
        put_meta(db, HAS_MOVED_CHUNKS, &true)?;
        put_meta(db, SHRUNK_AT, &erased)
    })
}
