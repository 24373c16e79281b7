//! The OpenAPI schemas of bodies that are read or written by hand, for speed or for better errors.
#![allow(dead_code, reason = "only the schemas of these types are used; a test holds real answers to them")]

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

/// A record's receipt. Which kind it is depends on the store's strategy, and on how the record was added.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(super) enum Receipt {
    Tree(TreeReceipt),
    Single(SingleReceipt),
    Fields(FieldsReceipt),
}

/// The receipt of a record that is committed field by field: whole, with `record` and `seed`, or with `fields` and `salt`.
#[derive(Serialize, ToSchema)]
pub(super) struct FieldsReceipt {
    version: u64,
    /// Always `fields`.
    kind: String,
    stream: String,
    record: Option<String>,
    /// The sealed root of its fields, in hex.
    digest: String,
    seed: Option<String>,
    salt: Option<String>,
    fields: Option<Vec<Field>>,
    proof: Proof,
    anchor: AnchorRef,
}

/// A disclosed field. Its path and value are canonical JSON text.
#[derive(Serialize, ToSchema)]
pub(super) struct Field {
    path: String,
    value: String,
    salt: String,
    proof: Proof,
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

/// How a file would be read.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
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
    left_out: LeftOut,
    /// Whether the file's own bytes are one of the records, beside its rows.
    with_file: bool,
    /// The parameters that the store supplied, as a file of this name was last added with them.
    #[schema(value_type = Option<Object>)]
    remembered: Option<BTreeMap<String, String>>,
    /// `current`; or `released` or `both`, if rows are stored as release 0.1.0 read them.
    reading: String,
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
#[serde(rename_all = "camelCase")]
pub(super) struct Added {
    added: u64,
    /// Rows that a file of this name had given before.
    skipped: u64,
    /// Those among them that were asked for field by field, and stay stored plain.
    skipped_plain: u64,
    /// Rows that were left out because they were forgotten in their stream.
    forgotten: u64,
    /// Rows that were left out because an equal record was revoked in their stream.
    revoked: u64,
    /// Streams that got a record.
    streams: u64,
    notes: Vec<String>,
    /// The lowest new index.
    first: Option<String>,
    /// The highest new index.
    last: Option<String>,
    left_out: LeftOut,
    /// Whether the file's own bytes are one of the records, beside its rows.
    with_file: bool,
    /// The parameters that the store supplied, as a file of this name was last added with them.
    #[schema(value_type = Option<Object>)]
    remembered: Option<BTreeMap<String, String>>,
    /// `current`; or `released` or `both`, if rows are stored as release 0.1.0 read them.
    reading: String,
}

/// What a file holds that is in no row.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct LeftOut {
    /// How many lines are in no record, and are neither the header nor blank.
    lines: u64,
    /// The first 20 runs of those lines, such as `1-3`.
    ranges: Vec<String>,
    /// A workbook's other sheets.
    sheets: Vec<String>,
    /// How many comments the sheet's cells have.
    comments: u64,
    /// The JSON Pointer of the list that was read, if the document has anything outside it.
    outside: Option<String>,
    /// Whether the file is one record of all its bytes.
    taken_whole: bool,
    /// The last line, if it has no line end and so may be half written.
    open_last_line: Option<u64>,
}

/// A record as the store has it. Of a forgotten one only the place and time are left.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct Match {
    #[schema(example = "3.1.13")]
    index: String,
    stream: String,
    /// `pending`, `anchored`, `revoked` or `forgotten`.
    standing: String,
    /// The time of its first anchor, in Unix seconds.
    time: Option<u64>,
    /// Its canonical text. Whole files and bare digests have none.
    record: Option<String>,
    /// True if it is committed field by field.
    fields: Option<bool>,
    digest: Option<String>,
    /// The name that a whole file had when it was added. No hash covers it.
    unproved_file_name: Option<String>,
    /// The key to its receipt.
    id: Option<String>,
}

/// A link to a selection of records.
#[derive(Serialize, ToSchema)]
pub(super) struct Share {
    /// 32 hex digits. Whoever has them can read the records.
    id: String,
    label: Option<String>,
    /// What it selects, in short.
    selects: String,
    /// Whether records that match later join it.
    growing: bool,
    /// The only fields that it shows, if it hides others.
    only: Option<Vec<String>>,
    /// How many records it had when it was made.
    records: u64,
    /// When it was made, in Unix seconds.
    created: u64,
}

/// Who the site says it is. A site can claim any name and any address.
#[derive(Serialize, ToSchema)]
pub(super) struct Statement {
    version: u64,
    name: Option<String>,
    publishers: Vec<StatedPublisher>,
}

/// A publisher on one chain.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct StatedPublisher {
    chain_id: u64,
    address: String,
}
