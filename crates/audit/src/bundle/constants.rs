//! What the reader and the writer agree on.

pub(super) const MAGIC: &str = "rootseal-bundle ";
pub(super) const VERSION: u64 = 1;
/// A bundle that is seals-only, discloses fields or states lost anchors has this version, so that a reader of version 1 refuses it.
pub(super) const NEWEST_VERSION: u64 = 2;
pub(super) const SEALS_ONLY: &str = "seals-only ";
/// The limit on a line of the header, and on any line of a seals-only bundle.
pub(super) const SHORT_LINE: u64 = 256;
pub(crate) const MAX_SEGMENT: u32 = rootseal_receipt::MAX_SEGMENT_RECORDS;
pub(super) const MAX_LOST_RUNS: usize = 100_000;
