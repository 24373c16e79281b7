//! Dossiers, streamed: any for the operator, and a share's for whoever has its link.

use std::{io, sync::Arc, time::Duration};

use axum::{
    Extension, Json,
    body::Body,
    extract::{Path, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::stream;
use rootseal_log::{Dossier, Error};
use serde::Serialize;
use tokio::{
    sync::Semaphore,
    time::{Instant, timeout},
};
use utoipa::ToSchema;

use super::{
    parameters::{DossierQuery, FileQuery, OnlyQuery, PlainQuery, SelectorQuery},
    shares::{share_in, unknown},
};
use crate::{
    app::App,
    auth::Operator,
    limits::{Client, Gate, Limiter, Rate},
    problem::Problem,
    query::Params,
    selection::Selection,
};

const JSON_LINES: &str = "application/x-ndjson";
/// Shares' dossiers that are written at once. Each has a thread and a connection to the store.
const TURNS: usize = 8;
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// So that slow readers cannot keep every turn.
const LONGEST_TURN: Duration = Duration::from_secs(600);

/// On the dossiers that anyone with a link may ask for.
pub(super) struct Limits {
    rate: Rate,
    gate: Gate,
    turns: Arc<Semaphore>,
}

impl Limits {
    pub(super) fn new() -> Self {
        Self {
            rate: Rate { each: Limiter::new(60, 1), all: Limiter::new(600, 20) },
            gate: Gate::new(4, 128),
            turns: Arc::new(Semaphore::new(TURNS)),
        }
    }

    /// Gives what holds the request's place until it is dropped.
    async fn admit(&self, client: Client) -> Result<impl Send + use<>, Problem> {
        let busy = |wait| Problem::too_many("too many dossiers are asked for; try again in a moment", wait);
        let place = self.gate.enter(client).ok_or_else(|| busy(Duration::ZERO))?;
        self.rate.take(client, 1).map_err(busy)?;
        let turn = timeout(LONGEST_WAIT, self.turns.clone().acquire_owned()).await;
        Ok((place, turn.map_err(|_| busy(LONGEST_WAIT))?))
    }
}

/// None of the records is anchored yet.
#[derive(Serialize, ToSchema)]
struct PendingDossier {
    /// Always `pending`.
    status: &'static str,
}

/// Download a dossier of the selected records
#[utoipa::path(get, path = "/v1/dossier", tag = "operator", security(("token" = [])), params(SelectorQuery, OnlyQuery, PlainQuery, DossierQuery), responses(
    (status = 200, description = "The dossier", content(("application/x-ndjson"), ("text/html")),
        headers(("Rootseal-Waiting" = u64, description = "Selected records that are not anchored yet, and so left out"))),
    (status = 202, description = "None is anchored yet", body = PendingDossier),
    (status = "4XX", body = Problem, content_type = "application/problem+json",
        description = "400: a parameter. 401, 403: the token. 404: nothing matches. 409: the single strategy. 410: all are forgotten"),
))]
pub(super) async fn dossier(
    _: Operator,
    State(app): State<Arc<App>>,
    params: Params,
) -> Result<Response, Problem> {
    download(&app, params, None).await
}

/// Download a dossier of a file's records
#[utoipa::path(post, path = "/v1/dossier", tag = "operator", security(("token" = [])), params(SelectorQuery, FileQuery, OnlyQuery, PlainQuery, DossierQuery),
    request_body(content = Option<String>, content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "The dossier", content(("application/x-ndjson"), ("text/html"))),
        (status = 202, description = "None is anchored yet", body = PendingDossier),
        (status = "4XX", description = "As for GET, and for adding a file", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn dossier_of_file(
    _: Operator,
    State(app): State<Arc<App>>,
    params: Params,
    body: Body,
) -> Result<Response, Problem> {
    download(&app, params, Some(body)).await
}

async fn download(app: &App, mut params: Params, body: Option<Body>) -> Result<Response, Problem> {
    let as_page = params.one_with("as", |kind| match kind {
        "jsonl" | "html" => Ok(kind == "html"),
        _ => Err("expected jsonl or html"),
    })?;
    let handout = params.handout()?(Selection::take(params, body)?.selector(app).await?);
    let (dossier, media_type, name) = if as_page == Some(true) {
        (app.log.dossier_page(handout).await, "text/html; charset=utf-8", "dossier.html")
    } else {
        (app.log.dossier(handout).await, JSON_LINES, "dossier.jsonl")
    };
    let Some(dossier) = unless_pending(dossier)? else { return Ok(pending()) };
    let disposition = [(header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""))];
    Ok((disposition, streamed(dossier, media_type, (), None)).into_response())
}

/// Get a share's dossier
///
/// It takes no token: the id is the key. Nothing proves its two headers.
#[utoipa::path(get, path = "/v1/shares/{id}/dossier", tag = "shares", params(("id" = String, Path)), responses(
    (status = 200, description = "The dossier", content_type = "application/x-ndjson", headers(
        ("Rootseal-Waiting" = u64, description = "Selected records that are not anchored yet, and so left out"),
        ("Rootseal-Growing" = bool, description = "Whether records that match later join it"),
    )),
    (status = 202, description = "None is anchored yet", body = PendingDossier),
    (status = "4XX", body = Problem, content_type = "application/problem+json",
        description = "404: unknown or withdrawn. 410: all its records are forgotten. 429: too many requests"),
))]
pub(super) async fn shared_dossier(
    State(app): State<Arc<App>>,
    Extension(limits): Extension<Arc<Limits>>,
    client: Client,
    Path(id): Path<String>,
    params: Params,
) -> Result<Response, Problem> {
    // What a share shows is fixed when it is made.
    params.refuse_like("only")?;
    let id = share_in(&id)?;
    let place = limits.admit(client).await?;
    let (share, handout) = app.log.shared(id).await?.ok_or_else(unknown)?;
    // The search goes on if the client hangs up, so it keeps the place.
    let (dossier, place) = tokio::spawn(async move { (app.log.dossier(handout).await, place) }).await?;
    let dossier = match dossier {
        // A forgotten record matches no value. And a growing share's code can be printed before its first record.
        Err(Error::NothingSelected) if share.records > 0 => Err(Error::AllForgotten),
        Err(Error::NothingSelected) => Err(Error::NoneAnchored(0)),
        Err(Error::NothingToShow) if share.growing => Err(Error::NoneAnchored(0)),
        other => other,
    };
    let Some(dossier) = unless_pending(dossier)? else { return Ok(pending()) };
    let body = streamed(dossier, JSON_LINES, place, Some(Instant::now() + LONGEST_TURN));
    Ok(([("rootseal-growing", share.growing.to_string())], body).into_response())
}

fn unless_pending(dossier: Result<Dossier, Error>) -> Result<Option<Dossier>, Problem> {
    match dossier {
        Ok(dossier) => Ok(Some(dossier)),
        Err(Error::NoneAnchored(_)) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

fn pending() -> Response {
    (StatusCode::ACCEPTED, [(header::RETRY_AFTER, "5")], Json(PendingDossier { status: "pending" }))
        .into_response()
}

/// A failure on the way breaks the connection, so that no client takes a part for the whole.
fn streamed(
    dossier: Dossier,
    media_type: &'static str,
    place: impl Send + 'static,
    deadline: Option<Instant>,
) -> Response {
    let waiting = [("rootseal-waiting", dossier.totals().waiting.to_string())];
    let pieces = stream::try_unfold((dossier, place), move |(mut dossier, place)| async move {
        if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let piece =
            dossier.next().await.inspect_err(|error| tracing::error!(%error, "a dossier was cut short"));
        Ok::<_, io::Error>(piece.map_err(io::Error::other)?.map(|piece| (piece, (dossier, place))))
    });
    ([(header::CONTENT_TYPE, media_type)], waiting, Body::from_stream(pieces)).into_response()
}
