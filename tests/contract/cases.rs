//! True inclusion claims from real trees, for any verifier.

use rand::RngExt;
use rand::rngs::StdRng;
use rootseal_tree::{Hash, Index, IndexedTree, Leaf, MAX_LEVELS, MultiLevelTree, Proof, Root, keccak};

/// A claim that `proof` leads from `leaf` to `root`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Case {
    pub(crate) leaf: Leaf,
    pub(crate) proof: Proof,
    pub(crate) root: Root,
}

impl Case {
    pub(crate) fn at(tree: &MultiLevelTree, index: &[u32]) -> Self {
        let proof = tree.proof(&Index::new(index).unwrap()).unwrap();
        Self { leaf: Leaf(*tree.node(index).unwrap()), proof, root: tree.root() }
    }

    pub(crate) fn random(tree: &MultiLevelTree, rng: &mut StdRng) -> Self {
        let mut index = Vec::new();
        for _ in 0..tree.levels() {
            let size = tree.tree(&index).unwrap().size();
            // Favour the last position, whose siblings may be repeats.
            let position = if rng.random_ratio(1, 4) { size - 1 } else { rng.random_range(0..size) };
            index.push(2 * position + 1);
        }
        Self::at(tree, &index)
    }
}

/// One level whose leaf `i` is the hash of `i` in decimal, as in the vectors.
pub(crate) fn numbered_tree(size: u32) -> MultiLevelTree {
    let leaves: Vec<Hash> = (0..size).map(|i| keccak(i.to_string().as_bytes())).collect();
    IndexedTree::from_leaves(leaves).unwrap().into()
}

/// A tree of 1 to 8 levels whose sub-trees differ in size.
pub(crate) fn random_tree(rng: &mut StdRng) -> MultiLevelTree {
    let levels = rng.random_range(1..=MAX_LEVELS);
    let widest = [300, 24, 9, 5, 4, 3, 3, 3][levels - 1];
    subtree(rng, levels, widest)
}

fn subtree(rng: &mut StdRng, levels: usize, widest: u32) -> MultiLevelTree {
    let members = 0..rng.random_range(1..=widest);
    if levels == 1 {
        let leaves: Vec<Hash> = members.map(|_| rng.random()).collect();
        return IndexedTree::from_leaves(leaves).unwrap().into();
    }
    MultiLevelTree::from_subtrees(members.map(|_| subtree(rng, levels - 1, widest)).collect()).unwrap()
}
