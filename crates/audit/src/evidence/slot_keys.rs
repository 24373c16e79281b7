//! Where a chain's trie keeps a contract's slots.

use alloy::primitives::B256;
use alloy_rlp::decode_exact;
use serde_json::Value;

use super::trie::items;

/// The place in a header of the first field that not every chain has.
const AFTER_NONCE: usize = 15;

/// Under which key a chain's trie keeps a contract's slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SlotKeys {
    /// The slot's own.
    Plain,
    /// Avalanche's C-Chain and its forks clear the lowest bit of the first byte. Under its own key such a slot
    /// is always absent, so a true proof of that would hide a revocation.
    Coreth,
}

impl SlotKeys {
    /// Only Coreth has a hash, `extDataHash`, where other headers have the base fee.
    pub(super) fn of_header(header: &[u8]) -> Self {
        let has_hash = items(header).and_then(|fields| decode_exact::<B256>(fields.get(AFTER_NONCE)?).ok());
        if has_hash.is_some() { Self::Coreth } else { Self::Plain }
    }

    pub(super) fn of_json(block: &Value) -> Self {
        if block["extDataHash"].is_string() { Self::Coreth } else { Self::Plain }
    }

    pub(super) fn key_of(self, mut slot: B256) -> B256 {
        if self == Self::Coreth {
            slot[0] &= !1;
        }
        slot
    }

    /// The slots whose value is under `key`.
    pub(super) fn slots_at(self, key: B256) -> impl Iterator<Item = B256> {
        let mut neighbour = key;
        neighbour[0] ^= 1;
        [key, neighbour].into_iter().filter(move |slot| self.key_of(*slot) == key)
    }
}
