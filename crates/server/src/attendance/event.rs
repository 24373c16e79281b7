//! Events as the store keeps them. An attraction is an event without an end.

use std::collections::HashMap;

use alloy::{hex, primitives::B256};
use jiff::Timestamp;
use rootseal_store::{Store, StoreError};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;

pub(super) const VERSION: u64 = 1;
const EVENT: &str = "event";
/// A document of its own, so that closing is one insert, which no other instance can undo.
const CLOSURE: &str = "event closure";
const DAY_MILLIS: i64 = 86_400_000;

/// Times are Unix milliseconds.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Event {
    pub(super) version: u64,
    pub(super) id: String,
    /// Also its stream's name.
    pub(super) title: String,
    pub(super) secret: B256,
    pub(super) created_at: u64,
    pub(super) ends_at: Option<u64>,
    pub(super) every_seconds: Option<u32>,
    pub(super) rotate_seconds: Option<u32>,
    pub(super) utc_offset_minutes: i16,
    #[serde(skip)]
    pub(super) closed_at: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Closure {
    version: u64,
    event: String,
    at: u64,
}

impl Event {
    /// One title has one id, so two events never share a stream.
    pub(super) fn id_for(store: &Store, title: &str) -> String {
        hex::encode(&store.keyed("event id", title.as_bytes())[..8])
    }

    /// Says whether the title was free.
    pub(super) fn insert(&self, store: &Store) -> Result<bool, StoreError> {
        store.insert_document(EVENT, &self.id, self)
    }

    pub(super) fn load(store: &Store, id: &str) -> Result<Option<Self>, StoreError> {
        if hex::decode_to_array::<_, 8>(id).is_err() {
            return Ok(None);
        }
        let Some(event) = store.document(EVENT, id)?.map(decode).transpose()? else { return Ok(None) };
        let closure: Option<Closure> = store.document(CLOSURE, id)?.map(decode).transpose()?;
        Ok(Some(Self { closed_at: closure.map(|closure| closure.at), ..event }))
    }

    pub(super) fn all(store: &Store) -> Result<Vec<Self>, StoreError> {
        let mut events: Vec<Self> = decode_all(store, EVENT)?;
        let closures: Vec<Closure> = decode_all(store, CLOSURE)?;
        let closed: HashMap<_, _> = closures.into_iter().map(|closure| (closure.event, closure.at)).collect();
        for event in &mut events {
            event.closed_at = closed.get(&event.id).copied();
        }
        Ok(events)
    }

    /// Closing again changes nothing.
    pub(super) fn close(&self, store: &Store, at: u64) -> Result<(), StoreError> {
        store
            .insert_document(CLOSURE, &self.id, &Closure { version: VERSION, event: self.id.clone(), at })
            .map(drop)
    }

    /// When check-in closes, as planned or by the operator's hand.
    pub(super) fn end(&self) -> Option<u64> {
        self.ends_at.into_iter().chain(self.closed_at).min()
    }

    pub(super) fn is_open(&self, now: u64) -> bool {
        self.closed_at.is_none() && self.ends_at.is_none_or(|end| now < end)
    }

    /// A phone checks in once a visit: an event is one visit, and an attraction has one each local day.
    pub(super) fn visit(&self, at: u64) -> i64 {
        let local = (at as i64).saturating_add(i64::from(self.utc_offset_minutes) * 60_000);
        if self.ends_at.is_some() { 0 } else { local.div_euclid(DAY_MILLIS) }
    }
}

/// RFC 3339 in UTC, to the second.
pub(super) fn show_time(millis: u64) -> String {
    Timestamp::from_second((millis / 1000) as i64).unwrap_or(Timestamp::MAX).to_string()
}

fn decode_all<T: DeserializeOwned>(store: &Store, kind: &str) -> Result<Vec<T>, StoreError> {
    store.documents(kind)?.into_iter().map(decode).collect()
}

fn decode<T: DeserializeOwned>(document: Value) -> Result<T, StoreError> {
    match document["version"].as_u64() {
        Some(found) if found > VERSION => Err(StoreError::NewerVersion { found, supported: VERSION }),
        _ => serde_json::from_value(document)
            .map_err(|_| StoreError::Damaged("an event cannot be read".into())),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    const VERSION_1: &str = r#"{"version":1,"id":"00112233aabbccdd","title":"Tower","createdAt":1000,"endsAt":null,
        "secret":"0x0101010101010101010101010101010101010101010101010101010101010101",
        "everySeconds":null,"rotateSeconds":null,"utcOffsetMinutes":-480}"#;

    pub(in crate::attendance) fn attraction() -> Event {
        decode(serde_json::from_str(VERSION_1).unwrap()).unwrap()
    }

    #[test]
    fn version_1_is_read_and_a_newer_one_refused() {
        assert_eq!(attraction().title, "Tower");
        let closure = serde_json::json!({ "version": 1, "event": "00112233aabbccdd", "at": 5 });
        assert_eq!(decode::<Closure>(closure).unwrap().at, 5);
        let newer = decode::<Event>(serde_json::json!({ "version": 2 }));
        assert!(matches!(newer, Err(StoreError::NewerVersion { found: 2, supported: 1 })));
    }

    #[test]
    fn an_attraction_has_a_visit_each_local_day_and_an_event_only_one() {
        let (tower, midnight) = (attraction(), (24 + 8) * 3_600_000);
        assert_eq!(tower.visit(midnight - 1), tower.visit(midnight - 86_400_000));
        assert_eq!(tower.visit(midnight), tower.visit(midnight - 1) + 1);
        let festival = Event { ends_at: Some(2 * midnight), ..tower };
        assert_eq!(festival.visit(midnight), festival.visit(midnight - 1));
    }
}
