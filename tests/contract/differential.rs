//! The Rust verifier, the bytecode and the JavaScript verifier must reach the same root, or all refuse.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::rngs::StdRng;
use revm::primitives::hardfork::SpecId;
use rootseal_tree::{Hash, MAX_LEVELS, Root, hash_pair, seal};

use crate::cases::{Case, numbered_tree, random_tree};
use crate::corruption::{Corruption, EDITS, corruptions};
use crate::evm::Registry;
use crate::javascript;

pub(crate) fn assert_both_accept(registry: &mut Registry, case: &Case) {
    assert_eq!(case.proof.root(&case.leaf).ok(), Some(case.root), "Rust: {case:?}");
    assert_eq!(registry.root_reached(case), Some(case.root), "contract: {case:?}");
}

/// Returns whether the proof is malformed.
///
/// The contract answers Unknown both for a malformed proof and for a root that is not anchored. To
/// tell them apart, the root that the proof would reach without the checks is anchored too.
pub(crate) fn assert_both_refuse(registry: &mut Registry, name: &str, case: &Case) -> bool {
    let reached = case.proof.root(&case.leaf).ok();
    assert_ne!(reached, Some(case.root), "{name}: {case:?}");
    registry.anchor(case.root);
    registry.anchor(unchecked_root(case));
    assert_eq!(registry.root_reached(case), reached, "{name}: {case:?}");
    reached.is_none()
}

/// Where a verifier with no checks would arrive, reading missing siblings as zeros like the EVM.
fn unchecked_root(Case { leaf, proof, .. }: &Case) -> Root {
    let mut siblings = proof.siblings.iter();
    let mut node = leaf.0;
    for (tier, (index, &size)) in (0..).zip(proof.index.iter().zip(&proof.sizes).rev()) {
        for height in 0..u64::from(size).next_power_of_two().ilog2() {
            let sibling: Hash = siblings.next().copied().unwrap_or_default();
            let is_left = (index >> 1 >> height) & 1 == 0;
            node = if is_left { hash_pair(&node, &sibling) } else { hash_pair(&sibling, &node) };
        }
        node = seal(&node, size, tier);
    }
    Root(node)
}

#[test]
fn every_size_from_1_to_257() {
    let mut registry = Registry::deploy();
    for size in 1..=257 {
        let tree = numbered_tree(size);
        registry.anchor(tree.root());
        // Both ends, the middle, and a stride whose phase moves with the size.
        let chosen =
            |&at: &u32| at == 0 || at == size / 2 || at + 2 >= size || (at + size).is_multiple_of(37);
        for position in (0..size).filter(chosen) {
            assert_both_accept(&mut registry, &Case::at(&tree, &[2 * position + 1]));
        }
        let mut past_the_end = Case::at(&tree, &[2 * size - 1]);
        past_the_end.proof.index[0] += 2;
        assert!(assert_both_refuse(&mut registry, "past the end", &past_the_end));
    }
}

/// Five true claims from each of 200 trees, of every depth.
fn valid_cases() -> Vec<Case> {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut cases = Vec::new();
    for _ in 0..200 {
        let tree = random_tree(rng);
        cases.extend((0..5).map(|_| Case::random(&tree, rng)));
    }
    let depths: BTreeSet<_> = cases.iter().map(|case| case.proof.index.len()).collect();
    assert_eq!(depths.len(), MAX_LEVELS);
    cases
}

#[test]
fn rust_solidity_and_javascript_agree_on_valid_and_corrupted_proofs() {
    let (valid, corruptions) = (valid_cases(), corruptions());
    let names: BTreeSet<_> = corruptions.iter().map(|corruption| corruption.name).collect();
    assert_eq!(names.len(), EDITS.len());
    assert!(corruptions.len() >= 10_000, "only {}", corruptions.len());

    let all: Vec<_> = valid.iter().chain(corruptions.iter().map(|corruption| &corruption.case)).collect();
    let in_javascript = javascript::roots_reached(&all);
    let (of_valid, of_corrupted) = in_javascript.split_at(valid.len());

    let mut registry = Registry::deploy();
    for (case, &reached) in valid.iter().zip(of_valid) {
        registry.anchor(case.root);
        assert_both_accept(&mut registry, case);
        assert_eq!(reached, Some(case.root), "JavaScript: {case:?}");
    }
    let mut malformed = 0;
    for (Corruption { name, case }, &reached) in corruptions.iter().zip(of_corrupted) {
        malformed += usize::from(assert_both_refuse(&mut registry, name, case));
        assert_eq!(reached, case.proof.root(&case.leaf).ok(), "JavaScript, {name}: {case:?}");
    }
    let elsewhere = corruptions.len() - malformed;
    println!("{} valid, {malformed} malformed, {elsewhere} lead to another root", valid.len());
    assert!(malformed > 3_000 && elsewhere > 3_000);
}

#[test]
fn the_bytecode_runs_on_forks_without_push0() {
    let tree = numbered_tree(5);
    for fork in [SpecId::PETERSBURG, SpecId::MERGE] {
        let mut registry = Registry::deploy_on(fork);
        registry.anchor(tree.root());
        assert_both_accept(&mut registry, &Case::at(&tree, &[9]));
    }
}
