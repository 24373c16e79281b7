//! Publishing on request, and the service's state.

use std::sync::Arc;

use axum::{
    Json,
    extract::{Query, State},
    http::{StatusCode, header},
    response::IntoResponse,
};
use rootseal_log::InboxStatus;
use rootseal_publisher::{LogStatus, Wei};
use rootseal_registry::Statement;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::schemas;
use crate::{app::App, auth::Operator, problem::Problem, rpc::Rpc};

const MAX_LISTED: u32 = 10_000;

/// What a request to publish will cover.
#[derive(Serialize, ToSchema)]
pub(super) struct Requested {
    /// Records in the log; all will be anchored.
    records: u64,
    /// Those of them that are not anchored yet. With none, no transaction is sent.
    waiting: u64,
}

/// Certify now
#[utoipa::path(post, path = "/v1/publish", tag = "operator", security(("token" = [])), responses(
    (status = 202, description = "The request is stored; receipts turn from pending once the anchor is confirmed", body = Requested),
    (status = "4XX", description = "The token is not the operator's", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn publish(
    _: Operator,
    State(app): State<Arc<App>>,
) -> Result<(StatusCode, Json<Requested>), Problem> {
    let summary = app.log.request_publishing().await?;
    Ok((StatusCode::ACCEPTED, Json(Requested { records: summary.records, waiting: summary.waiting })))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Listing {
    /// List at most this many streams and anchors: 100 unless given, and never over 10,000.
    limit: Option<u32>,
}

/// The log's status, and this instance's.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct ServiceStatus {
    #[serde(flatten)]
    log: LogStatus,
    /// What the paying account held when this instance last read the chain.
    #[schema(value_type = Option<String>)]
    balance_wei: Option<Wei>,
    /// Publishing has stopped, and needs the operator.
    halted: bool,
    /// No record waits longer than this before it is published.
    every_seconds: f64,
    /// The folder that this instance watches, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    inbox: Option<InboxStatus>,
}

/// The answer to a health check.
#[derive(Serialize, ToSchema)]
pub(super) struct Alive {
    /// `ok` or `ready`.
    status: &'static str,
}

/// Get streams, waiting records, the attempt in flight, anchors and spend
#[utoipa::path(get, path = "/v1/status", tag = "operator", security(("token" = [])), params(Listing), responses(
    (status = 200, description = "The log's status, and this instance's", body = ServiceStatus),
    (status = "4XX", description = "The token is not the operator's", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn status(
    _: Operator,
    State(app): State<Arc<App>>,
    Query(listing): Query<Listing>,
) -> Result<Json<ServiceStatus>, Problem> {
    let log = app.log.status_listing(listing.limit.unwrap_or(100).min(MAX_LISTED)).await?;
    let (health, every_seconds) = (app.health(), app.options.every.as_secs_f64());
    Ok(Json(ServiceStatus {
        log,
        balance_wei: health.balance,
        halted: health.is_halted,
        every_seconds,
        inbox: app.inbox(),
    }))
}

/// What the service says of its chain. A verifier takes it as a suggestion only.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct Chain {
    chain_id: u64,
    /// Null under the single strategy.
    registry: Option<String>,
    publisher: String,
    sandbox: bool,
    /// A public node, perhaps relative to the service's root; null if the operator offers none.
    rpc: Option<String>,
    /// Whether `rpc` is the service's own relay, whose answers are the operator's word.
    relay: bool,
}

/// Get the chain that the service anchors on
#[utoipa::path(get, path = "/v1/chain", tag = "receipts", responses((status = 200, description = "The chain", body = Chain)))]
pub(super) async fn chain(State(app): State<Arc<App>>) -> Json<Chain> {
    let profile = app.log.profile();
    Json(Chain {
        chain_id: profile.chain_id,
        registry: profile.registry.map(|registry| registry.to_string()),
        publisher: profile.publisher.to_string(),
        sandbox: profile.sandbox,
        rpc: app.options.public_rpc.clone().or(app.rpc.as_ref().map(|_| "rpc".into())),
        relay: matches!(app.rpc, Some(Rpc::Relay(_))),
    })
}

/// Get the site's name and publisher
#[utoipa::path(get, path = "/.well-known/rootseal.json", tag = "receipts", responses(
    (status = 200, description = "The statement", body = schemas::Statement),
))]
pub(super) async fn statement(State(app): State<Arc<App>>) -> Json<Statement> {
    Json(app.log.statement())
}

/// Ask whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "monitoring", responses((status = 200, description = "It is", body = Alive)))]
pub(super) async fn health() -> Json<Alive> {
    Json(Alive { status: "ok" })
}

/// Ask whether records can be stored
///
/// A chain that is down does not count: records are still taken, and anchored later.
#[utoipa::path(get, path = "/readyz", tag = "monitoring", responses(
    (status = 200, description = "The store takes writes", body = Alive),
    (status = "5XX", description = "It does not", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn readiness(State(app): State<Arc<App>>) -> Result<Json<Alive>, Problem> {
    // A balancer looks for 503, whatever the cause.
    app.check_writable().await.map_err(Problem::unavailable)?;
    Ok(Json(Alive { status: "ready" }))
}

/// Get Prometheus metrics
///
/// It answers even while the store does not, with `rootseal_store_up 0` and the values that were last read.
#[utoipa::path(get, path = "/metrics", tag = "monitoring", responses(
    (status = 200, description = "The metrics", content_type = "application/openmetrics-text"),
))]
pub(super) async fn metrics(State(app): State<Arc<App>>) -> impl IntoResponse {
    let media_type = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, media_type)], crate::metrics::render(&app).await)
}
