//! Signing through a service's JSON-RPC.

use std::time::Duration;

use alloy::{
    consensus::{Transaction, TxEnvelope, TypedTransaction},
    eips::{Decodable2718, Typed2718},
    primitives::{Address, Bytes, Signature, U64, U128},
    providers::Provider,
    rpc::json_rpc::{RpcRecv, RpcSend},
};
use rootseal_registry::{Node, NodeError};
use serde::{Deserialize, Serialize};

use crate::PublishError;

/// A person may have to approve the request.
const SIGNING_TIMEOUT: Duration = Duration::from_secs(120);
/// The keys are listed before any deadline of the user's begins.
const LISTING_TIMEOUT: Duration = Duration::from_secs(10);
const NO_SUCH_METHOD: i64 = -32601;

/// The service's URL. Each request connects anew, as a key is used from more than one runtime.
#[derive(Clone)]
pub(super) struct Remote(String);

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    from: Address,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Address>,
    chain_id: Option<U64>,
    nonce: U64,
    gas: U64,
    value: U64,
    data: Bytes,
    #[serde(skip_serializing_if = "Option::is_none")]
    gas_price: Option<U128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_fee_per_gas: Option<U128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_priority_fee_per_gas: Option<U128>,
}

/// Web3Signer and anvil give the bytes, and geth and Clef an object that holds them.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Answer {
    Raw(Bytes),
    Object { raw: Bytes },
}

impl Remote {
    pub(super) fn at(url: &str) -> Result<Self, NodeError> {
        let remote = Self(url.to_owned());
        match remote.connect(LISTING_TIMEOUT) {
            Err(NodeError::BadUrl(_)) => {
                Err(NodeError::Signing("the signer's URL must start with http:// or https://".into()))
            }
            connected => connected.map(|_| remote),
        }
    }

    pub(super) async fn addresses(&self) -> Result<Vec<Address>, PublishError> {
        self.ask(["eth_accounts", "account_list"], [(); 0], LISTING_TIMEOUT).await
    }

    pub(super) async fn sign(
        &self,
        from: Address,
        wanted: &TypedTransaction,
    ) -> Result<Signature, PublishError> {
        let tip = wanted.max_priority_fee_per_gas();
        let request = Request {
            from,
            to: wanted.to(),
            chain_id: wanted.chain_id().map(U64::from),
            nonce: U64::from(wanted.nonce()),
            gas: U64::from(wanted.gas_limit()),
            value: U64::ZERO,
            data: wanted.input().clone(),
            gas_price: wanted.gas_price().map(U128::from),
            max_fee_per_gas: tip.map(|_| U128::from(wanted.max_fee_per_gas())),
            max_priority_fee_per_gas: tip.map(U128::from),
        };
        let (Answer::Raw(raw) | Answer::Object { raw }) =
            self.ask(["eth_signTransaction", "account_signTransaction"], (request,), SIGNING_TIMEOUT).await?;
        let signed = TxEnvelope::decode_2718_exact(&raw)
            .map_err(|_| NodeError::Signing("the signer's answer is not a signed transaction".into()))?;
        match changed_field(wanted, &signed) {
            Some(field) => {
                Err(NodeError::Signing(format!("the signer changed the transaction's {field}")).into())
            }
            None => Ok(*signed.signature()),
        }
    }

    fn connect(&self, timeout: Duration) -> Result<Node, NodeError> {
        Node::http_with_timeout(std::slice::from_ref(&self.0), timeout)
    }

    /// Asks by the method's usual name, and then by Clef's.
    async fn ask<R: RpcRecv>(
        &self,
        [usual, clef]: [&'static str; 2],
        params: impl RpcSend,
        timeout: Duration,
    ) -> Result<R, PublishError> {
        let node = self.connect(timeout)?;
        let request = async |method| {
            let answer = node.provider().client().request(method, params.clone()).await;
            answer.map_err(|error| NodeError::from_rpc(method, error))
        };
        let answer = match request(usual).await {
            Err(NodeError::Refused { code: NO_SUCH_METHOD, .. }) => request(clef).await,
            answer => answer,
        };
        answer.map_err(|error| match error {
            NodeError::Unreachable(cause) => PublishError::SignerUnreachable(cause),
            NodeError::Refused { message, .. } => {
                NodeError::Signing(format!("the signer refused: {message}")).into()
            }
            _ => NodeError::Signing("the signer's answer makes no sense".into()).into(),
        })
    }
}

/// The first field in which the two differ.
fn changed_field(wanted: &TypedTransaction, signed: &TxEnvelope) -> Option<&'static str> {
    let fields = [
        ("type", wanted.ty() == signed.ty()),
        ("chain id", wanted.chain_id() == signed.chain_id()),
        ("nonce", wanted.nonce() == signed.nonce()),
        ("recipient", wanted.kind() == signed.kind()),
        ("value", wanted.value() == signed.value()),
        ("data", wanted.input() == signed.input()),
        ("gas limit", wanted.gas_limit() == signed.gas_limit()),
        ("fee cap", wanted.max_fee_per_gas() == signed.max_fee_per_gas()),
        ("tip", wanted.max_priority_fee_per_gas() == signed.max_priority_fee_per_gas()),
        ("access list", wanted.access_list() == signed.access_list()),
    ];
    fields.into_iter().find_map(|(field, is_equal)| (!is_equal).then_some(field))
}
