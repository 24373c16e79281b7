//! Reading the sandbox as one would a real node.

use alloy::providers::Provider;
use rootseal_registry::Node;
use serde_json::Value;
use tokio::sync::Semaphore;

use super::{METHOD_NOT_FOUND, Outcome, failure};

const READ_ONLY: [&str; 12] = [
    "eth_blockNumber",
    "eth_call",
    "eth_chainId",
    "eth_gasPrice",
    "eth_getBalance",
    "eth_getBlockByHash",
    "eth_getBlockByNumber",
    "eth_getCode",
    "eth_getStorageAt",
    "eth_getTransactionByHash",
    "eth_getTransactionCount",
    "eth_getTransactionReceipt",
];

/// Anyone can run code here, so calls take turns and leave the other cores to intake.
static TURN: Semaphore = Semaphore::const_new(1);

pub(super) async fn answer(node: &Node, calls: Vec<Value>) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for call in &calls {
        outcomes.push(ask(node, call).await);
    }
    outcomes
}

async fn ask(node: &Node, call: &Value) -> Outcome {
    let Some(&method) = READ_ONLY.iter().find(|&&method| call["method"] == method) else {
        return Err(failure(METHOD_NOT_FOUND, "this endpoint only reads the sandbox"));
    };
    let _turn = TURN.acquire().await;
    let params = call.get("params").cloned().unwrap_or(Value::Array(Vec::new()));
    let answer = node.provider().client().request(method, params).await;
    answer.map_err(|error| {
        error.as_error_resp().cloned().unwrap_or_else(|| failure(-32603, "the sandbox cannot be read"))
    })
}
