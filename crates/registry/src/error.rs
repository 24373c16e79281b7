use alloy::primitives::{Address, B256, Bytes};
use alloy::rpc::json_rpc::{ErrorPayload, RpcError};
use alloy::sol_types::{SolInterface, decode_revert_reason};
use alloy::transports::TransportError;

use crate::abi::IRootsealRegistryErrors as Errors;
use crate::text::printable;

/// Why a request to a node failed. Text from the node is short and printable, and holds no RPC URL.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum NodeError {
    #[error("{0}; give an RPC URL that starts with http:// or https://")]
    BadUrl(String),
    #[error("cannot reach the node: {0}")]
    Unreachable(String),
    #[error("the node refused the request: {message} (code {code})")]
    Refused { code: i64, message: String },
    #[error("the contract refused the call: {0}")]
    Reverted(Revert),
    #[error("the node's answer to {0} makes no sense; check that the URL is an Ethereum JSON-RPC endpoint")]
    Garbled(&'static str),
    #[error("the node shows no registry at {0}; check the address and the chain, or deploy one")]
    NoRegistry(Address),
    #[error("cannot sign the transaction: {0}")]
    Signing(String),
    #[error("transaction {0} was sent but is not mined yet; look it up before sending another")]
    NotMined(B256),
    #[error("transaction {0} was mined but failed, so it changed nothing")]
    Failed(B256),
}

/// The reason that a contract gave for reverting.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Revert {
    #[error("{sender} may not publish for {publisher}; use the publisher's key or its signer's")]
    NotAuthorized { publisher: Address, sender: Address },
    #[error("the next anchor is number {expected}, not {actual}")]
    WrongSequence { expected: u64, actual: u64 },
    #[error("this root is already anchor {sequence}")]
    RootAlreadyAnchored { sequence: u64 },
    #[error("the publisher has no anchor {sequence}")]
    NoSuchAnchor { sequence: u64 },
    #[error("{0}")]
    Other(String),
}

impl Revert {
    fn of(payload: &ErrorPayload) -> Option<Self> {
        // Nethermind puts a word before the hex; other nodes nest it in an object.
        let plain = payload.data.as_ref().and_then(|data| serde_json::from_str::<&str>(data.get()).ok());
        let data = plain
            .and_then(|text| text.trim_start_matches("Reverted ").parse::<Bytes>().ok())
            .or_else(|| payload.as_revert_data())
            .unwrap_or_default();
        Some(match Errors::abi_decode(&data) {
            Ok(Errors::NotAuthorized(e)) => Self::NotAuthorized { publisher: e.publisher, sender: e.sender },
            Ok(Errors::WrongSequence(e)) => Self::WrongSequence { expected: e.expected, actual: e.actual },
            Ok(Errors::RootAlreadyAnchored(e)) => Self::RootAlreadyAnchored { sequence: e.sequence },
            Ok(Errors::NoSuchAnchor(e)) => Self::NoSuchAnchor { sequence: e.sequence },
            Err(_) if payload.message.to_lowercase().contains("execution reverted") => {
                let reason = decode_revert_reason(&data).filter(|reason| !reason.is_empty());
                Self::Other(printable(reason.as_deref().unwrap_or(&payload.message)))
            }
            Err(_) => return None,
        })
    }
}

impl NodeError {
    /// Whether the cause may pass by itself, or with another node.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Unreachable(_) | Self::Refused { .. } | Self::Garbled(_) | Self::NotMined(_))
    }

    /// Classifies an error of [`Node::provider`](crate::Node::provider) from a request for `method`.
    pub fn from_rpc(method: &'static str, error: TransportError) -> Self {
        match error {
            RpcError::ErrorResp(payload) => match Revert::of(&payload) {
                Some(revert) => Self::Reverted(revert),
                None => Self::Refused { code: payload.code, message: printable(&payload.message) },
            },
            RpcError::Transport(cause) => Self::Unreachable(printable(&cause.to_string())),
            _ => Self::Garbled(method),
        }
    }
}
