//! Appending records. Appends that arrive together share one durable write.

use rootseal_receipt::{Digest, Record, StreamName, canonicalize};
use rootseal_store::{Appended, Store, StoreError, Submission, Ticket};
use serde::Serialize;

use crate::{
    Log, RecordError, Reservation,
    error::{Error, Result},
    offload::blocking,
    record_text::to_json,
};

/// More text than this is hashed away from the caller's runtime.
const INLINE_BYTES: usize = 8 << 10;

/// Records of one stream that are stored together or not at all.
///
/// ```
/// # use rootseal_log::{Batch, Log};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let directory = tempfile::tempdir()?;
/// # let log = Log::builder(&directory).open_or_create().await?;
/// let mut batch = Batch::new("line-4")?.with_key("shift 17");
/// batch.push(&("L-0042", 4.5))?.push_json(r#"{ "lot": "L-0043" }"#)?;
/// let stored = log.append_batch(batch.clone()).await?;
///
/// // With a key, it is safe to send again after a crash.
/// let again = log.append_batch(batch).await?;
/// assert!(again.is_repeat && again.tickets == stored.tickets);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Batch {
    stream: StreamName,
    entries: Vec<Entry>,
    bytes: usize,
    key: Option<Vec<u8>>,
    fields: Option<bool>,
}

#[derive(Clone, Debug)]
enum Entry {
    /// Canonical text.
    Text(String),
    Digest(Digest),
}

/// A batch that is durably stored.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Stored {
    /// One for each record, in order.
    pub tickets: Vec<Ticket>,
    /// The same records were stored under the batch's key before, and these are their tickets.
    pub is_repeat: bool,
}

impl Batch {
    /// An empty batch for a stream, which is made by its first record.
    ///
    /// # Errors
    ///
    /// If the name is empty, over 200 bytes, or holds a control character.
    pub fn new(stream: impl AsRef<str>) -> Result<Self> {
        Ok(Self {
            stream: StreamName::new(stream.as_ref())?,
            entries: Vec::new(),
            bytes: 0,
            key: None,
            fields: None,
        })
    }

    /// Makes the batch safe to append again: a stream stores one batch under each key.
    #[must_use]
    pub fn with_key(mut self, key: impl AsRef<[u8]>) -> Self {
        // The prefix keeps these keys apart from those of HTTP, brokers and check-ins.
        self.key = Some([b"log:", key.as_ref()].concat());
        self
    }

    /// Whether its values are committed field by field, so that a receipt can show some fields and hide the others.
    /// The default is [the log's](crate::Config::fields).
    #[must_use]
    pub fn with_fields(mut self, fields: bool) -> Self {
        self.fields = Some(fields);
        self
    }

    /// Adds a value, as the canonical text of its JSON.
    ///
    /// # Errors
    ///
    /// If the value has no JSON form, holds NaN or an infinity, is over 16 MiB, or nests deeper than 128.
    pub fn push<T: Serialize + ?Sized>(&mut self, record: &T) -> Result<&mut Self> {
        self.push_serialized(&to_json(record)?)
    }

    /// Adds one JSON value that is text already, in any spelling. Its canonical text is what is certified.
    ///
    /// # Errors
    ///
    /// If the text is not JSON, has a key twice, is over 16 MiB, or nests deeper than 128.
    pub fn push_json(&mut self, json: &str) -> Result<&mut Self> {
        Ok(self.push_text(canonicalize(json).map_err(RecordError::BadJson)?))
    }

    /// Adds the Keccak-256 digest of bytes that the log never sees.
    pub fn push_digest(&mut self, digest: Digest) -> &mut Self {
        self.bytes += size_of::<Digest>();
        self.entries.push(Entry::Digest(digest));
        self
    }

    /// How many records it holds.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// A line and column would point into text that the caller never saw, so only the cause is kept.
    fn push_serialized(&mut self, json: &str) -> Result<&mut Self> {
        Ok(self.push_text(canonicalize(json).map_err(|error| RecordError::NotCanonical(error.cause))?))
    }

    fn push_text(&mut self, canonical: String) -> &mut Self {
        self.bytes += canonical.len();
        self.entries.push(Entry::Text(canonical));
        self
    }

    fn into_submission(self, store: &Store) -> Result<Submission> {
        let records = self.entries.iter().map(|entry| match entry {
            Entry::Text(text) => Record::Text(text),
            Entry::Digest(digest) => Record::Digest(*digest),
        });
        let submission = store.submission(self.stream, records, self.fields)?;
        Ok(self.key.iter().fold(submission, |submission, key| submission.with_key(key)))
    }
}

impl Log {
    /// Stores a value in a stream, and returns its permanent index once it is durable.
    ///
    /// What is certified is the canonical text of the value's JSON. A `&str` is therefore a JSON string; for text that
    /// is JSON already, see [`Batch::push_json`]. Appends from many tasks share their writes to the disk.
    ///
    /// The value is borrowed, so it is serialized on the caller's thread. For one of many megabytes that takes a while.
    ///
    /// If the future is dropped, or the database's connection is lost, the record may be stored all the same. To try
    /// again without storing it twice, give it a key with [`Batch::with_key`].
    ///
    /// # Errors
    ///
    /// As [`Batch::new`], [`Batch::push`] and [`append_batch`](Self::append_batch).
    pub async fn append<T: Serialize + ?Sized>(&self, stream: impl AsRef<str>, record: &T) -> Result<Ticket> {
        let (mut batch, json) = (Batch::new(stream)?, to_json(record)?);
        let bytes = json.len();
        let prepare = move |store: &Store| {
            batch.push_serialized(&json)?;
            batch.into_submission(store)
        };
        self.prepare_and_store(bytes, prepare).await?.tickets.pop().ok_or(Error::Interrupted)
    }

    /// Stores all of a batch or none of it, and returns once it is durable.
    ///
    /// # Errors
    ///
    /// [`Error::KeyConflict`] if its key was used for other records, [`Error::ForgottenBefore`] if one of its records
    /// was forgotten in that stream, and [`Error::Store`] if the store fails.
    pub async fn append_batch(&self, batch: Batch) -> Result<Stored> {
        self.prepare_and_store(batch.bytes, move |store| batch.into_submission(store)).await
    }

    async fn prepare_and_store(
        &self,
        bytes: usize,
        prepare: impl FnOnce(&Store) -> Result<Submission> + Send + 'static,
    ) -> Result<Stored> {
        let submission = if bytes <= INLINE_BYTES {
            prepare(self.store())?
        } else {
            let store = self.store().clone();
            blocking(move || prepare(&store)).await?
        };
        let intake = self.intake()?;
        let room = intake.reserve(Reservation::needed_by(&submission)).await?;
        match intake.submit(submission, room).await?.0 {
            Appended::Stored(tickets) => Ok(Stored { tickets, is_repeat: false }),
            Appended::Repeated(tickets) => Ok(Stored { tickets, is_repeat: true }),
            Appended::Conflict(_) => Err(Error::KeyConflict),
            Appended::Forgotten(place) => Err(Error::ForgottenBefore(place)),
        }
    }

    /// Takes room in the queue for a request whose body is still to come, or refuses at once.
    #[doc(hidden)]
    pub fn try_reserve(&self, bytes: usize) -> Result<Reservation> {
        self.intake()?.try_reserve(bytes)
    }

    /// Waits for room in the queue, for a broker's messages.
    #[doc(hidden)]
    pub async fn reserve(&self, bytes: usize) -> Result<Reservation> {
        self.intake()?.reserve(bytes).await
    }

    /// The size of the queue.
    #[doc(hidden)]
    pub fn queue_bytes(&self) -> usize {
        self.shared.queue_bytes as usize
    }

    /// Appends for a service, which refuses when the queue is full and names its own keys. The room is given back with
    /// the tickets, as they take memory until they are sent.
    #[doc(hidden)]
    pub async fn submit(
        &self,
        submission: Submission,
        mut room: Reservation,
    ) -> Result<(Appended, Reservation)> {
        room.cover(Reservation::needed_by(&submission))?;
        self.intake()?.submit(submission, room).await
    }

    /// Appends a broker's messages in one write of their own, as they are acknowledged together. It blocks.
    #[doc(hidden)]
    pub fn append_together(&self, submissions: &[Submission]) -> Result<Vec<Appended>, StoreError> {
        let (outcomes, last_write) = (self.store().append(submissions), &self.shared.last_write);
        match &outcomes {
            Ok(outcomes) if outcomes.iter().any(|it| matches!(it, Appended::Stored(_))) => {
                last_write.succeeded()
            }
            Ok(_) => {}
            Err(error) => last_write.failed(error, submissions.iter().map(Submission::weight).sum()),
        }
        outcomes
    }

    /// The bytes that wait in the queue, and how many records have gone through it.
    #[doc(hidden)]
    pub fn queue_totals(&self) -> Result<(usize, u64)> {
        self.intake().map(|intake| (intake.queued_bytes(), intake.stored_records()))
    }
}
