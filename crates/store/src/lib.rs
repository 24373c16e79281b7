#![doc = include_str!("../README.md")]

mod append;
mod backup;
mod chunk;
mod db;
mod documents;
mod error;
mod find;
mod forget;
mod frontier;
mod fsck;
mod import;
mod ledger;
mod link;
mod location;
mod nodes;
mod placement;
mod receipts;
mod repeats;
mod sandbox;
mod seal;
mod singles;
mod store;
mod summary;

pub use append::{Appended, Submission};
pub use error::StoreError;
pub use find::{Found, Standing};
pub use fsck::{Checked, Fault, Finding};
pub use import::{Import, Imported};
pub use ledger::{Anchor, Attempt, Change, Fate, Inclusion, Ledger};
pub use link::{Link, ParseLinkError, Ticket};
pub use location::Location;
pub use receipts::{Lookup, Omitted};
pub use seal::Snapshot;
pub use store::{Identity, Store, Strategy, random_bytes};
pub use summary::{Spend, StreamSummary, Summary};
