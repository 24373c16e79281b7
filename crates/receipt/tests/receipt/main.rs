//! Tests of canonical text, leaves and receipts through the public interface.

mod canonical;
mod deserialize;
mod docs;
mod dossier;
mod field_trees;
mod parse;
mod read;
mod record;
mod resaved;
mod rfc8785;
mod samples;

use std::{fs, path::Path};

/// A version-1 receipt from a model independent of this crate. Every later release must read it.
const RECEIPT_V1: &str = include_str!("../fixtures/receipt-v1.json").trim_ascii_end();

fn repository_file(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

fn vectors(name: &str) -> serde_json::Value {
    serde_json::from_str(&repository_file(&format!("tests/vectors/{name}.json"))).unwrap()
}
