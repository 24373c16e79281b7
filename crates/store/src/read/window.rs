//! One window of a segment, read in order to prove its records. Nothing leaves the store before it is checked.

use rootseal_receipt::StreamName;
use rootseal_tree::{Hash, IndexedTree, Leaf, Proof, Root, hash_pair};

use crate::{
    db::Db,
    error::{Result, StoreError},
    tree::{
        chunk::Chunk,
        nodes::{StoredTree, WINDOW, WINDOW_HEIGHT},
        placement::Segment,
    },
};

pub(super) struct Window<'a> {
    segment: &'a Segment,
    /// The position of its first record.
    pub(super) start: u32,
    pub(super) records: Chunk,
    pub(super) tree: IndexedTree,
    /// The siblings from its root up to the segment's.
    upper: Vec<Hash>,
}

impl<'a> Window<'a> {
    /// Reads the window of `picks`, and checks each of those against its leaf.
    pub(super) fn read(
        db: &mut Db,
        segment: &'a Segment,
        stream: &StreamName,
        picks: &[u32],
    ) -> Result<Self> {
        let start = picks[0] - picks[0] % WINDOW;
        let records = segment.records(db, start..segment.size.min(start + WINDOW))?;
        segment.check(stream, &records, start, picks.iter().copied())?;
        let tree = IndexedTree::from_leaves(records.leaves.as_slice()).map_err(StoreError::damaged)?;
        let mut upper = Vec::new();
        if segment.size > WINDOW {
            // A short last window reaches the full height by repeating itself.
            let mut node = tree.root();
            for _ in tree.height()..WINDOW_HEIGHT {
                upper.push(node);
                node = hash_pair(&node, &node);
            }
            StoredTree::segment(segment).siblings(db, start / WINDOW, &mut upper)?;
        }
        Ok(Self { segment, start, records, tree, upper })
    }

    /// A record's proof, given the sizes and siblings above the segment.
    pub(super) fn proof(&self, record: u32, [streams, segments]: [u32; 2], above: &[Hash]) -> Result<Proof> {
        let below = self.tree.siblings(2 * (record - self.start) + 1).map_err(StoreError::damaged)?;
        Ok(Proof {
            index: self.segment.at(record).index()?.entries().to_vec(),
            sizes: vec![streams, segments, self.segment.size],
            siblings: below.chain(&self.upper).chain(above).copied().collect(),
        })
    }

    /// Fails unless that path leads to `root`. One proof depends on every leaf of the window, so it checks them all.
    pub(super) fn check_path(&self, record: u32, sizes: [u32; 2], above: &[Hash], root: &Root) -> Result<()> {
        let leaf = Leaf(self.records.leaves[(record - self.start) as usize]);
        if self.proof(record, sizes, above)?.root(&leaf).as_ref() == Ok(root) {
            return Ok(());
        }
        let index = self.segment.at(record).index()?;
        Err(StoreError::damaged(format_args!("record {index}: its proof does not lead to the anchored root")))
    }
}
