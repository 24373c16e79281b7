//! Erasing a record. Its leaf stays, so every other proof still holds; without the salt the leaf says nothing.

use std::collections::HashSet;

use rootseal_receipt::StreamName;
use rootseal_tree::{Hash, Index};

use crate::{
    Store, Strategy,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    store::{meta, put_meta, random_bytes},
    tree::{
        chunk::erase,
        frontier::Frontier,
        placement::{Segment, stream_id},
    },
};

/// This flag is set once chunks were deleted. That moves their neighbours between pages, which can leave copies behind.
pub(crate) const HAS_MOVED_CHUNKS: &str = "has_moved_chunks";
/// This entry stays until the database has been rewritten, so a rewrite that was killed is done again.
/// Its value is random, so that finishing one rewrite does not clear the entry of a later one.
const PENDING_REWRITE: &str = "owed_rewrite";

impl Store {
    /// Erases the records' text, digest, salt and link, also from the database's own leftovers.
    /// Either all of the records are erased, or none.
    ///
    /// A keyed marker stays, by which the same record is refused if it comes to that stream again.
    /// Returns how many were not forgotten already. After an error, call it again.
    pub fn forget(&self, indexes: &[Index]) -> Result<usize> {
        let db = &mut *self.db()?;
        let (erased, rewrite) = db.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let erased = indexes.iter().map(|&index| self.erase(db, index).map(usize::from));
            let erased = erased.sum::<Result<usize>>()?;
            if meta(db, HAS_MOVED_CHUNKS)?.unwrap_or(false) {
                put_meta(db, HAS_MOVED_CHUNKS, &false)?;
                put_meta(db, PENDING_REWRITE, &u64::from_le_bytes(random_bytes()?))?;
            }
            Ok((erased, meta::<u64>(db, PENDING_REWRITE)?))
        })?;
        db.scrub(rewrite.is_some())?;
        if let Some(rewrite) = rewrite {
            let sql = "DELETE FROM meta WHERE name = ?1 AND value = ?2";
            db.write(|db| db.execute(sql, params![PENDING_REWRITE, rewrite.to_string().as_str()]))?;
        }
        Ok(erased)
    }

    fn erase(&self, db: &mut Db, index: Index) -> Result<bool> {
        let (segment, record) = Segment::holding(db, index)?;
        let strategy = self.identity().strategy;
        if strategy == Strategy::Single && record >= Frontier::read(db, strategy)?.reach_in(&segment) {
            return Err(StoreError::StillNeeded(index));
        }
        let (mut chunk, mut at) = (0, 0);
        segment.read_parts(db, "id", record..record + 1, |row, part| {
            (chunk, at) = (row.get(3)?, part.skip);
            Ok(())
        })?;
        let Some(digest) = erase(db, chunk, at)? else { return Ok(false) };
        db.execute(
            "INSERT INTO erasures VALUES (?1, ?2, ?3, ?4)",
            params![&self.marker(&digest), segment.stream, segment.number, record],
        )?;
        Ok(true)
    }

    /// What stays of a forgotten digest. It recognises the digest, and does not give it away.
    pub(crate) fn marker(&self, digest: &Hash) -> Hash {
        self.keyed("forgotten", digest)
    }

    /// Returns `None` if nothing is forgotten in the stream, so that its new records need no check.
    pub(crate) fn erasures_in(&self, db: &mut Db, name: &StreamName) -> Result<Option<Erasures<'_>>> {
        let Some(stream) = stream_id(db, name)? else { return Ok(None) };
        let any =
            db.value::<u32>("SELECT stream FROM erasures WHERE stream = ?1 LIMIT 1", params![stream])?;
        Ok(any.map(|stream| Erasures { store: self, stream }))
    }
}

/// The forgotten records of one stream.
pub(crate) struct Erasures<'a> {
    store: &'a Store,
    stream: u32,
}

impl Erasures<'_> {
    /// The place of the first digest that is forgotten.
    pub(crate) fn first_among<'a>(
        &self,
        db: &mut Db,
        digests: impl Iterator<Item = &'a Hash>,
    ) -> Result<Option<usize>> {
        for (at, digest) in digests.enumerate() {
            let sql = "SELECT COUNT(*) FROM erasures WHERE marker = ?1 AND stream = ?2";
            if db.number(sql, params![&self.store.marker(digest), self.stream])? > 0 {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    /// What stays of a forgotten digest. It recognises the digest, and does not give it away.
    pub(crate) fn markers(&self, db: &mut Db) -> Result<HashSet<Hash>> {
        let sql = "SELECT marker FROM erasures WHERE stream = ?1";
        Ok(db.all(sql, params![self.stream], |row| row.get(0))?.into_iter().collect())
    }
}
