//! Each sealing, done again and compared with what it stored.
//!
//! A snapshot's unchanged nodes are read from the store, as they were checked with the snapshot that wrote them.

use rootseal_tree::{Hash, seal};

use super::Checker;
use crate::{
    Strategy,
    db::{Db, params},
    error::Result,
    tree::{
        log_tree::LogTree,
        nodes::{NewNode, StoredTree},
        placement::Segment,
        seal::{LOG_TIER, STREAM_TIER, seal_segment},
        stream_tree,
    },
    version,
};

/// What the snapshots so far add up to.
#[derive(Default)]
struct Totals {
    streams: u32,
    records: u64,
    /// The rows of all three tables of nodes.
    rows: u64,
    /// The first snapshot that version 2 has sealed.
    first_with_pages: Option<u64>,
}

impl Checker<'_> {
    /// Visits every segment, sealed or open, in the order of sealing.
    pub(super) fn check_log(&mut self, db: &mut Db) -> Result<()> {
        let next = "SELECT MIN(number) FROM (
                        SELECT MIN(snapshot) AS number FROM segments WHERE snapshot > ?1
                        UNION ALL SELECT MIN(number) FROM snapshots WHERE number > ?1) AS later";
        let (mut number, mut totals) = (0, Totals::default());
        while let Some(found) = db.value::<Option<u64>>(next, params![number])?.flatten() {
            number = found;
            let result = self.check_snapshot(db, number, &mut totals);
            self.catch_damage(format_args!("snapshot {number}"), result)?;
        }
        // After a fault, the count says nothing new.
        let stored = stored_rows(db, totals.first_with_pages)?;
        if self.checked.faults == 0 && stored != totals.rows {
            self.fault(format_args!(
                "the trees have {stored} rows of nodes, and should have {}",
                totals.rows
            ));
        }
        Ok(())
    }

    fn check_snapshot(&mut self, db: &mut Db, number: u64, totals: &mut Totals) -> Result<()> {
        let sql = "SELECT root, streams, records FROM snapshots WHERE number = ?1 AND root IS NOT NULL";
        let built = db.optional(sql, params![number], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)));
        let built: Option<(Hash, u32, u64)> =
            self.catch_damage(format_args!("snapshot {number}"), built)?.flatten();
        let sql = "SELECT stream, segment, size, snapshot FROM segments WHERE snapshot = ?1 ORDER BY stream, segment";
        let mut segments = Vec::new();
        for segment in db.all(sql, params![number], |row| Ok(Segment::read(row)))? {
            segments.extend(self.catch_damage(format_args!("snapshot {number}"), segment)?);
        }

        if totals.first_with_pages.is_none()
            && built.is_some()
            && (LogTree { snapshot: number, size: 0 }).has_pages(db)?
        {
            totals.first_with_pages = Some(number);
        }
        let mut stream_seals = Vec::new();
        for segments in segments.chunk_by(|left, right| left.stream == right.stream) {
            let stream = segments[0].stream;
            totals.streams = totals.streams.max(stream.saturating_add(1));
            let mut rebuilt = Vec::new();
            for segment in segments {
                if built.is_some() && self.strategy == Strategy::Single {
                    self.check_singles(db, segment, totals.records)?;
                }
                totals.records += u64::from(segment.size);
                if let Some(leaves) = self.check_records(db, segment)?.filter(|_| built.is_some()) {
                    rebuilt.push(self.check_segment(db, segment, leaves, totals)?);
                } else {
                    rebuilt.push(None);
                }
            }
            if built.is_some() {
                let seal = self.check_stream(db, number, segments, &rebuilt, totals);
                stream_seals.push(
                    self.catch_damage(format_args!("snapshot {number}"), seal)?.map(|seal| (stream, seal)),
                );
            }
        }

        let Some((root, streams, records)) = built else { return Ok(()) };
        self.checked.snapshots += 1;
        if (streams, records) != (totals.streams, totals.records) {
            self.fault(format_args!(
                "snapshot {number} claims {records} records in {streams} streams, and holds {} in {}",
                totals.records, totals.streams
            ));
        }
        if let Some(seals) = stream_seals.into_iter().collect::<Option<Vec<_>>>() {
            let top = self.check_top(db, number, &seals, totals)?;
            if seal(&top, totals.streams, LOG_TIER) != root {
                self.fault(format_args!("snapshot {number}: its root does not match its records"));
            }
        }
        Ok(())
    }

    /// Returns the seal over `leaves`, unless the segment's stored nodes cannot be read.
    fn check_segment(
        &mut self,
        db: &mut Db,
        segment: &Segment,
        leaves: Vec<Hash>,
        totals: &mut Totals,
    ) -> Result<Option<Hash>> {
        let mut nodes = Vec::new();
        let seal = seal_segment(db, segment, leaves, &mut nodes)?;
        let result = self.compare(db, segment.snapshot, &nodes, NewNode::is_stored, totals);
        Ok(self.catch_damage(format_args!("snapshot {}", segment.snapshot), result)?.map(|()| seal))
    }

    /// Returns the stream's seal.
    ///
    /// It starts from the segments' stored seals, so that a damaged record is not blamed on every node above it.
    fn check_stream(
        &mut self,
        db: &mut Db,
        number: u64,
        segments: &[Segment],
        rebuilt: &[Option<Hash>],
        totals: &mut Totals,
    ) -> Result<Hash> {
        let sealed: Vec<_> = segments.iter().copied().zip(stream_tree::seals(db, segments)?).collect();
        for ((segment, stored), rebuilt) in sealed.iter().zip(rebuilt) {
            if rebuilt.is_some_and(|rebuilt| rebuilt != *stored) {
                let (first, last) = (segment.at(0).index()?, segment.at(segment.size - 1).index()?);
                self.fault(format_args!("the leaves of records {first} to {last} do not match their seal"));
            }
        }
        if totals.first_with_pages.is_none() {
            let tree = StoredTree::stream(db, segments[0].stream, number)?;
            let seals: Vec<_> = sealed.iter().map(|(segment, seal)| (segment.number, *seal)).collect();
            return Ok(seal(
                &self.check_version_1(db, number, tree, &seals, totals)?,
                tree.size,
                STREAM_TIER,
            ));
        }
        let mut rows = Vec::new();
        let (_, seal) = stream_tree::grow(db, &sealed, &mut rows)?.pop().unwrap_or_default();
        self.compare(db, number, &rows, stream_tree::Completed::is_stored, totals)?;
        Ok(seal)
    }

    /// Returns the root of the log's tree, given the seals of the streams that have grown.
    fn check_top(
        &mut self,
        db: &mut Db,
        number: u64,
        seals: &[(u32, Hash)],
        totals: &mut Totals,
    ) -> Result<Hash> {
        if totals.first_with_pages.is_none() {
            return self.check_version_1(db, number, StoredTree::log(number, totals.streams), seals, totals);
        }
        let mut pages = Vec::new();
        let root = LogTree { snapshot: number, size: totals.streams }.update(db, seals, &mut pages)?;
        self.compare(db, number, &pages, |page, db| page.is_stored(db), totals).map(|()| root)
    }

    /// Returns the root of a tree that version 1 has sealed.
    fn check_version_1(
        &mut self,
        db: &mut Db,
        number: u64,
        tree: StoredTree,
        changed: &[(u32, Hash)],
        totals: &mut Totals,
    ) -> Result<Hash> {
        let mut nodes = Vec::new();
        let root = tree.update(db, changed, &mut nodes)?;
        self.compare(db, number, &nodes, NewNode::is_stored, totals).map(|()| root)
    }

    /// Compares the rows that a snapshot should have written with those stored.
    fn compare<R: std::fmt::Display>(
        &mut self,
        db: &mut Db,
        number: u64,
        rows: &[R],
        is_stored: fn(&R, &mut Db) -> Result<bool>,
        totals: &mut Totals,
    ) -> Result<()> {
        totals.rows += rows.len() as u64;
        for row in rows {
            if !is_stored(row, db)? {
                self.fault(format_args!("snapshot {number}: {row} is missing or does not match"));
            }
        }
        Ok(())
    }
}

/// Counts the rows of nodes that sealed snapshots use.
///
/// A sealing that is under way has rows and no root yet. One that was begun in one version and ended in the other has both kinds.
fn stored_rows(db: &mut Db, first_with_pages: Option<u64>) -> Result<u64> {
    let last = db.number("SELECT MAX(number) FROM snapshots WHERE root IS NOT NULL", &[])?;
    let first = first_with_pages.unwrap_or(last + 1);
    let sql = "SELECT COUNT(*) FROM nodes WHERE snapshot <= ?2 AND (snapshot < ?1 OR segment >= 0)";
    let mut rows = db.number(sql, params![first, last])?;
    if version::is_upgraded(db)? {
        for table in ["stream_nodes", "log_pages"] {
            let sql = format!("SELECT COUNT(*) FROM {table} WHERE snapshot >= ?1 AND snapshot <= ?2");
            rows += db.number(&sql, params![first, last])?;
        }
    }
    Ok(rows)
}
