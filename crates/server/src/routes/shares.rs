//! Share links: the operator makes and withdraws them, and whoever has one can read its records.

use std::sync::Arc;

use axum::{
    Json,
    body::Body,
    extract::{Path, State},
    http::{HeaderMap, StatusCode},
    response::Response,
};
use rootseal_log::{Share, ShareId, ShareOptions};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    parameters::{FileQuery, OnlyQuery, PlainQuery, SelectorQuery, ShareQuery},
    schemas,
};
use crate::{app::App, auth::Operator, problem::Problem, qr, query::Params, selection::Selection};

/// A share, and its link.
#[derive(Serialize, ToSchema)]
pub(super) struct LinkedShare {
    #[serde(flatten)]
    #[schema(value_type = schemas::Share)]
    share: Share,
    url: String,
}

fn linked(share: Share, base: &str) -> LinkedShare {
    LinkedShare { url: format!("{base}/s/{}", share.id), share }
}

/// The same for one that was withdrawn.
pub(super) fn unknown() -> Problem {
    Problem::new(StatusCode::NOT_FOUND, "no share has this id")
}

pub(super) fn share_in(id: &str) -> Result<ShareId, Problem> {
    id.parse().map_err(|_| unknown())
}

/// Share the selected records
#[utoipa::path(post, path = "/v1/shares", tag = "shares", security(("token" = [])), params(SelectorQuery, FileQuery, OnlyQuery, PlainQuery, ShareQuery),
    request_body(content = Option<String>, content_type = "application/octet-stream"),
    responses(
        (status = 201, description = "The share", body = LinkedShare),
        (status = "4XX", body = Problem, content_type = "application/problem+json",
            description = "400: a parameter, or no condition. 401, 403: the token. 404: nothing matches"),
    ),
)]
pub(super) async fn create_share(
    _: Operator,
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    mut params: Params,
    body: Body,
) -> Result<(StatusCode, Json<LinkedShare>), Problem> {
    let options = ShareOptions::default().growing(params.one("growing")?.unwrap_or(false));
    let options = params.one::<String>("label")?.into_iter().fold(options, ShareOptions::label);
    let handout = params.handout()?;
    let (base, selection) = (app.base_url(&headers)?, Selection::take(params, Some(body))?);
    let share = app.log.share(handout(selection.selector(&app).await?), options).await?;
    Ok((StatusCode::CREATED, Json(linked(share, &base))))
}

/// List the shares
#[utoipa::path(get, path = "/v1/shares", tag = "shares", security(("token" = [])), responses(
    (status = 200, description = "Those that are not withdrawn", body = Vec<LinkedShare>),
    (status = "4XX", description = "The token is not the operator's", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn list_shares(
    _: Operator,
    State(app): State<Arc<App>>,
    headers: HeaderMap,
) -> Result<Json<Vec<LinkedShare>>, Problem> {
    let base = app.base_url(&headers)?;
    Ok(Json(app.log.shares().await?.into_iter().map(|share| linked(share, &base)).collect()))
}

/// Withdraw a share
#[utoipa::path(delete, path = "/v1/shares/{id}", tag = "shares", security(("token" = [])), params(("id" = String, Path)), responses(
    (status = 204, description = "Its link opens nothing from now on"),
    (status = "4XX", description = "401, 403: the token. 404: no share has this id", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn withdraw_share(
    _: Operator,
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    app.log.withdraw_share(share_in(&id)?).await?.then_some(StatusCode::NO_CONTENT).ok_or_else(unknown)
}

/// Get a share's link as a QR code
#[utoipa::path(get, path = "/v1/shares/{id}/qr.svg", tag = "shares", params(("id" = String, Path)), responses(
    (status = 200, description = "The QR code of /s/{id}", content_type = "image/svg+xml"),
    (status = 404, description = "Not an id", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn share_qr_code(
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    qr::image(&format!("{}/s/{}", app.base_url(&headers)?, share_in(&id)?))
}
