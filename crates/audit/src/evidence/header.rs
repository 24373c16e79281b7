//! Rebuilds the bytes that a block's hash is of.
//!
//! Chains differ in their headers' fields, and in what their hash leaves out. Every known form is tried, and
//! the hash decides, so a wrong guess gives no header rather than a false one.

use alloy::primitives::{B256, Bytes, U256, keccak256};
use alloy_rlp::{EMPTY_LIST_CODE, EMPTY_STRING_CODE, decode_exact};
use serde::Deserialize;
use serde_json::Value;

use self::Field::{Data, Number};
use super::trie::items;

/// A header's field, by its name in a node's JSON.
#[derive(Clone, Copy)]
enum Field {
    Data(&'static str),
    Number(&'static str),
}

const EXTRA_DATA: usize = 12;
const COMMON: [Field; 15] = [
    Data("parentHash"),
    Data("sha3Uncles"),
    Data("miner"),
    Data("stateRoot"),
    Data("transactionsRoot"),
    Data("receiptsRoot"),
    Data("logsBloom"),
    Number("difficulty"),
    Number("number"),
    Number("gasLimit"),
    Number("gasUsed"),
    Number("timestamp"),
    Data("extraData"),
    Data("mixHash"),
    Data("nonce"),
];
const ETHEREUM: &[Field] = &[
    Number("baseFeePerGas"),
    Data("withdrawalsRoot"),
    Number("blobGasUsed"),
    Number("excessBlobGas"),
    Data("parentBeaconBlockRoot"),
    Data("requestsHash"),
    Data("blockAccessListHash"),
    // This is Besu's name for the field before.
    Data("balHash"),
    Number("slotNumber"),
];
/// The C-Chain's fields. Subnet-EVM has the same, without the two that start with `extData`.
const AVALANCHE: &[Field] = &[
    Data("extDataHash"),
    Number("baseFeePerGas"),
    Number("extDataGasUsed"),
    Number("blockGasCost"),
    Number("blobGasUsed"),
    Number("excessBlobGas"),
    Data("parentBeaconBlockRoot"),
    Number("timestampMilliseconds"),
    Number("minDelayExcess"),
];

impl Field {
    fn encode(self, block: &Value) -> Option<Vec<u8>> {
        match self {
            Data(name) => Bytes::deserialize(block.get(name)?).ok().map(alloy_rlp::encode),
            Number(name) => U256::deserialize(block.get(name)?).ok().map(alloy_rlp::encode),
        }
    }
}

/// The header that has `hash`, from a node's JSON of the block.
pub(super) fn from_json(block: &Value, hash: B256) -> Option<Bytes> {
    let common: Vec<_> = COMMON.iter().map(|field| field.encode(block)).collect::<Option<_>>()?;
    [ETHEREUM, AVALANCHE].into_iter().find_map(|later| {
        let later: Vec<_> = later.iter().filter_map(|field| field.encode(block)).collect();
        let fields: Vec<&[u8]> = common.iter().chain(&later).map(Vec::as_slice).collect();
        // Some nodes show fields of forks that their chain does not have.
        (COMMON.len()..=fields.len()).find_map(|count| with_hash(&fields[..count], hash))
    })
}

/// The header that has `hash`, from the RLP that a node stores.
pub(super) fn from_rlp(raw: &[u8], hash: B256) -> Option<Bytes> {
    with_hash(&items(raw)?, hash)
}

fn with_hash(fields: &[&[u8]], hash: B256) -> Option<Bytes> {
    let extra_data = *fields.get(EXTRA_DATA)?;
    let unsealed = without_seals(extra_data).into_iter().flatten();
    std::iter::once(extra_data.to_vec()).chain(unsealed).find_map(|extra_data| {
        let mut fields = fields.to_vec();
        fields[EXTRA_DATA] = &extra_data;
        Some(list(&fields)).filter(|header| keccak256(header) == hash)
    })
}

/// The `extraData` that QBFT and IBFT 2.0 hash. Validators hold one block with different rounds and seals, so
/// QBFT hashes round 0 and no seals, and IBFT 2.0 drops both items.
fn without_seals(extra_data: &[u8]) -> Option<[Vec<u8>; 2]> {
    let extra_data: Bytes = decode_exact(extra_data).ok()?;
    let [vanity, validators, vote, _round, _seals] = items(&extra_data)?[..] else { return None };
    let qbft = list(&[vanity, validators, vote, &[EMPTY_STRING_CODE], &[EMPTY_LIST_CODE]]);
    Some([qbft, list(&[vanity, validators, vote])].map(alloy_rlp::encode))
}

fn list(encoded_items: &[&[u8]]) -> Bytes {
    let payload = encoded_items.concat();
    let mut list = Vec::new();
    alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut list);
    list.extend(payload);
    list.into()
}

#[cfg(test)]
mod tests {
    use alloy::consensus::Header;

    use super::*;

    #[test]
    fn amsterdams_header_is_alloys_under_either_name_and_a_stray_field_is_left_out() {
        let hash = |byte| Some(B256::repeat_byte(byte));
        let header = Header {
            base_fee_per_gas: Some(7),
            withdrawals_root: hash(1),
            blob_gas_used: Some(0),
            excess_blob_gas: Some(300),
            parent_beacon_block_root: hash(2),
            requests_hash: hash(3),
            block_access_list_hash: hash(4),
            slot_number: Some(12),
            ..Header::default()
        };
        let json = serde_json::to_string(&header).unwrap();
        let before = Header { block_access_list_hash: None, slot_number: None, ..header.clone() };
        let besus = json.replace("blockAccessListHash", "balHash");
        for (json, header) in [(&json, &header), (&besus, &header), (&json, &before)] {
            let rebuilt = from_json(&serde_json::from_str(json).unwrap(), header.hash_slow()).unwrap();
            assert_eq!(rebuilt, alloy_rlp::encode(header));
        }
    }
}
