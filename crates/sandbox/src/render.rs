//! Blocks, transactions, receipts and logs as JSON-RPC shows them.

use alloy::consensus::{EMPTY_OMMER_ROOT_HASH, Transaction, TxEnvelope};
use alloy::eips::{Decodable2718, Typed2718};
use alloy::primitives::{Address, B64, B256, Bloom, U64, U128, logs_bloom};
use serde_json::{Value, json};

use crate::chain::{BASE_FEE, BLOCK_GAS, Block};
use crate::entry::Mined;
use crate::error::JournalError;
use crate::rules::Rules;

pub(crate) fn block(block: &Block, full: bool, rules: Rules) -> Result<Value, JournalError> {
    let transactions = match &block.mined {
        Some(mined) if full => vec![transaction(block, mined)?],
        Some(mined) => vec![json!(mined.hash)],
        None => Vec::new(),
    };
    Ok(json!({
        "number": U64::from(block.number),
        "hash": block.hash,
        "parentHash": block.parent,
        "timestamp": U64::from(block.timestamp),
        "baseFeePerGas": (rules >= Rules::London).then(|| U64::from(BASE_FEE)),
        "gasLimit": U64::from(BLOCK_GAS),
        "gasUsed": U64::from(block.mined.as_ref().map_or(0, |mined| mined.gas_used)),
        "logsBloom": block.mined.as_ref().map_or(Bloom::ZERO, |mined| logs_bloom(&mined.logs)),
        "transactions": transactions,
        "miner": Address::ZERO,
        "stateRoot": B256::ZERO,
        "transactionsRoot": B256::ZERO,
        "receiptsRoot": B256::ZERO,
        "sha3Uncles": EMPTY_OMMER_ROOT_HASH,
        "uncles": [],
        "difficulty": "0x0",
        "extraData": "0x",
        "mixHash": B256::ZERO,
        "nonce": B64::ZERO,
    }))
}

fn signed(block: &Block, mined: &Mined) -> Result<TxEnvelope, JournalError> {
    TxEnvelope::decode_2718_exact(&mined.raw).map_err(|_| JournalError::Damaged(block.number))
}

/// Adds the fields that say where a transaction, receipt or log is.
fn placed(block: &Block, mut object: Value) -> Value {
    object["blockHash"] = json!(block.hash);
    object["blockNumber"] = json!(U64::from(block.number));
    object["transactionIndex"] = json!("0x0");
    object
}

pub(crate) fn transaction(block: &Block, mined: &Mined) -> Result<Value, JournalError> {
    let mut object = json!(signed(block, mined)?);
    object["from"] = json!(mined.from);
    object["gasPrice"] = json!(U128::from(mined.gas_price));
    Ok(placed(block, object))
}

pub(crate) fn receipt(block: &Block, mined: &Mined) -> Result<Value, JournalError> {
    let signed = signed(block, mined)?;
    let object = json!({
        "type": U64::from(signed.ty()),
        "transactionHash": mined.hash,
        "from": mined.from,
        "to": mined.to.to(),
        "contractAddress": mined.to.is_create().then(|| mined.from.create(signed.nonce())),
        "status": U64::from(mined.success),
        "gasUsed": U64::from(mined.gas_used),
        "cumulativeGasUsed": U64::from(mined.gas_used),
        "effectiveGasPrice": U128::from(mined.gas_price),
        "logs": (0..mined.logs.len()).map(|position| log(block, mined, position)).collect::<Vec<_>>(),
        "logsBloom": logs_bloom(&mined.logs),
    });
    Ok(placed(block, object))
}

pub(crate) fn log(block: &Block, mined: &Mined, position: usize) -> Value {
    let log = &mined.logs[position];
    let object = json!({
        "address": log.address,
        "topics": log.topics(),
        "data": log.data.data,
        "transactionHash": mined.hash,
        "logIndex": U64::from(position),
        "removed": false,
    });
    placed(block, object)
}
