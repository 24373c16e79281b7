//! The bundle's format, which docs/bundle.md specifies.

mod read;
mod write;

pub(crate) use read::{Disclosed, Header, Line, Reader, SegmentClaim, SnapshotClaim, Stop};
pub use write::{Disclosure, export, export_to_file};

const MAGIC: &str = "rootseal-bundle ";
const VERSION: u64 = 1;
const MAX_SEGMENT: u32 = 1 << 20;
