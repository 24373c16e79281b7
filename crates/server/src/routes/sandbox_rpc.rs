//! A read-only JSON-RPC endpoint on the sandbox, so that a browser can ask it as it would a real node.

use std::sync::Arc;

use alloy::{providers::Provider, rpc::json_rpc::ErrorPayload};
use axum::{
    Json,
    body::Body,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
};
use rootseal_registry::Node;
use serde::Serialize;
use serde_json::Value;
use tokio::sync::Semaphore;
use utoipa::ToSchema;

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
    (status = 200, description = "The JSON-RPC answer, or a list of them", body = RpcAnswers),
    (status = "4XX", description = "The store is not on the sandbox, or the body is bad", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn call(State(app): State<Arc<App>>, body: Body) -> Result<Json<RpcAnswers>, Problem> {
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
            Ok(Json(RpcAnswers::Many(answers)))
        }
        request => Ok(Json(RpcAnswers::One(answer(node, &request).await))),
    }
}

/// A JSON-RPC answer, or a batch's list of them.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(super) enum RpcAnswers {
    One(RpcAnswer),
    Many(Vec<RpcAnswer>),
}

/// It has a result or an error.
#[derive(Serialize, ToSchema)]
pub(super) struct RpcAnswer {
    jsonrpc: &'static str,
    id: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    error: Option<ErrorPayload>,
}

async fn answer(node: &Node, request: &Value) -> RpcAnswer {
    let (result, error) = match ask(node, request).await {
        Ok(result) => (Some(result), None),
        Err(error) => (None, Some(error)),
    };
    RpcAnswer { jsonrpc: "2.0", id: request["id"].clone(), result, error }
}

async fn ask(node: &Node, request: &Value) -> Result<Value, ErrorPayload> {
    let failure = |code, message: &'static str| ErrorPayload { code, message: message.into(), data: None };
    let Some(&method) = READ_ONLY.iter().find(|&&method| request["method"] == method) else {
        return Err(failure(-32601, "this endpoint only reads the sandbox"));
    };
    let _turn = TURN.acquire().await;
    let params = request.get("params").cloned().unwrap_or(Value::Array(Vec::new()));
    let answer = node.provider().client().request(method, params).await;
    answer.map_err(|error| {
        error.as_error_resp().cloned().unwrap_or_else(|| failure(-32603, "the sandbox cannot be read"))
    })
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
