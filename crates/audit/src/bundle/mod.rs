//! The bundle's format, which docs/bundle.md specifies.

mod constants;
mod read;
mod read_seals;
mod words;
mod write;
mod write_seals;

pub(crate) use constants::MAX_SEGMENT;
pub(crate) use read::{Body, Disclosed, Header, Line, Lost, Reader, SegmentClaim, SnapshotClaim, Stop};
pub(crate) use read_seals::{SealLine, SealReader, Sealing};
pub use write::{Disclosure, export, export_to_file};
pub use write_seals::{export_seals, export_seals_to_file, feed_page};
