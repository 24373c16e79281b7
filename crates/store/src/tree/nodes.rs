//! Trees with a row for each inner node: those over a segment's windows, and all that version 1 has sealed.
//!
//! A snapshot writes only the nodes that it changes, and each names the snapshots that wrote its children. Rows are
//! ordered by snapshot, so a sealing only appends, however scattered its streams are.

use std::ops::Range;

use rootseal_tree::{Hash, hash_pair};

use crate::{
    db::{Db, Row, params},
    error::{Result, StoreError},
    tree::placement::Segment,
};

/// A segment's nodes are stored from this height up. Those below are rebuilt from a window of leaves.
pub(crate) const WINDOW_HEIGHT: u32 = 8;
/// How many leaves a window holds. A window is the part of a segment under one stored node.
pub(crate) const WINDOW: u32 = 1 << WINDOW_HEIGHT;

/// In place of a segment's number it names the stream's tree, and in place of a stream's the log's tree.
const ABOVE: i64 = -1;

/// Groups a segment's sorted `records` by window. Each group comes with the range from its first record to its last.
pub(crate) fn by_window(records: &[u32]) -> impl Iterator<Item = (Range<u32>, &[u32])> {
    let groups = records.chunk_by(|left, right| left / WINDOW == right / WINDOW);
    groups.map(|group| (group[0]..group[group.len() - 1] + 1, group))
}

/// One tree as the last snapshot that changed it left it.
#[derive(Clone, Copy)]
pub(crate) struct StoredTree {
    stream: i64,
    segment: i64,
    snapshot: u64,
    pub(crate) size: u32,
}

/// A child's hash, and the snapshot that wrote the child's own row.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Child {
    hash: Hash,
    snapshot: u64,
}

/// The left child and the right. The last node of a layer may have only the left.
type Children = [Option<Child>; 2];

const ROW: &str = "SELECT left_hash, left_snapshot, right_hash, right_snapshot FROM nodes
                   WHERE snapshot = ?1 AND stream = ?2 AND segment = ?3 AND height = ?4 AND place = ?5";

fn children_in(row: &dyn Row) -> Result<Children> {
    let child = |column| -> Result<_> {
        let (hash, snapshot): (Option<_>, Option<_>) = (row.get(column)?, row.get(column + 1)?);
        Ok(hash.zip(snapshot).map(|(hash, snapshot)| Child { hash, snapshot }))
    };
    Ok([child(0)?, child(2)?])
}

/// A node that a snapshot has changed, and so must store.
pub(crate) struct NewNode {
    tree: StoredTree,
    height: u32,
    place: u32,
    children: Children,
}

impl NewNode {
    /// Whether the store has exactly this row.
    pub(crate) fn is_stored(&self, db: &mut Db) -> Result<bool> {
        Ok(self.tree.row(db, self.tree.snapshot, self.height, self.place)? == Some(self.children))
    }
}

impl std::fmt::Display for NewNode {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "node {} at height {} of {}", self.place, self.height, self.tree)
    }
}

impl std::fmt::Display for StoredTree {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.stream, self.segment) {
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
        let sql = "SELECT snapshot, segment + 1 FROM segments WHERE stream = ?1 AND snapshot <= ?2
                   ORDER BY snapshot DESC, segment DESC LIMIT 1";
        let last = db.optional(sql, params![stream, snapshot], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (snapshot, size) = last.unwrap_or_default();
        Ok(Self { stream: stream.into(), segment: ABOVE, snapshot, size })
    }

    /// The tree over a segment's windows.
    pub(crate) fn segment(segment: &Segment) -> Self {
        Self {
            stream: segment.stream.into(),
            segment: segment.number.into(),
            snapshot: segment.snapshot,
            size: segment.size.div_ceil(WINDOW),
        }
    }

    /// The same tree as it stood one snapshot earlier.
    fn before(self, db: &mut Db) -> Result<Self> {
        let snapshot = self.snapshot.saturating_sub(1);
        match (self.stream, self.segment) {
            (ABOVE, _) => {
                let streams =
                    db.value("SELECT streams FROM snapshots WHERE number = ?1", params![snapshot])?;
                Ok(Self::log(snapshot, streams.unwrap_or(0)))
            }
            (stream, ABOVE) => Self::stream(db, stream as u32, snapshot),
            _ => Ok(Self { size: 0, ..self }),
        }
    }

    /// The height of the highest row, which always has room for another leaf. So a full tree has one row above its root.
    fn top_height(self) -> u32 {
        u32::BITS - self.size.leading_zeros()
    }

    /// Returns the root, given the leaves that this tree's snapshot set, in order. The nodes that change go to `new`.
    pub(crate) fn update(self, db: &mut Db, changed: &[(u32, Hash)], new: &mut Vec<NewNode>) -> Result<Hash> {
        if changed.last().is_none_or(|&(place, _)| place >= self.size) {
            return Err(self.incomplete());
        }
        let before = self.before(db)?;
        Ok(self.root_under(Update { db, before, after: self, new }.rewrite(
            self.top_height(),
            changed,
            None,
        )?))
    }

    pub(crate) fn root(self, db: &mut Db) -> Result<Hash> {
        let top = self.path(db, 0)?.first().copied();
        Ok(self.root_under(top.ok_or_else(|| self.incomplete())?))
    }

    /// The root, given the two hashes in the highest row.
    fn root_under(self, [left, right]: [Hash; 2]) -> Hash {
        if self.size.is_power_of_two() { left } else { hash_pair(&left, &right) }
    }

    /// Appends a leaf's siblings, from the leaf upward.
    pub(crate) fn siblings(self, db: &mut Db, place: u32, siblings: &mut Vec<Hash>) -> Result<()> {
        let path = self.path(db, place)?;
        let below_root = &path[usize::from(self.size.is_power_of_two())..];
        siblings.extend(below_root.iter().rev().map(|[_, sibling]| sibling));
        Ok(())
    }

    /// All of its leaves.
    pub(crate) fn leaves(self, db: &mut Db) -> Result<Vec<Hash>> {
        let mut layer = vec![Child { hash: [0; 32], snapshot: self.snapshot }];
        for height in (1..=self.top_height()).rev() {
            let key = |(place, node): (u32, &Child)| {
                params![node.snapshot, self.stream, self.segment, height, place].to_vec()
            };
            let rows = db.optional_many(ROW, &(0..).zip(&layer).map(key).collect::<Vec<_>>(), children_in)?;
            layer = rows.into_iter().flatten().flatten().flatten().collect();
        }
        if layer.len() == self.size as usize {
            Ok(layer.iter().map(|leaf| leaf.hash).collect())
        } else {
            Err(self.incomplete())
        }
    }

    pub(crate) fn node(self, db: &mut Db, height: u32, place: u32) -> Result<Hash> {
        let upward = self.path(db, place << height)?.into_iter().rev();
        upward.map(|[node, _]| node).nth(height as usize).ok_or_else(|| self.incomplete())
    }

    /// Each node on the way down to a leaf, with its sibling. The last node of an odd layer is its own sibling.
    fn path(self, db: &mut Db, leaf: u32) -> Result<Vec<[Hash; 2]>> {
        let mut snapshot = self.snapshot;
        let steps = (0..self.top_height()).rev().map(|height| {
            let place = leaf >> height;
            let children = self.row(db, snapshot, height + 1, place / 2)?.unwrap_or_default();
            let child = children[place as usize % 2].ok_or_else(|| self.incomplete())?;
            snapshot = child.snapshot;
            Ok([child.hash, children[!place as usize % 2].unwrap_or(child).hash])
        });
        steps.collect()
    }

    fn row(self, db: &mut Db, snapshot: u64, height: u32, place: u32) -> Result<Option<Children>> {
        db.optional(ROW, params![snapshot, self.stream, self.segment, height, place], children_in)
    }

    fn incomplete(self) -> StoreError {
        StoreError::damaged(format_args!("a node of {self} is missing"))
    }
}

struct Update<'a> {
    db: &'a mut Db,
    before: StoredTree,
    after: StoredTree,
    new: &'a mut Vec<NewNode>,
}

impl Update<'_> {
    /// Renews the node at `height` over the `changed` leaves, and returns the two hashes that it joins.
    ///
    /// `written_by` is the snapshot that last wrote this node, as its parent records it.
    fn rewrite(
        &mut self,
        height: u32,
        changed: &[(u32, Hash)],
        written_by: Option<u64>,
    ) -> Result<[Hash; 2]> {
        let Self { before, after, .. } = *self;
        let below = height - 1;
        let place = (changed[0].0 >> below) / 2;
        let was_top = (height, place) == (before.top_height(), 0);
        let mut children = match if was_top { Some(before.snapshot) } else { written_by } {
            Some(snapshot) => {
                before.row(self.db, snapshot, height, place)?.ok_or_else(|| before.incomplete())?
            }
            None => Children::default(),
        };
        for changed in changed.chunk_by(|left, right| left.0 >> below == right.0 >> below) {
            let (first, mut hash) = changed[0];
            let child = &mut children[(first >> below) as usize % 2];
            if below > 0 {
                let [left, right] = self.rewrite(below, changed, child.map(|child| child.snapshot))?;
                hash = hash_pair(&left, &right);
            }
            *child = Some(Child { hash, snapshot: after.snapshot });
        }
        self.new.push(NewNode { tree: after, height, place, children });
        let has_right = (2 * place + 1) << below < after.size;
        match children {
            [Some(left), Some(right)] if has_right => Ok([left.hash, right.hash]),
            [Some(left), None] if !has_right => Ok([left.hash; 2]),
            _ => Err(after.incomplete()),
        }
    }
}

/// Stores nodes. Two processes may build one snapshot at once; they arrive at the same rows.
pub(crate) fn insert(db: &mut Db, nodes: &[NewNode]) -> Result<()> {
    let rows = nodes.iter().map(|NewNode { tree, height, place, children }| {
        let mut row = params![tree.snapshot, tree.stream, tree.segment, *height, *place].to_vec();
        for child in children.iter().map(Option::as_ref) {
            row.extend(params![child.map(|child| &child.hash), child.map(|child| child.snapshot)]);
        }
        row
    });
    db.insert_many("nodes", &rows.collect::<Vec<_>>(), crate::db::SKIP_CONFLICTS)
}
