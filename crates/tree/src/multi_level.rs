//! The multi-level tree: indexed trees whose leaves are the seals of the trees below.

use alloc::vec::Vec;

use crate::{Hash, Index, IndexedTree, MAX_LEVELS, Proof, Root, TreeError, seal};

/// A tree of 1 to 8 levels, with every leaf at the bottom one. It grows by sub-trees, and no index changes.
///
/// A tree of one level comes [`From`] an [`IndexedTree`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MultiLevelTree {
    top: IndexedTree,
    /// One for each leaf of `top`; none at tier 0.
    subtrees: Vec<MultiLevelTree>,
    tier: u8,
}

impl From<IndexedTree> for MultiLevelTree {
    fn from(top: IndexedTree) -> Self {
        Self { top, subtrees: Vec::new(), tier: 0 }
    }
}

impl MultiLevelTree {
    /// The tree one level above `subtrees`, which must all have the same number of levels.
    pub fn from_subtrees(subtrees: Vec<Self>) -> Result<Self, TreeError> {
        let levels = subtrees.first().ok_or(TreeError::Empty)?.levels();
        if levels == MAX_LEVELS {
            return Err(TreeError::TooManyLevels);
        }
        subtrees.iter().try_for_each(|subtree| subtree.require_levels(levels))?;
        let seals: Vec<Hash> = subtrees.iter().map(|subtree| subtree.root().0).collect();
        Ok(Self { top: IndexedTree::from_leaves(seals)?, subtrees, tier: levels as u8 })
    }

    /// Appends `subtree` to the tree at `parent` (`&[]` is the top) and returns its index entry there.
    ///
    /// Only the nodes above it are rehashed. On an error the tree is as it was.
    pub fn push(&mut self, parent: &[u32], subtree: Self) -> Result<u32, TreeError> {
        if self.tier == 0 {
            return Err(TreeError::BottomLevel);
        }
        if let Some((&entry, below)) = parent.split_first() {
            let position = self.top.position(entry)?;
            let pushed = self.subtrees[position].push(below, subtree)?;
            self.top.replace(position, self.subtrees[position].root().0);
            return Ok(pushed);
        }
        subtree.require_levels(self.levels() - 1)?;
        let pushed = self.top.push(subtree.root().0)?;
        self.subtrees.push(subtree);
        Ok(pushed)
    }

    /// The number of levels, and so of entries in a leaf's index.
    #[inline]
    pub fn levels(&self) -> usize {
        usize::from(self.tier) + 1
    }

    /// The seal of the top tree.
    pub fn root(&self) -> Root {
        Root(seal(&self.top.root(), self.top.size(), self.tier))
    }

    /// The indexed tree that these odd entries lead down to; `&[]` is the top.
    pub fn tree(&self, path: &[u32]) -> Option<&IndexedTree> {
        let found =
            path.iter().try_fold(self, |tree, &entry| tree.subtrees.get(tree.top.position(entry).ok()?));
        found.map(|tree| &tree.top)
    }

    /// The node whose index is the last entry, in the tree that the entries before it lead down to.
    ///
    /// `[3, 2]` is a node of the second sub-tree, and `[3]` is that sub-tree's seal.
    pub fn node(&self, index: &[u32]) -> Option<&Hash> {
        let (&node, path) = index.split_last()?;
        self.tree(path)?.node(node)
    }

    /// The proof of the leaf at `index`.
    pub fn proof(&self, index: &Index) -> Result<Proof, TreeError> {
        let mut proof = Proof::default();
        self.proof_into(index, &mut proof)?;
        Ok(proof)
    }

    /// Overwrites `proof`, allocating only if it lacks the room. After an error it holds nothing of use.
    #[inline]
    pub fn proof_into(&self, index: &Index, proof: &mut Proof) -> Result<(), TreeError> {
        proof.index.clear();
        proof.sizes.clear();
        proof.siblings.clear();
        let entries = index.entries();
        if entries.len() != self.levels() {
            return Err(TreeError::IndexLevels { expected: self.levels(), actual: entries.len() });
        }
        // The index and sizes are written on the way down, and the siblings on the way back up.
        let mut path = [self; MAX_LEVELS];
        let mut tree = self;
        for (visited, &entry) in path.iter_mut().zip(entries) {
            *visited = tree;
            proof.index.push(entry);
            proof.sizes.push(tree.top.size());
            tree = tree.subtrees.get(tree.top.position(entry)?).unwrap_or(tree);
        }
        for (tree, &entry) in path.iter().zip(entries).rev() {
            proof.siblings.extend(tree.top.siblings(entry)?.copied());
        }
        Ok(())
    }

    fn require_levels(&self, expected: usize) -> Result<(), TreeError> {
        match self.levels() {
            actual if actual == expected => Ok(()),
            actual => Err(TreeError::SubtreeLevels { expected, actual }),
        }
    }
}
