#![doc = include_str!("../README.md")]

mod audit;
mod bundle;
mod edge;
mod error;
pub mod evidence;
mod page;
mod report;
pub mod simulate;
mod summary;
mod time;
pub mod watch;
mod whole_file;

pub use audit::{Against, Options, Proofs, audit};
pub use bundle::{Disclosure, export, export_seals, export_seals_to_file, export_to_file, feed_page};
pub use error::{AuditError, ExportError};
pub use report::{
    Conclusion, Entry, Finding, Kind, Pinned, Report, RevocationTally, Severity, Standing, Stream, Tally,
};
pub use whole_file::{is_of_kind, replace_file};
