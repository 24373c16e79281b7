//! The indexed tree: flat layers of hashes, with every index computed and none stored.

use alloc::{vec, vec::Vec};
use core::fmt;

use crate::index::height_of;
use crate::{Engine, Hash, MAX_LEVELS, MAX_SIZE, Proof, hash_pair};

/// Why a tree cannot be built or grown, or has no such leaf.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum TreeError {
    #[error("a tree needs at least one leaf")]
    Empty,
    #[error("a tree holds at most {MAX_SIZE} leaves, not {size}")]
    TooManyLeaves { size: usize },
    #[error("a tree has at most {MAX_LEVELS} levels")]
    TooManyLevels,
    #[error("no leaf has index {index}: this tree's are the odd numbers from 1 to {last}")]
    NoSuchLeaf { index: u32, last: u32 },
    #[error("the index has {actual} entries but the tree has {expected} levels")]
    IndexLevels { expected: usize, actual: usize },
    #[error("a sub-tree here must have {expected} levels, not {actual}")]
    SubtreeLevels { expected: usize, actual: usize },
    #[error("the bottom level holds leaves, not sub-trees")]
    BottomLevel,
}

/// A Merkle tree whose leaves are numbered 1, 3, 5… and whose parents are their left child + 2^height.
///
/// An odd layer pairs its last node with itself, and a single leaf is its own root.
#[derive(Clone, PartialEq, Eq)]
pub struct IndexedTree {
    /// Leaves first and the root last, without repeats.
    layers: Vec<Vec<Hash>>,
}

impl IndexedTree {
    /// The tree over `leaves`. A `Vec` becomes the bottom layer without being copied.
    pub fn from_leaves(leaves: impl Into<Vec<Hash>>) -> Result<Self, TreeError> {
        Self::from_leaves_with(leaves, Engine::new())
    }

    /// [`from_leaves`](Self::from_leaves) on a chosen back end or number of threads.
    pub fn from_leaves_with(leaves: impl Into<Vec<Hash>>, engine: Engine) -> Result<Self, TreeError> {
        let leaves = leaves.into();
        checked_size(leaves.len())?;
        Ok(Self { layers: engine.layers(leaves) })
    }

    /// The tree whose leaves are the hashes of `items`.
    pub fn from_items<T: AsRef<[u8]>>(items: &[T]) -> Result<Self, TreeError> {
        checked_size(items.len())?;
        Self::from_leaves(crate::keccak_many(items))
    }

    /// The number of leaves.
    #[inline]
    pub fn size(&self) -> u32 {
        self.layers[0].len() as u32
    }

    /// The number of layers above the leaves, and so of siblings in a proof.
    #[inline]
    pub fn height(&self) -> u32 {
        self.layers.len() as u32 - 1
    }

    /// The top node, not sealed. Publish [`MultiLevelTree::root`](crate::MultiLevelTree::root) instead.
    pub fn root(&self) -> Hash {
        self.layers[self.layers.len() - 1][0]
    }

    /// The nodes at `height`, left to right and without a repeat. The leaves are at 0.
    pub fn layer(&self, height: u32) -> Option<&[Hash]> {
        self.layers.get(height as usize).map(Vec::as_slice)
    }

    /// The leaf or inner node with this index.
    pub fn node(&self, index: u32) -> Option<&Hash> {
        let height = index.trailing_zeros();
        self.layer(height)?.get((index >> height >> 1) as usize)
    }

    /// The siblings from a leaf upward, repeats included. Allocates nothing.
    #[inline]
    pub fn siblings(&self, leaf_index: u32) -> Result<impl ExactSizeIterator<Item = &Hash>, TreeError> {
        let position = self.position(leaf_index)?;
        let below_root = &self.layers[..self.layers.len() - 1];
        Ok(below_root.iter().enumerate().map(move |(height, layer)| {
            let position = position >> height;
            layer.get(position ^ 1).unwrap_or_else(|| &layer[position])
        }))
    }

    /// A leaf's proof, which leads to this tree's tier-0 seal.
    pub fn proof(&self, leaf_index: u32) -> Result<Proof, TreeError> {
        let siblings = self.siblings(leaf_index)?.copied().collect();
        Ok(Proof { index: vec![leaf_index], sizes: vec![self.size()], siblings })
    }

    /// Where a leaf stands in the bottom layer.
    #[inline]
    pub(crate) fn position(&self, leaf_index: u32) -> Result<usize, TreeError> {
        if leaf_index % 2 == 1 && leaf_index >> 1 < self.size() {
            Ok((leaf_index >> 1) as usize)
        } else {
            Err(TreeError::NoSuchLeaf { index: leaf_index, last: 2 * (self.size() - 1) + 1 })
        }
    }

    /// Appends a leaf and returns its index.
    pub(crate) fn push(&mut self, leaf: Hash) -> Result<u32, TreeError> {
        let position = self.size();
        let size = checked_size(position as usize + 1)?;
        self.layers.resize(height_of(size) as usize + 1, Vec::new());
        for (height, layer) in self.layers.iter_mut().enumerate() {
            layer.resize((position >> height) as usize + 1, [0; 32]);
        }
        self.replace(position as usize, leaf);
        Ok(2 * position + 1)
    }

    /// Replaces the leaf at `position` and rehashes the nodes above it.
    pub(crate) fn replace(&mut self, mut position: usize, leaf: Hash) {
        self.layers[0][position] = leaf;
        for height in 1..self.layers.len() {
            let children = &self.layers[height - 1];
            let left = &children[position & !1];
            let parent = hash_pair(left, children.get(position | 1).unwrap_or(left));
            position /= 2;
            self.layers[height][position] = parent;
        }
    }
}

impl fmt::Debug for IndexedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexedTree").field("size", &self.size()).finish_non_exhaustive()
    }
}

fn checked_size(size: usize) -> Result<u32, TreeError> {
    match u32::try_from(size) {
        Ok(0) => Err(TreeError::Empty),
        Ok(size @ ..=MAX_SIZE) => Ok(size),
        _ => Err(TreeError::TooManyLeaves { size }),
    }
}
