//! A root with its hints, which receipts and dossiers read and write alike.

use alloy_primitives::{Address, B256};
use rootseal_tree::Root;
use serde::Serialize;

use crate::hex::Hex;
use crate::parse::{Member, Raw, optional, required};
use crate::{AnchorRef, ReceiptError};

/// A root that a dossier says is anchored. Only the chain can confirm it, and no hash covers the hints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AnchorClaim {
    /// The snapshot's root.
    pub root: Root,
    /// A hint: the anchor's number among the publisher's, from 1.
    pub sequence: Option<u64>,
    /// A hint: the time of the anchor's block, in Unix seconds.
    pub timestamp: Option<u64>,
    /// A hint: the transaction that published the root. A header leaves it out.
    pub transaction: Option<B256>,
}

impl AnchorClaim {
    /// Takes the `root`, `sequence`, `timestamp` and `transaction` of an object, and what errors call them.
    pub(crate) fn parse(paths: [&'static str; 4], members: [Raw<'_>; 4]) -> Result<Self, ReceiptError> {
        let hint = |at: usize| optional(paths[at], members[at]);
        Ok(Self {
            root: Root(required(paths[0], members[0])?.bytes()?),
            sequence: hint(1).map(Member::integer).transpose()?,
            timestamp: hint(2).map(Member::integer).transpose()?,
            transaction: hint(3).map(Member::bytes::<32>).transpose()?.map(Into::into),
        })
    }

    pub(crate) fn in_log(self, chain_id: u64, registry: Address, publisher: Address) -> AnchorRef {
        let Self { root, sequence, timestamp, transaction } = self;
        AnchorRef { chain_id, registry, publisher, root, sequence, timestamp, transaction }
    }
}

/// A dossier names its log once, in its header, so its anchors leave out the first three.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AnchorJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    chain_id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    registry: Option<Hex<'a, 20>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    publisher: Option<Hex<'a, 20>>,
    root: Hex<'a, 32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sequence: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timestamp: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    transaction: Option<Hex<'a, 32>>,
}

impl<'a> AnchorJson<'a> {
    fn new(
        root: &'a Root,
        sequence: Option<u64>,
        timestamp: Option<u64>,
        transaction: Option<&'a B256>,
    ) -> Self {
        let (root, transaction) = (Hex(&root.0), transaction.map(|hash| Hex(&hash.0)));
        Self { chain_id: None, registry: None, publisher: None, root, sequence, timestamp, transaction }
    }
}

impl<'a> From<&'a AnchorClaim> for AnchorJson<'a> {
    fn from(claim: &'a AnchorClaim) -> Self {
        Self::new(&claim.root, claim.sequence, claim.timestamp, claim.transaction.as_ref())
    }
}

impl<'a> From<&'a AnchorRef> for AnchorJson<'a> {
    fn from(anchor: &'a AnchorRef) -> Self {
        Self {
            chain_id: Some(anchor.chain_id),
            registry: Some(Hex(&anchor.registry.0.0)),
            publisher: Some(Hex(&anchor.publisher.0.0)),
            ..Self::new(&anchor.root, anchor.sequence, anchor.timestamp, anchor.transaction.as_ref())
        }
    }
}
