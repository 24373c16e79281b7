//! A stream's tree over its segments' seals. It only grows, so a node whose subtree is full never changes.
//!
//! Only those complete nodes are stored: each segment has a row with its seal and the nodes that it completes, two
//! hashes on average. The right edge at any size is computed from them.

use rootseal_tree::Hash;

use super::{edge::Edge, placement::Segment};
use crate::{
    db::{Db, SKIP_CONFLICTS, params},
    error::{Result, StoreError},
    version,
};

/// A stream's tree as one snapshot has it.
#[derive(Clone, Copy)]
pub(crate) struct StreamTree {
    stream: u32,
    pub(crate) size: u32,
}

/// A complete node.
#[derive(Clone, Copy)]
struct Node {
    stream: u32,
    height: u32,
    place: u32,
}

/// A segment's row: the nodes that it completes, from its own seal upward.
pub(crate) struct Completed {
    segment: Segment,
    nodes: Vec<Hash>,
}

impl StreamTree {
    pub(crate) fn at(db: &mut Db, stream: u32, snapshot: u64) -> Result<Self> {
        let sql = "SELECT segment + 1 FROM segments WHERE stream = ?1 AND snapshot <= ?2
                   ORDER BY snapshot DESC, segment DESC LIMIT 1";
        Ok(Self { stream, size: db.value(sql, params![stream, snapshot])?.unwrap_or(0) })
    }

    /// Appends a segment's siblings, from its seal upward.
    pub(crate) fn siblings(self, db: &mut Db, segment: u32, siblings: &mut Vec<Hash>) -> Result<()> {
        let Self { stream, size } = self;
        if segment >= size {
            return Err(missing(stream));
        }
        let heights = 0..size.next_power_of_two().trailing_zeros();
        let path = heights.map(|height| (height, (segment >> height ^ 1).min((size - 1) >> height)));
        let is_complete = |&(height, place): &(u32, u32)| place < size >> height;
        let wanted = path.clone().filter(is_complete).chain(Edge::places(size));
        let wanted: Vec<_> = wanted.map(|(height, place)| Node { stream, height, place }).collect();
        let mut complete = read(db, &wanted)?;
        let edge = Edge { size, peaks: complete.split_off(complete.len() - size.count_ones() as usize) };
        let (mut complete, mut on_edge) = (complete.into_iter(), Vec::new());
        edge.seal_showing(|height, place, node| on_edge.push(((height, place), node)));
        for sibling in path {
            let node = match is_complete(&sibling) {
                true => complete.next(),
                false => on_edge.iter().find(|(at, _)| *at == sibling).map(|&(_, node)| node),
            };
            siblings.push(node.ok_or_else(|| missing(stream))?);
        }
        Ok(())
    }
}

/// The stored seals of sealed segments.
pub(crate) fn seals(db: &mut Db, segments: &[Segment]) -> Result<Vec<Hash>> {
    let leaf = |segment: &Segment| Node { stream: segment.stream, height: 0, place: segment.number };
    read(db, &segments.iter().map(leaf).collect::<Vec<_>>())
}

/// Appends one snapshot's segments, which are in order, to their streams. Returns each of those streams' seals.
/// The rows to store go to `new`.
pub(crate) fn grow(
    db: &mut Db,
    sealed: &[(Segment, Hash)],
    new: &mut Vec<Completed>,
) -> Result<Vec<(u32, Hash)>> {
    let by_stream = || sealed.chunk_by(|left, right| left.0.stream == right.0.stream);
    let wanted = by_stream().flat_map(|segments| {
        let Segment { stream, number, .. } = segments[0].0;
        Edge::places(number).map(move |(height, place)| Node { stream, height, place })
    });
    let mut peaks = read(db, &wanted.collect::<Vec<_>>())?.into_iter();
    let seals = by_stream().map(|segments| {
        let Segment { stream, number: size, .. } = segments[0].0;
        let mut edge = Edge { size, peaks: peaks.by_ref().take(size.count_ones() as usize).collect() };
        for &(segment, seal) in segments {
            if segment.number != edge.size || edge.size >= rootseal_tree::MAX_SIZE {
                return Err(missing(stream));
            }
            let mut nodes = Vec::new();
            edge.push_showing(seal, |height, place, node| {
                nodes.extend((place == segment.number >> height).then_some(node))
            });
            new.push(Completed { segment, nodes });
        }
        Ok((stream, edge.seal()))
    });
    seals.collect()
}

impl Completed {
    /// Stores rows. Two processes may build one snapshot at once; they arrive at the same rows.
    pub(crate) fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        let rows = rows.iter().map(|Self { segment, nodes }| {
            params![segment.snapshot, segment.stream, segment.number, nodes.as_flattened()].to_vec()
        });
        db.insert_many("stream_nodes", &rows.collect::<Vec<_>>(), SKIP_CONFLICTS)
    }

    /// Whether the store has exactly this row.
    pub(crate) fn is_stored(&self, db: &mut Db) -> Result<bool> {
        let Segment { snapshot, stream, number, .. } = self.segment;
        let sql = "SELECT hashes FROM stream_nodes WHERE snapshot = ?1 AND stream = ?2 AND segment = ?3";
        let stored: Option<Vec<u8>> = db.value(sql, params![snapshot, stream, number])?;
        Ok(stored.as_deref() == Some(self.nodes.as_flattened()))
    }
}

impl std::fmt::Display for Completed {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [stream, segment] = [self.segment.stream, self.segment.number].map(|at| 2 * u64::from(at) + 1);
        write!(f, "the row of segment {segment} of stream {stream}")
    }
}

impl Node {
    fn last_segment(self) -> u64 {
        ((u64::from(self.place) + 1) << self.height) - 1
    }
}

/// Looks each node up in its last segment's row. If version 1 sealed that segment, the node is in its parent's row.
fn read(db: &mut Db, nodes: &[Node]) -> Result<Vec<Hash>> {
    let mut found: Vec<Option<Hash>> = vec![None; nodes.len()];
    if !nodes.is_empty() && version::is_upgraded(db)? {
        let sql = "SELECT hashes FROM segments AS s CROSS JOIN stream_nodes AS n WHERE s.stream = ?1 AND s.segment = ?2
                   AND n.snapshot = s.snapshot AND n.stream = s.stream AND n.segment = s.segment";
        let keys: Vec<_> =
            nodes.iter().map(|node| params![node.stream, node.last_segment()].to_vec()).collect();
        db.look_up_many(sql, &keys, &mut |at, row| {
            found[at] = row.get::<&[u8]>(0)?.as_chunks().0.get(nodes[at].height as usize).copied();
            Ok(())
        })?;
    }
    let older: Vec<usize> = (0..nodes.len()).filter(|&at| found[at].is_none()).collect();
    let sql = "SELECT left_hash, right_hash FROM segments AS s CROSS JOIN nodes AS n WHERE s.stream = ?1 AND s.segment = ?2
               AND n.snapshot = s.snapshot AND n.stream = s.stream AND n.segment = -1 AND height = ?3 AND place = ?4";
    let key =
        |node: Node| params![node.stream, node.last_segment(), node.height + 1, node.place / 2].to_vec();
    db.look_up_many(sql, &older.iter().map(|&at| key(nodes[at])).collect::<Vec<_>>(), &mut |at, row| {
        found[older[at]] = row.get(nodes[older[at]].place as usize % 2)?;
        Ok(())
    })?;
    found.into_iter().zip(nodes).map(|(hash, node)| hash.ok_or_else(|| missing(node.stream))).collect()
}

fn missing(stream: u32) -> StoreError {
    StoreError::damaged(format_args!("a node of stream {} is missing", 2 * u64::from(stream) + 1))
}
