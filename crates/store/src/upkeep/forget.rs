//! Erasing a record. Its leaf stays, so every other proof still holds; without the salt the leaf says nothing.

use std::ops::Range;

use rootseal_tree::Index;

use crate::{
    Store, Strategy,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    store::{meta, put_meta, random_bytes},
    tree::{
        chunk::{Columns, erase},
        frontier::Frontier,
        nodes::by_window,
        placement::{Position, Segment, stream_name},
    },
    upkeep::{erasures, shrink::shrink_if_due},
    write::import::staging::{expire_imports_with, sweep},
};

/// This flag is set once chunks were deleted. That moves their neighbours between pages, which can leave copies behind.
pub(crate) const HAS_MOVED_CHUNKS: &str = "has_moved_chunks";
/// This entry stays until the database has been rewritten, so a rewrite that was killed is done again.
/// Its value is random, so that finishing one rewrite does not clear the entry of a later one.
const PENDING_REWRITE: &str = "owed_rewrite";

/// The records that were not erased before.
type Erased = Vec<(Segment, u32)>;

impl Store {
    /// Erases the records' text, digest, salt and link, also from the search index and the database's own leftovers.
    /// Either all of the records are erased, or none. An unfinished import that has staged a copy of one is discarded.
    ///
    /// A keyed marker stays, by which the same record is refused if it comes to that stream again.
    /// Returns how many were not forgotten already. After an error, call it again.
    pub fn forget(&self, indexes: &[Index]) -> Result<usize> {
        self.upgrade()?;
        let db = &mut *self.db()?;
        let mut positions = indexes.iter().map(|&index| Position::of(index)).collect::<Result<Vec<_>>>()?;
        positions.sort_unstable();
        positions.dedup();
        let erased = erasing(db, |db| {
            let erased = self.erase(db, &positions)?;
            self.remove_from_index(db, &erased)?;
            expire_imports_with(self, db, &positions)?;
            erasures::count_in(db, erased.len()).map(|()| erased.len())
        })?;
        sweep(db)?;
        shrink_if_due(db)?;
        let rewrite = erasing(db, |db| {
            if meta(db, HAS_MOVED_CHUNKS)?.unwrap_or(false) {
                put_meta(db, HAS_MOVED_CHUNKS, &false)?;
                put_meta(db, PENDING_REWRITE, &u64::from_le_bytes(random_bytes()?))?;
            }
            meta::<u64>(db, PENDING_REWRITE)
        })?;
        db.scrub(rewrite.is_some())?;
        if let Some(rewrite) = rewrite {
            let sql = "DELETE FROM meta WHERE name = ?1 AND value = ?2";
            db.write(|db| db.execute(sql, params![PENDING_REWRITE, rewrite.to_string().as_str()]))?;
        }
        Ok(erased)
    }

    fn erase(&self, db: &mut Db, positions: &[Position]) -> Result<Erased> {
        let (strategy, mut erased) = (self.identity().strategy, Erased::default());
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
                self.erase_in_window(db, &segment, range, records, &mut erased)?;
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
        erased: &mut Erased,
    ) -> Result<()> {
        let mut homes: Vec<(u64, usize)> = Vec::new();
        segment.read_parts(db, Columns::Id, range.clone(), |stored| {
            let (chunk, part) = (stored.chunk()?, stored.part);
            homes.extend((part.skip..part.skip + part.size).map(|place| (chunk, place)));
            Ok(())
        })?;
        let home = |record: u32| homes[(record - range.start) as usize];
        let (stream, mut newly, mut digests) = (stream_name(db, segment.stream)?, Vec::new(), Vec::new());
        for records in records.chunk_by(|&left, &right| home(left).0 == home(right).0) {
            let places: Vec<usize> = records.iter().map(|&record| home(record).1).collect();
            for (&record, digest) in
                records.iter().zip(erase(db, home(records[0]).0, stream.as_str(), &places)?)
            {
                digests.extend(digest);
                newly.extend(digest.map(|_| record));
            }
        }
        erasures::insert(db, segment, &newly, &self.markers_of(&digests))?;
        erased.extend(newly.into_iter().map(|record| (*segment, record)));
        Ok(())
    }
}

/// A write that changes stored records.
pub(super) fn erasing<T>(db: &mut Db, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
    db.write(|db| {
        db.lock(Lock::Erasing)?;
        db.lock(Lock::Bookkeeping)?;
        work(db)
    })
}
