#![doc = include_str!("../README.md")]

mod db;
mod error;
mod extras;
mod fields;
mod ledger;
mod read;
mod search;
mod select;
mod single;
mod sources;
mod store;
mod tree;
mod upkeep;
mod version;
mod write;

pub use db::location::Location;
#[cfg(feature = "tls")]
pub use db::tls::tls_trusting;
pub use error::StoreError;
pub use extras::lease::Lease;
pub use ledger::{
    Anchor, Attempt, CallKey, Change, Doubt, Fate, Inclusion, Ledger, Marks, PoolMark, Purpose, Question,
};
pub use read::dossier::{DossierPlan, DossierTotals};
pub use read::export::{ExportStep, Exported, Piece};
pub use read::find::{Found, Standing};
pub use read::handout::Handout;
pub use read::link::{Link, ParseLinkError, Ticket};
pub use read::matches::{Match, Tally};
pub use read::receipts::{Lookup, Omitted};
pub use read::seals::{ExportedSeals, FeedCursor, SealPiece, SealRange};
#[doc(hidden)]
pub use read::sha256::Stating;
pub use read::summary::{Spend, StreamSummary, Summary};
pub use select::{
    Condition, FileContents, IndexRange, IndexRangeError, ParseConditionError, SavedSelector, Selector,
};
#[doc(hidden)]
pub use sources::{Origin, Origins, Recalled, SourceDocument, SourceId};
pub use store::{Identity, Store, Strategy, random_bytes};
pub use tree::edge::Edge;
pub use tree::seal::Snapshot;
pub use upkeep::fsck::{Checked, Fault, Finding};
pub use write::append::{Appended, Submission};
pub use write::import::{Import, Imported};
#[doc(hidden)]
pub use write::marks::{Mark, MarkChange, SourceMove};
