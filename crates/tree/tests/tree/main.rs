//! The crate through its public API.

mod figures;
mod growth;
mod indexes;
mod oracle;
mod proofs;
mod vectors;

use std::ops::Range;

use rootseal_tree::{Hash, Index, IndexedTree, MultiLevelTree, keccak};

/// Leaf `n` is the hash of its decimal text, as in the vectors.
fn leaf(number: u32) -> Hash {
    keccak(number.to_string().as_bytes())
}

fn flat(numbers: Range<u32>) -> IndexedTree {
    IndexedTree::from_leaves(numbers.map(leaf).collect::<Vec<_>>()).unwrap()
}

fn over(subtrees: impl IntoIterator<Item = impl Into<MultiLevelTree>>) -> MultiLevelTree {
    MultiLevelTree::from_subtrees(subtrees.into_iter().map(Into::into).collect()).unwrap()
}

fn index(text: &str) -> Index {
    text.parse().unwrap()
}
