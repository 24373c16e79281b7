//! Seeded false claims, each one edit away from a true one. Nothing here depends on a verifier.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rootseal_tree::{Hash, Leaf, MAX_LEVELS, MAX_SIZE, hash_pair};

use crate::cases::{Case, random_tree};

const TREES: usize = 100;
const ROUNDS_PER_TREE: usize = 6;

/// Changes a case, or leaves it as it is if the edit does not apply.
type Edit = fn(&mut Case, &mut StdRng);

pub(crate) const EDITS: &[(&str, Edit)] = &[
    ("leaf bit flipped", |case, rng| flip(&mut case.leaf.0, rng)),
    ("sibling bit flipped", |case, rng| {
        if let Some(at) = any_sibling(case, rng) {
            flip(&mut case.proof.siblings[at], rng);
        }
    }),
    ("siblings swapped", |case, rng| {
        if let (Some(one), Some(other)) = (any_sibling(case, rng), any_sibling(case, rng)) {
            case.proof.siblings.swap(one, other);
        }
    }),
    ("sibling missing", |case, rng| {
        if let Some(at) = any_sibling(case, rng) {
            case.proof.siblings.remove(at);
        }
    }),
    ("sibling extra", |case, rng| case.proof.siblings.push(rng.random())),
    ("even index", |case, rng| *any(&mut case.proof.index, rng) -= 1),
    ("neighbour's index", |case, rng| *any(&mut case.proof.index, rng) ^= 2),
    ("index bit flipped", |case, rng| *any(&mut case.proof.index, rng) ^= 1 << rng.random_range(0..32)),
    ("size bit flipped", |case, rng| *any(&mut case.proof.sizes, rng) ^= 1 << rng.random_range(0..32)),
    ("size one less", |case, rng| *any(&mut case.proof.sizes, rng) -= 1),
    ("size zero", |case, rng| *any(&mut case.proof.sizes, rng) = 0),
    ("size at or over the limit, with its siblings", |case, rng| {
        let size = [MAX_SIZE, MAX_SIZE, MAX_SIZE + 1, u32::MAX][rng.random_range(0..4)];
        let missing = height(size) - height(case.proof.sizes[0]);
        case.proof.sizes[0] = size;
        case.proof.siblings.extend((0..missing).map(|_| rng.random::<Hash>()));
    }),
    ("position past the size, with or without the size raised to fit", |case, rng| {
        let level = rng.random_range(0..case.proof.index.len());
        case.proof.index[level] = 2 * case.proof.sizes[level] + 1;
        case.proof.sizes[level] += rng.random_range(0..=1);
    }),
    ("lengths differ", |case, rng| {
        let entries = if rng.random() { &mut case.proof.index } else { &mut case.proof.sizes };
        entries.resize(if rng.random() { entries.len() + 1 } else { entries.len() - 1 }, 1);
    }),
    ("levels reversed", |case, _| {
        case.proof.index.reverse();
        case.proof.sizes.reverse();
    }),
    ("levels added, up to nine", |case, rng| {
        for _ in case.proof.index.len()..rng.random_range(MAX_LEVELS..=MAX_LEVELS + 1) {
            case.proof.index.insert(0, 1);
            case.proof.sizes.insert(0, 1);
        }
    }),
    ("top level dropped", |case, _| {
        case.proof.index.remove(0);
        let kept = case.proof.siblings.len() - height(case.proof.sizes.remove(0));
        case.proof.siblings.truncate(kept);
    }),
    ("inner node as a leaf", |case, _| {
        let bottom = case.proof.index.len() - 1;
        let (position, size) = (case.proof.index[bottom] / 2, case.proof.sizes[bottom]);
        if size > 1 {
            let (leaf, sibling) = (case.leaf.0, case.proof.siblings.remove(0));
            let (left, right) = if position % 2 == 0 { (leaf, sibling) } else { (sibling, leaf) };
            case.leaf = Leaf(hash_pair(&left, &right));
            case.proof.index[bottom] = position | 1;
            case.proof.sizes[bottom] = size.div_ceil(2);
        }
    }),
    ("no levels, root as the leaf", |case, _| {
        case.leaf = Leaf(case.root.0);
        case.proof = Default::default();
    }),
];

/// A case whose proof does not lead to its root, and the edit that made it so.
#[derive(Debug)]
pub(crate) struct Corruption {
    pub(crate) name: &'static str,
    pub(crate) case: Case,
}

/// Over 10,000 corruptions, the same on every run.
pub(crate) fn corruptions() -> Vec<Corruption> {
    let rng = &mut StdRng::seed_from_u64(0xbad);
    let mut corruptions = Vec::new();
    for _ in 0..TREES {
        let tree = random_tree(rng);
        for &(name, edit) in EDITS.iter().cycle().take(EDITS.len() * ROUNDS_PER_TREE) {
            let honest = Case::random(&tree, rng);
            let mut case = honest.clone();
            edit(&mut case, rng);
            if case != honest {
                corruptions.push(Corruption { name, case });
            }
        }
    }
    corruptions
}

fn height(size: u32) -> usize {
    u64::from(size).next_power_of_two().ilog2() as usize
}

fn flip(hash: &mut Hash, rng: &mut StdRng) {
    *any(hash, rng) ^= 1 << rng.random_range(0..8);
}

fn any<'a, T>(items: &'a mut [T], rng: &mut StdRng) -> &'a mut T {
    &mut items[rng.random_range(0..items.len())]
}

fn any_sibling(case: &Case, rng: &mut StdRng) -> Option<usize> {
    let count = case.proof.siblings.len();
    (count > 0).then(|| rng.random_range(0..count))
}
