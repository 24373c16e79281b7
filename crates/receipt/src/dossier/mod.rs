//! Dossiers: many records of one publisher in one file. `docs/dossier.md` specifies the format.

mod coverage;
mod parts;
mod write;

pub use parts::{AnchorClaim, DOSSIER_VERSION, Earliest, Header, Segment, UpperPath};
pub use write::Writer;
