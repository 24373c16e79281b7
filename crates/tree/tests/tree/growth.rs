//! Growth by sub-trees, and what a tree refuses.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_tree::{Hash, Index, IndexedTree, Leaf, MultiLevelTree, TreeError};

use crate::{flat, index, leaf, over};

fn rebuilt(tree: &MultiLevelTree, path: &[u32]) -> MultiLevelTree {
    let here = tree.tree(path).unwrap();
    if path.len() + 1 == tree.levels() {
        return here.clone().into();
    }
    over((0..here.size()).map(|position| rebuilt(tree, &[path, &[2 * position + 1]].concat())))
}

#[test]
fn growth_at_any_level_keeps_every_index_and_equals_a_fresh_build() {
    let mut rng = StdRng::seed_from_u64(5);
    for levels in 2..=8 {
        let nest = |bottom: IndexedTree, levels| (1..levels).fold(bottom.into(), |tree, _| over([tree]));
        let mut tree: MultiLevelTree = nest(flat(0..1), levels);
        let mut indexes = vec![Index::new(&vec![1; levels]).unwrap()];
        for _ in 0..36 {
            let mut path = Vec::new();
            for _ in 0..rng.random_range(0..levels - 1) {
                path.push(2 * rng.random_range(0..tree.tree(&path).unwrap().size()) + 1);
            }
            let (first, size) = (indexes.len() as u32, rng.random_range(1..6));
            let entry = tree.push(&path, nest(flat(first..first + size), levels - 1 - path.len())).unwrap();
            path.push(entry);
            path.resize(levels - 1, 1);
            indexes.extend((0..size).map(|n| Index::new(&[&path[..], &[2 * n + 1]].concat()).unwrap()));

            assert_eq!(tree, rebuilt(&tree, &[]));
            for (number, index) in (0..).zip(&indexes) {
                assert_eq!(tree.proof(index).unwrap().root(&Leaf(leaf(number))), Ok(tree.root()), "{index}");
            }
        }
    }
}

#[test]
fn a_refused_sub_tree_changes_nothing() {
    let mut tree = over([over([flat(0..2)])]);
    let before = tree.clone();
    let mut push = |parent: &[u32]| tree.push(parent, flat(2..3).into()).unwrap_err();
    assert_eq!(push(&[]), TreeError::SubtreeLevels { expected: 2, actual: 1 });
    assert_eq!(push(&[3]), TreeError::NoSuchLeaf { index: 3, last: 1 });
    assert_eq!(push(&[1, 1]), TreeError::BottomLevel);
    assert_eq!(push(&[1, 1, 1]), TreeError::BottomLevel);
    assert_eq!(tree, before);
}

#[test]
fn empty_uneven_and_too_deep_trees_are_refused() {
    assert_eq!(IndexedTree::from_leaves(Vec::<Hash>::new()), Err(TreeError::Empty));
    assert_eq!(IndexedTree::from_items::<&str>(&[]), Err(TreeError::Empty));
    assert_eq!(MultiLevelTree::from_subtrees(vec![]), Err(TreeError::Empty));
    assert_eq!(
        MultiLevelTree::from_subtrees(vec![flat(0..1).into(), over([flat(1..2)])]),
        Err(TreeError::SubtreeLevels { expected: 1, actual: 2 })
    );
    let deepest = (1..8).fold(MultiLevelTree::from(flat(0..1)), |tree, _| over([tree]));
    assert_eq!(MultiLevelTree::from_subtrees(vec![deepest]), Err(TreeError::TooManyLevels));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn too_many_items_are_refused_before_any_is_hashed() {
    const SIZE: usize = (1 << 31) + 1;
    assert_eq!(IndexedTree::from_items(&[[0u8; 0]; SIZE]), Err(TreeError::TooManyLeaves { size: SIZE }));
}

#[test]
fn only_a_leaf_has_a_proof() {
    for index in [0, 2, 8, 11, u32::MAX] {
        assert_eq!(flat(0..5).proof(index), Err(TreeError::NoSuchLeaf { index, last: 9 }));
    }
    let tree = over([flat(0..2), flat(2..3)]);
    assert_eq!(tree.proof(&index("3.3")), Err(TreeError::NoSuchLeaf { index: 3, last: 1 }));
    assert_eq!(tree.proof(&index("1")), Err(TreeError::IndexLevels { expected: 2, actual: 1 }));
    assert_eq!(tree.proof(&index("1.1.1")), Err(TreeError::IndexLevels { expected: 2, actual: 3 }));
}
