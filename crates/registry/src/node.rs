//! Reading a chain.

use std::fmt;
use std::time::Duration;

use alloy::eips::{BlockId, BlockNumberOrTag};
use alloy::primitives::{Address, B256, Bytes, U256};
use alloy::providers::{Provider, RootProvider};
use alloy::rpc::client::RpcClient;
use alloy::rpc::json_rpc::{RpcRecv, RpcSend};
use alloy::transports::IntoBoxTransport;
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Deserialize;

use crate::http::Http;
use crate::quantity::{Data, Quantity};
use crate::{Call, Confirmations, Fees, NodeError};

const TIMEOUT: Duration = Duration::from_secs(30);
const NO_PARAMS: [(); 0] = [];
/// The execution API's error code for a `finalized` block that does not exist.
const UNKNOWN_BLOCK: i64 = -39001;

/// A connection to one chain. Clones share it.
#[derive(Clone)]
pub struct Node {
    provider: RootProvider,
    http: Option<Http>,
}

/// The parts of a block header that every EVM chain has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// Its height.
    pub number: u64,
    /// Its hash.
    pub hash: B256,
    /// Seconds since 1970.
    pub timestamp: u64,
    /// Wei per gas; `None` on a chain without EIP-1559.
    pub base_fee: Option<u64>,
}

/// How a mined transaction ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mined {
    /// The number of its block.
    pub block: u64,
    /// False if it reverted or ran out of gas.
    pub success: bool,
    /// The gas paid for.
    pub gas_used: u64,
    /// Wei paid per gas, if the node says.
    pub gas_price: Option<u128>,
    /// Wei that a rollup charged on top, for its data.
    pub l1_fee: u128,
    /// The contract that it created.
    pub contract: Option<Address>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct BlockJson {
    number: Quantity<u64>,
    hash: B256,
    timestamp: Quantity<u64>,
    base_fee_per_gas: Option<Quantity<u64>>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ReceiptJson {
    block_number: Option<Quantity<u64>>,
    status: Option<Quantity<u64>>,
    gas_used: Quantity<u64>,
    effective_gas_price: Option<Quantity<u128>>,
    l1_fee: Option<Quantity<u128>>,
    contract_address: Option<Address>,
}

impl Node {
    /// Connects through any alloy transport, such as the sandbox.
    pub fn new(transport: impl IntoBoxTransport) -> Self {
        Self { provider: RootProvider::new(RpcClient::new(transport, false)), http: None }
    }

    fn over(http: Http) -> Self {
        Self { http: Some(http.clone()), ..Self::new(http) }
    }

    /// A connection to each of the other URLs, for what the one in use answers but cannot tell.
    pub(crate) fn others(&self) -> Vec<Self> {
        self.http.iter().flat_map(Http::others).map(Self::new).collect()
    }

    /// Connects over HTTP or HTTPS. When a URL fails, the next is tried. Nothing is sent yet.
    pub fn http(urls: &[String]) -> Result<Self, NodeError> {
        Self::http_with_timeout(urls, TIMEOUT)
    }

    /// As [`http`](Self::http), with another limit than 30 seconds for each request to each URL.
    pub fn http_with_timeout(urls: &[String], timeout: Duration) -> Result<Self, NodeError> {
        Http::new(urls, timeout, None).map(Self::over)
    }

    /// As [`http`](Self::http), but among several URLs those of another chain than this are passed over.
    pub fn http_on_chain(urls: &[String], chain_id: u64) -> Result<Self, NodeError> {
        Http::new(urls, TIMEOUT, Some(chain_id)).map(Self::over)
    }

    /// Asks first, from now on, the URL at this place in [`others`](Self::others).
    pub(crate) fn prefer_other(&self, place: usize) {
        self.http.iter().for_each(|http| http.prefer_other(place));
    }

    /// The alloy provider underneath, which has no fillers. [`NodeError::from_rpc`] converts its errors.
    pub fn provider(&self) -> &RootProvider {
        &self.provider
    }

    pub(crate) async fn request<R: RpcRecv>(
        &self,
        method: &'static str,
        params: impl RpcSend,
    ) -> Result<R, NodeError> {
        self.provider
            .client()
            .request(method, params)
            .await
            .map_err(|error| NodeError::from_rpc(method, error))
    }

    /// The chain's EIP-155 id.
    pub async fn chain_id(&self) -> Result<u64, NodeError> {
        Ok(self.request::<Quantity<u64>>("eth_chainId", NO_PARAMS).await?.0)
    }

    /// A block, if the node has it.
    pub async fn block(&self, which: BlockNumberOrTag) -> Result<Option<Block>, NodeError> {
        let block: Option<BlockJson> = self.request("eth_getBlockByNumber", (which, false)).await?;
        let Some(block) = block else { return Ok(None) };
        let number = block.number.0;
        if which.as_number().is_some_and(|asked| asked != number) {
            return Err(NodeError::Garbled("eth_getBlockByNumber"));
        }
        let base_fee = block.base_fee_per_gas.map(|fee| fee.0);
        Ok(Some(Block { number, hash: block.hash, timestamp: block.timestamp.0, base_fee }))
    }

    /// The node's latest block.
    pub async fn head(&self) -> Result<Block, NodeError> {
        self.block(BlockNumberOrTag::Latest).await?.ok_or(NodeError::Garbled("eth_getBlockByNumber"))
    }

    /// The newest block, no newer than `head`, that has these confirmations; `None` if there is none yet.
    pub async fn confirmed_block(
        &self,
        head: &Block,
        confirmations: Confirmations,
    ) -> Result<Option<Block>, NodeError> {
        match confirmations {
            Confirmations::Blocks(0 | 1) => Ok(Some(*head)),
            Confirmations::Blocks(depth) => match head.number.checked_sub(depth - 1) {
                Some(number) => self.block(number.into()).await,
                None => Ok(None),
            },
            Confirmations::Finalized => match self.block(BlockNumberOrTag::Finalized).await {
                Ok(block) => Ok(block.map(|block| if block.number > head.number { *head } else { block })),
                // Until a block is final, geth answers "finalized block not found" rather than null.
                Err(NodeError::Refused { code, message })
                    if code == UNKNOWN_BLOCK || message.contains("finalized block not found") =>
                {
                    Ok(None)
                }
                Err(error) => Err(error),
            },
        }
    }

    /// Suggests fees for the blocks after `head`: the market's tip, and room for the base fee to double.
    pub async fn fees(&self, head: &Block) -> Result<Fees, NodeError> {
        let gas_price = async || {
            Ok::<u128, NodeError>(self.request::<Quantity<u128>>("eth_gasPrice", NO_PARAMS).await?.0)
        };
        let Some(base_fee) = head.base_fee.map(u128::from) else {
            return Ok(Fees { max_fee: gas_price().await?, tip: None });
        };
        let suggested = match self.request::<Quantity<u128>>("eth_maxPriorityFeePerGas", NO_PARAMS).await {
            Ok(tip) => tip.0,
            Err(NodeError::Refused { .. }) => 0,
            Err(error) => return Err(error),
        };
        // The sandbox has no pool, and so no least tip.
        if suggested > 0 || self.chain_id().await? == SANDBOX_CHAIN_ID {
            return Ok(Fees::with_tip(base_fee, suggested));
        }
        Ok(Fees::without_suggested_tip(base_fee, gas_price().await?))
    }

    /// How a transaction ended. `None` does not prove that it is unmined: nodes lag, and forget old hashes.
    pub async fn receipt(&self, hash: B256) -> Result<Option<Mined>, NodeError> {
        const METHOD: &str = "eth_getTransactionReceipt";
        let receipt: ReceiptJson = match self.request(METHOD, (hash,)).await {
            Ok(Some(receipt)) => receipt,
            Ok(None) => return Ok(None),
            Err(NodeError::Refused { message, .. }) if message.contains("indexing is in progress") => {
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        let Some(block) = receipt.block_number else { return Ok(None) };
        Ok(Some(Mined {
            block: block.0,
            success: receipt.status.ok_or(NodeError::Garbled(METHOD))?.0 != 0,
            gas_used: receipt.gas_used.0,
            gas_price: receipt.effective_gas_price.map(|price| price.0),
            l1_fee: receipt.l1_fee.map_or(0, |fee| fee.0),
            contract: receipt.contract_address,
        }))
    }

    /// How many transactions `account` had sent, which is its next nonce.
    pub async fn nonce(&self, account: Address, at: BlockId) -> Result<u64, NodeError> {
        Ok(self.request::<Quantity<u64>>("eth_getTransactionCount", (account, at)).await?.0)
    }

    /// An account's balance in wei.
    pub async fn balance(&self, account: Address, at: BlockId) -> Result<U256, NodeError> {
        Ok(self.request::<Quantity<U256>>("eth_getBalance", (account, at)).await?.0)
    }

    /// An account's code; empty unless it is a contract.
    pub async fn code(&self, account: Address, at: BlockId) -> Result<Bytes, NodeError> {
        Ok(self.request::<Data>("eth_getCode", (account, at)).await?.0)
    }

    pub(crate) async fn call(&self, call: &Call, at: BlockId) -> Result<Bytes, NodeError> {
        Ok(self.request::<Data>("eth_call", (call.to_request(None), at)).await?.0)
    }

    /// Calls `to` as if it had this code, and its own storage.
    pub(crate) async fn call_with_code(
        &self,
        to: Address,
        code: &'static [u8],
        data: Bytes,
        at: BlockId,
    ) -> Result<Bytes, NodeError> {
        let overrides = serde_json::json!({ format!("{to:#x}"): { "code": Bytes::from_static(code) } });
        let request = Call { to: Some(to), data }.to_request(None);
        Ok(self.request::<Data>("eth_call", (request, at, overrides)).await?.0)
    }

    /// The outputs of `calls` from one JSON-RPC batch, with `None` for each that it left unanswered.
    pub(crate) async fn call_batch(&self, calls: &[Call], at: BlockId) -> Vec<Option<Bytes>> {
        let mut batch = alloy::rpc::client::BatchRequest::new(self.provider.client());
        let waiters: Vec<_> = calls
            .iter()
            .map(|call| batch.add_call::<_, Data>("eth_call", &(call.to_request(None), at)))
            .collect();
        let sent = batch.send().await.is_ok();
        let mut outputs = Vec::with_capacity(calls.len());
        for waiter in waiters {
            outputs.push(match waiter {
                Ok(waiter) if sent => waiter.await.ok().map(|data| data.0),
                _ => None,
            });
        }
        outputs
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node").finish_non_exhaustive()
    }
}
