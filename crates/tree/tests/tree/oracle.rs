//! The tuned path against Algorithm 1 as the paper writes it: `sha3`, stored indexes and child pointers.

use std::cmp::Ordering;

use rand::{Rng, RngExt, SeedableRng, rngs::StdRng};
use rootseal_tree::{Backend, Engine, Hash, Hasher, IndexedTree, keccak, keccak_many};
use sha3::{Digest, Keccak256};

use crate::{flat, leaf};

struct Node {
    index: u32,
    value: Hash,
    children: Option<Box<[Node; 2]>>,
}

fn algorithm_1(leaves: &[Hash]) -> Node {
    let mut nodes: Vec<Node> =
        leaves.iter().zip(1..).map(|(&value, i)| Node { index: 2 * i - 1, value, children: None }).collect();
    let mut height = 0;
    while nodes.len() > 1 {
        let mut below = std::mem::take(&mut nodes).into_iter();
        while let Some(left) = below.next() {
            let right = below.next().unwrap_or(Node { index: left.index, value: left.value, children: None });
            let value = Keccak256::digest([left.value, right.value].as_flattened()).into();
            let index = left.index + (1 << height);
            nodes.push(Node { index, value, children: Some(Box::new([left, right])) });
        }
        height += 1;
    }
    nodes.remove(0)
}

impl Node {
    /// The paper's extraction, which walks down from the root by comparing indexes.
    fn siblings(&self, leaf_index: u32) -> Vec<Hash> {
        let (next, sibling) = match (leaf_index.cmp(&self.index), self.children.as_deref()) {
            (Ordering::Less, Some([left, right])) => (left, right),
            (Ordering::Greater, Some([left, right])) => (right, left),
            _ => return Vec::new(),
        };
        [next.siblings(leaf_index), vec![sibling.value]].concat()
    }

    fn assert_all_in(&self, tree: &IndexedTree) {
        assert_eq!(tree.node(self.index), Some(&self.value), "node {} of {tree:?}", self.index);
        self.children.iter().flat_map(|pair| pair.iter()).for_each(|child| child.assert_all_in(tree));
    }
}

fn engines() -> impl Iterator<Item = Engine> {
    let engines = Backend::available().map(|backend| Engine::new().with_backend(backend).unwrap());
    engines.flat_map(|engine| [1, 2, 3].map(|threads| engine.with_threads(threads)))
}

#[test]
fn every_node_and_proof_agrees_at_every_size_to_257() {
    for size in 1..=257 {
        let tree = flat(0..size);
        let oracle = algorithm_1(tree.layer(0).unwrap());
        oracle.assert_all_in(&tree);
        assert_eq!((tree.size(), tree.root(), 1 << tree.height()), (size, oracle.value, oracle.index));
        assert_eq!(tree.layer(tree.height() + 1), None);
        for leaf_index in (1..2 * size).step_by(2) {
            assert_eq!(tree.proof(leaf_index).unwrap().siblings, oracle.siblings(leaf_index));
            assert_eq!(tree.siblings(leaf_index).unwrap().len(), tree.height() as usize);
        }
    }
}

#[test]
fn every_engine_agrees_around_the_edges_of_its_pieces() {
    for size in [1, 2, 511, 512, 513, 4095, 4096, 4097, 16_384, 24_577, 29_999] {
        let leaves: Vec<Hash> = (0..size).map(leaf).collect();
        let expected = IndexedTree::from_leaves(leaves.as_slice()).unwrap();
        algorithm_1(&leaves).assert_all_in(&expected);
        for engine in engines() {
            assert_eq!(
                IndexedTree::from_leaves_with(leaves.as_slice(), engine).unwrap(),
                expected,
                "{engine:?}"
            );
        }
    }
}

#[test]
fn a_tree_of_three_bands_of_pieces_agrees() {
    let leaves: Vec<Hash> = (0..(1 << 18) + 1).map(leaf).collect();
    assert_eq!(algorithm_1(&leaves).value, IndexedTree::from_leaves(leaves).unwrap().root());
}

#[test]
fn batches_keep_their_order_on_every_engine() {
    let mut rng = StdRng::seed_from_u64(4);
    let mut bytes = vec![0; 700_000];
    rng.fill_bytes(&mut bytes);
    let mut inputs: Vec<&[u8]> =
        (0..25_000).map(|start| &bytes[start..][..rng.random_range(0..200)]).collect();
    inputs[1] = &bytes;
    let expected: Vec<Hash> = inputs.iter().map(|input| Keccak256::digest(input).into()).collect();
    for count in [0, 1, 2, 256, inputs.len()] {
        assert!(keccak_many(&inputs[..count]) == expected[..count], "{count} inputs");
        for engine in engines() {
            assert!(engine.keccak_many(&inputs[..count]) == expected[..count], "{count} on {engine:?}");
        }
    }
}

#[test]
fn a_hasher_agrees_however_its_input_is_cut() {
    let bytes: Vec<u8> = (0..=255).cycle().take(1000).collect();
    for cut in [1, 135, 136, 137, 1000] {
        let mut hasher = Hasher::new();
        bytes.chunks(cut).for_each(|piece| hasher.update(piece));
        assert_eq!(hasher.finish(), keccak(&bytes));
    }
}

#[test]
fn a_back_end_of_another_architecture_is_refused() {
    let foreign = if cfg!(target_arch = "x86_64") { Backend::Neon } else { Backend::Avx2 };
    assert_eq!(Engine::new().with_backend(foreign), None);
}

#[test]
#[cfg(all(target_arch = "x86_64", feature = "std"))]
fn the_widest_back_end_is_the_default() {
    let widest = match (is_x86_feature_detected!("avx512f"), is_x86_feature_detected!("avx2")) {
        (true, _) => Backend::Avx512,
        (false, true) => Backend::Avx2,
        (false, false) => Backend::Sha3,
    };
    assert_eq!(Engine::new().backend(), widest);
}
