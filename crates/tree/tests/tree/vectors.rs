//! The vectors that every verifier shares.

use rootseal_tree::{Hash, Index, IndexedTree, Leaf, MultiLevelTree, Proof, Root};
use serde_json::Value;

use crate::{flat, over};

fn load(name: &str) -> Value {
    let path = format!("{}/../../tests/vectors/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(&path).expect(&path)).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn cases(file: &Value) -> &[Value] {
    assert!(!list(&file["cases"]).is_empty());
    list(&file["cases"])
}

fn hash(value: &Value) -> Hash {
    let text = value.as_str().unwrap();
    assert_eq!(text.len(), 66);
    std::array::from_fn(|byte| u8::from_str_radix(&text[2 + 2 * byte..][..2], 16).unwrap())
}

fn number(value: &Value) -> u32 {
    value.as_u64().unwrap().try_into().unwrap()
}

fn proof(value: &Value) -> Proof {
    Proof {
        index: list(&value["index"]).iter().map(number).collect(),
        sizes: list(&value["sizes"]).iter().map(number).collect(),
        siblings: list(&value["siblings"]).iter().map(hash).collect(),
    }
}

fn build(shape: &Value, next_leaf: &mut u32) -> MultiLevelTree {
    if let Some(members) = shape.as_array() {
        return over(members.iter().map(|member| build(member, next_leaf)));
    }
    let first = *next_leaf;
    *next_leaf += number(shape);
    flat(first..*next_leaf).into()
}

#[test]
fn flat_trees() {
    for case in cases(&load("flat")) {
        let items: Vec<String> = (0..number(&case["size"])).map(|n| n.to_string()).collect();
        let tree = IndexedTree::from_items(&items).unwrap();
        assert_eq!(tree.root(), hash(&case["root"]), "{tree:?}");
        assert_eq!(MultiLevelTree::from(tree).root().to_string(), case["sealed"]);
    }
}

#[test]
fn nested_trees() {
    for case in cases(&load("nested")) {
        let tree = build(&case["shape"], &mut 0);
        assert_eq!(tree.root(), Root(hash(&case["root"])), "{}", case["name"]);
        for entry in list(&case["proofs"]) {
            let expected = proof(&entry["proof"]);
            assert_eq!(tree.proof(&Index::new(&expected.index).unwrap()).unwrap(), expected);
            assert_eq!(expected.root(&Leaf(hash(&entry["leaf"]))), Ok(tree.root()));
        }
    }
}

#[test]
fn rejected_proofs() {
    let file = load("rejected");
    for case in cases(&file) {
        let outcome = proof(&case["proof"]).root(&Leaf(hash(&case["leaf"])));
        assert_eq!(outcome.is_err(), case["malformed"], "{}", case["name"]);
        assert_ne!(outcome, Ok(Root(hash(&file["root"]))), "{}", case["name"]);
    }
}
