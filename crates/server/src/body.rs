//! Reading a request's body within limits of size and time.

use std::time::Duration;

use axum::{
    body::{Body, BodyDataStream, Bytes, HttpBody},
    http::StatusCode,
};
use futures_util::StreamExt;
use tokio::time::{Instant, timeout_at};

use crate::problem::Problem;

/// A body may pause for this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// And must keep up this many bytes a second on average, so that a trickle holds no connection.
const MIN_RATE: u64 = 8 << 10;

/// A body as it arrives.
pub(crate) struct Pieces {
    stream: BodyDataStream,
    start: Instant,
    received: usize,
    limit: usize,
}

impl Pieces {
    pub(crate) fn of(body: Body, limit: usize) -> Result<Self, Problem> {
        if body.size_hint().lower() > limit as u64 {
            return Err(too_large(limit));
        }
        Ok(Self { stream: body.into_data_stream(), start: Instant::now(), received: 0, limit })
    }

    pub(crate) async fn next(&mut self) -> Result<Option<Bytes>, Problem> {
        let earned = self.start + Duration::from_secs(self.received as u64 / MIN_RATE);
        let piece = timeout_at(earned.min(Instant::now()) + PATIENCE, self.stream.next()).await;
        let piece =
            piece.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly"))?;
        let piece = piece.transpose().map_err(|_| Problem::bad_request("the body was cut off"))?;
        self.received += piece.as_ref().map_or(0, Bytes::len);
        if self.received > self.limit { Err(too_large(self.limit)) } else { Ok(piece) }
    }
}

fn too_large(limit: usize) -> Problem {
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format_args!("the body is over the limit of {limit} bytes"))
}

/// Reads the whole body, asking `admit` before it takes so many more bytes of memory.
pub(crate) async fn read(
    body: Body,
    limit: usize,
    mut admit: impl FnMut(usize) -> Result<(), Problem>,
) -> Result<Vec<u8>, Problem> {
    let expected = body.size_hint().exact().and_then(|bytes| bytes.try_into().ok()).unwrap_or(limit);
    let (mut pieces, mut bytes) = (Pieces::of(body, limit)?, Vec::new());
    while let Some(piece) = pieces.next().await? {
        let needed = bytes.len() + piece.len();
        if needed > bytes.capacity() {
            // A stated length is only a claim, so the room follows what has come.
            let capacity = (2 * bytes.capacity()).min(expected).max(needed);
            admit(capacity - bytes.capacity())?;
            bytes.reserve_exact(capacity - bytes.len());
        }
        bytes.extend_from_slice(&piece);
    }
    Ok(bytes)
}

/// Reads a small JSON body.
pub(crate) async fn json<T: serde::de::DeserializeOwned>(body: Body, limit: usize) -> Result<T, Problem> {
    serde_json::from_slice(&read(body, limit, |_| Ok(())).await?).map_err(Problem::bad_request)
}
