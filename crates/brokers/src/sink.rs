//! Committing one broker's messages, however long the store takes.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use rootseal_log::{Log, Reservation};
use rootseal_receipt::Canonicalizer;
use rootseal_store::{Appended, StoreError};

use crate::{
    message::{Message, Outcome},
    set_aside::Tally,
};

/// The most messages in one write.
pub(crate) const BATCH: usize = 256;
/// What one broker may have read ahead: a sixteenth of the queue, as writing takes several times as much, and no more than this.
const MAX_READ_AHEAD: usize = 16 << 20;
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// Whether one broker is connected, and how many messages it has brought.
#[derive(Default)]
pub(crate) struct Meter {
    pub(crate) is_connected: AtomicBool,
    pub(crate) stored: AtomicU64,
    pub(crate) repeated: AtomicU64,
    pub(crate) ignored: AtomicU64,
}

/// Where one broker's messages go: into the store, or into the counts of those set aside.
#[derive(Clone)]
pub(crate) struct Sink {
    pub(crate) broker: &'static str,
    pub(crate) meter: Arc<Meter>,
    pub(crate) log: Log,
    tally: Arc<Mutex<Tally>>,
}

impl Sink {
    pub(crate) fn new(broker: &'static str, meter: Arc<Meter>, log: Log) -> Self {
        Self { broker, meter, log, tally: Arc::default() }
    }

    pub(crate) fn note_connected(&self) {
        self.meter.is_connected.store(true, Relaxed);
        tracing::info!(broker = self.broker, "taking messages");
    }

    /// How many bytes of messages may wait for the write under way.
    pub(crate) fn read_ahead(&self) -> usize {
        (self.log.queue_bytes() / 16).clamp(1, MAX_READ_AHEAD)
    }

    /// Ends once each message is durably stored or counted, and so may be acknowledged.
    pub(crate) async fn commit(&self, messages: Vec<Message>) -> Vec<Outcome> {
        let bytes = messages.iter().map(Message::weight).sum();
        // This fails only if no thread can be started. The write needs none, so it goes on.
        let room = self.log.reserve(bytes + Reservation::needed_for(messages.len(), bytes)).await.ok();
        let append = move |sink: &Self| {
            let _held = &room;
            sink.append(&messages)
        };
        let outcomes = self.retry_until_done(append).await;
        let reason = |outcome: &Outcome| match outcome {
            Outcome::SetAside(refusal) => Some(refusal.reason),
            _ => None,
        };
        let reasons: Vec<&str> = outcomes.iter().filter_map(reason).collect();
        if !reasons.is_empty() {
            let count = move |sink: &Self| {
                let mut tally = sink.tally.lock().unwrap_or_else(PoisonError::into_inner);
                tally.add(sink.log.store(), sink.broker, &reasons)
            };
            self.retry_until_done(count).await;
        }
        outcomes
    }

    /// Runs `work` on a blocking thread, again and again until it succeeds.
    async fn retry_until_done<T: Send + 'static>(
        &self,
        work: impl Fn(&Self) -> Result<T, StoreError> + Send + Sync + 'static,
    ) -> T {
        let work = Arc::new(work);
        let mut last_error = String::new();
        loop {
            let (sink, work) = (self.clone(), work.clone());
            let error = match tokio::task::spawn_blocking(move || work(&sink)).await {
                Ok(Ok(done)) => return done,
                Ok(Err(error)) => error.to_string(),
                Err(error) => error.to_string(),
            };
            if error != last_error {
                tracing::error!(broker = self.broker, error, "cannot store; messages wait unacknowledged");
            }
            last_error = error;
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }

    fn append(&self, messages: &[Message]) -> Result<Vec<Outcome>, StoreError> {
        let mut canonicalizer = Canonicalizer::default();
        let mut submissions = Vec::new();
        let refusals = messages.iter().map(|message| {
            match message
                .content
                .as_ref()
                .map(|content| content.submission(self.log.store(), &mut canonicalizer))
            {
                Ok(Ok(submission)) => submissions.push(submission),
                Ok(Err(StoreError::Fields { cause, .. })) => {
                    return Ok(Some(Outcome::refusal("fields", cause.to_string())));
                }
                Ok(Err(error)) => return Err(error),
                Err(outcome) => return Ok(Some(outcome.clone())),
            }
            Ok(None)
        });
        let refusals: Vec<Option<Outcome>> = refusals.collect::<Result<_, _>>()?;
        let appended =
            if submissions.is_empty() { Vec::new() } else { self.log.append_together(&submissions)? };
        let mut appended = appended.into_iter().map(outcome_of);
        let outcomes = refusals
            .into_iter()
            .map(|refusal| refusal.or_else(|| appended.next()).expect("the store answers each submission"));
        let outcomes: Vec<Outcome> = outcomes.collect();
        messages.iter().zip(&outcomes).for_each(|(message, outcome)| self.note(&message.origin, outcome));
        Ok(outcomes)
    }

    fn note(&self, origin: &str, outcome: &Outcome) {
        let counter = match outcome {
            Outcome::Stored(_) => &self.meter.stored,
            Outcome::Repeated(_) => &self.meter.repeated,
            Outcome::Ignored => &self.meter.ignored,
            Outcome::SetAside(refusal) => {
                let (broker, reason, detail) = (self.broker, refusal.reason, &refusal.detail);
                return tracing::warn!(broker, origin, reason, detail, "a message is set aside");
            }
        };
        counter.fetch_add(1, Relaxed);
    }
}

/// Each submission has one record, and so one ticket.
fn outcome_of(appended: Appended) -> Outcome {
    match appended {
        Appended::Stored(tickets) => Outcome::Stored(tickets[0]),
        Appended::Repeated(tickets) => Outcome::Repeated(tickets[0]),
        Appended::Conflict(_) => {
            Outcome::refusal("key_conflict", "another record was stored under this key; use a new key")
        }
        Appended::Forgotten(_) => {
            Outcome::refusal("forgotten", "this record was forgotten in its stream, and is not taken again")
        }
    }
}
