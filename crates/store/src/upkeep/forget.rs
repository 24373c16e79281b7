//! Erasing a record. Its leaf stays, so every other proof still holds; without the salt the leaf says nothing.

use std::{collections::HashSet, ops::Range};

use rootseal_receipt::StreamName;
use rootseal_tree::{Hash, Index};

use crate::{
    Store, Strategy,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    store::{meta, put_meta, random_bytes},
    tree::{
        chunk::{Columns, erase},
        frontier::Frontier,
        nodes::by_window,
        placement::{Position, Segment, stream_id, stream_name},
    },
};

/// This flag is set once chunks were deleted. That moves their neighbours between pages, which can leave copies behind.
pub(crate) const HAS_MOVED_CHUNKS: &str = "has_moved_chunks";
/// This entry stays until the database has been rewritten, so a rewrite that was killed is done again.
/// Its value is random, so that finishing one rewrite does not clear the entry of a later one.
const PENDING_REWRITE: &str = "owed_rewrite";

impl Store {
    /// Erases the records' text, digest, salt and link, also from the search index and the database's own leftovers.
    /// Either all of the records are erased, or none.
    ///
    /// A keyed marker stays, by which the same record is refused if it comes to that stream again.
    /// Returns how many were not forgotten already. After an error, call it again.
    pub fn forget(&self, indexes: &[Index]) -> Result<usize> {
        self.upgrade()?;
        let db = &mut *self.db()?;
        let (erased, rewrite) = db.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let erased = self.erase(db, indexes)?;
            self.remove_from_index(db, &erased)?;
            if meta(db, HAS_MOVED_CHUNKS)?.unwrap_or(false) {
                put_meta(db, HAS_MOVED_CHUNKS, &false)?;
                put_meta(db, PENDING_REWRITE, &u64::from_le_bytes(random_bytes()?))?;
            }
            Ok((erased.len(), meta::<u64>(db, PENDING_REWRITE)?))
        })?;
        db.scrub(rewrite.is_some())?;
        if let Some(rewrite) = rewrite {
            let sql = "DELETE FROM meta WHERE name = ?1 AND value = ?2";
            db.write(|db| db.execute(sql, params![PENDING_REWRITE, rewrite.to_string().as_str()]))?;
        }
        Ok(erased)
    }

    /// Returns the records that were not erased before.
    fn erase(&self, db: &mut Db, indexes: &[Index]) -> Result<Vec<(Segment, u32)>> {
        let mut positions = indexes.iter().map(|&index| Position::of(index)).collect::<Result<Vec<_>>>()?;
        positions.sort_unstable();
        positions.dedup();
        let (strategy, mut erased) = (self.identity().strategy, Vec::new());
        for positions in
            positions.chunk_by(|left, right| (left.stream, left.segment) == (right.stream, right.segment))
        {
            let last = positions[positions.len() - 1].index()?;
            let (segment, record) = Segment::holding(db, last)?;
            if strategy == Strategy::Single && record >= Frontier::read(db, strategy)?.reach_in(&segment) {
                return Err(StoreError::StillNeeded(last));
            }
            let records: Vec<u32> = positions.iter().map(|at| at.record).collect();
            for (range, records) in by_window(&records) {
                erased.extend(
                    self.erase_in_window(db, &segment, range, records)?.into_iter().map(|at| (segment, at)),
                );
            }
        }
        Ok(erased)
    }

    /// Writes each chunk once, however many of its records go.
    fn erase_in_window(
        &self,
        db: &mut Db,
        segment: &Segment,
        range: Range<u32>,
        records: &[u32],
    ) -> Result<Vec<u32>> {
        let mut homes: Vec<(u64, usize)> = Vec::new();
        segment.read_parts(db, Columns::Id, range.clone(), |stored| {
            let (chunk, part) = (stored.chunk()?, stored.part);
            homes.extend((part.skip..part.skip + part.size).map(|place| (chunk, place)));
            Ok(())
        })?;
        let (home, mut erased) = (|record: u32| homes[(record - range.start) as usize], Vec::new());
        let (mut markers, stream) = (Vec::new(), stream_name(db, segment.stream)?);
        for records in records.chunk_by(|&left, &right| home(left).0 == home(right).0) {
            let places: Vec<usize> = records.iter().map(|&record| home(record).1).collect();
            for (&record, digest) in
                records.iter().zip(erase(db, home(records[0]).0, stream.as_str(), &places)?)
            {
                markers.extend(digest.map(|digest| self.marker(&digest)));
                erased.extend(digest.map(|_| record));
            }
        }
        let rows = markers.iter().zip(&erased);
        let rows =
            rows.map(|(marker, &record)| params![marker, segment.stream, segment.number, record].to_vec());
        db.execute_many("INSERT INTO erasures VALUES (?1, ?2, ?3, ?4)", &rows.collect::<Vec<_>>())?;
        Ok(erased)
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

    pub(crate) fn markers(&self, db: &mut Db) -> Result<HashSet<Hash>> {
        let sql = "SELECT marker FROM erasures WHERE stream = ?1";
        Ok(db.all(sql, params![self.stream], |row| row.get(0))?.into_iter().collect())
    }
}
