//! The single strategy: a digest as the data of a transaction that the publisher sends to itself.

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{Address, B256, Bytes};
use rootseal_receipt::{Digest, SingleReceipt};
use serde::Deserialize;

use crate::quantity::Quantity;
use crate::{Anchor, Call, Node, NodeError, Trust, Verdict, freshness::head_may_precede};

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
    to: Option<Address>,
    nonce: Option<Quantity<u64>>,
    input: Option<Bytes>,
    block_number: Option<Quantity<u64>>,
}

#[derive(Debug, Deserialize)]
struct Body<T> {
    transactions: Vec<T>,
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
            (found.from, found.to) == (Some(publisher), Some(publisher))
                && found.nonce.is_some_and(|found| found.0 == nonce)
                && found.input.as_ref().is_some_and(|input| input.len() == size_of::<Digest>())
        };
        let transactions = self.full_transactions_in(block).await?.unwrap_or_default();
        Ok(transactions.into_iter().find(is_wanted).map(|found| found.hash))
    }

    async fn full_transactions_in(&self, block: u64) -> Result<Option<Vec<Transaction>>, NodeError> {
        let body: Option<Body<Transaction>> =
            self.request("eth_getBlockByNumber", (BlockNumberOrTag::from(block), true)).await?;
        Ok(body.map(|body| body.transactions))
    }

    /// Whether the node has a transaction, pending or mined.
    pub async fn holds(&self, hash: B256) -> Result<bool, NodeError> {
        Ok(self.transaction(hash).await?.is_some())
    }

    async fn transaction(&self, hash: B256) -> Result<Option<Transaction>, NodeError> {
        self.request("eth_getTransactionByHash", (hash,)).await
    }

    /// A mined transaction and its block: by its hash, or else in the block `hint`, as nodes drop old indexes.
    async fn mined_transaction(
        &self,
        hash: B256,
        hint: Option<u64>,
        head: u64,
    ) -> Result<Option<(Transaction, u64)>, NodeError> {
        let refusal = match self.transaction(hash).await {
            Ok(Some(found @ Transaction { block_number: Some(Quantity(block)), .. }))
                if found.hash == hash =>
            {
                return Ok(Some((found, block)));
            }
            Ok(_) => None,
            Err(error @ NodeError::Refused { .. }) => Some(error),
            Err(error) => return Err(error),
        };
        // Nodes refuse a number past `i64`, and a forged hint must not read as an outage.
        if let Some(block) = hint.filter(|&block| i64::try_from(block).is_ok()) {
            let transactions = self.full_transactions_in(block).await?;
            // A node that has dropped its old blocks cannot say what was not in them.
            if transactions.is_none() && block <= head {
                return Err(lacks_block(block));
            }
            if let Some(found) = transactions.into_iter().flatten().find(|found| found.hash == hash) {
                return Ok(Some((found, block)));
            }
        }
        refusal.map_or(Ok(None), Err)
    }
}

fn lacks_block(number: u64) -> NodeError {
    NodeError::Unreachable(format!("it does not have block {number}"))
}

pub(crate) fn check_offline(receipt: &SingleReceipt, trust: &Trust) -> Result<(), Verdict> {
    receipt.check()?;
    trust.check_publisher(receipt.publisher)
}

pub(crate) async fn ask_chain(
    node: &Node,
    receipt: &SingleReceipt,
    trust: &Trust,
) -> Result<Verdict, NodeError> {
    let chain_id = node.chain_id().await?;
    if chain_id != receipt.chain_id {
        return Ok(Verdict::WrongChain { receipt: receipt.chain_id, node: chain_id });
    }
    let head = node.head().await?;
    let Some((transaction, number)) =
        node.mined_transaction(receipt.transaction, receipt.block, head.number).await?
    else {
        let is_behind = receipt.block.is_none_or(|block| block > head.number)
            && head_may_precede(chain_id, &head, receipt.timestamp);
        let behind = Verdict::NodeBehind { head: head.number, timestamp: head.timestamp };
        return Ok(if is_behind { behind } else { Verdict::NotAnchored });
    };
    let Call { to, data } = Call::single(receipt.publisher, &receipt.digest);
    if (transaction.from, transaction.to, transaction.input) != (to, to, Some(data)) {
        return Ok(Verdict::NotAnchored);
    }
    let block = node.block(number.into()).await?.ok_or_else(|| lacks_block(number))?;
    let inclusion = Anchor { sequence: 0, timestamp: block.timestamp, records: 1, disowned: false };
    let confirmed = node.confirmed_block(&head, trust.confirmations).await?;
    Ok(match confirmed.is_some_and(|confirmed| confirmed.number >= number) {
        true => Verdict::Valid(inclusion),
        false => Verdict::Unconfirmed { anchor: inclusion, needed: trust.confirmations },
    })
}
