//! A read-only JSON-RPC endpoint, so that a browser can verify without a node of its own.

use std::sync::Arc;

use alloy::rpc::json_rpc::ErrorPayload;
use axum::{
    Json,
    body::Body,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::{app::App, body, limits::Client, problem::Problem};

const MAX_BODY_BYTES: usize = 1 << 20;
const MAX_BATCH: usize = 100;

/// Read the chain by JSON-RPC
///
/// On a real chain this is a relay to the store's node, which takes only what a verifier asks.
#[utoipa::path(post, path = "/rpc", tag = "receipts", request_body = Object, responses(
    (status = 200, description = "The JSON-RPC answer, or a list of them", body = RpcAnswers),
    (status = "4XX", body = Problem, content_type = "application/problem+json",
        description = "400, 413: the body. 404: there is no relay. 429: past the relay's rate"),
))]
pub(super) async fn call(
    State(app): State<Arc<App>>,
    client: Client,
    body: Body,
) -> Result<Json<RpcAnswers>, Problem> {
    let Some(rpc) = &app.rpc else {
        return Err(Problem::new(
            StatusCode::NOT_FOUND,
            "this store is on a real chain; ask one of its nodes",
        ));
    };
    let _place = rpc.enter(client)?;
    let (calls, is_batch) = match body::json(body, MAX_BODY_BYTES).await? {
        Value::Array(batch) => (batch, true),
        call => (vec![call], false),
    };
    if calls.len() > MAX_BATCH {
        let rule = format_args!("a batch holds at most {MAX_BATCH} calls");
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, rule));
    }
    // JSON-RPC has no other ids, and a tree of values would take far more memory than its text.
    let is_id = |id: &&Value| id.is_string() || id.is_number();
    let ids: Vec<_> =
        calls.iter().map(|call| call.get("id").filter(is_id).cloned().unwrap_or_default()).collect();
    let mut answers =
        ids.into_iter().zip(rpc.answer(client, calls).await?).map(|(id, outcome)| match outcome {
            Ok(result) => RpcAnswer { jsonrpc: "2.0", id, result: Some(result), error: None },
            Err(error) => RpcAnswer { jsonrpc: "2.0", id, result: None, error: Some(error) },
        });
    let only = if is_batch { None } else { answers.next() };
    Ok(Json(only.map_or_else(|| RpcAnswers::Many(answers.collect()), RpcAnswers::One)))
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

/// Let pages on other hosts call /rpc
#[utoipa::path(options, path = "/rpc", tag = "receipts", responses((status = 204, description = "They may")))]
pub(super) async fn preflight() -> impl IntoResponse {
    let allowed = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "POST"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "content-type"),
    ];
    (StatusCode::NO_CONTENT, allowed)
}
