//! Where the registry keeps each value. Its code never changes, and so neither does this.

use alloy::primitives::{Address, B256, U256, keccak256};
use rootseal_tree::{Leaf, Root};
use serde::Serialize;

/// The slot of the mapping of accounts.
pub(crate) const ACCOUNTS: B256 = B256::ZERO;

/// The mappings that have a mapping for each publisher, by their slots.
#[derive(Clone, Copy)]
pub(crate) enum Mapping {
    Stamps = 1,
    Disowned = 2,
    Revoked = 3,
}

impl Mapping {
    /// Solidity's place for `mapping[publisher]`.
    pub(crate) fn of(self, publisher: Address) -> B256 {
        entry(B256::with_last_byte(self as u8), publisher.into_word())
    }
}

/// What the registry keeps of a publisher, in one word.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Account {
    signer: Address,
    pub(crate) anchor_count: u64,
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
    pub(crate) sequence: u64,
    pub(crate) timestamp: u64,
    pub(crate) records: u64,
}

impl Stamp {
    /// Unpacks the word in a [`stamp`] slot.
    pub fn unpack(word: U256) -> Self {
        Self { sequence: u64_at(word, 0), timestamp: u64_at(word, 64), records: u64_at(word, 128) }
    }
}

/// The slot of a publisher's account: its signer and number of anchors.
pub fn account(publisher: Address) -> B256 {
    entry(ACCOUNTS, publisher.into_word())
}

/// The slot of a root's stamp: its sequence, time and number of records.
pub fn stamp(publisher: Address, root: &Root) -> B256 {
    entry(Mapping::Stamps.of(publisher), root.0.into())
}

/// The slot that is not zero if the publisher has disowned this anchor.
pub fn disowned(publisher: Address, sequence: u64) -> B256 {
    entry(Mapping::Disowned.of(publisher), U256::from(sequence).into())
}

/// The slot that is not zero if the publisher has revoked this leaf.
pub fn revoked(publisher: Address, leaf: &Leaf) -> B256 {
    entry(Mapping::Revoked.of(publisher), leaf.0.into())
}

/// Solidity's place for `key` in the mapping at the slot `mapping`.
fn entry(mapping: B256, key: B256) -> B256 {
    keccak256([key.0, mapping.0].as_flattened())
}

fn u64_at(word: U256, lowest_bit: usize) -> u64 {
    (word >> lowest_bit).wrapping_to()
}
