//! The single strategy: a digest as the data of a transaction that the publisher sends to itself.

use alloy::consensus::constants::EMPTY_ROOT_HASH;
use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{Address, B256};
use rootseal_receipt::{Digest, SANDBOX_CHAIN_ID, SingleReceipt};
use serde::{Deserialize, Deserializer};

use crate::quantity::{Data, Quantity};
use crate::{Anchor, Block, Call, DatedVerdict, Node, NodeError, Trust, Verdict, freshness::doubt_about};

impl Call {
    /// The transaction that certifies one digest under the single strategy.
    pub fn single(publisher: Address, digest: &Digest) -> Self {
        Self { to: Some(publisher), data: digest.0.into() }
    }
}

/// Other chains add transaction types of their own, so nothing more is required of one.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Transaction {
    hash: B256,
    from: Option<Address>,
    #[serde(default)]
    to: Recipient,
    nonce: Option<Quantity<u64>>,
    input: Option<Data>,
    block_number: Option<Quantity<u64>>,
    block_hash: Option<B256>,
}

/// A transaction's `to`. Null makes it a contract's creation, while a missing key says nothing.
#[derive(Debug, Default, PartialEq)]
enum Recipient {
    #[default]
    Unstated,
    Stated(Option<Address>),
}

impl<'de> Deserialize<'de> for Recipient {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::deserialize(deserializer).map(Self::Stated)
    }
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Body<T> {
    number: Option<Quantity<u64>>,
    transactions: Vec<T>,
    transactions_root: Option<B256>,
}

/// What a node shows of a transaction.
enum Sighting {
    /// It is in the block of this number.
    Mined(Box<Transaction>, u64),
    Pending,
    /// The node has the whole block that the receipt names, and it is not there.
    NotInBlock,
    Nowhere,
}

impl Node {
    /// The hashes of a block's transactions, if the node has the block.
    pub async fn transactions_in(&self, block: u64) -> Result<Option<Vec<B256>>, NodeError> {
        let body: Option<Body<B256>> =
            self.request("eth_getBlockByNumber", (BlockNumberOrTag::from(block), false)).await?;
        Ok(body.map(|body| body.transactions))
    }

    /// The hash of the transaction that `publisher` has in a block at `nonce`, if it is one of the single strategy.
    pub async fn single_in(
        &self,
        block: u64,
        publisher: Address,
        nonce: u64,
    ) -> Result<Option<B256>, NodeError> {
        let is_wanted = |found: &Transaction| {
            found.from == Some(publisher)
                && found.to == Recipient::Stated(Some(publisher))
                && found.nonce.is_some_and(|found| found.0 == nonce)
                && found.input.as_ref().is_some_and(|input| input.0.len() == size_of::<Digest>())
        };
        let transactions = self.full_transactions_in(block).await?.unwrap_or_default();
        Ok(transactions.into_iter().find(is_wanted).map(|found| found.hash))
    }

    async fn full_transactions_in(&self, block: u64) -> Result<Option<Vec<Transaction>>, NodeError> {
        let body: Option<Body<Transaction>> =
            self.request("eth_getBlockByNumber", (BlockNumberOrTag::from(block), true)).await?;
        if body.as_ref().and_then(|body| body.number).is_some_and(|number| number.0 != block) {
            return Err(NodeError::Garbled("eth_getBlockByNumber"));
        }
        // Some nodes keep the header of a block whose body they have dropped.
        let is_whole =
            |body: &Body<_>| !body.transactions.is_empty() || body.transactions_root == Some(EMPTY_ROOT_HASH);
        Ok(body.filter(is_whole).map(|body| body.transactions))
    }

    /// Whether the node has a transaction, pending or mined.
    pub async fn holds(&self, hash: B256) -> Result<bool, NodeError> {
        Ok(self.transaction(hash).await?.is_some())
    }

    async fn transaction(&self, hash: B256) -> Result<Option<Transaction>, NodeError> {
        self.request("eth_getTransactionByHash", (hash,)).await
    }

    /// Looks for a transaction by its hash, and else in the block `hint`, as nodes drop old indexes.
    async fn look_for(&self, hash: B256, hint: Option<u64>) -> Result<Sighting, NodeError> {
        let by_hash = match self.transaction(hash).await {
            Ok(Some(found)) if found.hash != hash => Err(NodeError::Garbled("eth_getTransactionByHash")),
            Ok(Some(found @ Transaction { block_number: Some(Quantity(block)), .. })) => {
                return Ok(Sighting::Mined(found.into(), block));
            }
            Ok(Some(_)) => Ok(Sighting::Pending),
            Ok(None) => Ok(Sighting::Nowhere),
            Err(error @ NodeError::Refused { .. }) => Err(error),
            Err(error) => return Err(error),
        };
        let Some(block) = hint else { return by_hash };
        let Some(transactions) = self.full_transactions_in(block).await? else { return by_hash };
        match (transactions.into_iter().find(|found| found.hash == hash), by_hash) {
            (Some(found), _) => Ok(Sighting::Mined(found.into(), block)),
            (None, Ok(Sighting::Nowhere)) => Ok(Sighting::NotInBlock),
            (None, by_hash) => by_hash,
        }
    }
}

pub(crate) fn check_offline(receipt: &SingleReceipt, trust: &Trust) -> Result<(), Verdict> {
    receipt.check()?;
    trust.check_publisher(receipt.publisher)
}

pub(crate) async fn ask_chain(
    node: &Node,
    receipt: &SingleReceipt,
    trust: &Trust,
) -> Result<DatedVerdict, NodeError> {
    let chain_id = node.chain_id().await?;
    if chain_id != receipt.chain_id {
        return Ok(Verdict::WrongChain { receipt: receipt.chain_id, node: chain_id }.into());
    }
    let head = node.head().await?;
    Ok(DatedVerdict::at(head, judge(node, &head, receipt, trust).await?))
}

async fn judge(
    node: &Node,
    head: &Block,
    receipt: &SingleReceipt,
    trust: &Trust,
) -> Result<Verdict, NodeError> {
    let behind = Verdict::NodeBehind { head: head.number, timestamp: head.timestamp };
    let reached = receipt.block.filter(|&block| block <= head.number);
    let (transaction, number) = match node.look_for(receipt.transaction, reached).await? {
        Sighting::Mined(transaction, number) => (*transaction, number),
        Sighting::Pending => return Ok(behind),
        Sighting::NotInBlock => return Ok(Verdict::NotAnchored),
        Sighting::Nowhere => {
            let doubt = doubt_about(receipt.chain_id, head, receipt.timestamp);
            return Ok(match (reached, doubt) {
                _ if receipt.chain_id == SANDBOX_CHAIN_ID => Verdict::NotAnchored,
                (Some(block), _) => Verdict::node_lacks(format_args!("block {block}")),
                (None, doubt) if receipt.block.is_some() => doubt.unwrap_or(Verdict::NotAnchored),
                (None, Some(doubt @ Verdict::NodeBehind { .. })) => doubt,
                (None, _) => Verdict::node_lacks(
                    "the transaction, which it may have dropped, and the receipt names no block",
                ),
            });
        }
    };
    if transaction.from.is_none() || transaction.to == Recipient::Unstated || transaction.input.is_none() {
        return Err(NodeError::Garbled("eth_getTransactionByHash"));
    }
    let Call { to, data } = Call::single(receipt.publisher, &receipt.digest);
    if (transaction.from, transaction.to, transaction.input.map(|input| input.0))
        != (to, Recipient::Stated(to), Some(data))
    {
        return Ok(Verdict::NotAnchored);
    }
    let Some(block) = node.block(number.into()).await? else {
        return Ok(Verdict::node_lacks(format_args!("block {number}")));
    };
    // After a reorg, an index may still point into a block that was dropped.
    if transaction.block_hash != Some(block.hash) {
        return Ok(Verdict::node_lacks(format_args!("the transaction in its block {number}")));
    }
    let inclusion = Anchor { sequence: 0, timestamp: block.timestamp, records: 1, disowned: false };
    let confirmed = node.confirmed_block(head, trust.confirmations).await?;
    Ok(match confirmed.is_some_and(|confirmed| confirmed.number >= number) {
        true => Verdict::Valid(inclusion),
        false => Verdict::Unconfirmed { anchor: inclusion, needed: trust.confirmations },
    })
}
