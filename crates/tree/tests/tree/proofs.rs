//! What a proof binds, and each way in which it is malformed.

use rootseal_tree::{IndexedTree, Leaf, MAX_SIZE, MultiLevelTree, Proof, ProofError, Step};

use crate::{flat, index, leaf, over};

fn proof(index: &[u32], sizes: &[u32], siblings: usize) -> Proof {
    Proof { index: index.to_vec(), sizes: sizes.to_vec(), siblings: vec![[7; 32]; siblings] }
}

#[test]
fn a_malformed_proof_says_how() {
    let cases = [
        (proof(&[1, 1], &[1], 0), ProofError::LengthsDiffer { index: 2, sizes: 1 }),
        (proof(&[], &[], 0), ProofError::Levels { levels: 0 }),
        (proof(&[1; 9], &[1; 9], 0), ProofError::Levels { levels: 9 }),
        (proof(&[1, 2], &[1, 2], 1), ProofError::EvenIndex { level: 1, entry: 2 }),
        (proof(&[1], &[0], 0), ProofError::OutsideTree { level: 0, entry: 1, size: 0 }),
        (proof(&[7], &[3], 2), ProofError::OutsideTree { level: 0, entry: 7, size: 3 }),
        (proof(&[1], &[MAX_SIZE + 1], 32), ProofError::SizeTooLarge { level: 0, size: MAX_SIZE + 1 }),
        (proof(&[1], &[5], 2), ProofError::SiblingCount { expected: 3, actual: 2 }),
        (proof(&[1], &[5], 4), ProofError::SiblingCount { expected: 3, actual: 4 }),
    ];
    for (proof, error) in cases {
        assert_eq!(proof.root(&Leaf(leaf(0))), Err(error.clone()));
        assert_eq!(proof.steps(&Leaf(leaf(0))), Err(error));
    }
}

#[test]
fn the_last_leaf_of_the_largest_tree_overflows_nothing() {
    let steps = proof(&[u32::MAX; 8], &[MAX_SIZE; 8], 8 * 31).steps(&Leaf(leaf(0))).unwrap();
    assert_eq!(steps.len(), 8 * 32);
    assert!(matches!(steps[0], Step::Pair { node: u32::MAX, sibling: 0xffff_fffd, .. }));
    assert!(matches!(steps[255], Step::Seal { level: 0, node: MAX_SIZE, tier: 7, .. }));
}

#[test]
fn the_seal_tells_a_repeat_from_a_leaf() {
    let three = IndexedTree::from_items(&["a", "b", "c"]).unwrap();
    let four = IndexedTree::from_items(&["a", "b", "c", "c"]).unwrap();
    assert_eq!(three.root(), four.root());
    assert_ne!(MultiLevelTree::from(three).root(), MultiLevelTree::from(four).root());
}

#[test]
fn no_changed_bit_of_an_index_or_size_leads_to_the_root() {
    let tree = over([flat(0..5), flat(5..12), flat(12..13)]);
    let (leaf, good) = (Leaf(leaf(11)), tree.proof(&index("3.13")).unwrap());
    assert_eq!(good.root(&leaf), Ok(tree.root()));
    for (level, bit) in (0..2).flat_map(|level| (0..32).map(move |bit| (level, 1 << bit))) {
        let (mut moved, mut resized) = (good.clone(), good.clone());
        moved.index[level] ^= bit;
        resized.sizes[level] ^= bit;
        assert_ne!(moved.root(&leaf), Ok(tree.root()));
        assert_ne!(resized.root(&leaf), Ok(tree.root()));
    }
}

#[test]
fn proof_into_overwrites_a_proof_in_place() {
    let tree = over([flat(0..9), flat(9..11)]);
    let mut reused = tree.proof(&index("1.1")).unwrap();
    let buffers = |proof: &Proof| (proof.index.as_ptr(), proof.sizes.as_ptr(), proof.siblings.as_ptr());
    let before = buffers(&reused);
    for index in ["3.3", "1.17"].map(index) {
        tree.proof_into(&index, &mut reused).unwrap();
        assert_eq!(reused, tree.proof(&index).unwrap());
        assert_eq!(buffers(&reused), before);
    }
}
