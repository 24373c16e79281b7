//! A read-only JSON-RPC endpoint on the sandbox, so that a browser can ask it as it would a real node.

use std::sync::Arc;

use alloy::providers::Provider;
use axum::{
    Json,
    body::Body,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
};
use rootseal_registry::Node;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use crate::{app::App, body, problem::Problem};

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
const MAX_BODY_BYTES: usize = 1 << 20;
const MAX_BATCH: usize = 100;

/// Anyone can run code here, so calls take turns and leave the other cores to intake.
static TURN: Semaphore = Semaphore::const_new(1);

/// Read the sandbox by JSON-RPC
#[utoipa::path(post, path = "/rpc", tag = "receipts", request_body = Object, responses(
    (status = 200, description = "The JSON-RPC answer, or a list of them", body = Object),
    (status = "4XX", description = "The store is not on the sandbox, or the body is bad", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn call(State(app): State<Arc<App>>, body: Body) -> Result<Json<Value>, Problem> {
    let Some(node) = &app.sandbox else {
        return Err(Problem::new(
            StatusCode::NOT_FOUND,
            "this store is on a real chain; ask one of its nodes",
        ));
    };
    match body::json(body, MAX_BODY_BYTES).await? {
        Value::Array(batch) if batch.len() > MAX_BATCH => Err(Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format_args!("a batch holds at most {MAX_BATCH} calls"),
        )),
        Value::Array(batch) => {
            let mut answers = Vec::new();
            for request in &batch {
                answers.push(answer(node, request).await);
            }
            Ok(Json(answers.into()))
        }
        request => Ok(Json(answer(node, &request).await)),
    }
}

async fn answer(node: &Node, request: &Value) -> Value {
    let failure = |error: Value| json!({ "jsonrpc": "2.0", "id": request["id"], "error": error });
    let Some(&method) = READ_ONLY.iter().find(|&&method| request["method"] == method) else {
        return failure(json!({ "code": -32601, "message": "this endpoint only reads the sandbox" }));
    };
    let _turn = TURN.acquire().await;
    let params = request.get("params").cloned().unwrap_or(json!([]));
    match node.provider().client().request::<_, Value>(method, params).await {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": request["id"], "result": result }),
        Err(error) => failure(match error.as_error_resp() {
            Some(payload) => json!(payload),
            None => json!({ "code": -32603, "message": "the sandbox cannot be read" }),
        }),
    }
}

/// Let pages on other hosts call /rpc
#[utoipa::path(options, path = "/rpc", tag = "receipts", responses((status = 204, description = "They may")))]
pub(super) async fn preflight() -> impl IntoResponse {
    let allowed = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "POST"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type"),
    ];
    (StatusCode::NO_CONTENT, allowed)
}
