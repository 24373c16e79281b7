//! Trees kept in the database with their history, so that any snapshot's proofs cost O(log size).
//!
//! A snapshot writes only the nodes that it changes. Reading a node takes its newest row up to that snapshot.

use rootseal_tree::{Hash, hash_pair};

use crate::{
    db::{Db, params},
    error::{Result, StoreError},
    placement::Segment,
};

/// A segment's nodes are stored from this height up. Those below are rebuilt from a window of leaves.
pub(crate) const WINDOW_HEIGHT: u32 = 8;
pub(crate) const WINDOW: u32 = 1 << WINDOW_HEIGHT;

const ABOVE: i64 = -1;

/// One tree as it stands in one snapshot.
#[derive(Clone, Copy)]
pub(crate) struct StoredTree {
    stream: i64,
    segment: i64,
    snapshot: u64,
    pub(crate) size: u32,
}

pub(crate) struct NewNode {
    tree: StoredTree,
    height: u32,
    place: u32,
    hash: Hash,
}

impl NewNode {
    /// Whether the store has exactly this row.
    pub(crate) fn is_stored(&self, db: &mut Db) -> Result<bool> {
        let Self { tree, height, place, hash } = self;
        let sql = "SELECT COUNT(*) FROM nodes
                   WHERE stream = ?1 AND segment = ?2 AND height = ?3 AND place = ?4 AND snapshot = ?5 AND hash = ?6";
        Ok(db.number(sql, params![tree.stream, tree.segment, *height, *place, tree.snapshot, hash])? == 1)
    }
}

impl std::fmt::Display for NewNode {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "node {} at height {} of ", self.place, self.height)?;
        match (self.tree.stream, self.tree.segment) {
            (ABOVE, _) => write!(f, "the log's tree"),
            (stream, ABOVE) => write!(f, "stream {}", 2 * stream + 1),
            (stream, segment) => write!(f, "the windows of segment {}.{}", 2 * stream + 1, 2 * segment + 1),
        }
    }
}

impl StoredTree {
    /// The tree over the streams' seals.
    pub(crate) fn log(snapshot: u64, streams: u32) -> Self {
        Self { stream: ABOVE, segment: ABOVE, snapshot, size: streams }
    }

    /// The tree over a stream's segments' seals.
    pub(crate) fn stream(db: &mut Db, stream: u32, snapshot: u64) -> Result<Self> {
        let sql = "SELECT segment + 1 FROM segments WHERE stream = ?1 AND snapshot <= ?2
                   ORDER BY snapshot DESC, segment DESC LIMIT 1";
        let size = db.value(sql, params![stream, snapshot])?.unwrap_or(0);
        Ok(Self { stream: stream.into(), segment: ABOVE, snapshot, size })
    }

    /// The tree over a segment's windows.
    pub(crate) fn segment(segment: &Segment) -> Self {
        let size = segment.size.div_ceil(WINDOW);
        Self {
            stream: segment.stream.into(),
            segment: segment.number.into(),
            snapshot: segment.snapshot,
            size,
        }
    }

    /// Sets some leaves, given in order, and returns the root. The nodes that change go to `new`.
    pub(crate) fn update(
        self,
        db: &mut Db,
        mut changed: Vec<(u32, Hash)>,
        new: &mut Vec<NewNode>,
    ) -> Result<Hash> {
        let (mut height, mut width) = (0, self.size);
        loop {
            new.extend(changed.iter().map(|&(place, hash)| NewNode { tree: self, height, place, hash }));
            if width <= 1 {
                return changed
                    .first()
                    .map(|&(_, root)| root)
                    .ok_or_else(|| StoreError::damaged("a tree is empty"));
            }
            let pairs = changed.chunk_by(|left, right| left.0 / 2 == right.0 / 2).map(|pair| {
                let (place, hash) = pair[0];
                let parent = match pair.get(1) {
                    Some((_, right)) => hash_pair(&hash, right),
                    None if place % 2 == 1 => hash_pair(&self.node(db, height, place - 1)?, &hash),
                    None if place + 1 < width => hash_pair(&hash, &self.node(db, height, place + 1)?),
                    None => hash_pair(&hash, &hash),
                };
                Ok((place / 2, parent))
            });
            changed = pairs.collect::<Result<_>>()?;
            (height, width) = (height + 1, width.div_ceil(2));
        }
    }

    /// Appends a leaf's siblings, from the leaf upward.
    pub(crate) fn siblings(self, db: &mut Db, mut place: u32, siblings: &mut Vec<Hash>) -> Result<()> {
        let (mut height, mut width) = (0, self.size);
        while width > 1 {
            // The last node of an odd layer is its own sibling.
            siblings.push(self.node(db, height, (place ^ 1).min(width - 1))?);
            (height, width, place) = (height + 1, width.div_ceil(2), place / 2);
        }
        Ok(())
    }

    pub(crate) fn node(self, db: &mut Db, height: u32, place: u32) -> Result<Hash> {
        let sql = "SELECT hash FROM nodes
                   WHERE stream = ?1 AND segment = ?2 AND height = ?3 AND place = ?4 AND snapshot <= ?5
                   ORDER BY snapshot DESC LIMIT 1";
        db.value(sql, params![self.stream, self.segment, height, place, self.snapshot])?.ok_or_else(|| {
            StoreError::damaged(format_args!("a node of snapshot {} is missing", self.snapshot))
        })
    }
}

/// Stores nodes. Two processes may build one snapshot at once; they arrive at the same rows.
pub(crate) fn insert(db: &mut Db, nodes: &[NewNode]) -> Result<()> {
    let rows = nodes.iter().map(|NewNode { tree, height, place, hash }| {
        params![tree.stream, tree.segment, *height, *place, tree.snapshot, hash].to_vec()
    });
    db.execute_many(
        "INSERT INTO nodes VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO NOTHING",
        &rows.collect::<Vec<_>>(),
    )
}
