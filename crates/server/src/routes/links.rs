//! The short links that people pass on, and what becomes of them on the way.

use axum::{
    http::{HeaderMap, StatusCode, Uri, header},
    response::{Html, IntoResponse, Redirect, Response},
};
use percent_encoding::percent_decode_str;
use rootseal_log::ShareId;
use rootseal_store::Link;

use crate::problem::Problem;

const BROKEN_LINK_PAGE: &str = include_str!("broken_link.html");

/// Open a record on the verification page
#[utoipa::path(get, path = "/r/{id}", tag = "receipts", params(("id" = String, Path)), responses(
    (status = 303, description = "To the verification page"),
    (status = 404, description = "Not an id: a page, unless Accept names JSON",
        content((String = "text/html"), (Problem = "application/problem+json"))),
))]
pub(super) async fn open_link(uri: Uri, headers: HeaderMap) -> Response {
    open(&uri, &headers).unwrap_or_else(|| StatusCode::NOT_FOUND.into_response())
}

/// Open a share on the verification page
#[utoipa::path(get, path = "/s/{id}", tag = "shares", params(("id" = String, Path)), responses(
    (status = 303, description = "To the verification page"),
    (status = 404, description = "Not an id: a page, unless Accept names JSON",
        content((String = "text/html"), (Problem = "application/problem+json"))),
))]
pub(super) async fn open_share(uri: Uri, headers: HeaderMap) -> Response {
    open_link(uri, headers).await
}

/// The answer to a path that is, or once was, a link.
pub(super) fn open(uri: &Uri, headers: &HeaderMap) -> Option<Response> {
    let path = uri.path().strip_prefix('/')?;
    let (kind, rest) = path.split_once('/').unwrap_or((path, ""));
    let (fragment, unknown) = match kind {
        "r" | "R" => (id_in::<Link>(rest).map(|id| format!("id={id}")), "no record has this id"),
        "s" | "S" => (id_in::<ShareId>(rest).map(|id| format!("share={id}")), "no share has this id"),
        _ => return None,
    };
    // Relative, so that it works under a proxy's prefix.
    let root = Some("../".repeat(path.matches('/').count())).filter(|up| !up.is_empty());
    let root = root.as_deref().unwrap_or("./");
    Some(match fragment {
        Some(fragment) => Redirect::to(&format!("{root}#{fragment}")).into_response(),
        None if wants_json(headers) => Problem::new(StatusCode::NOT_FOUND, unknown).into_response(),
        None => (StatusCode::NOT_FOUND, Html(BROKEN_LINK_PAGE.replace("{root}", root))).into_response(),
    })
}

/// Sees through what a messenger put around an id, and through a line break within it.
fn id_in<Id: std::str::FromStr>(text: &str) -> Option<Id> {
    let text = percent_decode_str(text).decode_utf8_lossy().to_ascii_lowercase();
    let words: Vec<_> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.first()?.parse().or_else(|_| words.concat().parse()).ok()
}

fn wants_json(headers: &HeaderMap) -> bool {
    let mut accepted = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    accepted.any(|types| types.to_ascii_lowercase().contains("json"))
}
