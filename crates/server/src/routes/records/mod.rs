//! Intake over HTTP. An answer is sent only once its records are durable.

mod answer;
mod parse;

use std::sync::Arc;

use axum::{
    Json,
    body::Body,
    extract::{Path, State},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use rootseal_log::Reservation;
use rootseal_receipt::StreamName;
use rootseal_store::{Appended, Store, Submission};
use serde::Serialize;
use utoipa::ToSchema;

use self::parse::{Parsed, Parser, Shape};
use super::{parameters::FieldsQuery, schemas::Digests};
use crate::{app::App, auth::Writer, body, problem::Problem, query::Params};

const MAX_BODY_BYTES: usize = 32 << 20;
const MAX_KEY_BYTES: usize = 255;
/// A longer body is parsed and hashed off the runtime's threads.
const INLINE_BYTES: usize = 8 << 10;

/// A stored record.
#[derive(Serialize, ToSchema)]
pub(crate) struct Ticket {
    /// The key to its receipt. Whoever has it can read the record.
    id: String,
    /// Its permanent index.
    #[schema(example = "3.1.13")]
    index: String,
}

impl From<&rootseal_store::Ticket> for Ticket {
    fn from(ticket: &rootseal_store::Ticket) -> Self {
        Self { id: ticket.link.to_string(), index: ticket.index.to_string() }
    }
}

/// One ticket for one record; for a batch, a list in its order.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Tickets {
    One(Ticket),
    Many(Vec<Ticket>),
}

/// Add a JSON record, or a batch as JSON Lines
///
/// A batch is stored whole or not at all. With a JSON Lines media type the answer is always a list.
#[utoipa::path(post, path = "/v1/streams/{name}/records", tag = "intake", security(("token" = [])),
    params(
        ("name" = String, Path, description = "The stream: 1 to 200 bytes"),
        ("Idempotency-Key" = Option<String>, Header, description = "Makes the request safe to repeat; per stream"),
        FieldsQuery,
    ),
    request_body(content((Object = "application/json"), (String = "application/x-ndjson"))),
    responses(
        (status = 200, description = "Stored durably, now or before under the same key", body = Tickets),
        (status = "4XX", body = Problem, content_type = "application/problem+json", description = "Nothing was stored. \
            400: bad JSON or nesting. 401, 403: the token. 408: too slow. 409: the key was used for other records. \
            410: a record was forgotten. 413: too large. 429: the queue is full"),
    ),
)]
pub(super) async fn add_records(
    writer: Writer,
    State(app): State<Arc<App>>,
    Path(name): Path<String>,
    mut params: Params,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Problem> {
    let parse = if is_json_lines(&headers) { parse::json_lines } else { parse::json_or_lines };
    let fields = params.one("fields")?;
    params.refuse_like("fields")?;
    add(&app, &writer, &name, &headers, body, parse, fields).await
}

/// Add bare digests, for records that the service never sees
///
/// `{"digest": "0x…"}` is answered with one ticket. A JSON list of digests, or text with one on each line, with a list.
#[utoipa::path(post, path = "/v1/streams/{name}/digests", tag = "intake", security(("token" = [])),
    params(("name" = String, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body(content((Digests = "application/json"), (String = "text/plain"))),
    responses(
        (status = 200, description = "Stored durably, now or before under the same key", body = Tickets),
        (status = "4XX", description = "Nothing was stored; as for records", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn add_digests(
    writer: Writer,
    State(app): State<Arc<App>>,
    Path(name): Path<String>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Problem> {
    add(&app, &writer, &name, &headers, body, parse::digests, None).await
}

fn is_json_lines(headers: &HeaderMap) -> bool {
    let media_type =
        headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let media_type = media_type.to_ascii_lowercase();
    ["ndjson", "jsonl", "json-lines"].iter().any(|name| media_type.contains(name))
}

async fn add(
    app: &App,
    writer: &Writer,
    name: &str,
    headers: &HeaderMap,
    body: Body,
    parse: Parser,
    fields: Option<bool>,
) -> Result<Response, Problem> {
    let stream = StreamName::new(name).map_err(Problem::bad_request)?;
    writer.may_write(&stream)?;
    let key = headers.get("idempotency-key").cloned();
    if key.as_ref().is_some_and(|key| !(1..=MAX_KEY_BYTES).contains(&key.len())) {
        return Err(Problem::bad_request(format_args!("an Idempotency-Key has 1 to {MAX_KEY_BYTES} bytes")));
    }
    if headers.get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "send the body uncompressed"));
    }
    let mut room = app.reserve()?;
    let bytes = body::read(body, MAX_BODY_BYTES, |more| Ok(room.grow(more)?)).await?;

    let is_short = bytes.len() <= INLINE_BYTES;
    let store = app.log.store().clone();
    let prepare = move || prepare(&store, stream, key, Parsed::of(bytes, room, parse)?, fields);
    let (submission, shape, room) = if is_short {
        prepare()?
    } else {
        // The thread has the turn and the room, as it goes on if the client leaves.
        let turn = app.parsers.clone().acquire_owned().await;
        tokio::task::spawn_blocking(move || (prepare(), turn).0).await??
    };
    let (appended, room) = app.log.submit(submission, room).await?;
    let (tickets, is_replay) = match appended {
        Appended::Stored(tickets) => (tickets, false),
        Appended::Repeated(tickets) => (tickets, true),
        Appended::Conflict(_) => {
            return Err(Problem::new(
                StatusCode::CONFLICT,
                "this Idempotency-Key was used in this stream for other records",
            ));
        }
        // Naming it would tell a producer, in one request, which of a batch of guesses was forgotten.
        Appended::Forgotten(_) => {
            let detail = "a record of this request was forgotten in this stream and may not be added again; nothing was stored";
            return Err(Problem::new(StatusCode::GONE, detail));
        }
    };
    let answer = match (shape, tickets.as_slice()) {
        (Shape::One, [ticket]) => Json(Tickets::One(ticket.into())).into_response(),
        (_, few) if few.len() <= answer::PIECE => {
            Json(Tickets::Many(few.iter().map(Ticket::from).collect())).into_response()
        }
        _ => answer::in_pieces(tickets, room),
    };
    Ok((is_replay.then_some([("idempotent-replayed", "true")]), answer).into_response())
}

fn prepare(
    store: &Store,
    stream: StreamName,
    key: Option<HeaderValue>,
    parsed: Parsed,
    fields: Option<bool>,
) -> Result<(Submission, Shape, Reservation), Problem> {
    let submission = store.submission(stream, parsed.records(), fields)?;
    // Prefixed, so that a producer's key cannot meet one that the service makes for a check-in or a broker's message.
    let keyed = key
        .into_iter()
        .fold(submission, |submission, key| submission.with_key(&[b"http:", key.as_bytes()].concat()));
    Ok((keyed, parsed.shape, parsed.room))
}
