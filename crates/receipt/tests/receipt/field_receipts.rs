//! Reading, checking and writing the receipts of fields records.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::fields::{Excerpt, Field, Only};
use rootseal_receipt::{
    AnyReceipt, Digest, FieldsReceipt, Receipt, ReceiptError, RecordReceipt, read_receipts,
    read_record_receipts,
};
use serde_json::{Value, json};

use crate::{PARTIAL_V1, RECEIPT_V1, WHOLE_V1, repository_file, status_of, vectors};

fn status(json: &str) -> &'static str {
    match RecordReceipt::from_json(json) {
        Ok(receipt) => receipt.check().map_or_else(|flaw| status_of(&flaw), |()| "valid"),
        Err(ReceiptError::Malformed { .. }) => "proof_malformed",
        Err(_) => "unreadable",
    }
}

#[test]
fn each_vector_gets_its_verdict() {
    for vector in vectors("field-receipts").as_array().unwrap() {
        assert_eq!(status(vector["receipt"].as_str().unwrap()), vector["expect"], "{}", vector["name"]);
    }
}

#[test]
fn each_field_of_the_hash_vectors_is_disclosed_with_its_salt_and_proof() {
    let FieldsReceipt { proof, anchor, .. } = FieldsReceipt::from_json(WHOLE_V1).unwrap();
    for case in vectors("fields")["cases"].as_array().unwrap() {
        let text = |name: &str| case[name].as_str().unwrap();
        let (stream, seed) = (text("stream").parse().unwrap(), text("seed").parse().unwrap());
        let mut whole =
            FieldsReceipt::whole(stream, text("record").into(), seed, proof.clone(), anchor.clone()).unwrap();
        whole.anchor.root = proof.root(&whole.leaf()).unwrap();
        assert_eq!([whole.digest.to_string(), whole.leaf().to_string()], [text("digest"), text("leaf")]);

        let mut partial = json!(whole);
        (partial["record"], partial["seed"]) = (Value::Null, Value::Null);
        (partial["salt"], partial["fields"]) = (case["salt"].clone(), case["fields"].clone());
        let partial = FieldsReceipt::from_json(&partial.to_string()).unwrap();
        assert_eq!(partial.check(), Ok(whole.leaf()));
        for (field, expected) in
            partial.shown.fields().unwrap().iter().zip(case["fields"].as_array().unwrap())
        {
            assert_eq!(field.leaf().to_string(), expected["leaf"]);
            let name = Only::name_of(&field.path);
            // A bare value has no name.
            let Ok(only) = Only::new([name]) else { continue };
            assert_eq!(whole.narrow(&only).unwrap().shown.fields().unwrap(), std::slice::from_ref(field));
        }
    }
}

#[test]
fn both_shapes_are_written_byte_for_byte_and_read_in_any_layout() {
    for fixture in [WHOLE_V1, PARTIAL_V1] {
        let receipt = RecordReceipt::from_json(fixture).unwrap();
        assert_eq!(serde_json::to_string(&receipt).unwrap(), fixture);
        assert_eq!(
            rmp_serde::from_slice::<RecordReceipt>(&rmp_serde::to_vec_named(&receipt).unwrap()).unwrap(),
            receipt
        );
        let file = format!("{}\n{RECEIPT_V1}\n[{fixture}]", serde_json::to_string_pretty(&receipt).unwrap());
        let read: Vec<_> =
            read_record_receipts(file.as_bytes()).map(|entry| entry.receipt.unwrap() == receipt).collect();
        assert_eq!(read, [true, false, true]);
    }
}

#[test]
fn the_readers_of_plain_receipts_refuse_both_shapes_and_name_what_reads_them() {
    for fixture in [WHOLE_V1, PARTIAL_V1] {
        let streamed = read_receipts(fixture.as_bytes()).next().unwrap().receipt.unwrap_err();
        for error in
            [AnyReceipt::from_json(fixture).unwrap_err(), Receipt::from_json(fixture).unwrap_err(), streamed]
        {
            assert!(error.to_string().contains("`RecordReceipt::from_json`"), "{error}");
        }
    }
}

#[test]
fn a_plain_receipt_still_ignores_the_members_of_fields() {
    let planted = RECEIPT_V1.replacen('{', r#"{"seed":1,"seed":2,"fields":[{"path":"[]"}],"#, 1);
    assert_eq!(RecordReceipt::from_json(&planted).unwrap(), RecordReceipt::from_json(RECEIPT_V1).unwrap());
}

#[test]
fn a_list_past_the_limit_is_malformed() {
    let mut receipt: Value = serde_json::from_str(PARTIAL_V1).unwrap();
    receipt["fields"] = vec![receipt["fields"][0].clone(); 5000].into();
    let flaw = RecordReceipt::from_json(&receipt.to_string()).unwrap().check().unwrap_err();
    assert!(flaw.to_string().contains("1 to 4096 entries"), "{flaw}");
}

/// All that a valid verdict vouches for, short of the chain.
fn claim(receipt: &RecordReceipt) -> (String, Vec<u32>, Option<Digest>, Option<Vec<Field>>) {
    let fields = receipt.fields().map(<[Field]>::to_vec);
    (receipt.stream().to_string(), receipt.index().to_vec(), receipt.content_digest(), fields)
}

#[test]
fn no_corruption_is_valid_with_another_claim() {
    const BYTES: &[u8] = br#"0123456789abcdef"\[]{},:. -"#;
    let mut random = StdRng::seed_from_u64(15);
    for fixture in [WHOLE_V1, PARTIAL_V1] {
        let (original, mut checked_and_refused) = (claim(&RecordReceipt::from_json(fixture).unwrap()), 0);
        for _ in 0..3000 {
            let mut bytes = fixture.as_bytes().to_vec();
            let (at, byte) =
                (random.random_range(0..bytes.len()), BYTES[random.random_range(0..BYTES.len())]);
            match random.random_range(0..4) {
                0 => bytes.insert(at, byte),
                1 => _ = bytes.remove(at),
                _ => bytes[at] = byte,
            }
            let text = String::from_utf8(bytes).unwrap();
            let Ok(receipt) = RecordReceipt::from_json(&text) else { continue };
            assert!(receipt.fields().is_none_or(|fields| Excerpt::of(fields).shown.len() == fields.len()));
            match receipt.check() {
                Ok(()) => assert_eq!(claim(&receipt), original, "{text}"),
                Err(_) => checked_and_refused += 1,
            }
        }
        assert!(checked_and_refused > 300, "{checked_and_refused}");
    }
}

#[test]
fn the_worked_example_is_the_fixtures() {
    let page = repository_file("docs/field-format.md");
    assert!(page.contains(WHOLE_V1) && page.contains(PARTIAL_V1));
    let partial = FieldsReceipt::from_json(PARTIAL_V1).unwrap();
    for leaf in [partial.leaf(), partial.shown.fields().unwrap()[0].leaf()] {
        assert!(page.contains(&format!("= {leaf}")), "{leaf}");
    }
}
