//! The bundle's format, which docs/bundle.md specifies.

mod constants;
mod read;
mod write;

pub(crate) use constants::MAX_SEGMENT;
pub(crate) use read::{Disclosed, Header, Line, Reader, SegmentClaim, SnapshotClaim, Stop};
pub use write::{Disclosure, export, export_to_file};
