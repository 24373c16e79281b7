//! Sealing: one tiny write closes the open segments; their trees are then built while others go on writing.

use std::thread;

use rootseal_tree::{Hash, IndexedTree, Root, seal};

use crate::{
    Store, Strategy,
    db::{Db, Lock, Row, params},
    error::{Result, StoreError},
    read::summary::total_records,
    single,
    tree::{
        nodes::{self, NewNode, StoredTree, WINDOW, WINDOW_HEIGHT},
        placement::{Segment, stream_count},
    },
};

pub(crate) const SEGMENT_TIER: u8 = 0;
const STREAM_TIER: u8 = 1;
const LOG_TIER: u8 = 2;

/// How many nodes one transaction writes. No reader looks at them before their snapshot has its root.
const NODES_PER_WRITE: usize = 8192;

/// The root over everything that the log held at one sealing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// Counts sealings, from 1.
    pub number: u64,
    /// What gets anchored.
    pub root: Root,
    /// The log's total.
    pub records: u64,
}

impl Snapshot {
    /// Reads `number, root, records`.
    pub(crate) fn read(row: &dyn Row) -> Result<Self> {
        Ok(Self { number: row.get(0)?, root: Root(row.get(1)?), records: row.get(2)? })
    }

    /// Fails if its row does not agree with the stored tree, or with the snapshot before it and its own segments.
    pub(crate) fn check(&self, db: &mut Db) -> Result<()> {
        let sql = "SELECT streams, COALESCE((SELECT records FROM snapshots WHERE number = CAST(?1 AS BIGINT) - 1), 0)
                   + COALESCE((SELECT CAST(SUM(size) AS BIGINT) FROM segments WHERE snapshot = ?1), 0)
                   FROM snapshots WHERE number = ?1";
        let row = db.optional(sql, params![self.number], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (streams, records): (u32, u64) = row.unwrap_or_default();
        let root = seal(&StoredTree::log(self.number, streams).root(db)?, streams, LOG_TIER);
        if (root, records) == (self.root.0, self.records) {
            return Ok(());
        }
        Err(StoreError::damaged(format_args!(
            "snapshot {} does not match its tree or its segments",
            self.number
        )))
    }

    pub(crate) fn latest(db: &mut Db) -> Result<Option<Self>> {
        let sql =
            "SELECT number, root, records FROM snapshots WHERE root IS NOT NULL ORDER BY number DESC LIMIT 1";
        db.optional(sql, &[], Self::read)
    }
}

impl Store {
    /// Closes every open segment and returns the newest snapshot, or `None` for an empty log.
    ///
    /// With nothing new, that is the snapshot of the sealing before.
    pub fn seal(&self) -> Result<Option<Snapshot>> {
        let db = &mut *self.db()?;
        let closed = db.write(close_segments)?;
        if !self.is_index_behind(db)? {
            return self.build_up_to(db, closed);
        }
        // Twice the new records, so that an old store's index catches up and no sealing waits for all of it.
        let to_index =
            2 * total_records(db)?.saturating_sub(Snapshot::latest(db)?.map_or(0, |last| last.records));
        thread::scope(|scope| {
            // A failure must not hold up the anchor. The next search or sealing tries again.
            let _ =
                thread::Builder::new().spawn_scoped(scope, || self.extend_index(&mut *self.db()?, to_index));
            self.build_up_to(db, closed)
        })
    }

    fn build_up_to(&self, db: &mut Db, closed: u64) -> Result<Option<Snapshot>> {
        loop {
            // Snapshots are built in order, so this also finishes a sealing that was killed halfway.
            let latest = Snapshot::latest(db)?;
            if latest.map_or(0, |snapshot| snapshot.number) >= closed {
                return Ok(latest);
            }
            build_after(db, self.identity().strategy, latest)?;
        }
    }

    /// The snapshots after `number`, newest first.
    #[doc(hidden)]
    pub fn snapshots_after(&self, number: u64) -> Result<Vec<Snapshot>> {
        let sql = "SELECT number, root, records FROM snapshots WHERE number > ?1 AND root IS NOT NULL
                   ORDER BY number DESC";
        self.db()?.all(sql, params![number], Snapshot::read)
    }
}

/// Returns the number of the newest snapshot, built or not.
fn close_segments(db: &mut Db) -> Result<u64> {
    db.lock(Lock::Log)?;
    let last = db.number("SELECT MAX(number) FROM snapshots", &[])?;
    if db.number("SELECT MAX(snapshot) FROM segments", &[])? <= last {
        return Ok(last);
    }
    let streams = stream_count(db)?;
    db.execute("INSERT INTO snapshots (number, streams) VALUES (?1, ?2)", params![last + 1, streams])?;
    Ok(last + 1)
}

/// Builds and stores the trees of the snapshot that follows `previous`.
fn build_after(db: &mut Db, strategy: Strategy, previous: Option<Snapshot>) -> Result<()> {
    let (number, mut records) = previous.map_or((1, 0), |previous| (previous.number + 1, previous.records));
    let streams = db.value("SELECT streams FROM snapshots WHERE number = ?1", params![number])?;
    let streams = streams.ok_or_else(|| StoreError::damaged(format_args!("snapshot {number} is missing")))?;
    let sql =
        "SELECT stream, segment, size, snapshot FROM segments WHERE snapshot = ?1 ORDER BY stream, segment";
    let segments = db.all(sql, params![number], Segment::read)?;

    let mut new = Vec::new();
    // One transaction spares SQLite a file lock for each node that it reads.
    let root = db.read(|db| seal_log(db, number, streams, &segments, &mut new))?;
    for segment in &segments {
        if strategy == Strategy::Single {
            single::queue(db, segment, records)?;
        }
        records += u64::from(segment.size);
    }

    let (early, last) = new.split_at(new.len().saturating_sub(NODES_PER_WRITE));
    for nodes in early.chunks(NODES_PER_WRITE) {
        db.write(|db| nodes::insert(db, nodes))?;
    }
    db.write(|db| {
        nodes::insert(db, last)?;
        let sql = "UPDATE snapshots SET root = ?2, records = ?3 WHERE number = ?1";
        db.execute(sql, params![number, &root, records]).map(drop)
    })
}

fn seal_log(
    db: &mut Db,
    snapshot: u64,
    streams: u32,
    segments: &[Segment],
    new: &mut Vec<NewNode>,
) -> Result<Hash> {
    let mut stream_seals = Vec::new();
    for segments in segments.chunk_by(|left, right| left.stream == right.stream) {
        let mut segment_seals = Vec::new();
        for segment in segments {
            segment_seals.push((segment.number, seal_segment(db, segment, new)?));
        }
        let stream = segments[0].stream;
        let tree = StoredTree::stream(db, stream, snapshot)?;
        stream_seals.push((stream, seal(&tree.update(db, &segment_seals, new)?, tree.size, STREAM_TIER)));
    }
    Ok(seal(&StoredTree::log(snapshot, streams).update(db, &stream_seals, new)?, streams, LOG_TIER))
}

fn seal_segment(db: &mut Db, segment: &Segment, new: &mut Vec<NewNode>) -> Result<Hash> {
    let tree = IndexedTree::from_leaves(segment.leaves(db)?).map_err(StoreError::damaged)?;
    if let Some(windows) = tree.layer(WINDOW_HEIGHT).filter(|_| segment.size > WINDOW) {
        let windows: Vec<_> = (0..).zip(windows.iter().copied()).collect();
        StoredTree::segment(segment).update(db, &windows, new)?;
    }
    Ok(seal(&tree.root(), segment.size, SEGMENT_TIER))
}
