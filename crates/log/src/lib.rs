#![doc = include_str!("../README.md")]
#![warn(clippy::missing_errors_doc)]

mod append;
mod builder;
mod calls;
mod config;
mod continuous;
mod dossier;
mod error;
mod feed;
mod files;
mod find;
mod inbox;
mod intake;
mod keystore;
mod log;
mod offload;
mod publish;
mod receipts;
mod record_text;
mod shares;
mod upkeep;
mod web;
mod writable;

pub use append::{Batch, Stored};
pub use builder::LogBuilder;
pub use calls::{CallOptions, PreparedCall};
pub use config::Config;
pub use continuous::{Health, Publishing, Triggers};
pub use dossier::Dossier;
pub use error::{Error, Result};
pub use files::{
    Added, CheckReport, CheckedFile, CheckedRow, Compared, Difference, FileOptions, Folder, Input,
    InputError, Nearest, Preview, PreviewRow, ReadAs, ReadEvent, RowStatus,
};
#[doc(hidden)]
pub use files::{Flag, flags_after, left_out_in_words};
pub use find::{Matches, Page, Selection};
pub use inbox::{
    FileOutcome, FolderAdded, FolderFile, Inbox, InboxOptions, InboxStatus, SetAsideFile, WaitingFile,
};
#[doc(hidden)]
pub use intake::Reservation;
pub use keystore::{Keystore, KeystoreError};
pub use log::Log;
pub use publish::{PublishOptions, PublishStatus, Published};
pub use receipts::{Proven, Receipts};
pub use record_text::RecordError;
#[doc(hidden)]
pub use rootseal_audit::ExportError;
pub use rootseal_store::{Condition, DossierTotals, Handout, IndexRange, Match, Selector, Standing, Tally};
pub use shares::{ParseShareIdError, Share, ShareId, ShareOptions};
pub use web::WEB_FILES;
