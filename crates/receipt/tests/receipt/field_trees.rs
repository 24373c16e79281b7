//! Splitting and hashing records field by field.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::fields::{FieldTree, FieldsError, Only, Seed, check, leaf, leaves};
use rootseal_receipt::{Canonicalizer, StreamName};
use serde_json::Value;

const SEED: Seed = Seed([7; 16]);

fn checked(text: &str) -> Result<(), FieldsError> {
    check(text, &mut Canonicalizer::default())
}

fn list_of(fields: usize) -> String {
    format!("[{}]", vec!["1"; fields].join(","))
}

#[test]
fn trees_and_batches_give_the_vectors_hashes() {
    let vectors: Value = serde_json::from_str(include_str!("../../../../tests/vectors/fields.json")).unwrap();
    for case in vectors["cases"].as_array().unwrap() {
        let text = |name: &str| case[name].as_str().unwrap();
        let (stream, seed) = (StreamName::new(text("stream")).unwrap(), text("seed").parse().unwrap());
        let tree = FieldTree::new(text("record"), &seed).unwrap();
        let fields = case["fields"].as_array().unwrap();
        assert!(tree.paths().eq(fields.iter().map(|field| field["path"].as_str().unwrap())));
        assert_eq!(tree.digest().to_string(), text("digest"));
        assert_eq!(leaf(&stream, &tree.digest(), &seed.salt(0)).to_string(), text("leaf"));
        let batch = leaves(&stream, &[(text("record"), seed)]);
        assert_eq!(rootseal_tree::Leaf(batch[0]).to_string(), text("leaf"));
    }
}

#[test]
fn a_batch_of_mixed_shapes_equals_its_records_one_by_one() {
    let mut random = StdRng::seed_from_u64(15);
    let stream = StreamName::new("mixed").unwrap();
    let texts: Vec<String> = (0..200)
        .map(|_| format!(r#"{{"k{}":{}}}"#, random.random_range(0..3), list_of(random.random_range(0..20))))
        .collect();
    let records: Vec<_> = texts.iter().map(|text| (text.as_str(), Seed(random.random()))).collect();
    let batch = leaves(&stream, &records);
    assert_eq!(batch.len(), records.len());
    for ((text, seed), in_batch) in records.iter().zip(batch) {
        let digest = FieldTree::new(text, seed).unwrap().digest();
        assert_eq!(in_batch, leaf(&stream, &digest, &seed.salt(0)).0);
    }
}

#[test]
fn limits_are_exact() {
    assert_eq!(checked(&list_of(4096)), Ok(()));
    assert_eq!(checked(&list_of(4097)), Err(FieldsError::TooManyFields));
    let with_path_of = |bytes: usize| format!(r#"{{"{}":1}}"#, "k".repeat(bytes - 4));
    assert_eq!(checked(&with_path_of(1024)), Ok(()));
    assert_eq!(checked(&with_path_of(1025)), Err(FieldsError::PathTooLong));
    for text in ["", "{\"b\":1,\"a\":2}", "[1, 2]", "1.50", "\"\\u0041\"", "text"] {
        assert_eq!(checked(text), Err(FieldsError::NotCanonical), "{text}");
    }
}

#[test]
fn a_damaged_text_gets_another_leaf_and_leaves_its_neighbour_alone() {
    let stream = StreamName::new("s").unwrap();
    let text = r#"{"a\"é":[1,{"b":"ü\\"}],"c":{}}"#;
    let (sound, deep) = (leaves(&stream, &[(text, SEED)])[0], "[".repeat(100_000));
    for damaged in text.char_indices().map(|(cut, _)| &text[..cut]).chain([deep.as_str()]) {
        let both = leaves(&stream, &[(damaged, SEED), (text, SEED)]);
        assert!(both[0] != sound && both[1] == sound, "{damaged}");
    }
}

#[test]
fn names_take_what_lies_beneath_them() {
    let tree = FieldTree::new(r#"{"/x":0,"a,b":1,"s":[{"t":2,"u":3},{"t":4}],"st":5}"#, &SEED).unwrap();
    let values = |list: &str| -> Vec<String> {
        tree.disclose(&list.parse().unwrap()).into_iter().map(|field| field.value).collect()
    };
    assert_eq!(values("s"), ["2", "3", "4"]);
    assert_eq!(values(r"st,/s/1/t,a\,b,/~1x"), ["0", "1", "4", "5"]);
    let only: Only = "s,t,/s/0/u".parse().unwrap();
    assert_eq!((only.unmatched(tree.paths()), only.not_among(tree.paths())), (vec!["t"], vec!["s", "t"]));
    let names: Vec<_> = tree.paths().map(Only::name_of).collect();
    assert_eq!(names, ["/~1x", "a,b", "/s/0/t", "/s/0/u", "/s/1/t", "st"]);
    assert!("".parse::<Only>().is_err() && "a,,b".parse::<Only>().is_err());
}
