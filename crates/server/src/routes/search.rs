//! Finding records, a page at a time.

use std::sync::Arc;

use axum::{Json, body::Body, extract::State, http::HeaderMap};
use rootseal_log::Match;
use rootseal_tree::Index;
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    parameters::{FileQuery, PageQuery, SelectorQuery},
    schemas,
};
use crate::{app::App, auth::Operator, problem::Problem, query::Params, selection::Selection};

const USUAL_LIMIT: usize = 100;
const MAX_LIMIT: usize = 1000;

/// Some of the selected records, in index order.
#[derive(Serialize, ToSchema)]
pub(super) struct RecordPage {
    records: Vec<Found>,
    /// The `after` of the next page; null on the last.
    #[schema(value_type = Option<String>)]
    next: Option<Index>,
}

/// A record, and where to see it.
#[derive(Serialize, ToSchema)]
struct Found {
    #[serde(flatten)]
    #[schema(value_type = schemas::Match)]
    record: Match,
    /// Its link. A forgotten record has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
}

/// Find records
#[utoipa::path(get, path = "/v1/records", tag = "operator", security(("token" = [])), params(SelectorQuery, PageQuery), responses(
    (status = 200, description = "A page, which may be empty", body = RecordPage),
    (status = "4XX", description = "400: a parameter is unknown or bad. 401, 403: the token", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn find_records(
    _: Operator,
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    params: Params,
) -> Result<Json<RecordPage>, Problem> {
    find(&app, &headers, params, None).await
}

/// Find the records of a file
#[utoipa::path(post, path = "/v1/records/search", tag = "operator", security(("token" = [])),
    params(SelectorQuery, FileQuery, PageQuery),
    request_body(content = Option<String>, content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "A page, which may be empty", body = RecordPage),
        (status = "4XX", description = "As for finding records, and for adding a file", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn find_file(
    _: Operator,
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    params: Params,
    body: Body,
) -> Result<Json<RecordPage>, Problem> {
    find(&app, &headers, params, Some(body)).await
}

async fn find(
    app: &App,
    headers: &HeaderMap,
    mut params: Params,
    body: Option<Body>,
) -> Result<Json<RecordPage>, Problem> {
    let (after, limit) =
        (params.one_with("after", after)?, params.one_with("limit", limit)?.unwrap_or(USUAL_LIMIT));
    let base = app.base_url(headers)?;
    let selector = Selection::take(params, body)?.selector(app).await?;
    let page = app.log.find_page(selector, after, limit).await?;
    let with_url = |record: Match| Found { url: record.link.map(|id| format!("{base}/r/{id}")), record };
    Ok(Json(RecordPage { records: page.records.into_iter().map(with_url).collect(), next: page.next }))
}

fn after(text: &str) -> Result<Index, &'static str> {
    let index = text.parse::<Index>().ok().filter(|_| text.split('.').count() == 3);
    index.ok_or("expected a record's index, such as 3.1.13")
}

fn limit(text: &str) -> Result<usize, String> {
    let limit = text.parse().ok().filter(|limit| (1..=MAX_LIMIT).contains(limit));
    limit.ok_or_else(|| format!("expected a number from 1 to {MAX_LIMIT}"))
}
