//! Counts of the messages that were set aside, kept in the store.
//!
//! Each run keeps one tally of its own, so instances never write the same document and a flood adds no rows.

use std::collections::BTreeMap;

use rootseal_store::{Store, StoreError, random_bytes};
use serde::{Deserialize, Serialize};

const KIND: &str = "set-aside";
const VERSION: u64 = 1;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    version: u64,
    run: String,
    broker: String,
    reasons: BTreeMap<String, u64>,
}

impl Tally {
    /// Durably counts one message for each reason. After an error it is safe to call again.
    pub(crate) fn add(&mut self, store: &Store, broker: &str, reasons: &[&str]) -> Result<(), StoreError> {
        if reasons.is_empty() {
            return Ok(());
        }
        if self.run.is_empty() {
            let run = format!("{:032x}", u128::from_be_bytes(random_bytes()?));
            *self = Self { version: VERSION, run, broker: broker.into(), reasons: BTreeMap::new() };
        }
        let mut next = self.clone();
        for reason in reasons {
            *next.reasons.entry((*reason).into()).or_default() += 1;
        }
        store.insert_document(KIND, &next.name(), &next)?;
        store.remove_document(KIND, &self.name())?;
        *self = next;
        Ok(())
    }

    /// A run's later tallies sort after its earlier ones.
    fn name(&self) -> String {
        format!("{}{:020}", self.run, self.reasons.values().sum::<u64>())
    }
}

/// How many of a broker's messages were set aside for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetAside {
    /// `nats` or `mqtt`.
    pub broker: String,
    /// As in the reply's `error`.
    pub reason: String,
    /// By every instance, since the store was made.
    pub count: u64,
}

impl SetAside {
    /// The reasons that this release gives.
    pub const REASONS: &[&str] =
        &["too_large", "stream_name", "forgotten", "bad_key", "key_conflict", "unreadable", "fields"];
}

/// Reads the counts of messages that were set aside.
pub fn set_aside(store: &Store) -> Result<Vec<SetAside>, StoreError> {
    let mut latest = BTreeMap::new();
    for tally in store.documents::<Tally>(KIND)? {
        if tally.version > VERSION {
            return Err(StoreError::NewerVersion { found: tally.version, supported: VERSION });
        }
        latest.insert(tally.run.clone(), tally);
    }
    let mut counts = BTreeMap::new();
    for Tally { broker, reasons, .. } in latest.into_values() {
        for (reason, count) in reasons {
            *counts.entry((broker.clone(), reason)).or_default() += count;
        }
    }
    Ok(counts.into_iter().map(|((broker, reason), count)| SetAside { broker, reason, count }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_is_still_read() {
        let stored = r#"{"version":1,"run":"ab","broker":"nats","reasons":{"forgotten":1,"too_large":2}}"#;
        assert_eq!(serde_json::from_str::<Tally>(stored).unwrap().name(), "ab00000000000000000003");
    }
}
