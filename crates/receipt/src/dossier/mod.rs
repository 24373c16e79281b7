//! Dossiers: many records of one publisher in one file. `docs/dossier.md` specifies the format.
//!
//! [`Writer`] and [`Reader`] stream. [`Completeness`] works out what the segments show of each stream.

mod checked;
mod completeness;
mod coverage;
mod error;
mod gaps;
mod line;
mod parts;
mod read;
mod siblings;
mod source;
mod witnesses;
mod write;

pub use checked::{CheckedSegment, Entry, Form};
pub use completeness::{Completeness, Covering, StreamReport, StreamStatus, Streams};
pub use error::DossierError;
pub use gaps::{Gap, GapReason};
pub use parts::{AnchorClaim, DOSSIER_VERSION, Earliest, Header, Segment, UpperPath};
pub use read::Reader;
pub use source::detect;
pub use witnesses::Witnesses;
pub use write::Writer;
