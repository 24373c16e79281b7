//! The four tree figures of the paper.

use rootseal_tree::{Hash, IndexedTree, Leaf, Proof, Side, Step, hash_pair, seal};

use crate::{flat, index, leaf, over};

/// `parents` lists each inner node of a figure as (index, left child, right child).
fn assert_figure(tree: &IndexedTree, leaves: &[u32], parents: &[(u32, u32, u32)]) {
    let node = |index| tree.node(index).unwrap();
    assert_eq!(leaves.iter().map(|&index| *node(index)).collect::<Vec<_>>(), tree.layer(0).unwrap());
    for &(parent, left, right) in parents {
        assert_eq!(*node(parent), hash_pair(node(left), node(right)), "node {parent}");
    }
    assert_eq!(*node(parents[0].0), tree.root());
    assert_eq!((0..64).filter_map(|index| tree.node(index)).count(), leaves.len() + parents.len());
}

/// Each pair on a path as (node, side, sibling, repeat, parent).
fn pairs(proof: &Proof, leaf: Hash) -> Vec<(u32, Side, u32, bool, u32)> {
    let pair = |step| match step {
        Step::Pair { node, side, sibling, repeat, parent, .. } => Some((node, side, sibling, repeat, parent)),
        Step::Seal { .. } => None,
    };
    proof.steps(&Leaf(leaf)).unwrap().into_iter().filter_map(pair).collect()
}

#[test]
fn eight_leaves() {
    let parents = [(8, 4, 12), (4, 2, 6), (12, 10, 14), (2, 1, 3), (6, 5, 7), (10, 9, 11), (14, 13, 15)];
    assert_figure(&flat(0..8), &[1, 3, 5, 7, 9, 11, 13, 15], &parents);
}

#[test]
fn five_leaves() {
    let tree = flat(0..5);
    let parents = [(8, 4, 12), (4, 2, 6), (12, 10, 10), (2, 1, 3), (6, 5, 7), (10, 9, 9)];
    assert_figure(&tree, &[1, 3, 5, 7, 9], &parents);
    assert_eq!(
        pairs(&tree.proof(9).unwrap(), leaf(4)),
        [(9, Side::Left, 9, true, 10), (10, Side::Left, 10, true, 12), (12, Side::Right, 4, false, 8)]
    );
}

#[test]
fn the_proof_of_13_is_15_10_4() {
    let tree = flat(0..8);
    let proof = tree.proof(13).unwrap();
    assert_eq!(proof.siblings, [15, 10, 4].map(|index| *tree.node(index).unwrap()));
    assert_eq!(
        pairs(&proof, leaf(6)),
        [(13, Side::Left, 15, false, 14), (14, Side::Right, 10, false, 12), (12, Side::Right, 4, false, 8)]
    );
}

#[test]
fn two_levels() {
    let tree = over([flat(0..4), flat(4..6), flat(6..8)]);
    let node = |index: &[u32]| *tree.node(index).unwrap();
    assert_figure(tree.tree(&[]).unwrap(), &[1, 3, 5], &[(4, 2, 6), (2, 1, 3), (6, 5, 5)]);
    assert_figure(tree.tree(&[1]).unwrap(), &[1, 3, 5, 7], &[(4, 2, 6), (2, 1, 3), (6, 5, 7)]);
    assert_figure(tree.tree(&[3]).unwrap(), &[1, 3], &[(2, 1, 3)]);
    assert_figure(tree.tree(&[5]).unwrap(), &[1, 3], &[(2, 1, 3)]);

    // Where the figure has a sub-tree's root as a leaf, we have its seal.
    assert_eq!(node(&[1]), seal(&node(&[1, 4]), 4, 0));
    assert_eq!(node(&[3]), seal(&node(&[3, 2]), 2, 0));
    assert_eq!(node(&[5]), seal(&node(&[5, 2]), 2, 0));
    assert_eq!(tree.root().0, seal(&node(&[4]), 3, 1));
    for missing in [&[][..], &[7], &[2, 1], &[3, 4], &[1, 1, 1]] {
        assert_eq!(tree.node(missing), None, "{missing:?}");
    }

    let proof = tree.proof(&index("5.3")).unwrap();
    assert_eq!(proof.siblings, [node(&[5, 1]), node(&[5]), node(&[2])]);
    let summary = |step| match step {
        Step::Pair { level, parent, hash, .. } => (level, parent, None, hash),
        Step::Seal { level, node, size, tier, hash, .. } => (level, node, Some((size, tier)), hash),
    };
    assert_eq!(
        proof.steps(&Leaf(leaf(7))).unwrap().into_iter().map(summary).collect::<Vec<_>>(),
        [
            (1, 2, None, node(&[5, 2])),
            (1, 2, Some((2, 0)), node(&[5])),
            (0, 6, None, node(&[6])),
            (0, 4, None, node(&[4])),
            (0, 4, Some((3, 1)), tree.root().0),
        ]
    );
}
