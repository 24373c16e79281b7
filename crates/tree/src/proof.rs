//! Proofs, and the walk from a leaf to the root that checks them.

use alloc::vec::Vec;

use crate::index::{height_of, node_index};
use crate::{Hash, Leaf, MAX_LEVELS, MAX_SIZE, Root, hash_pair, seal};

/// The way from a leaf to a root. The fields are those of the registry's `Proof` struct.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// The leaf's index, top level first.
    pub index: Vec<u32>,
    /// The number of leaves in each tree on the way, top level first.
    pub sizes: Vec<u32>,
    /// The siblings from the leaf upward, repeats included.
    pub siblings: Vec<Hash>,
}

/// How a proof is malformed. Levels count from 0 at the top.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ProofError {
    #[error("the index has {index} entries but there are {sizes} sizes")]
    LengthsDiffer { index: usize, sizes: usize },
    #[error("a proof has 1 to {MAX_LEVELS} levels, not {levels}")]
    Levels { levels: usize },
    #[error("index entry {entry} at level {level} is even, and leaves are odd")]
    EvenIndex { level: usize, entry: u32 },
    #[error("size {size} at level {level} is over the limit of {MAX_SIZE}")]
    SizeTooLarge { level: usize, size: u32 },
    #[error("index entry {entry} at level {level} is outside a tree of {size} leaves")]
    OutsideTree { level: usize, entry: u32, size: u32 },
    #[error("the sizes call for {expected} siblings but there are {actual}")]
    SiblingCount { expected: usize, actual: usize },
}

/// Which child of its parent a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first half of the parent's preimage.
    Left,
    /// The second half.
    Right,
}

/// One hash on the way from a leaf to the root. Levels count from 0 at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The running hash is joined with a sibling.
    #[non_exhaustive]
    Pair {
        /// The level of the tree that holds both nodes.
        level: usize,
        /// The index of the node on the path.
        node: u32,
        /// The side of `node`; the sibling is on the other.
        side: Side,
        /// The index of the sibling. A repeat has the index of the node that it copies.
        sibling: u32,
        /// The sibling as the proof gives it.
        sibling_hash: Hash,
        /// Whether `node` ends an odd layer, so that its sibling stands for a copy of it.
        repeat: bool,
        /// The index of their parent.
        parent: u32,
        /// The parent's hash.
        hash: Hash,
    },
    /// A tree's root is sealed.
    #[non_exhaustive]
    Seal {
        /// The level of the tree.
        level: usize,
        /// The index of its root.
        node: u32,
        /// Its number of leaves.
        size: u32,
        /// Its tier: 0 for a tree of leaves.
        tier: u8,
        /// The seal: a leaf of the level above or, at level 0, the root.
        hash: Hash,
    },
}

impl Proof {
    /// The root that `leaf` leads to. The proof holds if that is a root which the caller trusts.
    pub fn root(&self, leaf: &Leaf) -> Result<Root, ProofError> {
        self.walk(leaf, |_| {})
    }

    /// Every hash that [`root`](Self::root) computes, from the leaf upward.
    pub fn steps(&self, leaf: &Leaf) -> Result<Vec<Step>, ProofError> {
        let mut steps = Vec::new();
        self.walk(leaf, |step| steps.push(step))?;
        Ok(steps)
    }

    fn walk(&self, leaf: &Leaf, mut visit: impl FnMut(Step)) -> Result<Root, ProofError> {
        self.check_shape()?;
        let mut hash = leaf.0;
        let mut siblings = self.siblings.iter();
        for (tier, level) in (0..).zip((0..self.index.len()).rev()) {
            let (leaf_position, size) = (self.index[level] >> 1, self.sizes[level]);
            for (height, &sibling_hash) in (0..height_of(size)).zip(&mut siblings) {
                let position = leaf_position >> height;
                let side = if position % 2 == 0 { Side::Left } else { Side::Right };
                hash = match side {
                    Side::Left => hash_pair(&hash, &sibling_hash),
                    Side::Right => hash_pair(&sibling_hash, &hash),
                };
                let sibling_position = (position ^ 1).min((size - 1) >> height);
                visit(Step::Pair {
                    level,
                    node: node_index(height, position),
                    side,
                    sibling: node_index(height, sibling_position),
                    sibling_hash,
                    repeat: sibling_position == position,
                    parent: node_index(height + 1, position / 2),
                    hash,
                });
            }
            hash = seal(&hash, size, tier);
            visit(Step::Seal { level, node: node_index(height_of(size), 0), size, tier, hash });
        }
        Ok(Root(hash))
    }

    fn check_shape(&self) -> Result<(), ProofError> {
        let levels = self.index.len();
        if levels != self.sizes.len() {
            return Err(ProofError::LengthsDiffer { index: levels, sizes: self.sizes.len() });
        }
        if !(1..=MAX_LEVELS).contains(&levels) {
            return Err(ProofError::Levels { levels });
        }
        let mut expected = 0;
        for (level, (&entry, &size)) in self.index.iter().zip(&self.sizes).enumerate() {
            if entry % 2 == 0 {
                return Err(ProofError::EvenIndex { level, entry });
            }
            if size > MAX_SIZE {
                return Err(ProofError::SizeTooLarge { level, size });
            }
            if entry >> 1 >= size {
                return Err(ProofError::OutsideTree { level, entry, size });
            }
            expected += height_of(size) as usize;
        }
        if expected != self.siblings.len() {
            return Err(ProofError::SiblingCount { expected, actual: self.siblings.len() });
        }
        Ok(())
    }
}
