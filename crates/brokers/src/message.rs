//! What a message is to become, whichever broker brought it.

use rootseal_receipt::{Canonicalizer, Digest, Record, StreamName};
use rootseal_store::{Store, StoreError, Submission, Ticket};
use serde::Serialize;

use crate::routes::Routes;

/// Marks the service's replies, so that one which comes back is not taken for a record.
pub(crate) const REPLY_MARK: &str = "Rootseal-Reply";
pub(crate) const KEY_HEADER: &str = "Idempotency-Key";
const MAX_KEY_BYTES: usize = 255;

/// A message as a broker delivered it.
pub(crate) struct Delivery<'a> {
    /// Its subject or topic.
    pub(crate) name: &'a str,
    pub(crate) payload: &'a [u8],
    pub(crate) is_reply: bool,
    /// The producer's idempotency key.
    pub(crate) key: Option<&'a str>,
    /// The broker's own id for the message. It is the same in each delivery, so it serves as a key.
    pub(crate) identity: Option<String>,
    /// Tells the operator where to find it.
    pub(crate) origin: String,
}

pub(crate) struct Message {
    pub(crate) origin: String,
    /// What to store or, for a message that is ignored or refused, its outcome.
    pub(crate) content: Result<Content, Outcome>,
}

pub(crate) struct Content {
    stream: StreamName,
    payload: Vec<u8>,
    key: Option<String>,
}

#[derive(Clone)]
pub(crate) enum Outcome {
    Stored(Ticket),
    Repeated(Ticket),
    SetAside(Refusal),
    /// A reply of ours, or something that no filter asks for.
    Ignored,
}

#[derive(Clone)]
pub(crate) struct Refusal {
    pub(crate) reason: &'static str,
    pub(crate) detail: String,
}

impl Delivery<'_> {
    /// Routes the message to its stream, and checks it against the limits.
    pub(crate) fn admit(self, routes: &Routes, max_payload: usize) -> Message {
        Message { content: self.content(routes, max_payload), origin: self.origin }
    }

    fn content(&self, routes: &Routes, max_payload: usize) -> Result<Content, Outcome> {
        let stream = routes.stream_of(self.name).filter(|_| !self.is_reply).ok_or(Outcome::Ignored)?;
        let stream = StreamName::new(stream).map_err(|error| {
            Outcome::refusal("stream_name", format!("{error}; name a stream with FILTER=STREAM"))
        })?;
        let size = self.payload.len();
        if size > max_payload {
            let detail = format!("the payload has {size} bytes, and the limit is {max_payload}");
            return Err(Outcome::refusal("too_large", detail));
        }
        if self.key.is_some_and(|key| !(1..=MAX_KEY_BYTES).contains(&key.len())) {
            return Err(Outcome::refusal(
                "bad_key",
                format!("an {KEY_HEADER} has 1 to {MAX_KEY_BYTES} bytes"),
            ));
        }
        let key = self.key.map(|key| format!("producer:{key}")).or_else(|| self.identity.clone());
        Ok(Content { stream, payload: self.payload.to_vec(), key })
    }
}

impl Message {
    /// About how many bytes it holds.
    pub(crate) fn weight(&self) -> usize {
        1024 + self.content.as_ref().map_or(0, |content| content.payload.len())
    }
}

impl Content {
    pub(crate) fn submission(
        &self,
        store: &Store,
        canonicalizer: &mut Canonicalizer,
    ) -> Result<Submission, StoreError> {
        let text = str::from_utf8(&self.payload).ok().and_then(|json| canonicalizer.canonicalize(json).ok());
        let record = text.map_or_else(|| Record::Digest(Digest::of(&self.payload)), Record::Text);
        let submission = store.submission(self.stream.clone(), [record], None)?;
        Ok(match &self.key {
            Some(key) => submission.with_key(key.as_bytes()),
            None => submission,
        })
    }
}

impl Outcome {
    pub(crate) fn refusal(reason: &'static str, detail: impl Into<String>) -> Self {
        Self::SetAside(Refusal { reason, detail: detail.into() })
    }

    /// What the producer is told.
    pub(crate) fn reply(&self) -> Option<String> {
        #[derive(Serialize)]
        struct Refused<'a> {
            detail: &'a str,
            error: &'a str,
        }

        let reply = match self {
            Self::Stored(ticket) | Self::Repeated(ticket) => serde_json::to_string(ticket),
            Self::SetAside(Refusal { reason, detail }) => {
                serde_json::to_string(&Refused { detail, error: reason })
            }
            Self::Ignored => return None,
        };
        Some(reply.expect("a reply holds only strings"))
    }
}
