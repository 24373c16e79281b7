//! The OpenAPI schemas of bodies that are read or written by hand, for speed or for better errors.
#![allow(dead_code, reason = "only the schemas of these types are used; a test holds real answers to them")]

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

/// A record's receipt. Which kind it is depends on the store's strategy.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(super) enum Receipt {
    Tree(TreeReceipt),
    Single(SingleReceipt),
}

/// The claim that one record is under an anchored root.
#[derive(Serialize, ToSchema)]
pub(super) struct TreeReceipt {
    version: u64,
    stream: String,
    /// The record's canonical text. Whole files and bare digests have none.
    record: Option<String>,
    /// The Keccak-256 of the record, in hex.
    digest: String,
    /// 16 bytes, in hex.
    salt: String,
    proof: Proof,
    anchor: AnchorRef,
}

/// The way from the leaf to the root.
#[derive(Serialize, ToSchema)]
pub(super) struct Proof {
    index: Vec<u32>,
    sizes: Vec<u32>,
    siblings: Vec<String>,
}

/// Where to find the root. The sequence, time and transaction are hints, which no hash covers.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct AnchorRef {
    chain_id: u64,
    registry: String,
    publisher: String,
    root: String,
    sequence: Option<u64>,
    timestamp: Option<u64>,
    transaction: Option<String>,
}

/// The claim that one record's digest is the data of a transaction.
#[derive(Serialize, ToSchema)]
pub(super) struct SingleReceipt {
    version: u64,
    /// Always `single`.
    kind: String,
    stream: String,
    index: Vec<u32>,
    record: Option<String>,
    digest: String,
    anchor: TransactionRef,
}

/// Where to find the transaction. The block and time are hints.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct TransactionRef {
    chain_id: u64,
    publisher: String,
    transaction: String,
    block: Option<u64>,
    timestamp: Option<u64>,
}

/// One digest, or a list of them, each 32 bytes in hex.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(super) enum Digests {
    One { digest: String },
    Many(Vec<String>),
}

/// The file in the body, and how to read it.
#[derive(IntoParams, Serialize)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
pub(super) struct FileQuery {
    /// The name of the file in the body. Its extension picks the format.
    file: Option<String>,
    /// csv, tsv, xlsx, json, jsonl, file (the raw bytes) or digest (one a line).
    format: Option<String>,
    /// Such as utf-8, utf-16le or windows-1252.
    encoding: Option<String>,
    /// comma, semicolon, tab, pipe, space, none, or a character.
    delimiter: Option<String>,
    /// The line of a table's header, or `none`.
    header: Option<String>,
    /// A workbook's sheet.
    sheet: Option<String>,
    /// A JSON Pointer to the list whose elements are the records.
    each: Option<String>,
    /// The column, or top-level key, that names each row's stream.
    stream_column: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct StreamQuery {
    /// The stream that the records join: `default` unless given.
    stream: Option<String>,
}

/// How a file would be read.
#[derive(Serialize, ToSchema)]
pub(super) struct Preview {
    /// The file's name.
    input: String,
    /// Its format, encoding, delimiter, header line, columns and the like.
    detected: BTreeMap<String, String>,
    /// What was assumed, skipped or renamed.
    notes: Vec<String>,
    /// How many records it holds.
    total: u64,
    /// How many streams they would join.
    streams: u64,
    records: Vec<PreviewRow>,
}

/// One of a file's first records.
#[derive(Serialize, ToSchema)]
pub(super) struct PreviewRow {
    line: u64,
    stream: String,
    /// Its canonical text. Whole files and bare digests have none.
    record: Option<String>,
    digest: String,
}

/// What adding a file came to.
#[derive(Serialize, ToSchema)]
pub(super) struct Added {
    added: u64,
    /// Rows that a file of this name had given before.
    skipped: u64,
    /// Rows that were left out because they were forgotten in their stream.
    forgotten: u64,
    /// Streams that got a record.
    streams: u64,
    notes: Vec<String>,
    /// The lowest new index.
    first: Option<String>,
    /// The highest new index.
    last: Option<String>,
}
