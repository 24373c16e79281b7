//! What the relay passes on. A call is taken apart and built anew, so that nothing unread reaches the node.

use std::collections::HashMap;

use alloy::{
    eips::{BlockId, BlockNumberOrTag},
    primitives::{Address, B256, Bytes, U64, U256},
    rpc::json_rpc::ErrorPayload,
    sol_types::SolCall,
};
use rootseal_registry::{BULK_READER_CODE, abi};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{METHOD_NOT_FOUND, failure};

const MAX_GAS: u64 = 16_000_000;
/// The longest proof has 8 levels of 31 siblings.
const MAX_VIEW_BYTES: usize = 16 << 10;
const KEYS_PER_UNIT: u64 = 100;
const WHOLE_BLOCK_UNITS: u64 = 10;
const VIEWS: [[u8; 4]; 4] = [
    abi::checkCall::SELECTOR,
    abi::anchorOfCall::SELECTOR,
    abi::anchorCountCall::SELECTOR,
    abi::isDisownedCall::SELECTOR,
];

/// A call that a verifier makes.
pub(super) enum Question {
    Header(BlockNumberOrTag),
    /// A block's transactions, for the single strategy.
    Transactions(u64),
    Transaction(B256),
    /// Its answer is one hex value.
    Value {
        method: &'static str,
        params: Value,
        units: u64,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Call {
    to: Address,
    #[serde(alias = "input")]
    data: Bytes,
    gas: Option<U64>,
}

#[derive(Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Override {
    code: Bytes,
}

impl Question {
    /// `registry` is the store's; the single strategy has none.
    pub(super) fn of(call: &Value, registry: Option<Address>) -> Result<Self, ErrorPayload> {
        let params = &call["params"];
        let value = |method, params| Self::Value { method, params, units: 1 };
        Ok(match (call["method"].as_str().unwrap_or_default(), registry) {
            ("eth_chainId", _) => value("eth_chainId", json!([])),
            ("eth_blockNumber", _) => value("eth_blockNumber", json!([])),
            ("eth_getBlockByNumber", _) => match (param(params, 0)?, param(params, 1)?, registry) {
                (BlockNumberOrTag::Pending, ..) => return Err(refusal(NOT_PENDING)),
                (block, None | Some(false), _) => Self::Header(block),
                (BlockNumberOrTag::Number(number), Some(true), None) => Self::Transactions(number),
                _ => return Err(refusal("the relay gives only this block's header")),
            },
            ("eth_getTransactionByHash", None) => Self::Transaction(param(params, 0)?),
            ("eth_getCode", Some(registry)) => {
                require_registry(param(params, 0)?, registry)?;
                value("eth_getCode", json!([registry, block(params, 1)?]))
            }
            ("eth_getStorageAt", Some(registry)) => {
                require_registry(param(params, 0)?, registry)?;
                let slot = B256::from(param::<U256>(params, 1)?);
                value("eth_getStorageAt", json!([registry, slot, block(params, 2)?]))
            }
            ("eth_call", Some(registry)) => Self::call(params, registry)?,
            _ => return Err(failure(METHOD_NOT_FOUND, "the relay takes only what a verifier asks")),
        })
    }

    fn call(params: &Value, registry: Address) -> Result<Self, ErrorPayload> {
        let Call { to, data, gas } = param(params, 0)?;
        require_registry(to, registry)?;
        if !params[3].is_null() {
            return Err(refusal("the relay takes no block override"));
        }
        let gas = U64::from(gas.map_or(MAX_GAS, |gas| gas.to::<u64>().min(MAX_GAS)));
        let (call, at) = (json!({ "to": to, "data": data, "gas": gas }), block(params, 1)?);
        let reader = Override { code: Bytes::from_static(BULK_READER_CODE) };
        let (params, units) = match param::<Option<HashMap<Address, Override>>>(params, 2)? {
            None if data.len() <= MAX_VIEW_BYTES && VIEWS.iter().any(|view| data.starts_with(view)) => {
                (json!([call, at]), 1)
            }
            None => return Err(refusal("the relay calls only the views that a verifier needs")),
            Some(overrides) if overrides.len() == 1 && overrides.get(&registry) == Some(&reader) => {
                let overrides = json!({ format!("{registry:#x}"): { "code": reader.code } });
                (json!([call, at, overrides]), 1 + data.len() as u64 / 32 / KEYS_PER_UNIT)
            }
            Some(_) => return Err(refusal("the relay takes no state override but the registry's reader")),
        };
        Ok(Self::Value { method: "eth_call", params, units })
    }

    /// What it counts towards the rates.
    pub(super) fn units(&self) -> u64 {
        match self {
            Self::Header(_) | Self::Transaction(_) => 1,
            Self::Transactions(_) => WHOLE_BLOCK_UNITS,
            Self::Value { units, .. } => *units,
        }
    }
}

const NOT_PENDING: &str = "the relay reads only mined blocks";

fn refusal(message: &'static str) -> ErrorPayload {
    failure(-32602, message)
}

/// An absent parameter reads as null, which only an `Option` accepts.
fn param<T: DeserializeOwned>(params: &Value, position: usize) -> Result<T, ErrorPayload> {
    T::deserialize(&params[position]).map_err(|_| ErrorPayload {
        message: format!("parameter {} is not as a verifier sends it", position + 1).into(),
        ..refusal("")
    })
}

fn block(params: &Value, position: usize) -> Result<BlockId, ErrorPayload> {
    let block = param::<Option<BlockId>>(params, position)?.unwrap_or_default();
    if block.is_pending() { Err(refusal(NOT_PENDING)) } else { Ok(block) }
}

fn require_registry(address: Address, registry: Address) -> Result<(), ErrorPayload> {
    (address == registry).then_some(()).ok_or_else(|| refusal("the relay reads only this store's registry"))
}
