//! Signing and sending.

use std::time::Duration;

use alloy::consensus::{SignableTransaction, TxEip1559, TxEnvelope, TxLegacy, TypedTransaction};
use alloy::eips::{BlockId, Encodable2718};
use alloy::primitives::{Address, B256, Bytes, Signature, keccak256};
use alloy::signers::SignerSync;
use alloy::signers::local::PrivateKeySigner;
use serde::Deserialize;
use tokio::time::{Instant, sleep};

use crate::quantity::Quantity;
use crate::{Call, Fees, Mined, Node, NodeError};

const WAIT: Duration = Duration::from_secs(300);
const FIRST_POLL: Duration = Duration::from_millis(25);
const SLOWEST_POLL: Duration = Duration::from_secs(2);

/// A transaction that is ready to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signed {
    /// Its hash.
    pub hash: B256,
    /// Its EIP-2718 encoding.
    pub raw: Bytes,
}

/// Signs `call` for one chain. Equal arguments give equal bytes.
pub fn sign(
    key: &PrivateKeySigner,
    chain_id: u64,
    nonce: u64,
    gas: u64,
    fees: Fees,
    call: &Call,
) -> Result<Signed, NodeError> {
    let transaction = unsigned(chain_id, nonce, gas, fees, call);
    let signature = key
        .sign_hash_sync(&transaction.signature_hash())
        .map_err(|error| NodeError::Signing(error.to_string()))?;
    Ok(Signed::of(transaction, signature))
}

/// The transaction that makes `call` on one chain, for any signer to sign.
#[doc(hidden)]
pub fn unsigned(chain_id: u64, nonce: u64, gas: u64, fees: Fees, call: &Call) -> TypedTransaction {
    let (to, input, gas_limit) = (call.to.into(), call.data.clone(), gas);
    match fees.tip {
        Some(tip) => TxEip1559 {
            chain_id,
            nonce,
            gas_limit,
            max_fee_per_gas: fees.max_fee,
            max_priority_fee_per_gas: tip.min(fees.max_fee),
            to,
            input,
            ..TxEip1559::default()
        }
        .into(),
        None => {
            let (chain_id, gas_price) = (Some(chain_id), fees.max_fee);
            TxLegacy { chain_id, nonce, gas_limit, gas_price, to, input, ..TxLegacy::default() }.into()
        }
    }
}

impl Signed {
    /// A transaction with its signature.
    #[doc(hidden)]
    pub fn of(transaction: TypedTransaction, signature: Signature) -> Self {
        let raw = TxEnvelope::from(transaction.into_signed(signature)).encoded_2718();
        Self { hash: keccak256(&raw), raw: raw.into() }
    }
}

impl Node {
    /// The gas that `call` needs, with no margin. A revert comes back decoded.
    pub async fn estimate_gas(&self, from: Address, call: &Call) -> Result<u64, NodeError> {
        Ok(self.request::<Quantity<u64>>("eth_estimateGas", (call.to_request(Some(from)),)).await?.0)
    }

    /// As [`estimate_gas`](Self::estimate_gas), on the state of one block and so without what is pending.
    #[doc(hidden)]
    pub async fn estimate_gas_at(&self, from: Address, call: &Call, block: u64) -> Result<u64, NodeError> {
        let params = (call.to_request(Some(from)), BlockId::from(block));
        let gas = match self.request::<Quantity<u64>>("eth_estimateGas", params).await {
            // A few nodes know no block parameter.
            Err(NodeError::Refused { .. }) => self.estimate_gas(from, call).await?,
            answer => answer?.0,
        };
        if gas == 0 { Err(NodeError::Garbled("eth_estimateGas")) } else { Ok(gas) }
    }

    /// The hash of the transaction that `sender` has at `nonce` in a block, if the node shows one.
    #[doc(hidden)]
    pub async fn sent_in(&self, block: u64, sender: Address, nonce: u64) -> Result<Option<B256>, NodeError> {
        /// Other chains add transaction types of their own, so no field but the hash is required.
        #[derive(Debug, Deserialize)]
        struct Sent {
            hash: B256,
            from: Option<Address>,
            nonce: Option<Quantity<u64>>,
        }
        #[derive(Debug, Deserialize)]
        struct Body {
            transactions: Vec<Sent>,
        }
        let body: Option<Body> = self.request("eth_getBlockByNumber", (BlockId::from(block), true)).await?;
        let is_wanted =
            |sent: &Sent| sent.from == Some(sender) && sent.nonce.is_some_and(|sent| sent.0 == nonce);
        Ok(body.and_then(|body| body.transactions.into_iter().find(is_wanted)).map(|sent| sent.hash))
    }

    /// Sends a signed transaction. An error does not prove that it will not be mined.
    pub async fn send_raw(&self, raw: &[u8]) -> Result<B256, NodeError> {
        self.request("eth_sendRawTransaction", (Bytes::copy_from_slice(raw),)).await
    }

    /// Sends one transaction and waits up to five minutes for it to be mined.
    ///
    /// It has no fee ceiling, is never replaced and is stored nowhere, so it suits sandboxes, forks and tests.
    /// On a chain where fees are real, send through a store's publisher.
    ///
    /// One that is mined and fails is [`NodeError::Failed`].
    pub async fn transact(&self, key: &PrivateKeySigner, call: &Call) -> Result<(B256, Mined), NodeError> {
        let chain_id = self.chain_id().await?;
        let gas = self.estimate_gas(key.address(), call).await?;
        let fees = self.fees(&self.head().await?).await?;
        let nonce = self.nonce(key.address(), BlockId::pending()).await?;
        let Signed { hash, raw } = sign(key, chain_id, nonce, gas.saturating_add(gas / 5), fees, call)?;
        if let Err(error) = self.send_raw(&raw).await {
            // The answer may have been lost, or another URL may have taken the transaction first.
            if self.holds(hash).await != Ok(true) {
                return Err(error);
            }
        }
        let mined = self.wait_for(hash).await?;
        if mined.success { Ok((hash, mined)) } else { Err(NodeError::Failed(hash)) }
    }

    async fn wait_for(&self, hash: B256) -> Result<Mined, NodeError> {
        let (deadline, mut pause) = (Instant::now() + WAIT, FIRST_POLL);
        // An outage here is no reason to give up: the transaction is on its way.
        while Instant::now() < deadline {
            // Base gives a receipt before its block is sealed, and until then reads do not show its effect.
            if let Ok(Some(mined)) = self.receipt(hash).await
                && self.head().await.is_ok_and(|head| head.number >= mined.block)
            {
                return Ok(mined);
            }
            sleep(pause).await;
            pause = (pause * 2).min(SLOWEST_POLL);
        }
        Err(NodeError::NotMined(hash))
    }
}
