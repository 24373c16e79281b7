//! Dossiers: many records of one publisher in one file. `docs/dossier.md` specifies the format.
//!
//! [`Writer`] and [`Reader`] stream. [`Completeness`] works out what the segments show of each stream.

mod checked;
mod completeness;
mod content;
mod coverage;
mod error;
mod gaps;
mod line;
mod narrow;
mod parts;
mod read;
mod siblings;
mod source;
mod wanted;
mod witnesses;
mod write;

pub use checked::{CheckedSegment, Entry, Form};
pub use completeness::{Completeness, Covering, StreamReport, StreamStatus, Streams};
pub use error::DossierError;
pub use gaps::{Gap, GapReason};
pub use narrow::{NarrowDossierError, Narrowed, narrow};
pub use parts::{DOSSIER_VERSION, Earliest, Header, Segment, UpperPath};
pub use read::Reader;
pub use source::detect;
pub use wanted::{Partials, Wanted};
pub use witnesses::{Witness, Witnesses};
pub use write::Writer;

pub use crate::anchor::AnchorClaim;
