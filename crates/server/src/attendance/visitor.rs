//! What a visitor's phone calls. It learns of the event whose code it holds, and of no other visitor.

use std::{net::SocketAddr, sync::Arc};

use alloy::{hex, primitives::Address};
use axum::{
    Extension, Json,
    body::Body,
    extract::{ConnectInfo, Path, State},
    http::StatusCode,
};
use rootseal_receipt::{Record, StreamName, canonicalize};
use rootseal_store::{Appended, Submission};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    MAX_BODY_BYTES,
    codes::Codes,
    event::{Event, show_time},
    limits::Limits,
};
use crate::{app::App, body, clock::now, problem::Problem};

const MAX_NAME_CHARACTERS: usize = 200;

#[derive(Deserialize, ToSchema)]
struct Scan {
    /// From the QR code's fragment.
    code: String,
    /// 32 random hex digits that the phone keeps to itself.
    visitor: String,
}

/// Leave to check in within 15 minutes, whatever the code does meanwhile.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct Pass {
    pass: String,
    title: String,
    ends_at: Option<String>,
    /// A visitor checks in once under each value. An attraction's changes daily.
    visit: i64,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CheckIn {
    pass: String,
    /// The key that the pass was issued to.
    visitor: String,
    /// Up to 200 characters.
    name: Option<String>,
    /// An Ethereum address.
    address: Option<String>,
}

/// A stored check-in.
#[derive(Serialize, ToSchema)]
pub(super) struct CheckedIn {
    /// The key to its receipt.
    id: String,
    #[schema(example = "3.1.13")]
    index: String,
    /// The visitor had checked in before, and this is that check-in, unchanged.
    repeated: bool,
}

/// Trade a scanned code for a pass
#[utoipa::path(post, path = "/v1/events/{id}/passes", tag = "attendance", params(("id" = String, Path)), request_body = Scan,
    responses(
        (status = 200, description = "The pass", body = Pass),
        (status = "4XX", body = Problem, content_type = "application/problem+json",
            description = "403: the id or code is wrong or old. 410: check-in has closed. 429: too many wrong codes"),
    ),
)]
pub(super) async fn scan(
    State(app): State<Arc<App>>,
    Extension(limits): Extension<Arc<Limits>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Path(id): Path<String>,
    body: Body,
) -> Result<Json<Pass>, Problem> {
    let request: Scan = body::json(body, MAX_BODY_BYTES).await?;
    let visitor = visitor_key(&request.visitor)?;
    let (event, now) = (app.with_store(move |store| Event::load(store, &id)).await?, now());
    let event = event.filter(|event| Codes(app.log.store(), event).accepts(&request.code, now));
    let event = event.ok_or_else(|| wrong_code(&limits, peer))?;
    require_open(&event, now)?;
    let pass = Codes(app.log.store(), &event).pass(&visitor, now);
    Ok(Json(Pass { pass, ends_at: event.end().map(show_time), visit: event.visit(now), title: event.title }))
}

/// Check in
#[utoipa::path(post, path = "/v1/events/{id}/checkins", tag = "attendance", params(("id" = String, Path)), request_body = CheckIn,
    responses(
        (status = 200, description = "Stored durably, now or before", body = CheckedIn),
        (status = "4XX", body = Problem, content_type = "application/problem+json",
            description = "400: the name or address. 403: the pass is wrong or old. 410: check-in has closed. 429: too many"),
    ),
)]
pub(super) async fn check_in(
    State(app): State<Arc<App>>,
    Extension(limits): Extension<Arc<Limits>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Path(id): Path<String>,
    body: Body,
) -> Result<Json<CheckedIn>, Problem> {
    let request: CheckIn = body::json(body, MAX_BODY_BYTES).await?;
    let visitor = visitor_key(&request.visitor)?;
    let (event, now) = (app.with_store(move |store| Event::load(store, &id)).await?, now());
    let admitted = event.and_then(|event| {
        Some((Codes(app.log.store(), &event).redeem(&request.pass, &visitor, now)?, event))
    });
    let (scanned_at, event) = admitted.ok_or_else(|| wrong_code(&limits, peer))?;
    require_open(&event, now)?;
    let record = record(&event.title, now, request.name.as_deref(), request.address.as_deref())?;
    if !limits.admits(&event.id, peer.ip(), &visitor) {
        return Err(Problem::new(
            StatusCode::TOO_MANY_REQUESTS,
            "too many check-ins at once; try again in a moment",
        ));
    }

    // The day is the scan's, so that a double tap across midnight is still one check-in.
    let key = [b"checkin:".as_slice(), &event.visit(scanned_at).to_be_bytes(), &visitor].concat();
    let stream = StreamName::new(&event.title).map_err(Problem::bad_request)?;
    let submission = Submission::new(stream, [Record::Text(&record)])?.with_key(&key);
    let (tickets, repeated) = match app.log.submit(submission, app.reserve()?).await?.0 {
        Appended::Stored(tickets) => (tickets, false),
        Appended::Repeated(tickets) | Appended::Conflict(tickets) => (tickets, true),
        Appended::Forgotten(_) => (Vec::new(), true),
    };
    let ticket = tickets.first().ok_or_else(|| Problem::new(StatusCode::GONE, "this check-in was erased"))?;
    Ok(Json(CheckedIn { id: ticket.link.to_string(), index: ticket.index.to_string(), repeated }))
}

fn visitor_key(text: &str) -> Result<[u8; 16], Problem> {
    hex::decode_to_array(text).map_err(|_| Problem::bad_request("visitor is 32 random hex digits"))
}

/// The same for an event that doesn't exist, so that ids cannot be probed.
fn wrong_code(limits: &Limits, peer: SocketAddr) -> Problem {
    let status = if limits.tolerates_wrong_code(peer.ip()) {
        StatusCode::FORBIDDEN
    } else {
        StatusCode::TOO_MANY_REQUESTS
    };
    Problem::new(status, "this code is wrong or has expired; scan the QR code again")
}

fn require_open(event: &Event, now: u64) -> Result<(), Problem> {
    let closed = || Problem::new(StatusCode::GONE, format_args!("check-in for {} has closed", event.title));
    event.is_open(now).then_some(()).ok_or_else(closed)
}

/// Contracts read `address` at a fixed offset, so no key may ever sort before it.
fn record(title: &str, now: u64, name: Option<&str>, address: Option<&str>) -> Result<String, Problem> {
    let [name, address] = [name, address].map(|field| field.map(str::trim).filter(|text| !text.is_empty()));
    if name.is_some_and(|name| name.chars().count() > MAX_NAME_CHARACTERS || name.contains(char::is_control))
    {
        return Err(Problem::bad_request(format_args!(
            "a name is one line of at most {MAX_NAME_CHARACTERS} characters"
        )));
    }
    let address = address.map(lower_case_address).transpose()?;
    let json = serde_json::to_string(&Attended { address, event: title, name, time: show_time(now) });
    canonicalize(&json.map_err(Problem::bad_request)?).map_err(Problem::bad_request)
}

/// What is certified of a check-in.
#[derive(Serialize)]
struct Attended<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<String>,
    event: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    time: String,
}

fn lower_case_address(text: &str) -> Result<String, Problem> {
    let digits = text
        .strip_prefix("0x")
        .filter(|digits| digits.len() == 40 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let digits = digits.ok_or_else(|| Problem::bad_request("an Ethereum address is 0x and 40 hex digits"))?;
    let is_mixed_case = digits != digits.to_ascii_lowercase() && digits != digits.to_ascii_uppercase();
    if is_mixed_case && Address::parse_checksummed(text, None).is_err() {
        return Err(Problem::bad_request(
            "this address fails its checksum, so it has a typo; copy it from your wallet",
        ));
    }
    Ok(text.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ADDRESS: &str = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

    #[test]
    fn a_record_has_its_documented_shape() {
        assert_eq!(
            record("Tower", 1999, Some(" \"Ada\" "), Some(ADDRESS)).unwrap(),
            r#"{"address":"0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed","event":"Tower","name":"\"Ada\"","time":"1970-01-01T00:00:01Z"}"#
        );
        assert_eq!(
            record("Tower", 0, Some(" "), Some("")).unwrap(),
            r#"{"event":"Tower","time":"1970-01-01T00:00:00Z"}"#
        );
    }

    #[test]
    fn bad_names_and_addresses_are_refused() {
        for name in ["a\nb", &"é".repeat(201)] {
            assert!(record("Tower", 0, Some(name), None).is_err());
        }
        for address in [&ADDRESS[2..], &ADDRESS[..41], &ADDRESS.replace("5aA", "5bA"), "ada.eth"] {
            assert!(record("Tower", 0, None, Some(address)).is_err(), "{address}");
        }
    }
}
