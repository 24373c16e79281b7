//! Where the registry keeps each value. Its code never changes, and so neither does this.

use alloy::primitives::{Address, B256, U256, keccak256};
use rootseal_tree::{Leaf, Root};

const STAMPS: u8 = 1;
const DISOWNED: u8 = 2;
const REVOKED: u8 = 3;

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
    let entry = |key: B256, parent: B256| keccak256([key.0, parent.0].as_flattened());
    entry(key, entry(publisher.into_word(), B256::with_last_byte(mapping)))
}
