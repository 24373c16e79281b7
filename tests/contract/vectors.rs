//! Both verifiers against tests/vectors, which come from an independent model.

use alloy::primitives::{B256, keccak256};
use rootseal_tests::repo_root;
use rootseal_tree::{Hash, IndexedTree, Leaf, MultiLevelTree, Proof, Root};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::abi::verifyRecordCall;
use crate::cases::{Case, numbered_tree};
use crate::differential::{assert_both_accept, assert_both_refuse};
use crate::evm::{PUBLISHER, Registry, encode};

pub(crate) fn load(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(repo_root().join("tests/vectors").join(name)).unwrap()).unwrap()
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().filter(|items| !items.is_empty()).expect("a list with members")
}

pub(crate) fn parse<T: DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}

fn hash(value: &Value) -> Hash {
    parse::<B256>(value).0
}

fn case(vector: &Value, root: Root) -> Case {
    let proof = &vector["proof"];
    let siblings = proof["siblings"].as_array().unwrap().iter().map(hash).collect();
    let proof = Proof { index: parse(&proof["index"]), sizes: parse(&proof["sizes"]), siblings };
    Case { leaf: Leaf(hash(&vector["leaf"])), proof, root }
}

#[test]
fn flat() {
    let mut registry = Registry::deploy();
    for vector in list(&load("flat.json")["cases"]) {
        let (size, root) = (parse(&vector["size"]), Root(hash(&vector["sealed"])));
        let tree = numbered_tree(size);
        registry.anchor(root);
        for index in [1, size | 1, 2 * size - 1].map(|index| index.min(2 * size - 1)) {
            assert_both_accept(&mut registry, &Case { root, ..Case::at(&tree, &[index]) });
        }
    }
}

#[test]
fn nested() {
    let mut registry = Registry::deploy();
    for tree in list(&load("nested.json")["cases"]) {
        let root = Root(hash(&tree["root"]));
        registry.anchor(root);
        for case in list(&tree["proofs"]).iter().map(|vector| case(vector, root)) {
            assert_both_accept(&mut registry, &case);
            assert!(registry.verify(&case), "{}", tree["name"]);
        }
    }
}

#[test]
fn rejected() {
    let vectors = load("rejected.json");
    let root = Root(hash(&vectors["root"]));
    for vector in list(&vectors["cases"]) {
        let (name, case) = (vector["name"].as_str().unwrap(), case(vector, root));
        let mut registry = Registry::deploy();
        registry.anchor(root);
        assert!(!registry.verify(&case), "{name}");
        assert_eq!(assert_both_refuse(&mut registry, name, &case), vector["malformed"], "{name}");
    }
}

#[test]
fn records() {
    let mut registry = Registry::deploy();
    for vector in list(&load("records.json")["cases"]) {
        let tree = MultiLevelTree::from(IndexedTree::from_leaves([hash(&vector["leaf"])]).unwrap());
        registry.anchor(tree.root());
        let call = verifyRecordCall {
            publisher: PUBLISHER,
            stream: keccak256(vector["stream"].as_str().unwrap()),
            digest: parse(&vector["digest"]),
            salt: parse(&vector["salt"]),
            proof: encode(&Case::at(&tree, &[1]).proof),
        };
        assert!(registry.view(&call), "{}", vector["record"]);
    }
}
