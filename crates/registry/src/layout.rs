//! Where the registry keeps each value. Its code never changes, and so neither does this.

use alloy::primitives::{Address, B256, U256, keccak256};
use rootseal_tree::{Leaf, Root};
use serde::Serialize;

const ACCOUNTS: u8 = 0;
const STAMPS: u8 = 1;
const DISOWNED: u8 = 2;
const REVOKED: u8 = 3;

/// What the registry keeps of a publisher, in one word.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Account {
    signer: Address,
    anchor_count: u64,
}

impl Account {
    /// Unpacks the word in an [`account`] slot.
    pub fn unpack(word: U256) -> Self {
        Self { signer: Address::from_word(word.into()), anchor_count: u64_at(word, 160) }
    }
}

/// What the registry keeps of a root, in one word.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Stamp {
    sequence: u64,
    timestamp: u64,
    records: u64,
}

impl Stamp {
    /// Unpacks the word in a [`stamp`] slot.
    pub fn unpack(word: U256) -> Self {
        Self { sequence: u64_at(word, 0), timestamp: u64_at(word, 64), records: u64_at(word, 128) }
    }
}

/// The slot of a publisher's account: its signer and number of anchors.
pub fn account(publisher: Address) -> B256 {
    entry(B256::with_last_byte(ACCOUNTS), publisher.into_word())
}

/// The slot of a root's stamp: its sequence, time and number of records.
pub fn stamp(publisher: Address, root: &Root) -> B256 {
    slot(STAMPS, publisher, root.0.into())
}

/// The slot that is not zero if the publisher has disowned this anchor.
pub fn disowned(publisher: Address, sequence: u64) -> B256 {
    slot(DISOWNED, publisher, U256::from(sequence).into())
}

/// The slot that is not zero if the publisher has revoked this leaf.
pub fn revoked(publisher: Address, leaf: &Leaf) -> B256 {
    slot(REVOKED, publisher, leaf.0.into())
}

/// Solidity's place for `mapping[publisher][key]`.
fn slot(mapping: u8, publisher: Address, key: B256) -> B256 {
    entry(entry(B256::with_last_byte(mapping), publisher.into_word()), key)
}

/// Solidity's place for `key` in the mapping at the slot `mapping`.
fn entry(mapping: B256, key: B256) -> B256 {
    keccak256([key.0, mapping.0].as_flattened())
}

fn u64_at(word: U256, lowest_bit: usize) -> u64 {
    (word >> lowest_bit).wrapping_to()
}
