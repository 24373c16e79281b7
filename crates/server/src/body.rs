//! Reading a request's body within limits of size and time.

use std::time::Duration;

use axum::{
    body::{Body, HttpBody},
    http::StatusCode,
};
use futures_util::StreamExt;
use tokio::time::{Instant, timeout_at};

use crate::problem::Problem;

/// A body may pause for this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// And must keep up this many bytes a second on average, so that a trickle holds no connection.
const MIN_RATE: u64 = 8 << 10;

/// Reads the whole body, asking `admit` before it holds each further piece.
pub(crate) async fn read(
    body: Body,
    limit: usize,
    mut admit: impl FnMut(usize) -> Result<(), Problem>,
) -> Result<Vec<u8>, Problem> {
    let too_large = || {
        Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format_args!("the body is over the limit of {limit} bytes"),
        )
    };
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let (start, mut pieces, mut bytes) = (Instant::now(), body.into_data_stream(), Vec::new());
    loop {
        let earned = start + Duration::from_secs(bytes.len() as u64 / MIN_RATE);
        let piece = timeout_at(earned.min(Instant::now()) + PATIENCE, pieces.next()).await;
        match piece.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly"))? {
            Some(Ok(piece)) if bytes.len() + piece.len() > limit => return Err(too_large()),
            Some(Ok(piece)) => {
                admit(piece.len())?;
                bytes.extend_from_slice(&piece);
            }
            Some(Err(_)) => return Err(Problem::bad_request("the body was cut off")),
            None => return Ok(bytes),
        }
    }
}

/// Reads a small JSON body.
pub(crate) async fn json<T: serde::de::DeserializeOwned>(body: Body, limit: usize) -> Result<T, Problem> {
    serde_json::from_slice(&read(body, limit, |_| Ok(())).await?).map_err(Problem::bad_request)
}
