//! The records of a stream that a dossier does not show.

use std::ops::Range;

use rootseal_tree::Index;
use serde::Serialize;

const LISTED: usize = 100;

/// A run of records that are not shown. An end with two entries is a whole segment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// Its first record or segment.
    pub from: Index,
    /// Its last.
    pub to: Index,
    /// What stands in their place.
    pub reason: GapReason,
}

/// Why records are not shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GapReason {
    /// The dossier leaves them out.
    Missing,
    /// It has only their leaves or digests. Nothing proves that they are forgotten, or files.
    Withheld,
    /// It has only some of their fields, and the user has not named those as all that they need.
    Partial,
}

/// Collects gaps in order, and joins neighbours of one reason.
#[derive(Debug, Default)]
pub(super) struct Gaps {
    pub(super) listed: Vec<Gap>,
    pub(super) unlisted: u64,
    /// The reason of the last gap, until a record is shown.
    open: Option<GapReason>,
}

impl Gaps {
    /// Adds these positions of the stream or segment whose index is `parent`.
    pub(super) fn add(&mut self, parent: &[u32], positions: Range<u32>, reason: GapReason) {
        if positions.is_empty() {
            return;
        }
        let index = |position: u32| {
            Index::new(&[parent, &[2 * position + 1]].concat()).expect("the reader refuses an even index")
        };
        let goes_on = self.open.replace(reason) == Some(reason);
        match (goes_on, self.listed.len()) {
            (true, count) if self.unlisted == 0 => self.listed[count - 1].to = index(positions.end - 1),
            (true, _) => {}
            (false, LISTED) => self.unlisted += 1,
            (false, _) => {
                self.listed.push(Gap { from: index(positions.start), to: index(positions.end - 1), reason })
            }
        }
    }

    pub(super) fn record_is_shown(&mut self) {
        self.open = None;
    }
}
