//! When check-ins must be certified. It is all read from the store, so a restart loses no trigger.

use std::{collections::HashMap, time::SystemTime};

use rootseal_receipt::StreamName;
use rootseal_store::{Store, StoreError, StreamSummary};

use super::event::Event;
use crate::clock::{now, unix_millis};

/// A check-in that was admitted before the end has been stored by this long after it.
const LATE_MILLIS: u64 = 10 * 60_000;

/// The trigger that the service adds to the log's own.
pub(crate) fn trigger(store: Store) -> impl Fn(SystemTime) -> Result<bool, rootseal_log::Error> {
    move |since| Ok(is_due(&store, unix_millis(since), now())?)
}

/// Whether check-ins that have waited from `since` must be certified by `now`; both are Unix milliseconds.
///
/// `since` is the oldest waiting record's time, or the last trigger's if that is later.
fn is_due(store: &Store, since: u64, now: u64) -> Result<bool, StoreError> {
    let mut due = Vec::new();
    for event in Event::all(store)? {
        let is_due = match event.end().filter(|&end| end <= now) {
            Some(end) if since < end => true,
            // A check-in that was stored just after the end, and that no trigger has seen.
            Some(end) => since - end < LATE_MILLIS && store.summary()?.oldest_waiting == Some(since),
            None => {
                event.every_seconds.is_some_and(|every| now.saturating_sub(since) >= u64::from(every) * 1000)
            }
        };
        due.extend(is_due.then_some(event));
    }
    Ok(streams_of(store, &due)?.values().any(|stream| stream.waiting > 0))
}

/// The totals of those events' streams that have a record, by title.
pub(super) fn streams_of(
    store: &Store,
    events: &[Event],
) -> Result<HashMap<String, StreamSummary>, StoreError> {
    let mut found = HashMap::new();
    for name in events.iter().filter_map(|event| StreamName::new(&event.title).ok()) {
        found.extend(store.stream(&name)?.map(|stream| (name.to_string(), stream)));
    }
    Ok(found)
}

#[cfg(test)]
pub(super) mod tests {
    use rootseal_receipt::Record;
    use rootseal_store::{Identity, Strategy, Submission};
    use tempfile::TempDir;

    use super::*;
    use crate::attendance::event::tests::attraction;

    pub(in crate::attendance) fn new_store() -> (TempDir, Store) {
        let directory = tempfile::tempdir().unwrap();
        let location = directory.path().join("store").to_str().unwrap().parse().unwrap();
        let identity = Identity {
            chain_id: 1,
            strategy: Strategy::Tree,
            registry: [1; 20].into(),
            publisher: [2; 20].into(),
        };
        (directory, Store::create(&location, identity, &()).unwrap())
    }

    /// A store with one waiting record, and that record's time.
    fn waiting_in(stream: &str) -> (TempDir, Store, u64) {
        let (directory, store) = new_store();
        store
            .append(&[Submission::new(StreamName::new(stream).unwrap(), [Record::Text("{}")]).unwrap()])
            .unwrap();
        let since = store.summary().unwrap().oldest_waiting.unwrap();
        (directory, store, since)
    }

    #[test]
    fn an_end_fires_once_however_late_it_is_seen() {
        let (_directory, store, since) = waiting_in("Tower");
        let end = since + 1000;
        Event { ends_at: Some(end), ..attraction() }.insert(&store).unwrap();
        assert!(!is_due(&store, since, end - 1).unwrap());
        assert!(is_due(&store, since, end).unwrap());
        assert!(is_due(&store, since, end + 100 * LATE_MILLIS).unwrap());
        assert!(!is_due(&store, end, end + 200).unwrap());
    }

    #[test]
    fn a_check_in_that_is_stored_after_the_end_fires() {
        let (_directory, store, since) = waiting_in("Tower");
        Event { ends_at: Some(since - 50), ..attraction() }.insert(&store).unwrap();
        assert!(is_due(&store, since, since).unwrap());
    }

    #[test]
    fn an_interval_fires_only_for_its_own_stream() {
        for (stream, expected) in [("Tower", true), ("sensor", false)] {
            let (_directory, store, since) = waiting_in(stream);
            Event { every_seconds: Some(5), ..attraction() }.insert(&store).unwrap();
            assert!(!is_due(&store, since, since + 4999).unwrap());
            assert_eq!(is_due(&store, since, since + 5000).unwrap(), expected);
        }
    }
}
