//! What the reader and the writer agree on.

pub(super) const MAGIC: &str = "rootseal-bundle ";
pub(super) const VERSION: u64 = 1;
pub(crate) const MAX_SEGMENT: u32 = rootseal_receipt::MAX_SEGMENT_RECORDS;
