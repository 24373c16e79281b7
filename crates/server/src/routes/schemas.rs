//! The OpenAPI schemas of bodies that are read or written by hand, for speed or for better errors.
#![allow(dead_code, reason = "only the schemas of these types are used; a test holds real answers to them")]

use serde::Serialize;
use utoipa::ToSchema;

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
