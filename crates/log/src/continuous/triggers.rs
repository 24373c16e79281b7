//! When continuous publishing has work to do.

use std::{
    fmt,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    time::{Duration, SystemTime},
};

use rootseal_publisher::Publisher;
use rootseal_store::Store;

use crate::error::{Error, Result};

type Custom = Arc<dyn Fn(SystemTime) -> Result<bool> + Send + Sync>;

/// When [`Log::keep_publishing`](crate::Log::keep_publishing) publishes. With no record waiting, nothing is sent.
///
/// The times come from the store, so a restart delays no record.
#[derive(Clone)]
#[must_use]
pub struct Triggers {
    every: Duration,
    when_waiting: Option<u64>,
    custom: Vec<Custom>,
}

impl Triggers {
    /// Publishes once a record has waited this long.
    pub fn every(interval: Duration) -> Self {
        Self { every: interval, when_waiting: None, custom: Vec::new() }
    }

    /// Also publishes as soon as this many records wait.
    pub fn or_waiting(mut self, records: u64) -> Self {
        self.when_waiting = Some(records);
        self
    }

    /// Also publishes when `is_due` says so. While records wait, it is asked a few times a second on the publisher's thread.
    ///
    /// It is given the time from which they have waited: that of the oldest, or of the last trigger if that is later.
    pub fn or_when(mut self, is_due: impl Fn(SystemTime) -> Result<bool> + Send + Sync + 'static) -> Self {
        self.custom.push(Arc::new(is_due));
        self
    }

    fn is_due(&self, waiting: u64, since: SystemTime) -> Result<bool> {
        // A clock that was set back must not hold records up, so the distance counts in either direction.
        let waited = since.elapsed().unwrap_or_else(|ahead| ahead.duration());
        if waited >= self.every || self.when_waiting.is_some_and(|count| waiting >= count) {
            return Ok(true);
        }
        for trigger in &self.custom {
            // A trigger that panics must not end publishing in silence.
            if catch_unwind(AssertUnwindSafe(|| trigger(since))).map_err(|_| Error::Interrupted)?? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl fmt::Debug for Triggers {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Triggers")
            .field("every", &self.every)
            .field("when_waiting", &self.when_waiting)
            .finish_non_exhaustive()
    }
}

/// What the triggers have seen so far.
pub(super) struct Watch<'a> {
    triggers: &'a Triggers,
    fired_at: SystemTime,
    /// How many requests to publish the store had counted at the last look.
    requests: Option<u64>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(triggers: &'a Triggers) -> Self {
        Self { triggers, fired_at: SystemTime::UNIX_EPOCH, requests: None }
    }

    /// Raises the publisher's goal if a trigger is due or someone has asked, and says whether there is new work.
    pub(super) fn fire(&mut self, store: &Store, publisher: &mut Publisher) -> Result<bool> {
        let (summary, goal) = (store.summary()?, publisher.goal());
        let anchored = summary.records - summary.waiting;
        let (requests, requested) = store.publishing_requests()?;
        if self.requests.replace(requests).map_or(requested > anchored, |seen| seen != requests) {
            self.fired_at = SystemTime::now();
            publisher.request()?;
            return Ok(true);
        }
        publisher.take_over()?;
        let unasked = summary.records.saturating_sub(publisher.goal().max(anchored));
        let oldest = summary
            .oldest_waiting
            .and_then(|millis| SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(millis)));
        let now = SystemTime::now();
        if unasked > 0 && self.triggers.is_due(unasked, oldest.unwrap_or(now).max(self.fired_at))? {
            self.fired_at = now;
            publisher.schedule()?;
        }
        Ok(publisher.goal() > goal)
    }
}
