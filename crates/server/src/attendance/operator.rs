//! Creating, listing and closing events, and showing their codes.

use std::{ops::RangeInclusive, sync::Arc};

use axum::{
    Json,
    body::Body,
    extract::{Path, State},
    http::{HeaderMap, StatusCode},
};
use jiff::Timestamp;
use rootseal_receipt::StreamName;
use rootseal_store::{Store, StoreError, random_bytes};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    MAX_BODY_BYTES,
    codes::Codes,
    due::streams_of,
    event::{Event, VERSION, show_time},
};
use crate::{app::App, auth::Operator, body, clock::now, problem::Problem, qr};

/// An event, or without `endsAt` an attraction.
#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct NewEvent {
    /// Also its stream's name: 1 to 200 bytes.
    title: String,
    /// When check-in closes and certification fires, in RFC 3339.
    #[schema(example = "2030-06-01T22:00:00+02:00")]
    ends_at: Option<String>,
    /// Certify a check-in within this time, if that is sooner than the service would.
    every_seconds: Option<u32>,
    /// Change the code this often: 2 to 3,600. Without it the code is fixed, for printing.
    rotate_seconds: Option<u32>,
    /// The place's offset from UTC, which says when an attraction's day begins.
    #[serde(default)]
    utc_offset_minutes: i16,
}

/// An event or attraction, as its operator sees it.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct EventReport {
    id: String,
    title: String,
    /// `event` or `attraction`.
    kind: &'static str,
    open: bool,
    /// When check-in closes or closed.
    ends_at: Option<String>,
    every_seconds: Option<u32>,
    rotate_seconds: Option<u32>,
    /// Records in its stream.
    check_ins: u64,
    /// Those of them that are not anchored yet.
    waiting: u64,
    /// Lets its holder see the event's codes, and nothing else.
    display_key: String,
}

fn report(store: &Store, events: Vec<Event>) -> Result<Vec<EventReport>, StoreError> {
    let (streams, now) = (streams_of(store, &events)?, now());
    let report = |event: Event| EventReport {
        kind: if event.ends_at.is_some() { "event" } else { "attraction" },
        open: event.is_open(now),
        ends_at: event.end().map(show_time),
        every_seconds: event.every_seconds,
        rotate_seconds: event.rotate_seconds,
        check_ins: streams.get(&event.title).map_or(0, |stream| stream.records),
        waiting: streams.get(&event.title).map_or(0, |stream| stream.waiting),
        display_key: Codes(store, &event).display_key(),
        id: event.id,
        title: event.title,
    };
    Ok(events.into_iter().map(report).collect())
}

impl NewEvent {
    fn check(self, store: &Store) -> Result<Event, Problem> {
        let title = StreamName::new(self.title.trim())
            .map_err(|cause| Problem::bad_request(format_args!("the title names a stream, and {cause}")))?;
        within("everySeconds", self.every_seconds.map(i64::from), 1..=366 * 86_400)?;
        within("rotateSeconds", self.rotate_seconds.map(i64::from), 2..=3600)?;
        within("utcOffsetMinutes", Some(self.utc_offset_minutes.into()), -720..=840)?;
        Ok(Event {
            version: VERSION,
            id: Event::id_for(store, title.as_str()),
            title: title.to_string(),
            secret: random_bytes::<32>()?.into(),
            created_at: now(),
            ends_at: self.ends_at.as_deref().map(future_time).transpose()?,
            every_seconds: self.every_seconds,
            rotate_seconds: self.rotate_seconds,
            utc_offset_minutes: self.utc_offset_minutes,
            closed_at: None,
        })
    }
}

fn within(field: &str, value: Option<i64>, range: RangeInclusive<i64>) -> Result<(), Problem> {
    match value.filter(|value| !range.contains(value)) {
        Some(value) => Err(Problem::bad_request(format_args!(
            "{field} is {value}; use {} to {}",
            range.start(),
            range.end()
        ))),
        None => Ok(()),
    }
}

fn future_time(text: &str) -> Result<u64, Problem> {
    let time: Timestamp = text.parse().map_err(|_| {
        Problem::bad_request("endsAt is a time with its offset, such as 2030-06-01T22:00:00Z")
    })?;
    let millis = u64::try_from(time.as_millisecond()).ok().filter(|&millis| millis > now());
    millis.ok_or_else(|| Problem::bad_request("the end has already passed; choose a later time"))
}

/// Create an event or an attraction
#[utoipa::path(post, path = "/v1/events", tag = "attendance", security(("token" = [])), request_body = NewEvent, responses(
    (status = 201, description = "Check-in is open", body = EventReport),
    (status = "4XX", body = Problem, content_type = "application/problem+json",
        description = "400: a field. 401, 403: the token. 409: the title is taken"),
))]
pub(super) async fn create_event(
    _: Operator,
    State(app): State<Arc<App>>,
    body: Body,
) -> Result<(StatusCode, Json<EventReport>), Problem> {
    let event = body::json::<NewEvent>(body, MAX_BODY_BYTES).await?.check(app.log.store())?;
    let insert =
        move |store: &Store| Ok(if event.insert(store)? { report(store, vec![event])?.pop() } else { None });
    let taken = || {
        Problem::new(
            StatusCode::CONFLICT,
            "another event or attraction has this title; add a date or a place to it",
        )
    };
    Ok((StatusCode::CREATED, Json(app.with_store(insert).await?.ok_or_else(taken)?)))
}

/// List events and attractions, newest first
#[utoipa::path(get, path = "/v1/events", tag = "attendance", security(("token" = [])), responses(
    (status = 200, description = "All of them", body = Vec<EventReport>),
    (status = "4XX", description = "The token is not the operator's", body = Problem, content_type = "application/problem+json"),
))]
pub(super) async fn list_events(
    _: Operator,
    State(app): State<Arc<App>>,
) -> Result<Json<Vec<EventReport>>, Problem> {
    let list = |store: &Store| {
        let mut events = Event::all(store)?;
        events.sort_by_key(|event| std::cmp::Reverse(event.created_at));
        report(store, events)
    };
    app.with_store(list).await.map(Json)
}

/// Close check-in for good, and certify what is waiting
#[utoipa::path(post, path = "/v1/events/{id}/close", tag = "attendance", security(("token" = [])), params(("id" = String, Path)),
    responses(
        (status = 200, description = "It is closed", body = EventReport),
        (status = "4XX", description = "401, 403: the token. 404: the id", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn close_event(
    _: Operator,
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
) -> Result<Json<EventReport>, Problem> {
    let close = move |store: &Store| {
        Event::load(store, &id)?.map(|event| event.close(store, now())).transpose()?;
        Ok(report(store, Vec::from_iter(Event::load(store, &id)?))?.pop())
    };
    let closed = app.with_store(close).await?;
    app.log.nudge();
    closed.map(Json).ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, "no event has this id"))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct CodeRequest {
    display_key: String,
}

/// What a poster or a screen shows.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct Poster {
    title: String,
    open: bool,
    ends_at: Option<String>,
    /// The check-in page, with the code in its fragment.
    url: String,
    /// That address as a QR code.
    svg: String,
    /// Milliseconds until the code changes; null if it is fixed.
    changes_in: Option<u64>,
}

/// Get an event's current QR code
#[utoipa::path(post, path = "/v1/events/{id}/code", tag = "attendance", params(("id" = String, Path)), request_body = CodeRequest,
    responses(
        (status = 200, description = "The code", body = Poster),
        (status = 403, description = "The id or the key is wrong", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn show_code(
    State(app): State<Arc<App>>,
    Path(id): Path<String>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Poster>, Problem> {
    let request: CodeRequest = body::json(body, MAX_BODY_BYTES).await?;
    let event = app.with_store(move |store| Event::load(store, &id)).await?;
    let event = event
        .filter(|event| Codes(app.log.store(), event).is_display_key(&request.display_key))
        .ok_or_else(|| {
            Problem::new(
                StatusCode::FORBIDDEN,
                "this link shows no event; open it again from the operator's page",
            )
        })?;
    let (codes, now) = (Codes(app.log.store(), &event), now());
    let url = format!("{}/checkin#event={}&code={}", app.base_url(&headers)?, event.id, codes.current(now));
    Ok(Json(Poster {
        svg: qr::svg(&url)?,
        open: event.is_open(now),
        ends_at: event.end().map(show_time),
        changes_in: codes.changes_in(now),
        title: event.title,
        url,
    }))
}
