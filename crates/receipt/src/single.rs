//! The receipt of the single strategy, where a record's digest is the data of a transaction of its own.

use std::ops::Deref;

use alloy_primitives::{Address, B256};
use rootseal_tree::Index;
use serde::{Serialize, Serializer};

use crate::{Digest, Flaw, RECEIPT_VERSION, Receipt, StreamName, hex::Hex};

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

/// A receipt of either strategy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum AnyReceipt {
    /// The record is under an anchored root.
    Tree(Receipt),
    /// The record's digest is in a transaction of its own.
    Single(SingleReceipt),
}

/// A receipt of either strategy, or a reference or smart pointer to one.
pub trait ToAnyReceipt {
    /// Copies the receipt.
    fn to_any_receipt(&self) -> AnyReceipt;
}

impl ToAnyReceipt for Receipt {
    fn to_any_receipt(&self) -> AnyReceipt {
        AnyReceipt::Tree(self.clone())
    }
}

impl ToAnyReceipt for SingleReceipt {
    fn to_any_receipt(&self) -> AnyReceipt {
        AnyReceipt::Single(self.clone())
    }
}

impl ToAnyReceipt for AnyReceipt {
    fn to_any_receipt(&self) -> AnyReceipt {
        self.clone()
    }
}

// A generic parameter gets no deref coercion, so this stands in for it.
impl<P: Deref<Target: ToAnyReceipt> + ?Sized> ToAnyReceipt for P {
    fn to_any_receipt(&self) -> AnyReceipt {
        P::Target::to_any_receipt(self)
    }
}

/// Reads one part that both kinds have.
macro_rules! either {
    ($receipt:expr, $tree:ident => $of_tree:expr, $single:ident => $of_single:expr) => {
        match $receipt {
            AnyReceipt::Tree($tree) => $of_tree,
            AnyReceipt::Single($single) => $of_single,
        }
    };
}

impl AnyReceipt {
    /// The receipt, if it is of the tree strategy.
    pub fn into_tree(self) -> Option<Receipt> {
        either!(self, tree => Some(tree), _single => None)
    }

    /// Checks all that needs no chain.
    pub fn check(&self) -> Result<(), Flaw> {
        either!(self, tree => tree.check().map(drop), single => single.check())
    }

    /// The record's stream.
    pub fn stream(&self) -> &StreamName {
        either!(self, tree => &tree.stream, single => &single.stream)
    }

    /// The entries of the record's index, as the receipt gives them.
    pub fn index(&self) -> &[u32] {
        either!(self, tree => &tree.proof.index, single => single.index.entries())
    }

    /// The record's index. `None` if the receipt's entries are not those of an index.
    pub fn record_index(&self) -> Option<Index> {
        Index::new(self.index()).ok()
    }

    /// The record's canonical text.
    pub fn record(&self) -> Option<&str> {
        either!(self, tree => tree.record.as_deref(), single => single.record.as_deref())
    }

    /// The record's digest.
    pub fn digest(&self) -> Digest {
        either!(self, tree => tree.digest, single => single.digest)
    }

    /// The chain that the receipt names.
    pub fn chain_id(&self) -> u64 {
        either!(self, tree => tree.anchor.chain_id, single => single.chain_id)
    }

    /// The publisher that the receipt names.
    pub fn publisher(&self) -> Address {
        either!(self, tree => tree.anchor.publisher, single => single.publisher)
    }
}
