//! The JSON-RPC methods.

use alloy::eips::{BlockId, BlockNumberOrTag};
use alloy::primitives::{B256, U64, U256};
use alloy::rpc::types::{Filter, FilterBlockOption};
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::chain::{BASE_FEE, BLOCK_GAS, Block, Chain};
use crate::error::RequestError;
use crate::render::to_json;
use crate::{evm, miner, render};

const MAX_LOGS: usize = 10_000;
const MAX_FEE_HISTORY: u64 = 1024;
const MAX_PERCENTILES: usize = 100;

pub(crate) struct Params<'a>(Vec<&'a RawValue>);

impl<'a> Params<'a> {
    pub(crate) fn parse(raw: Option<&'a RawValue>) -> Result<Self, RequestError> {
        let list: Option<Vec<_>> = serde_json::from_str(raw.map_or("null", RawValue::get))
            .map_err(|_| RequestError::BadParam { position: 0, cause: "params must be an array".into() })?;
        Ok(Self(list.unwrap_or_default()))
    }

    /// An absent parameter reads as null, which only an `Option` accepts.
    pub(crate) fn get<T: DeserializeOwned>(&self, position: usize) -> Result<T, RequestError> {
        serde_json::from_str(self.0.get(position).map_or("null", |raw| raw.get()))
            .map_err(|error| RequestError::BadParam { position, cause: error.to_string() })
    }

    fn block<'c>(&self, position: usize, chain: &'c Chain) -> Result<&'c Block, RequestError> {
        existing(chain, self.get::<Option<BlockId>>(position)?.unwrap_or_default())
    }
}

fn existing(chain: &Chain, id: BlockId) -> Result<&Block, RequestError> {
    chain.block(id).ok_or_else(|| RequestError::refused("header not found"))
}

pub(crate) fn answer(
    chain: &mut Chain,
    method: &str,
    params: Option<&RawValue>,
) -> Result<Value, RequestError> {
    let params = Params::parse(params)?;
    let account = || Ok::<_, RequestError>(chain.account(params.get(0)?, params.block(1, chain)?.number));
    let block = |id: BlockId| {
        let full = params.get::<Option<bool>>(1)?.unwrap_or(false);
        Ok::<_, RequestError>(
            chain.block(id).map_or(Ok(Value::Null), |block| render::block(block, full, chain.rules))?,
        )
    };
    Ok(match method {
        "eth_chainId" => to_json(U64::from(SANDBOX_CHAIN_ID)),
        "eth_blockNumber" => to_json(U64::from(chain.head().number)),
        "eth_getBlockByNumber" => block(params.get::<BlockNumberOrTag>(0)?.into())?,
        "eth_getBlockByHash" => block(params.get::<B256>(0)?.into())?,
        "eth_getBalance" => to_json(account()?.balance),
        "eth_getTransactionCount" => to_json(U64::from(account()?.nonce)),
        "eth_getCode" => to_json(account()?.code.unwrap_or_default().original_bytes()),
        "eth_getStorageAt" => {
            to_json(B256::from(chain.slot(params.get(0)?, params.get(1)?, params.block(2, chain)?.number)))
        }
        "eth_call" => {
            let overrides = params.get::<Option<evm::Overrides>>(2)?.unwrap_or_default();
            to_json(evm::call(chain, params.block(1, chain)?, &params.get(0)?, &overrides)?)
        }
        "eth_estimateGas" => {
            to_json(U64::from(evm::estimate_gas(chain, params.block(1, chain)?, &params.get(0)?)?))
        }
        "eth_gasPrice" => to_json(U64::from(BASE_FEE)),
        "eth_maxPriorityFeePerGas" => to_json(U64::ZERO),
        "eth_feeHistory" => fee_history(chain, &params)?,
        "eth_sendRawTransaction" => to_json(miner::mine(chain, &params.get(0)?)?),
        "eth_getTransactionReceipt" => match chain.transaction(params.get(0)?) {
            Some((block, mined)) => render::receipt(block, mined)?,
            None => Value::Null,
        },
        "eth_getTransactionByHash" => match chain.transaction(params.get(0)?) {
            Some((block, mined)) => render::transaction(block, mined)?,
            None => Value::Null,
        },
        "eth_getLogs" => logs(chain, &params.get(0)?)?,
        _ => return Err(RequestError::UnknownMethod(method.into())),
    })
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FeeHistory {
    oldest_block: U64,
    base_fee_per_gas: Vec<U64>,
    gas_used_ratio: Vec<f64>,
    reward: Vec<Vec<U256>>,
}

fn fee_history(chain: &Chain, params: &Params<'_>) -> Result<Value, RequestError> {
    let newest = params.block(1, chain)?.number;
    let count = params.get::<U256>(0)?.saturating_to::<u64>().min(MAX_FEE_HISTORY).min(newest + 1);
    let percentiles = params.get::<Option<Vec<f64>>>(2)?.map_or(0, |list| list.len());
    if percentiles > MAX_PERCENTILES {
        return Err(RequestError::BadParam {
            position: 2,
            cause: format!("over {MAX_PERCENTILES} percentiles"),
        });
    }
    let oldest = newest + 1 - count;
    let (ratios, rewards): (Vec<_>, Vec<_>) = (oldest..=newest)
        .filter_map(|number| chain.numbered(number))
        .map(|block| {
            let (gas, price) = block.mined.as_ref().map_or((0, 0), |mined| (mined.gas_used, mined.gas_price));
            let tip = U256::from(price.saturating_sub(BASE_FEE.into()));
            (gas as f64 / BLOCK_GAS as f64, vec![tip; percentiles])
        })
        .unzip();
    Ok(to_json(FeeHistory {
        oldest_block: U64::from(oldest),
        base_fee_per_gas: vec![U64::from(BASE_FEE); ratios.len() + 1],
        gas_used_ratio: ratios,
        reward: rewards,
    }))
}

fn logs(chain: &Chain, filter: &Filter) -> Result<Value, RequestError> {
    let (first, last) = match filter.block_option {
        FilterBlockOption::AtBlockHash(hash) => {
            let number = existing(chain, hash.into())?.number;
            (number, number)
        }
        FilterBlockOption::Range { from_block, to_block } => {
            (chain.number_of(from_block.unwrap_or_default()), chain.number_of(to_block.unwrap_or_default()))
        }
    };
    let mut found = Vec::new();
    for block in (first..=last).map_while(|number| chain.numbered(number)) {
        let Some(mined) = &block.mined else { continue };
        for (position, _) in mined.logs.iter().enumerate().filter(|(_, log)| filter.matches(log)) {
            if found.len() == MAX_LOGS {
                return Err(RequestError::Refused(format!("query returned more than {MAX_LOGS} results")));
            }
            found.push(render::log(block, mined, position));
        }
    }
    Ok(to_json(found))
}
