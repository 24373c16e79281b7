use std::{fmt::Debug, rc::Rc};

use rootseal_receipt::{
    AnyReceipt, Digest, MAX_RECEIPT_BYTES, Receipt, RecordReceipt, SingleReceipt, StreamName, ToRecordReceipt,
};
use rootseal_tree::Index;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::RECEIPT_V1;

fn tree() -> Receipt {
    Receipt::from_json(RECEIPT_V1).unwrap()
}

fn single() -> SingleReceipt {
    let Receipt { stream, record, digest, anchor, .. } = tree();
    SingleReceipt {
        stream,
        index: "1.1.3".parse().unwrap(),
        record,
        digest,
        chain_id: u64::MAX,
        publisher: anchor.publisher,
        transaction: [7; 32].into(),
        block: Some(9),
        timestamp: None,
    }
}

#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let json = serde_json::to_string(value).unwrap();
    assert_eq!(&serde_json::from_str::<T>(&json).unwrap(), value);
    assert_eq!(&serde_json::from_reader::<_, T>(json.as_bytes()).unwrap(), value);
    assert_eq!(&serde_json::from_value::<T>(serde_json::to_value(value).unwrap()).unwrap(), value);
    assert_eq!(&rmp_serde::from_slice::<T>(&rmp_serde::to_vec_named(value).unwrap()).unwrap(), value);
}

#[test]
fn receipts_come_back_from_text_readers_values_and_message_pack() {
    round_trip(&tree());
    round_trip(&single());
    round_trip(&vec![Some(AnyReceipt::Tree(tree())), None, Some(AnyReceipt::Single(single()))]);
}

#[test]
fn receipts_come_back_from_inside_other_types() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Flat {
        order: u32,
        #[serde(flatten)]
        receipt: AnyReceipt,
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Either {
        Single(SingleReceipt),
        Tree(Receipt),
    }

    round_trip(&Flat { order: 4, receipt: AnyReceipt::Tree(tree()) });
    round_trip(&[Either::Tree(tree()), Either::Single(single())]);
}

#[test]
fn indexes_digests_and_names_are_their_checked_text() {
    type Parts = (Index, Digest, StreamName);
    let digest = format!("0x{}", "ab".repeat(32));
    let json = json!(["1.1.3", digest, "line \"4\""]);
    let parts: Parts = serde_json::from_value(json.clone()).unwrap();
    assert_eq!(serde_json::to_value(&parts).unwrap(), json);
    round_trip(&parts);
    for (json, cause) in [
        (json!(["1.2", digest, "a"]), "index entry 2 is even"),
        (json!(["1", "0xab", "a"]), "expected 0x and 64 hex digits"),
        (json!(["1", digest, ""]), "a stream name cannot be empty"),
    ] {
        let error = serde_json::from_value::<Parts>(json).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}

#[test]
fn what_from_json_refuses_is_refused_in_the_same_words() {
    let with = |field: &str| RECEIPT_V1.replacen('{', &format!("{{{field},"), 1);
    let version = |to: &str| RECEIPT_V1.replacen(r#""version":1"#, &format!(r#""version":{to}"#), 1);
    for json in [
        version("2"),
        version("1.0"),
        version(r#""1""#),
        with(r#""record":"forged""#),
        with(r#""kind":"other""#),
        with(&format!(r#""note":"{}""#, "a".repeat(MAX_RECEIPT_BYTES))),
        r#"{"status":"pending","index":"1.1.3"}"#.to_owned(),
        "[1,2,3,4,5,6,7]".to_owned(),
        serde_json::to_string(&single()).unwrap(),
    ] {
        let expected = Receipt::from_json(&json).unwrap_err().to_string();
        let error = serde_json::from_str::<Receipt>(&json).unwrap_err().to_string();
        assert!(error.starts_with(&expected), "{error} is not {expected}");
    }
    assert_eq!(serde_json::from_str::<Receipt>(&with(r#""note":[{},[],-1,0.5,null,true]"#)).unwrap(), tree());
}

#[test]
fn nesting_is_limited_even_if_the_format_has_no_limit() {
    let deep = (0..200).fold(Value::Null, |inner, _| Value::Array(vec![inner]));
    let error = serde_json::from_value::<Receipt>(deep).unwrap_err();
    assert_eq!(error.to_string(), "not a receipt: it is nested more than 128 levels deep");
}

#[test]
fn a_pointer_to_a_receipt_stands_for_the_receipt() {
    fn any(receipt: &impl ToRecordReceipt) -> RecordReceipt {
        receipt.to_record_receipt()
    }

    assert_eq!(any(&&Box::new(tree())), RecordReceipt::Tree(tree()));
    assert_eq!(any(&Rc::new(single())), RecordReceipt::Single(single()));
}
