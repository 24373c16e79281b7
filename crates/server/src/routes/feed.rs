//! The feed that watchers follow.

use std::{sync::Arc, time::Duration};

use axum::{
    Extension,
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use rootseal_store::FeedCursor;
use rootseal_tree::Index;

use super::parameters::FeedQuery;
use crate::{
    app::App,
    auth::Auditor,
    limits::{Client, Gate, Limiter, Rate},
    problem::Problem,
    query::Params,
};

/// On the pages of a public feed that are asked for without a token.
pub(super) struct Limits {
    rate: Rate,
    gate: Gate,
}

impl Limits {
    pub(super) fn new() -> Self {
        Self { rate: Rate { each: Limiter::new(120, 2), all: Limiter::new(600, 20) }, gate: Gate::new(2, 8) }
    }
}

/// Read a page of the feed: the new segments' inner roots and sizes, and no record
#[utoipa::path(get, path = "/v1/feed", tag = "auditor", security(("token" = [])), params(FeedQuery), responses(
    (status = 200, description = "A seals-only bundle, which ends with `more` if it is full", content(("text/plain"))),
    (status = "4XX", body = Problem, content_type = "application/problem+json",
        description = "400: a parameter. 401, 403: the token, unless the feed is public. 409: the single strategy. 429: too many without a token"),
))]
pub(super) async fn feed(
    auditor: Result<Auditor, Problem>,
    client: Client,
    State(app): State<Arc<App>>,
    Extension(limits): Extension<Arc<Limits>>,
    mut params: Params,
) -> Result<Response, Problem> {
    let busy = |wait| Problem::too_many("too many pages are asked for; try again in a moment", wait);
    let _place = match auditor {
        Ok(Auditor) => None,
        Err(_) if app.options.public_feed => {
            limits.rate.take(client, 1).map_err(busy)?;
            Some(limits.gate.enter(client).ok_or_else(|| busy(Duration::ZERO))?)
        }
        Err(refusal) => return Err(refusal),
    };
    let mut cursor = FeedCursor::default();
    (cursor.after, cursor.resume) = (params.one("after")?.unwrap_or(0), params.one_with("resume", segment)?);
    params.finish()?;
    let page = app.log.feed_page(cursor).await?;
    Ok(([(header::CONTENT_TYPE, "text/plain; charset=utf-8")], page).into_response())
}

fn segment(text: &str) -> Result<(u32, u32), &'static str> {
    match text.parse::<Index>().as_ref().map(Index::entries) {
        Ok(&[stream, segment]) => Ok((stream / 2, segment / 2)),
        _ => Err("expected a segment's index, such as 3.1"),
    }
}
