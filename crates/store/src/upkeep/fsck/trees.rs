//! Each sealing, done again and compared with what it stored.
//!
//! A snapshot's unchanged nodes are read from the store, as they were checked with the snapshot that wrote them.

use rootseal_tree::{Hash, IndexedTree, seal};

use super::Checker;
use crate::{
    Strategy,
    db::{Db, params},
    error::{Result, StoreError},
    tree::{
        nodes::{NewNode, StoredTree, WINDOW, WINDOW_HEIGHT},
        placement::Segment,
    },
};

/// What the snapshots so far add up to.
#[derive(Default)]
struct Totals {
    streams: u32,
    records: u64,
    nodes: u64,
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
        // A sealing that is under way has nodes and no root yet. After a fault, the count says nothing new.
        let sql = "SELECT COUNT(*) FROM nodes
                   WHERE snapshot <= (SELECT MAX(number) FROM snapshots WHERE root IS NOT NULL)";
        let stored = db.number(sql, &[])?;
        if self.checked.faults == 0 && stored != totals.nodes {
            self.fault(format_args!("the trees have {stored} nodes, and should have {}", totals.nodes));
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
        if let Some(seals) = stream_seals.into_iter().collect() {
            let top = self.check_tree(db, number, StoredTree::log(number, totals.streams), seals, totals)?;
            if seal(&top, totals.streams, 2) != root {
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
        let tree = IndexedTree::from_leaves(leaves).map_err(StoreError::damaged)?;
        if let Some(windows) = tree.layer(WINDOW_HEIGHT).filter(|_| segment.size > WINDOW) {
            let windows = (0..).zip(windows.iter().copied()).collect();
            let result = self.check_tree(db, segment.snapshot, StoredTree::segment(segment), windows, totals);
            if self.catch_damage(format_args!("snapshot {}", segment.snapshot), result)?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(seal(&tree.root(), segment.size, 0)))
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
        let tree = StoredTree::stream(db, segments[0].stream, number)?;
        let mut seals = Vec::new();
        for (segment, rebuilt) in segments.iter().zip(rebuilt) {
            let stored = tree.leaf(db, segment.number)?;
            if rebuilt.is_some_and(|rebuilt| rebuilt != stored) {
                let (first, last) = (segment.at(0).index()?, segment.at(segment.size - 1).index()?);
                self.fault(format_args!("the leaves of records {first} to {last} do not match their seal"));
            }
            seals.push((segment.number, stored));
        }
        Ok(seal(&self.check_tree(db, number, tree, seals, totals)?, tree.size, 1))
    }

    /// Compares the nodes above the `changed` leaves with those stored, and returns the root.
    fn check_tree(
        &mut self,
        db: &mut Db,
        number: u64,
        tree: StoredTree,
        changed: Vec<(u32, Hash)>,
        totals: &mut Totals,
    ) -> Result<Hash> {
        let mut nodes: Vec<NewNode> = Vec::new();
        let root = tree.update(db, &changed, &mut nodes)?;
        totals.nodes += nodes.len() as u64;
        for node in nodes {
            if !node.is_stored(db)? {
                self.fault(format_args!("snapshot {number}: {node} is missing or does not match"));
            }
        }
        Ok(root)
    }
}
