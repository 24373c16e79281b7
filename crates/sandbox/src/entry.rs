//! The stored form of a block: a version byte, then RLP. It holds results, so reading it needs no EVM.

use alloy::primitives::{Address, B256, Bytes, Log, TxKind, U256};
use alloy_rlp::{Encodable, RlpDecodable, RlpEncodable};

use crate::error::JournalError;

const VERSION: u8 = 1;

#[derive(RlpEncodable, RlpDecodable)]
pub(crate) struct Entry {
    pub(crate) parent: B256,
    pub(crate) timestamp: u64,
    pub(crate) mined: Mined,
    pub(crate) changes: Vec<AccountChange>,
}

/// A block's only transaction, and how it ended.
#[derive(RlpEncodable, RlpDecodable)]
pub(crate) struct Mined {
    pub(crate) hash: B256,
    pub(crate) raw: Bytes,
    pub(crate) from: Address,
    pub(crate) to: TxKind,
    pub(crate) success: bool,
    pub(crate) gas_used: u64,
    pub(crate) gas_price: u128,
    pub(crate) logs: Vec<Log>,
}

#[derive(RlpEncodable, RlpDecodable)]
pub(crate) struct AccountChange {
    pub(crate) address: Address,
    pub(crate) balance: U256,
    pub(crate) nonce: u64,
    /// Empty unless the block created the contract. Code never changes afterwards.
    pub(crate) code: Bytes,
    pub(crate) slots: Vec<Slot>,
}

#[derive(RlpEncodable, RlpDecodable)]
pub(crate) struct Slot {
    pub(crate) key: U256,
    pub(crate) value: U256,
}

impl Entry {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![VERSION];
        self.encode(&mut bytes);
        bytes
    }

    pub(crate) fn from_bytes(number: u64, bytes: &[u8]) -> Result<Self, JournalError> {
        match bytes {
            [VERSION, body @ ..] => alloy_rlp::decode_exact(body).map_err(|_| JournalError::Damaged(number)),
            &[version, ..] if version > VERSION => Err(JournalError::Newer { number, version }),
            _ => Err(JournalError::Damaged(number)),
        }
    }
}
