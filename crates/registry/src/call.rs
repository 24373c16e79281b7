//! What a transaction does, apart from who sends it and at what price.

use alloy::consensus::{Transaction as _, TxEnvelope};
use alloy::eips::Decodable2718;
use alloy::primitives::{Address, Bytes};
use serde::Serialize;

/// What a transaction does. It carries no ether.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The contract to call, or `None` to create one.
    pub to: Option<Address>,
    /// The calldata or creation code.
    pub data: Bytes,
}

impl Call {
    /// What a signed transaction does, if `raw` is one.
    #[doc(hidden)]
    pub fn of_signed(raw: &[u8]) -> Option<Self> {
        let signed = TxEnvelope::decode_2718_exact(raw).ok()?;
        Some(Self { to: signed.to(), data: signed.input().clone() })
    }

    pub(crate) fn to_request(&self, from: Option<Address>) -> CallRequest {
        CallRequest { data: self.data.clone(), from, to: self.to }
    }
}

/// A call as `eth_call` and `eth_estimateGas` take it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct CallRequest {
    /// Every node reads `data`; older ones ignore its newer name, `input`.
    data: Bytes,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Address>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Address>,
}
