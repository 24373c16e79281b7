use rootseal_receipt::{Flaw, Receipt, ReceiptError, SANDBOX_CHAIN_ID};
use serde_json::{Value, json};

use crate::RECEIPT_V1;

fn edited(pointer: &str, value: Value) -> Result<Receipt, ReceiptError> {
    let mut receipt: Value = serde_json::from_str(RECEIPT_V1).unwrap();
    *receipt.pointer_mut(pointer).unwrap() = value;
    Receipt::from_json(&receipt.to_string())
}

#[test]
fn version_1_is_read_checked_and_written_back_byte_for_byte() {
    let receipt = Receipt::from_json(RECEIPT_V1).unwrap();
    assert_eq!(receipt.check(), Ok(receipt.leaf()));
    assert_eq!(receipt.anchor.chain_id, SANDBOX_CHAIN_ID);
    assert_eq!(serde_json::to_string(&receipt).unwrap(), RECEIPT_V1);
}

#[test]
fn the_record_and_hints_are_optional() {
    let mut receipt = Receipt::from_json(RECEIPT_V1).unwrap();
    receipt.record = None;
    (receipt.anchor.sequence, receipt.anchor.timestamp, receipt.anchor.transaction) = (None, None, None);
    let json = serde_json::to_string(&receipt).unwrap();
    assert!(!json.contains("null"));
    assert_eq!(Receipt::from_json(&json).unwrap(), receipt);
    assert!(receipt.check().is_ok());
}

#[test]
fn unknown_fields_and_upper_case_hex_change_nothing() {
    let json = RECEIPT_V1.replacen('{', "\u{feff}{\"note\":[1],", 1).replace("0a0b0c", "0A0B0C");
    assert_eq!(Receipt::from_json(&json).unwrap(), Receipt::from_json(RECEIPT_V1).unwrap());
}

#[test]
fn other_texts_are_not_receipts() {
    let two_records = RECEIPT_V1.replacen('{', r#"{"record":"forged","#, 1);
    for json in ["", "a,b", "[1,2,3,4,5,6,7]", "{}", r#"{"version":1}"#, &RECEIPT_V1[..90], &two_records] {
        assert!(matches!(Receipt::from_json(json), Err(ReceiptError::NotAReceipt { .. })), "{json}");
    }
    for version in [json!(0), json!("1"), json!(1.5)] {
        assert!(matches!(edited("/version", version), Err(ReceiptError::NotAReceipt { .. })));
    }
}

#[test]
fn a_newer_version_is_named_whatever_its_shape() {
    let error = Receipt::from_json(r#"{"proof":"packed","version":2}"#).unwrap_err();
    assert!(matches!(error, ReceiptError::NewerVersion { found: 2 }));
}

#[test]
fn a_value_of_the_wrong_type_names_its_field() {
    let hex = |bytes| json!(format!("0x{}", "00".repeat(bytes)));
    for (pointer, value, expected) in [
        ("/stream", json!("a\u{1b}"), "stream"),
        ("/record", json!({}), "record"),
        ("/digest", hex(31), "digest"),
        ("/salt", hex(17), "salt"),
        ("/proof", json!([[1], [1], []]), "proof"),
        ("/proof/sizes", Value::Null, "proof"),
        ("/proof/index/0", json!((1u64 << 32) + 1), "proof.index"),
        ("/proof/index/0", json!(-1), "proof.index"),
        ("/proof/index/0", json!(1.5), "proof.index"),
        ("/proof/sizes/0", json!("2"), "proof.sizes"),
        ("/proof/siblings/1", hex(33), "proof.siblings"),
        ("/anchor/chainId", json!("0x1"), "anchor.chainId"),
        ("/anchor/publisher", hex(32), "anchor.publisher"),
        ("/anchor/root", hex(20), "anchor.root"),
    ] {
        let error = edited(pointer, value).unwrap_err();
        assert!(
            matches!(error, ReceiptError::Malformed { field, .. } if field == expected),
            "{pointer}: {error}"
        );
    }
}

#[test]
fn check_tells_the_flaws_apart() {
    let flaw = |pointer, value| edited(pointer, value).unwrap().check().unwrap_err();
    let hex = |bytes| json!(format!("0x{}", "ee".repeat(bytes)));
    assert!(matches!(flaw("/record", json!(r#"{"lot":"A-17","temp":4.6}"#)), Flaw::RecordEdited { .. }));
    assert!(matches!(flaw("/proof/index/2", json!(7)), Flaw::Malformed(_)));
    for (pointer, value) in [
        ("/stream", json!("other")),
        ("/salt", hex(16)),
        ("/proof/sizes/2", json!(4)),
        ("/proof/siblings/3", hex(32)),
        ("/anchor/root", hex(32)),
    ] {
        assert!(matches!(flaw(pointer, value), Flaw::RootMismatch { .. }), "{pointer}");
    }
}
