//! Proof of what the registry says of a receipt, which needs a block's hash and no network.

mod error;
mod gather;
mod header;
mod slot_keys;
mod trie;

use alloy::primitives::{Address, B256, Bytes, U256, keccak256};
use alloy::sol_types::SolCall;
use alloy_rlp::{Decodable, decode_exact};
use rootseal_receipt::{Inclusion, ToRecordReceipt};
use rootseal_registry::{Anchor, Trust, Verdict, abi, runtime_code};
use rootseal_sandbox::{Message, PartialState, RunError, StateKey};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub use self::error::{EvidenceError, GatherError};
use self::slot_keys::SlotKeys;

const VERSION: u64 = 1;
/// Four proofs of the greatest possible depth take a quarter of this.
const MAX_BYTES: usize = 1 << 20;

/// A receipt's `evidence` field: a block header, and EIP-1186 proofs under its state root.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Evidence {
    version: u64,
    /// Tells the reader which block's hash to look up.
    block: u64,
    header: Bytes,
    account_proof: Vec<Bytes>,
    storage_proof: Vec<SlotProof>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct SlotProof {
    key: B256,
    value: U256,
    proof: Vec<Bytes>,
}

/// The block as of which a verdict holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AsOf {
    /// Its height.
    pub number: u64,
    /// Its hash.
    pub hash: B256,
    /// Seconds since 1970.
    pub timestamp: u64,
}

/// What sound evidence shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The verdict on the receipt. Its chain id is not checked, as no header holds one.
    pub verdict: Verdict,
    /// The record may have been withdrawn since this block.
    pub as_of: AsOf,
}

impl Evidence {
    /// Reads the `evidence` field of a receipt's JSON. This checks types alone.
    pub fn of_receipt(json: &str) -> Result<Self, EvidenceError> {
        #[derive(Deserialize)]
        struct Carrier<'a> {
            #[serde(borrow)]
            evidence: Option<&'a RawValue>,
        }
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }

        let carrier: Carrier = serde_json::from_str(json.trim_start_matches('\u{feff}'))
            .map_err(|_| EvidenceError::Malformed("it is not one field of a JSON object"))?;
        let json = carrier.evidence.ok_or(EvidenceError::Absent)?.get();
        match serde_json::from_str(json) {
            Ok(Versioned { version: found }) if found > VERSION => Err(EvidenceError::NewerVersion { found }),
            _ if json.len() > MAX_BYTES => Err(EvidenceError::Malformed("it is over 1 MiB")),
            Ok(Versioned { version: VERSION }) => serde_json::from_str(json)
                .map_err(|_| EvidenceError::Malformed("a field is missing, or is not of its type")),
            _ => Err(EvidenceError::Malformed("`version` is not a whole number from 1")),
        }
    }

    /// Judges `receipt` as of the block with `block_hash`, which must come from a source that the user trusts.
    ///
    /// The confirmations in `trust` play no part. A receipt of the single strategy can have no evidence.
    pub fn verify(
        &self,
        receipt: &(impl ToRecordReceipt + ?Sized),
        block_hash: B256,
        trust: &Trust,
    ) -> Result<Finding, EvidenceError> {
        let receipt = receipt.to_record_receipt();
        let asked = receipt.inclusion().ok_or(EvidenceError::Absent)?;
        let (as_of, state_root) = self.open_header(block_hash)?;
        let verdict =
            match receipt.check().map_err(Verdict::from).and_then(|()| trust.admit_log(asked.anchor)) {
                Ok(()) => check(&self.proved_state(state_root, asked.anchor.registry)?, asked)?,
                Err(verdict) => verdict,
            };
        Ok(Finding { verdict, as_of })
    }

    /// Forks add fields at the end, so these three keep their places.
    fn open_header(&self, expected: B256) -> Result<(AsOf, B256), EvidenceError> {
        let actual = keccak256(&self.header);
        if actual != expected {
            return Err(EvidenceError::WrongBlock { expected, actual, claimed: self.block });
        }
        let fields = trie::items(&self.header).unwrap_or_default();
        let (Some(state_root), Some(number), Some(timestamp)) =
            (field(&fields, 3), field(&fields, 8), field(&fields, 11))
        else {
            return Err(EvidenceError::Malformed("`header` is not a block header"));
        };
        if number != self.block {
            return Err(EvidenceError::Malformed("`block` is not the header's number"));
        }
        Ok((AsOf { number, hash: actual, timestamp }, state_root))
    }

    fn proved_state(&self, state_root: B256, registry: Address) -> Result<PartialState, EvidenceError> {
        let account = trie::lookup(state_root, registry.as_slice(), &self.account_proof)
            .map_err(|_| EvidenceError::BadAccountProof)?
            .ok_or(EvidenceError::NoRegistry(registry))?;
        let account = trie::items(account).unwrap_or_default();
        let (storage_root, code_hash): (B256, B256) =
            field(&account, 2).zip(field(&account, 3)).ok_or(EvidenceError::BadAccountProof)?;
        if code_hash != keccak256(runtime_code()) {
            return Err(EvidenceError::NoRegistry(registry));
        }
        let mut state = PartialState::default();
        state.set_code(registry, Bytes::from_static(runtime_code()));
        let slot_keys = SlotKeys::of_header(&self.header);
        for SlotProof { key, value, proof } in &self.storage_proof {
            let proved = trie::lookup(storage_root, key.as_slice(), proof).ok();
            if proved.and_then(|rlp| rlp.map_or(Some(U256::ZERO), |rlp| decode_exact(rlp).ok()))
                != Some(*value)
            {
                return Err(EvidenceError::BadSlotProof(*key));
            }
            for slot in slot_keys.slots_at(*key) {
                state.set_slot(registry, slot, *value);
            }
        }
        Ok(state)
    }
}

fn field<T: Decodable>(items: &[&[u8]], position: usize) -> Option<T> {
    decode_exact(items.get(position)?).ok()
}

/// `check` reads nothing of its sender or its block.
fn check_message(Inclusion { leaf, proof, anchor, .. }: Inclusion<'_>) -> Message {
    let call = abi::checkCall { publisher: anchor.publisher, leaf: leaf.0.into(), proof: proof.into() };
    Message { to: anchor.registry, data: call.abi_encode().into(), ..Message::default() }
}

fn check(state: &PartialState, asked: Inclusion<'_>) -> Result<Verdict, EvidenceError> {
    let no_answer = || EvidenceError::Malformed("the registry gives no answer on this state");
    let execution = state.run(&check_message(asked)).map_err(|error| match error {
        RunError::Missing(keys) => match keys.first() {
            Some(StateKey::Slot(_, key)) => EvidenceError::MissingSlot(*key),
            _ => no_answer(),
        },
        _ => no_answer(),
    })?;
    let answer = abi::checkCall::abi_decode_returns_validate(&execution.output).map_err(|_| no_answer())?;
    let abi::Anchor { sequence, timestamp, records, disowned } = answer.anchor;
    let anchor = Anchor { sequence, timestamp, records, disowned };
    Ok(match answer.status {
        abi::Status::Valid => Verdict::Valid(anchor),
        abi::Status::Revoked => Verdict::Revoked(anchor),
        abi::Status::Disowned => Verdict::Disowned(anchor),
        _ => Verdict::NotAnchored,
    })
}

#[cfg(test)]
mod tests {
    use alloy::consensus::Header;

    use super::*;

    #[test]
    fn a_header_with_fields_of_a_later_fork_is_read() {
        let state_root = B256::repeat_byte(7);
        let known = alloy_rlp::encode(Header { number: 9, timestamp: 77, state_root, ..Header::default() });
        let payload = [trie::items(&known).unwrap().concat(), [0xc2, 1, 2].repeat(20)].concat();
        let mut header = Vec::new();
        alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut header);
        header.extend(payload);
        let (hash, header) = (keccak256(&header), header.into());
        let evidence =
            Evidence { version: 1, block: 9, header, account_proof: vec![], storage_proof: vec![] };
        assert_eq!(evidence.open_header(hash), Ok((AsOf { number: 9, hash, timestamp: 77 }, state_root)));
    }
}
