//! Blocks, transactions, receipts and logs as JSON-RPC shows them.

use alloy::consensus::{EMPTY_OMMER_ROOT_HASH, Transaction, TxEnvelope};
use alloy::eips::{Decodable2718, Typed2718};
use alloy::primitives::{Address, B64, B256, Bloom, Bytes, U64, U128, logs_bloom};
use serde::Serialize;
use serde_json::Value;

use crate::chain::{BASE_FEE, BLOCK_GAS, Block};
use crate::entry::Mined;
use crate::error::JournalError;
use crate::rules::Rules;

/// The JSON of a method's result.
pub(crate) fn to_json(result: impl Serialize) -> Value {
    serde_json::to_value(result).expect("no result has a map whose keys are not strings")
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct BlockJson {
    number: U64,
    hash: B256,
    parent_hash: B256,
    timestamp: U64,
    base_fee_per_gas: Option<U64>,
    gas_limit: U64,
    gas_used: U64,
    logs_bloom: Bloom,
    /// Whole transactions, or their hashes.
    transactions: Vec<Value>,
    sha3_uncles: B256,
    #[serde(flatten)]
    unused: UnusedFields,
}

/// The fields that clients require of a block and that the sandbox leaves zero or empty.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct UnusedFields {
    miner: Address,
    state_root: B256,
    transactions_root: B256,
    receipts_root: B256,
    uncles: [B256; 0],
    difficulty: U64,
    extra_data: Bytes,
    mix_hash: B256,
    nonce: B64,
}

/// Where a transaction, receipt or log is.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Place {
    block_hash: B256,
    block_number: U64,
    transaction_index: U64,
}

impl Place {
    /// A block has one transaction at most.
    fn of(block: &Block) -> Self {
        Self { block_hash: block.hash, block_number: U64::from(block.number), transaction_index: U64::ZERO }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TransactionJson {
    #[serde(flatten)]
    signed: TxEnvelope,
    from: Address,
    /// A legacy transaction has this field itself, and [`to_json`] keeps one of the two.
    gas_price: U128,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ReceiptJson<'a> {
    r#type: U64,
    transaction_hash: B256,
    from: Address,
    to: Option<Address>,
    contract_address: Option<Address>,
    status: U64,
    gas_used: U64,
    cumulative_gas_used: U64,
    effective_gas_price: U128,
    logs: Vec<LogJson<'a>>,
    logs_bloom: Bloom,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct LogJson<'a> {
    address: Address,
    topics: &'a [B256],
    data: &'a Bytes,
    transaction_hash: B256,
    log_index: U64,
    removed: bool,
    #[serde(flatten)]
    place: Place,
}

pub(crate) fn block(block: &Block, full: bool, rules: Rules) -> Result<Value, JournalError> {
    let transactions = match &block.mined {
        Some(mined) if full => vec![transaction(block, mined)?],
        Some(mined) => vec![to_json(mined.hash)],
        None => Vec::new(),
    };
    Ok(to_json(BlockJson {
        number: U64::from(block.number),
        hash: block.hash,
        parent_hash: block.parent,
        timestamp: U64::from(block.timestamp),
        base_fee_per_gas: (rules >= Rules::London).then(|| U64::from(BASE_FEE)),
        gas_limit: U64::from(BLOCK_GAS),
        gas_used: U64::from(block.mined.as_ref().map_or(0, |mined| mined.gas_used)),
        logs_bloom: block.mined.as_ref().map_or(Bloom::ZERO, |mined| logs_bloom(&mined.logs)),
        transactions,
        sha3_uncles: EMPTY_OMMER_ROOT_HASH,
        unused: UnusedFields::default(),
    }))
}

fn signed(block: &Block, mined: &Mined) -> Result<TxEnvelope, JournalError> {
    TxEnvelope::decode_2718_exact(&mined.raw).map_err(|_| JournalError::Damaged(block.number))
}

pub(crate) fn transaction(block: &Block, mined: &Mined) -> Result<Value, JournalError> {
    Ok(to_json(TransactionJson {
        signed: signed(block, mined)?,
        from: mined.from,
        gas_price: U128::from(mined.gas_price),
        place: Place::of(block),
    }))
}

pub(crate) fn receipt(block: &Block, mined: &Mined) -> Result<Value, JournalError> {
    let signed = signed(block, mined)?;
    Ok(to_json(ReceiptJson {
        r#type: U64::from(signed.ty()),
        transaction_hash: mined.hash,
        from: mined.from,
        to: mined.to.to().copied(),
        contract_address: mined.to.is_create().then(|| mined.from.create(signed.nonce())),
        status: U64::from(mined.success),
        gas_used: U64::from(mined.gas_used),
        cumulative_gas_used: U64::from(mined.gas_used),
        effective_gas_price: U128::from(mined.gas_price),
        logs: (0..mined.logs.len()).map(|position| log(block, mined, position)).collect(),
        logs_bloom: logs_bloom(&mined.logs),
        place: Place::of(block),
    }))
}

pub(crate) fn log<'a>(block: &Block, mined: &'a Mined, position: usize) -> LogJson<'a> {
    let log = &mined.logs[position];
    LogJson {
        address: log.address,
        topics: log.topics(),
        data: &log.data.data,
        transaction_hash: mined.hash,
        log_index: U64::from(position),
        removed: false,
        place: Place::of(block),
    }
}
