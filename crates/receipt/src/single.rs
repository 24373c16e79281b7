//! The receipt of the single strategy, where a record's digest is the data of a transaction of its own.

use alloy_primitives::{Address, B256};
use rootseal_tree::Index;
use serde::{Serialize, Serializer};

use crate::{Digest, Flaw, RECEIPT_VERSION, StreamName, hex::Hex};

pub(crate) const KIND: &str = "single";

/// The claim that a publisher has sent a record's digest to itself, as a transaction's data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SingleReceipt {
    /// The record's stream, which nothing proves.
    pub stream: StreamName,
    /// The record's index, which nothing proves.
    pub index: Index,
    /// The record's canonical text; `None` for whole files and bare digests.
    pub record: Option<String>,
    /// The record's digest.
    pub digest: Digest,
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The transaction's sender.
    pub publisher: Address,
    /// The transaction's hash.
    pub transaction: B256,
    /// A hint: its block, for nodes that no longer find it by hash.
    pub block: Option<u64>,
    /// A hint: the time of that block, in Unix seconds.
    pub timestamp: Option<u64>,
}

impl SingleReceipt {
    /// Checks all that needs no chain.
    pub fn check(&self) -> Result<(), Flaw> {
        crate::receipt::check_record(self.record.as_deref(), self.digest)
    }
}

impl Serialize for SingleReceipt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            version: u64,
            kind: &'static str,
            stream: &'a str,
            index: &'a [u32],
            #[serde(skip_serializing_if = "Option::is_none")]
            record: Option<&'a str>,
            digest: Hex<'a, 32>,
            anchor: AnchorJson<'a>,
        }

        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct AnchorJson<'a> {
            chain_id: u64,
            publisher: Hex<'a, 20>,
            transaction: Hex<'a, 32>,
            #[serde(skip_serializing_if = "Option::is_none")]
            block: Option<u64>,
            #[serde(skip_serializing_if = "Option::is_none")]
            timestamp: Option<u64>,
        }

        Json {
            version: RECEIPT_VERSION,
            kind: KIND,
            stream: self.stream.as_str(),
            index: self.index.entries(),
            record: self.record.as_deref(),
            digest: Hex(&self.digest.0),
            anchor: AnchorJson {
                chain_id: self.chain_id,
                publisher: Hex(&self.publisher.0.0),
                transaction: Hex(&self.transaction.0),
                block: self.block,
                timestamp: self.timestamp,
            },
        }
        .serialize(serializer)
    }
}
