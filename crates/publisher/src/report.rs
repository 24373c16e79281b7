//! A store's state as untyped JSON. [`LogStatus`] is the same with types.

use rootseal_store::{Anchor, Store, StoreError};
use serde::Serialize;
use serde_json::Value;

use crate::{AnchorStatus, LogStatus, Profile, Settings};

/// The store's identity and settings.
#[deprecated(note = "use `rootseal::Log::profile`")]
pub fn settings(store: &Store, settings: &Settings) -> Value {
    to_json(&Profile::of(store, settings))
}

/// The store's identity and settings, its totals, the attempt in flight, and up to `limit` streams and anchors.
#[deprecated(note = "use `rootseal::Log::status`")]
pub fn status(store: &Store, in_force: &Settings, limit: u32) -> Result<Value, StoreError> {
    Ok(to_json(&LogStatus::read(store, in_force, limit)?))
}

/// One anchor, with the fees that were paid for its sequence.
#[deprecated(note = "use `rootseal::Log::status`")]
pub fn anchor(store: &Store, anchor: &Anchor) -> Result<Value, StoreError> {
    Ok(to_json(&AnchorStatus::read(store, anchor)?))
}

fn to_json(report: &impl Serialize) -> Value {
    serde_json::to_value(report).expect("a report has only text for keys")
}
