//! Receipts by link. They take no token: the id is the key.

use std::sync::Arc;

use axum::{
    Json,
    extract::{Path, State},
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use rootseal_log::Error;
use rootseal_store::Link;
use serde::Serialize;
use utoipa::ToSchema;

use super::{parameters::OnlyQuery, schemas::Receipt};
use crate::{app::App, problem::Problem, qr, query::Params};

/// A record that is stored, and not yet anchored.
#[derive(Serialize, ToSchema)]
struct Pending {
    /// Always `pending`.
    status: &'static str,
    #[schema(example = "3.1.13")]
    index: String,
}

fn unknown() -> Problem {
    Problem::new(StatusCode::NOT_FOUND, "no record has this id")
}

fn link_in(id: &str) -> Result<Link, Problem> {
    id.parse().map_err(|_| unknown())
}

/// Get a record's receipt
///
/// `only` gives a partial receipt, to be passed on as a file. The id itself always opens the whole record.
#[utoipa::path(get, path = "/v1/receipts/{id}", tag = "receipts", params(("id" = String, Path), OnlyQuery), responses(
    (status = 200, description = "The receipt", body = Receipt),
    (status = 400, description = "It has no such fields to show", body = Problem, content_type = "application/problem+json"),
    (status = 202, description = "Not anchored yet", body = Pending),
    (status = 404, description = "No record has this id", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn receipt(
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    let (link, only) = (link_in(&id)?, params.only()?);
    params.refuse_like("only")?;
    match app.log.receipt_by_link(link).await {
        Ok(Some(receipt)) => {
            let partial = only.map(|only| receipt.narrow(&only)).transpose().map_err(Problem::bad_request)?;
            Ok(Json(partial.unwrap_or(receipt)).into_response())
        }
        Err(Error::NotAnchored(index)) => {
            let pending = Pending { status: "pending", index: index.to_string() };
            Ok((StatusCode::ACCEPTED, [(header::RETRY_AFTER, "5")], Json(pending)).into_response())
        }
        Ok(None) => Err(unknown()),
        Err(error) => Err(error.into()),
    }
}

/// Get a record's link as a QR code
#[utoipa::path(get, path = "/v1/receipts/{id}/qr.svg", tag = "receipts", params(("id" = String, Path)), responses(
    (status = 200, description = "The QR code of /r/{id}", content_type = "image/svg+xml"),
    (status = 404, description = "Not an id", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn qr_code(
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    qr::image(&format!("{}/r/{}", app.base_url(&headers)?, link_in(&id)?))
}
