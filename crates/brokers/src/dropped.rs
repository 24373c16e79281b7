//! Counts of the messages that JetStream removed before it delivered them, kept in the store.
//!
//! A consumer numbers its deliveries. So between two looks, the sequences that it has passed, less the deliveries that it
//! has made, were skipped. That holds whichever instances took the deliveries, and however long none was running.

use rootseal_store::{Store, StoreError};
use serde::{Deserialize, Serialize};

const KIND: &str = "dropped";
const VERSION: u64 = 1;

/// How many messages JetStream removed before any instance had them, since the store was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dropped {
    /// Those that the service would have taken.
    pub certain: u64,
    /// Those that may have had other subjects, or been taken through an earlier consumer. Nothing of them is left to tell.
    pub possible: u64,
}

/// A stream and its consumer at one look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Sighting {
    /// When each was made, in Unix nanoseconds. One that is made anew counts from the start.
    pub(crate) stream_made: i64,
    pub(crate) consumer_made: i64,
    /// The stream has nothing up to this sequence.
    pub(crate) gone: u64,
    /// The last sequence that the consumer has delivered or skipped, and the number of its deliveries.
    pub(crate) delivered: u64,
    pub(crate) deliveries: u64,
    /// The stream's last sequence if the consumer has nothing more to deliver, and else 0.
    pub(crate) caught_up_to: u64,
    /// Whether the service's filters take every subject of the stream.
    pub(crate) wants_all: bool,
}

/// One consumer's account.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Account {
    version: u64,
    stream_made: i64,
    consumer_made: i64,
    /// Each sequence up to this one was delivered, or is counted, or was not for the service.
    passed: u64,
    deliveries: u64,
    dropped: Dropped,
}

impl Account {
    /// What was gone before the consumer was made is no loss of the service's.
    fn start(sighting: Sighting, dropped: Dropped) -> Self {
        let Sighting { stream_made, consumer_made, delivered, deliveries, .. } = sighting;
        Self { version: VERSION, stream_made, consumer_made, passed: delivered, deliveries, dropped }
    }

    fn readable(self) -> Result<Self, StoreError> {
        match self.version {
            ..=VERSION => Ok(self),
            found => Err(StoreError::NewerVersion { found, supported: VERSION }),
        }
    }

    /// Returns what is newly found to be dropped.
    fn advance(&mut self, sighting: Sighting) -> Dropped {
        if sighting.stream_made != self.stream_made {
            *self = Self::start(sighting, self.dropped);
        }
        let is_new_consumer = sighting.consumer_made != self.consumer_made;
        // Another instance may have stored a later look.
        let before = if is_new_consumer { 0 } else { self.deliveries };
        let Some(deliveries) = sighting.deliveries.checked_sub(before) else { return Dropped::default() };
        let passed = self.passed.max(sighting.gone).max(sighting.delivered).max(sighting.caught_up_to);
        let skipped = (passed - self.passed).saturating_sub(deliveries);
        let found = match sighting.wants_all && !is_new_consumer {
            true => Dropped { certain: skipped, possible: 0 },
            // A filter skips messages too, so only those count that the stream no longer has.
            false => Dropped { certain: 0, possible: skipped.min(sighting.gone.saturating_sub(self.passed)) },
        };
        *self = Self { passed, ..Self::start(sighting, self.dropped.plus(found)) };
        found
    }
}

impl Dropped {
    fn plus(self, other: Self) -> Self {
        Self {
            certain: self.certain.saturating_add(other.certain),
            possible: self.possible.saturating_add(other.possible),
        }
    }
}

/// Durably notes a look at the consumer of this name, and returns what no earlier look has counted.
pub(crate) fn note(store: &Store, name: &str, sighting: Sighting) -> Result<Dropped, StoreError> {
    store.update_document(KIND, name, |stored: Option<Account>| {
        let mut account = stored.unwrap_or(Account::start(sighting, Dropped::default())).readable()?;
        let found = account.advance(sighting);
        Ok((account, found))
    })
}

/// Reads the counts of messages that JetStream dropped.
pub fn dropped(store: &Store) -> Result<Dropped, StoreError> {
    let mut accounts = store.documents::<Account>(KIND)?.into_iter();
    accounts.try_fold(Dropped::default(), |sum, account| Ok(sum.plus(account.readable()?.dropped)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_is_still_read_and_a_newer_one_is_refused() {
        let stored = r#"{"version":1,"streamMade":5,"consumerMade":6,"passed":9,"deliveries":2,"dropped":{"certain":7,"possible":0}}"#;
        let account = serde_json::from_str::<Account>(stored).unwrap();
        assert_eq!(account.readable().unwrap().dropped.certain, 7);
        assert!(Account { version: 2, ..account }.readable().is_err());
    }
}
