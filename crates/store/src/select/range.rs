//! A record, a segment, or all records from one index to another.

use std::{fmt, ops::Range, str::FromStr};

use rootseal_tree::{Index, IndexError};

use crate::tree::placement::{Position, Segment};

/// Stands for the last stream, segment or record, whichever that is.
pub(super) const LAST: u32 = u32::MAX / 2;

/// Records by their indexes: `3.1.13`, the segment `3.1`, or `3.1.1..3.5.9` with both of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IndexRange {
    pub(super) first: Position,
    pub(super) last: Position,
}

/// Why a text is not an [`IndexRange`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IndexRangeError {
    /// One end is not an index.
    #[error(transparent)]
    Index(#[from] IndexError),
    /// One end has too few or too many entries.
    #[error("name a record such as 3.1.13, a segment such as 3.1, or a range such as 3.1.1..3.5.9")]
    Levels,
    /// The ends are the wrong way round.
    #[error("the range ends before it begins")]
    Backward,
}

impl IndexRange {
    pub(super) const ALL: Self = Self::streams(0, LAST);

    pub(super) const fn streams(first: u32, last: u32) -> Self {
        Self {
            first: Position { stream: first, segment: 0, record: 0 },
            last: Position { stream: last, segment: LAST, record: LAST },
        }
    }

    /// From one record or segment to another, with both.
    ///
    /// # Errors
    ///
    /// If an end does not have two or three entries, or the last comes before the first.
    pub fn new(first: Index, last: Index) -> Result<Self, IndexRangeError> {
        let position = |index: Index, whole: u32| match *index.entries() {
            [stream, segment] => Ok(Position { stream: stream / 2, segment: segment / 2, record: whole }),
            _ => Position::of(index).map_err(|_| IndexRangeError::Levels),
        };
        let (first, last) = (position(first, 0)?, position(last, LAST)?);
        if first <= last { Ok(Self { first, last }) } else { Err(IndexRangeError::Backward) }
    }

    /// Adds a record to a list of ranges, and lengthens the last range if the record follows it.
    #[doc(hidden)]
    pub fn push_record(ranges: &mut Vec<Self>, index: Index) {
        let Ok(at) = Position::of(index) else { return };
        match ranges.last_mut() {
            Some(range) if Position { record: range.last.record + 1, ..range.last } == at => range.last = at,
            _ => ranges.push(Self { first: at, last: at }),
        }
    }

    pub(super) fn overlap(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }

    /// The segment's records that lie in this range.
    pub(super) fn records_in(self, segment: &Segment) -> Range<u32> {
        let whole = Self { first: segment.at(0), last: segment.at(segment.size - 1) };
        self.overlap(whole).map_or(0..0, |part| part.first.record..part.last.record + 1)
    }
}

impl FromStr for IndexRange {
    type Err = IndexRangeError;

    fn from_str(text: &str) -> Result<Self, IndexRangeError> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        Self::new(first.parse()?, last.parse()?)
    }
}

impl fmt::Display for IndexRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let show =
            |at: Position| format!("{}.{}.{}", 2 * at.stream + 1, 2 * at.segment + 1, 2 * at.record + 1);
        let (first, last) = (show(self.first), show(self.last));
        f.pad(&if first == last { first } else { format!("{first}..{last}") })
    }
}

/// A range is written as its text.
impl serde::Serialize for IndexRange {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for IndexRange {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
