//! Reading a folder that loggers and exports write to, once or all day.
//!
//! A scan compares each file's size and times with the last scan's. A pass then recognises the files that have moved,
//! reads those that are due, and commits many of them at once. A file's rows and its mark are stored in one
//! transaction, so nothing that is held in memory needs to survive.

mod content;
mod marks;
mod moves;
mod once;
mod options;
mod pass;
mod scan;
mod status;
mod take;
mod watch;

pub use once::{FileOutcome, FolderAdded, FolderFile};
pub use options::InboxOptions;
pub use status::{InboxStatus, SetAsideFile, WaitingFile};
pub use watch::Inbox;
