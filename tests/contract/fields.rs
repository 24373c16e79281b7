//! `RootsealFields` against the vectors, Rust and JavaScript.

use alloy::primitives::{B256, Bytes, FixedBytes};
use alloy::sol_types::SolError;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rootseal_receipt::fields::{self, FieldTree, MAX_FIELDS, Seed};
use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::{IndexedTree, Leaf};
use serde_json::json;

use crate::abi::{
    Expected, Field, MalformedField, Proof, WrongPath, checkFieldCall, checkFieldMemoryCall, leafOfCall,
    leafOfMemoryCall,
};
use crate::dapp::{Dapp, all_fields};
use crate::evm::PUBLISHER;
use crate::javascript;
use crate::records::{canonical, object};
use crate::vectors::{list, load, parse};

const STREAM: &str = "Città";
const UNKNOWN: u8 = 0;
const VALID: u8 = 1;

/// The leaf that a field leads to, on which calldata and memory agree.
fn leaf_of(dapp: &mut Dapp, stream: &str, salt: FixedBytes<16>, field: &Field) -> Result<B256, Bytes> {
    let leaf = dapp.call(&leafOfCall { stream: stream.into(), salt, field: field.clone() });
    assert_eq!(dapp.call(&leafOfMemoryCall { stream: stream.into(), salt, field: field.clone() }), leaf);
    leaf
}

/// The status, on which calldata and memory agree.
fn check(
    dapp: &mut Dapp,
    path: &str,
    seed: &Seed,
    proof: &Proof,
    field: &fields::Field,
) -> Result<u8, Bytes> {
    let expected = Expected { publisher: PUBLISHER, stream: STREAM.into(), path: path.into() };
    let call =
        checkFieldCall { expected, salt: seed.salt(0).0.into(), proof: proof.clone(), field: field.into() };
    let status = dapp.call(&call);
    let checkFieldCall { expected, salt, proof, field } = call;
    assert_eq!(dapp.call(&checkFieldMemoryCall { expected, salt, proof, field }), status);
    status
}

fn record_leaf(digest: &Digest, seed: &Seed) -> Leaf {
    fields::leaf(&StreamName::new(STREAM).unwrap(), digest, &seed.salt(0))
}

#[test]
fn every_field_of_the_vectors_leads_to_its_leaf() {
    let mut dapp = Dapp::harness();
    for vector in list(&load("fields.json")["cases"]) {
        for shown in list(&vector["fields"]) {
            let field = Field {
                path: parse::<String>(&shown["path"]).into_bytes().into(),
                value: parse::<String>(&shown["value"]).into_bytes().into(),
                salt: parse(&shown["salt"]),
                index: parse(&shown["proof"]["index"][0]),
                size: parse(&shown["proof"]["sizes"][0]),
                siblings: parse(&shown["proof"]["siblings"]),
            };
            let leaf = leaf_of(&mut dapp, vector["stream"].as_str().unwrap(), parse(&vector["salt"]), &field);
            assert_eq!(leaf, Ok(parse(&vector["leaf"])), "{shown}");
        }
    }
}

#[test]
fn the_fields_that_rust_and_javascript_disclose_are_valid_at_their_own_path_only() {
    let (mut dapp, mut rng) = (Dapp::harness(), StdRng::seed_from_u64(18));
    let (mut questions, mut answers) = (Vec::new(), Vec::new());
    for _ in 0..100 {
        let (record, seed) = (canonical(&object(&mut rng, 2)), Seed(rng.random()));
        // The one field of an empty object has no name to ask for. The vectors have it.
        if record == "{}" {
            continue;
        }
        let digest = FieldTree::new(&record, &seed).unwrap().digest();
        let proof = dapp.anchor(record_leaf(&digest, &seed), rng.random_range(0..4));
        let fields = all_fields(&record, &seed);
        for field in &fields {
            assert_eq!(check(&mut dapp, &field.path, &seed, &proof, field), Ok(VALID), "{field:?}");
            let other = &fields.choose(&mut rng).unwrap().path;
            if *other != field.path {
                let wrong = WrongPath { expected: other.clone(), actual: field.path.clone() };
                assert_eq!(check(&mut dapp, other, &seed, &proof, field), Err(wrong.abi_encode().into()));
                let renamed = fields::Field { path: other.clone(), ..field.clone() };
                assert_eq!(check(&mut dapp, other, &seed, &proof, &renamed), Ok(UNKNOWN));
            }
        }
        questions.push(json!([record, seed.to_string()]));
        answers.push(json!({ "digest": B256::from(digest.0), "fields": fields }));
    }
    assert_eq!(javascript::ask("fields", questions), answers);
}

fn corruptions(field: &fields::Field, rng: &mut StdRng) -> Vec<fields::Field> {
    let changes: [fn(&mut fields::Field, &mut StdRng); 12] = [
        |field, _| field.value.push('0'),
        |field, rng| field.salt.0[rng.random_range(0..16)] ^= 1,
        |field, _| field.proof.index[0] -= 1,
        |field, _| field.proof.index[0] += 2,
        |field, rng| field.proof.index[0] ^= 1 << rng.random_range(1..32),
        |field, _| field.proof.sizes[0] += 1,
        |field, _| field.proof.sizes[0] -= 1,
        |field, rng| field.proof.sizes[0] ^= 1 << rng.random_range(0..32),
        |field, rng| field.proof.siblings.push(rng.random()),
        |field, _| field.proof.siblings.truncate(1),
        |field, _| field.proof.siblings.reverse(),
        |field, rng| field.proof.siblings.iter_mut().take(1).for_each(|sibling| *sibling = rng.random()),
    ];
    let corrupt = |change: fn(&mut fields::Field, &mut StdRng)| {
        let mut copy = field.clone();
        change(&mut copy, rng);
        copy
    };
    changes.map(corrupt).into_iter().filter(|copy| copy != field).collect()
}

#[test]
fn a_corrupted_field_leads_where_it_does_in_rust() {
    let (mut dapp, mut rng) = (Dapp::harness(), StdRng::seed_from_u64(19));
    for size in (1..=33).chain([255, 256, 257, MAX_FIELDS]) {
        let (record, seed) = (json!(vec![7; size as usize]).to_string(), Seed(rng.random()));
        let tree = FieldTree::new(&record, &seed).unwrap();
        for position in [0, rng.random_range(0..size), size - 1] {
            let field = tree.disclose(&format!("/{position}").parse().unwrap()).remove(0);
            for shown in corruptions(&field, &mut rng).iter().chain([&field]) {
                let digest =
                    shown.proof.root(&shown.leaf()).ok().filter(|_| shown.proof.sizes[0] <= MAX_FIELDS);
                let digest = digest.map(|root| Digest(root.0));
                assert_eq!(digest == Some(tree.digest()), *shown == field, "{shown:?}");
                let expected = digest.map(|digest| record_leaf(&digest, &seed).0.into());
                let reached = leaf_of(&mut dapp, STREAM, seed.salt(0).0.into(), &shown.into());
                assert_eq!(reached, expected.ok_or(MalformedField {}.abi_encode().into()), "{shown:?}");
            }
        }
    }
}

#[test]
fn a_tree_of_one_field_too_many_is_malformed() {
    let mut field = all_fields("[7]", &Seed([1; 16])).remove(0);
    let leaves = vec![field.leaf().0; MAX_FIELDS as usize + 1];
    field.proof = IndexedTree::from_leaves(leaves).unwrap().proof(1).unwrap();
    let reached = leaf_of(&mut Dapp::harness(), STREAM, FixedBytes::ZERO, &(&field).into());
    assert_eq!(reached, Err(MalformedField {}.abi_encode().into()));
}
