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
        log_tree::{LogTree, Page},
        nodes::{self, NewNode, StoredTree, WINDOW, WINDOW_HEIGHT},
        placement::{Segment, stream_count},
        stream_tree::{self, Completed},
    },
};

pub(crate) const SEGMENT_TIER: u8 = 0;
pub(crate) const STREAM_TIER: u8 = 1;
pub(crate) const LOG_TIER: u8 = 2;

/// How many records' leaves are read at once, unless one segment has more.
const LEAVES_PER_READ: u32 = 1 << 16;
/// How many rows of nodes one transaction writes. No reader looks at them before their snapshot has its root.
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
        let root = seal(&LogTree { snapshot: self.number, size: streams }.root(db)?, streams, LOG_TIER);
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
        self.upgrade()?;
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

    let mut new = NewRows::default();
    // One transaction spares SQLite a file lock for each node that it reads.
    let root = db.read(|db| seal_log(db, number, streams, &segments, &mut new))?;
    for segment in &segments {
        if strategy == Strategy::Single {
            single::queue(db, segment, records)?;
        }
        records += u64::from(segment.size);
    }

    let NewRows { windows, streams, pages } = &new;
    let is_small = windows.len() + streams.len() <= NODES_PER_WRITE;
    if !is_small {
        windows.chunks(NODES_PER_WRITE).try_for_each(|rows| db.write(|db| nodes::insert(db, rows)))?;
        streams.chunks(NODES_PER_WRITE).try_for_each(|rows| db.write(|db| Completed::insert(db, rows)))?;
    }
    db.write(|db| {
        if is_small {
            nodes::insert(db, windows)?;
            Completed::insert(db, streams)?;
        }
        // A snapshot that has one page has them all, as that is how readers know its version.
        Page::insert(db, pages)?;
        let sql = "UPDATE snapshots SET root = ?2, records = ?3 WHERE number = ?1";
        db.execute(sql, params![number, &root, records]).map(drop)
    })
}

/// What a snapshot adds to the stored trees.
#[derive(Default)]
struct NewRows {
    windows: Vec<NewNode>,
    streams: Vec<Completed>,
    pages: Vec<Page>,
}

fn seal_log(
    db: &mut Db,
    snapshot: u64,
    streams: u32,
    segments: &[Segment],
    new: &mut NewRows,
) -> Result<Hash> {
    let (mut sealed, mut rest) = (Vec::with_capacity(segments.len()), segments);
    while !rest.is_empty() {
        let mut records = 0;
        let fitting = rest.iter().map(|segment| segment.size).take_while(|size| {
            records += size;
            records <= LEAVES_PER_READ
        });
        let batch;
        (batch, rest) = rest.split_at(fitting.count().max(1));
        for (segment, leaves) in batch.iter().zip(Segment::leaves_of(db, batch)?) {
            sealed.push((*segment, seal_segment(db, segment, leaves, &mut new.windows)?));
        }
    }
    let seals = stream_tree::grow(db, &sealed, &mut new.streams)?;
    Ok(seal(&LogTree { snapshot, size: streams }.update(db, &seals, &mut new.pages)?, streams, LOG_TIER))
}

/// Returns the seal over a segment's leaves. The nodes above its windows go to `new`.
pub(crate) fn seal_segment(
    db: &mut Db,
    segment: &Segment,
    leaves: Vec<Hash>,
    new: &mut Vec<NewNode>,
) -> Result<Hash> {
    let tree = IndexedTree::from_leaves(leaves).map_err(StoreError::damaged)?;
    if let Some(windows) = tree.layer(WINDOW_HEIGHT).filter(|_| segment.size > WINDOW) {
        let windows: Vec<_> = (0..).zip(windows.iter().copied()).collect();
        StoredTree::segment(segment).update(db, &windows, new)?;
    }
    Ok(seal(&tree.root(), segment.size, SEGMENT_TIER))
}
