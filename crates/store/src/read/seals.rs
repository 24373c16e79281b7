//! The segments that were sealed after some snapshot, without their leaves: what a watcher follows.

use rootseal_tree::{Hash, IndexedTree, seal};

use crate::{
    Snapshot, Store,
    db::{Db, params},
    error::{Result, StoreError},
    tree::{
        nodes::{StoredTree, WINDOW},
        placement::Segment,
        stream_tree,
    },
};

/// Segments and snapshots in one page of the feed.
const PAGE_PIECES: u64 = 4096;

/// Where a page of the feed starts. The default is the start of the log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FeedCursor {
    /// The last snapshot that the reader has whole.
    pub after: u64,
    /// The last segment that it has of the next snapshot: its stream and number, counted from 0.
    pub resume: Option<(u32, u32)>,
}

/// What [`Store::export_seals`] visits.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum SealRange {
    /// From the snapshot of the anchor with this sequence to the newest with a confirmed anchor.
    SinceAnchor(u64),
    /// One page. It reaches past the anchors, as a watcher may see an anchor before the store does.
    Page(FeedCursor),
}

/// One step of [`Store::export_seals`]. Streams and segments are counted from 0.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum SealPiece {
    /// First: the snapshot that the rest builds on, unless that is the empty log.
    Base(Option<Snapshot>),
    /// A segment, with the root that its seal is made from.
    Segment { stream: u32, number: u32, size: u32, root: Hash },
    /// The snapshot over all segments so far.
    Snapshot(Snapshot),
}

/// What a seals-only export came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ExportedSeals {
    /// The segments in it.
    pub new_segments: u64,
    /// The snapshots in it, anchored or not.
    pub new_snapshots: u64,
    /// The number of the snapshot that it reaches.
    pub snapshots: u64,
    /// The log's total at that snapshot.
    pub records: u64,
    /// The last confirmed sequence, from which the next export goes on.
    pub last_sequence: u64,
    /// Whether it is a page that is full.
    #[serde(skip)]
    pub has_more: bool,
}

impl Store {
    /// Visits a range as of one moment. `None`, and no visit, if it starts at an anchor that is not confirmed.
    #[doc(hidden)]
    pub fn export_seals<E: From<StoreError>>(
        &self,
        range: SealRange,
        mut each: impl FnMut(SealPiece) -> Result<(), E>,
    ) -> Result<Option<ExportedSeals>, E> {
        self.db()?.read(|db| Ok(walk(db, range, &mut each)))?
    }
}

fn walk<E: From<StoreError>>(
    db: &mut Db,
    range: SealRange,
    each: &mut impl FnMut(SealPiece) -> Result<(), E>,
) -> Result<Option<ExportedSeals>, E> {
    let last_sequence = db.number("SELECT MAX(sequence) FROM anchors WHERE confirmed = 1", &[])?;
    let (FeedCursor { after, mut resume }, last, room) = match range {
        SealRange::SinceAnchor(sequence) if sequence > last_sequence => return Ok(None),
        SealRange::SinceAnchor(sequence) => {
            let sql =
                "SELECT snapshot FROM anchors WHERE sequence <= ?1 AND confirmed = 1 AND snapshot IS NOT NULL
                       ORDER BY sequence DESC LIMIT 1";
            let after = db.value(sql, params![sequence])?.unwrap_or(0);
            let last = db.number("SELECT MAX(snapshot) FROM anchors WHERE confirmed = 1", &[])?;
            (FeedCursor { after, resume: None }, last, u64::from(u32::MAX))
        }
        SealRange::Page(cursor) => (cursor, Snapshot::latest(db)?.map_or(0, |last| last.number), PAGE_PIECES),
    };
    // A reader that is ahead, as after a restore, learns where this log ends.
    let after = after.min(last);
    let base = (after > 0).then(|| snapshot(db, after)).transpose()?;
    each(SealPiece::Base(base))?;
    let records = base.map_or(0, |base| base.records);
    let mut totals = ExportedSeals { snapshots: after, records, last_sequence, ..ExportedSeals::default() };
    for number in after + 1..=last {
        let left = room.saturating_sub(totals.new_segments + totals.new_snapshots);
        let (stream, segment) = resume.take().map_or((-1, -1), |(s, n)| (i64::from(s), i64::from(n)));
        let sql = "SELECT stream, segment, size, snapshot FROM segments
                   WHERE snapshot = ?1 AND (stream, segment) > (?2, ?3) ORDER BY stream, segment LIMIT ?4";
        let segments = db.all(sql, params![number, stream, segment, left], Segment::read)?;
        for segment in &segments {
            let Segment { stream, number, size, .. } = *segment;
            each(SealPiece::Segment { stream, number, size, root: inner_root(db, segment)? })?;
        }
        totals.new_segments += segments.len() as u64;
        if segments.len() as u64 == left {
            totals.has_more = true;
            break;
        }
        let snapshot = snapshot(db, number)?;
        each(SealPiece::Snapshot(snapshot))?;
        (totals.snapshots, totals.records) = (number, snapshot.records);
        totals.new_snapshots += 1;
    }
    Ok(Some(totals))
}

fn snapshot(db: &mut Db, number: u64) -> Result<Snapshot> {
    let sql = "SELECT number, root, records FROM snapshots WHERE number = ?1";
    let snapshot = db.optional(sql, params![number], Snapshot::read)?;
    let snapshot =
        snapshot.ok_or_else(|| StoreError::damaged(format_args!("snapshot {number} is missing")))?;
    snapshot.check(db)?;
    Ok(snapshot)
}

/// Reads one stored node, or the leaves of a segment that is too small to have any.
fn inner_root(db: &mut Db, segment: &Segment) -> Result<Hash> {
    let root = match segment.size > WINDOW {
        true => StoredTree::segment(segment).root(db)?,
        false => IndexedTree::from_leaves(segment.leaves(db)?).map_err(StoreError::damaged)?.root(),
    };
    let stored = stream_tree::seals(db, &[*segment])?[0];
    if seal(&root, segment.size, 0) != stored {
        let (stream, number) = (2 * segment.stream + 1, 2 * segment.number + 1);
        return Err(StoreError::damaged(format_args!("segment {stream}.{number} does not give its seal")));
    }
    Ok(root)
}
