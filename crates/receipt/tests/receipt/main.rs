//! Tests of canonical text, leaves and receipts through the public interface.

mod canonical;
mod deserialize;
mod docs;
mod dossier;
mod field_receipts;
mod field_trees;
mod narrow;
mod parse;
mod read;
mod record;
mod resaved;
mod rfc8785;
mod samples;

use std::{fs, path::Path};

use rootseal_receipt::Flaw;

/// A version-1 receipt from a model independent of this crate. Every later release must read it.
const RECEIPT_V1: &str = include_str!("../fixtures/receipt-v1.json").trim_ascii_end();

/// Receipts and dossiers of fields, from a model independent of this crate. Every later release must read them.
const WHOLE_V1: &str = include_str!("../fixtures/fields-whole-v1.json").trim_ascii_end();
const PARTIAL_V1: &str = include_str!("../fixtures/fields-partial-v1.json").trim_ascii_end();
const WHOLE_DOSSIER_V1: &str = include_str!("../fixtures/dossier-fields-whole-v1.jsonl");
const PARTIAL_DOSSIER_V1: &str = include_str!("../fixtures/dossier-fields-partial-v1.jsonl");

/// The status that a verifier gives a flaw.
fn status_of(flaw: &Flaw) -> &'static str {
    match flaw {
        Flaw::RecordEdited { .. } | Flaw::FieldsEdited(_) => "record_edited",
        Flaw::Malformed(_) | Flaw::FieldsMalformed(_) => "proof_malformed",
        _ => "root_mismatch",
    }
}

fn repository_file(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

fn vectors(name: &str) -> serde_json::Value {
    serde_json::from_str(&repository_file(&format!("tests/vectors/{name}.json"))).unwrap()
}
