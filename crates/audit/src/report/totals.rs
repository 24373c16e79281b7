//! What an audit counts.

use serde::Serialize;

/// One stream's totals.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stream {
    /// Known once a disclosed record's leaf bears it out.
    pub name: Option<String>,
    /// Its segments.
    pub segments: u32,
    /// Its records.
    pub records: u64,
    /// Those that the bundle gives with their text.
    pub texts: u64,
    /// Those that it gives with only a digest. It may be a whole file's, or that of a text that was cut out.
    pub digests: u64,
    /// Those that it gives as bare leaves.
    pub withheld: u64,
    /// Whether the bundle gives it a name, borne out or not.
    #[serde(skip)]
    pub(crate) is_named: bool,
}

/// The records whose revocation was looked up.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct RevocationTally {
    /// How many were looked up.
    pub looked_up: u64,
    /// How many of them are revoked.
    pub revoked: u64,
}

/// Proofs by the status that `check` gave them.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "named after the statuses")]
pub struct Tally {
    pub run: u64,
    pub valid: u64,
    pub revoked: u64,
    pub disowned: u64,
    pub unknown: u64,
}
