//! Reads thousands of the registry's values in one call. `docs/dossier.md` describes how.

use alloy::eips::BlockId;
use alloy::primitives::{Address, B256, U256};
use rootseal_tree::{Leaf, Root};

use crate::layout::{self, Account, Mapping, Stamp};
use crate::{Anchor, BULK_READER_CODE, NodeError, Registry, runtime_code};

/// About 11 million gas, and 260 kB each way.
pub(crate) const MAX_KEYS: usize = 4096;
/// With fewer keys in a call, a batch of plain calls does better.
const MIN_KEYS: usize = 32;
const NONSENSE: NodeError = NodeError::Garbled("eth_call");

/// One publisher's part of a registry as of one block, read through a state override.
///
/// Many nodes take no override. After any error, ask with the plain calls of [`Registry`].
#[derive(Debug)]
pub struct BulkReader {
    registry: Registry,
    publisher: Address,
    at: BlockId,
    anchor_count: u64,
    keys_in_call: usize,
}

impl BulkReader {
    /// A reader, if the registry has the standard code, and the override sees the storage that a plain call sees.
    pub async fn open(registry: &Registry, publisher: Address, block: u64) -> Option<Self> {
        let at = block.into();
        // Other code may keep other things in these slots.
        if registry.node().code(registry.address(), at).await.ok()?.as_ref() != runtime_code() {
            return None;
        }
        let anchor_count = registry.anchor_count(publisher, at).await.ok()?;
        let reader = Self { registry: registry.clone(), publisher, at, anchor_count, keys_in_call: MAX_KEYS };
        reader.probe().await.ok().map(|()| reader)
    }

    /// The sequence of the publisher's last anchor.
    pub fn anchor_count(&self) -> u64 {
        self.anchor_count
    }

    /// The anchor of each root, if it has one.
    pub async fn anchors(&mut self, roots: &[Root]) -> Result<Vec<Option<Anchor>>, NodeError> {
        let keys: Vec<B256> = roots.iter().map(|root| root.0.into()).collect();
        let words = self.read(Mapping::Stamps, &keys).await?;
        let stamp = |word: &U256| match Stamp::unpack(*word) {
            _ if word.is_zero() => Ok(None),
            stamp if word.bit_len() <= 192 && (1..=self.anchor_count).contains(&stamp.sequence) => {
                Ok(Some(stamp))
            }
            _ => Err(NONSENSE),
        };
        let stamps: Vec<Option<Stamp>> = words.iter().map(stamp).collect::<Result<_, _>>()?;
        // "Not anchored" is an accusation, and zero is also what a node that has lost the storage would say.
        if let Some(absent) = stamps.iter().position(Option::is_none)
            && self.registry.anchor_of(self.publisher, &roots[absent], self.at).await?.is_some()
        {
            return Err(NONSENSE);
        }
        let sequences: Vec<u64> = stamps.iter().flatten().map(|stamp| stamp.sequence).collect();
        let mut disowned = self.disowned(&sequences).await?.into_iter();
        let mut anchor = |Stamp { sequence, timestamp, records }| {
            Some(Anchor { sequence, timestamp, records, disowned: disowned.next()? })
        };
        Ok(stamps.into_iter().map(|stamp| stamp.and_then(&mut anchor)).collect())
    }

    /// Whether each of these anchors is disowned.
    pub async fn disowned(&mut self, sequences: &[u64]) -> Result<Vec<bool>, NodeError> {
        let keys: Vec<B256> = sequences.iter().map(|sequence| U256::from(*sequence).into()).collect();
        self.flags(Mapping::Disowned, &keys).await
    }

    /// Whether each of these leaves is revoked, anchored or not.
    pub async fn revoked(&mut self, leaves: &[Leaf]) -> Result<Vec<bool>, NodeError> {
        let keys: Vec<B256> = leaves.iter().map(|leaf| leaf.0.into()).collect();
        self.flags(Mapping::Revoked, &keys).await
    }

    async fn flags(&mut self, mapping: Mapping, keys: &[B256]) -> Result<Vec<bool>, NodeError> {
        let words = self.read(mapping, keys).await?;
        words
            .iter()
            .map(|word| if word.bit_len() <= 1 { Ok(!word.is_zero()) } else { Err(NONSENSE) })
            .collect()
    }

    /// A node that empties the storage under an override would hide every revocation.
    async fn probe(&self) -> Result<(), NodeError> {
        let account = self.call(layout::ACCOUNTS, &[self.publisher.into_word()]).await?[0];
        if Account::unpack(account).anchor_count == self.anchor_count { Ok(()) } else { Err(NONSENSE) }
    }

    async fn read(&mut self, mapping: Mapping, keys: &[B256]) -> Result<Vec<U256>, NodeError> {
        let base = mapping.of(self.publisher);
        let mut words = Vec::with_capacity(keys.len());
        let mut has_failed = false;
        while words.len() < keys.len() {
            let some = &keys[words.len()..keys.len().min(words.len() + self.keys_in_call)];
            match self.call(base, some).await {
                Ok(more) => words.extend(more),
                // Nodes have many words for their limits of gas, size and time, so any failure halves the call.
                Err(_) if some.len() >= 2 * MIN_KEYS => {
                    // If one key fails too, their number was not the cause.
                    if !std::mem::replace(&mut has_failed, true) {
                        self.probe().await?;
                    }
                    self.keys_in_call = some.len().div_ceil(2);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(words)
    }

    async fn call(&self, base: B256, keys: &[B256]) -> Result<Vec<U256>, NodeError> {
        let data: Vec<u8> =
            std::iter::once(&base).chain(keys).map(|word| word.0).collect::<Vec<_>>().into_flattened();
        let (node, address) = (self.registry.node(), self.registry.address());
        let output = node.call_with_code(address, BULK_READER_CODE, data.into(), self.at).await?;
        // A node that drops the override can answer with nothing.
        if output.len() != 32 * keys.len() {
            return Err(NONSENSE);
        }
        Ok(output.chunks_exact(32).map(U256::from_be_slice).collect())
    }
}
