//! What the user has asked for.

use std::{
    collections::{HashMap, HashSet},
    fmt,
    sync::Arc,
};

use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::Hash;
use serde::{Deserialize, Serialize};

use super::{Condition, IndexRange};

/// Which records to find, prove, share, revoke or forget. The default selects all.
///
/// A record must meet every kind of condition that is given. Of several digests, or several ranges, it must match one.
#[derive(Clone, Default)]
#[must_use]
pub struct Selector {
    pub(super) rule: SavedSelector,
    pub(super) digests: FileContents,
    pub(super) sha256: Vec<[u8; 32]>,
    pub(super) files: Vec<Arc<FileContents>>,
}

/// The part of a selector that can be stored, as it holds no hash of a record.
#[doc(hidden)]
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedSelector {
    pub(super) stream: Option<StreamName>,
    pub(super) conditions: Vec<Condition>,
    pub(super) since: Option<u64>,
    pub(super) until: Option<u64>,
    pub(super) ranges: Vec<IndexRange>,
}

/// The digests of a file's records, under their streams if a column names them.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct FileContents {
    anywhere: HashSet<Hash>,
    routed: HashMap<StreamName, HashSet<Hash>>,
}

impl FileContents {
    pub fn insert(&mut self, stream: Option<StreamName>, digest: Digest) {
        stream.map_or(&mut self.anywhere, |stream| self.routed.entry(stream).or_default()).insert(digest.0);
    }

    pub fn is_empty(&self) -> bool {
        self.anywhere.is_empty() && self.routed.is_empty()
    }

    /// The digests that are wanted in any stream, under `None`, and those that are wanted in one.
    pub(super) fn sets(&self) -> impl Iterator<Item = (Option<&StreamName>, &HashSet<Hash>)> {
        self.routed.iter().map(|(stream, digests)| (Some(stream), digests)).chain([(None, &self.anywhere)])
    }
}

impl Selector {
    /// Only the records of this stream.
    pub fn stream(mut self, stream: StreamName) -> Self {
        self.rule.stream = Some(stream);
        self
    }

    /// Only the records that meet this condition too. A forgotten record meets none.
    pub fn matching(mut self, condition: Condition) -> Self {
        self.rule.conditions.push(condition);
        self
    }

    /// Only the records whose receipts have this time or a later one, in Unix seconds. A pending record has no time.
    pub fn since(mut self, seconds: u64) -> Self {
        self.rule.since = Some(seconds);
        self
    }

    /// Only the records whose receipts have an earlier time than this, in Unix seconds.
    pub fn until(mut self, seconds: u64) -> Self {
        self.rule.until = Some(seconds);
        self
    }

    /// The records with this digest.
    pub fn digest(mut self, digest: Digest) -> Self {
        self.digests.insert(None, digest);
        self
    }

    /// The records whose top-level `sha256` is this hash, in hex.
    pub fn sha256(mut self, hash: [u8; 32]) -> Self {
        self.sha256.push(hash);
        self
    }

    /// The records in this range.
    pub fn indexes(mut self, range: IndexRange) -> Self {
        self.rule.ranges.push(range);
        self
    }

    #[doc(hidden)]
    pub fn file_contents(mut self, contents: FileContents) -> Self {
        self.files.push(Arc::new(contents));
        self
    }

    /// Whether it has no condition, and so selects the whole log.
    pub fn is_empty(&self) -> bool {
        self.to_saved().is_some_and(|rule| *rule == SavedSelector::default())
    }

    /// A selector of exactly these records, which this one has chosen. It keeps the stream's name, and no value or hash.
    #[doc(hidden)]
    pub fn fixed_to(self, ranges: Vec<IndexRange>) -> Self {
        SavedSelector { stream: self.rule.stream, ranges, ..SavedSelector::default() }.into()
    }

    /// `None` if it selects by a hash.
    #[doc(hidden)]
    pub fn to_saved(&self) -> Option<&SavedSelector> {
        (self.digests.is_empty() && self.sha256.is_empty() && self.files.is_empty()).then_some(&self.rule)
    }
}

/// A short account for the operator, such as `stream line-4, lot=L-0042`.
impl fmt::Display for SavedSelector {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const LISTED: usize = 3;
        let mut parts = Vec::from_iter(self.stream.iter().map(|stream| format!("stream {stream}")));
        parts.extend(self.conditions.iter().map(Condition::to_string));
        parts.extend(self.since.or(self.until).map(|_| "a span of time".into()));
        parts.extend(self.ranges.iter().take(LISTED).map(IndexRange::to_string));
        parts.extend((self.ranges.len() > LISTED).then(|| "…".into()));
        f.write_str(&parts.join(", "))
    }
}

impl From<SavedSelector> for Selector {
    fn from(rule: SavedSelector) -> Self {
        Self { rule, ..Self::default() }
    }
}

/// Leaves out the values and digests, which tell of records.
impl fmt::Debug for Selector {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Selector").field("stream", &self.rule.stream).finish_non_exhaustive()
    }
}
