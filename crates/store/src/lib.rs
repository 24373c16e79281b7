#![doc = include_str!("../README.md")]

mod chunk;
mod db;
mod error;
mod find;
mod import;
mod ledger;
mod location;
mod nodes;
mod placement;
mod receipts;
mod repeats;
mod sandbox;
mod seal;
mod store;
mod summary;

pub use error::StoreError;
pub use find::{Found, Standing};
pub use import::{Import, Imported};
pub use ledger::{Anchor, Attempt, Change, Fate, Ledger};
pub use location::Location;
pub use receipts::{Lookup, Omitted};
pub use seal::Snapshot;
pub use store::{Identity, Store};
pub use summary::{Spend, StreamSummary, Summary};
