use std::io::ErrorKind;

use rootseal_receipt::fields::{FieldsError, NarrowError};
use rootseal_tree::Index;

pub(crate) type Result<T, E = StoreError> = std::result::Result<T, E>;

/// Why the store could not do what was asked.
///
/// A failed write has stored nothing, unless the connection or the disk failed during its commit: then it may have stored all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Nothing was ever created at this location.
    #[error("there is no store at {0}")]
    NotFound(String),
    /// A store is at this location already.
    #[error("there is already a store at {0}")]
    AlreadyExists(String),
    /// The location is neither a directory nor a supported URL.
    #[error("cannot use this store location: {0}")]
    Location(String),
    /// A later release wrote this store.
    #[error(
        "the store has format version {found} and this release reads up to {supported}; upgrade rootseal"
    )]
    NewerVersion {
        /// The store's version.
        found: u64,
        /// The newest version that this release reads.
        supported: u64,
    },
    /// A later release has read a folder into this store, and keeps other facts about files.
    #[error("a later release has read folders into this store; upgrade rootseal")]
    NewerMarks,
    /// Stored data contradicts itself.
    #[error("the store is damaged: {0}; check all of it, and restore a backup")]
    Damaged(String),
    /// No record has this index.
    #[error("no record has the index {0}; an index is stream.segment.record, such as 1.1.3")]
    NoSuchRecord(Index),
    /// The single strategy has yet to send this record's digest.
    #[error("record {0} is not anchored yet, and its transaction needs its digest; publish, then forget it")]
    StillNeeded(Index),
    /// A record is past a limit of fields. It is never stored plain instead.
    #[error("{}{cause}, so it cannot be committed field by field", place.map(|place| format!("record {}: ", place + 1)).unwrap_or_default())]
    #[non_exhaustive]
    Fields {
        /// Its place in a submission, from 0.
        place: Option<usize>,
        /// The limit.
        cause: FieldsError,
    },
    /// The named fields cannot be shown alone.
    #[error("{}{cause}", index.map(|index| format!("record {index}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Narrow {
        /// The record, if the cause lies in one.
        index: Option<Index>,
        /// Why.
        cause: Box<NarrowError>,
    },
    /// A method that predates fields has met such a record. This is the method to use in its place.
    #[error("some records are committed field by field; read them with `{0}`")]
    HasFields(&'static str),
    /// The single strategy sends a record's plain digest.
    #[error(
        "the single strategy has no fields: it sends each record's plain digest, and has no registry to check a field against"
    )]
    NoFieldsInSingle,
    /// Another writer added from the same source meanwhile, so repeats could not be told from new rows.
    #[error("{0} was being added by another process at the same time; add it again")]
    SourceChanged(String),
    /// An import's staged records were swept away, as it stood still for a day or one of them was forgotten.
    #[error(
        "the import was discarded, as it was idle for too long or one of its records was forgotten meanwhile; add the file again"
    )]
    ImportExpired,
    /// The store changed while it was being migrated.
    #[error("the store was written to meanwhile, so nothing was copied; stop its writers and try again")]
    InUse,
    /// Another instance publishes now.
    #[error("the lease has passed to another instance")]
    LeaseLost,
    /// A tree of the log has reached 2^31 leaves.
    #[error("the log cannot hold more than 2^31 {0}")]
    LogFull(&'static str),
    /// A backup's directory holds something already.
    #[error("{0} is not empty, and a backup overwrites nothing; name a new directory")]
    NotEmpty(String),
    /// The disk has no room.
    #[error("the disk is full; free some space and try again")]
    DiskFull,
    /// The database failed.
    #[error("the database failed: {0}")]
    Database(String),
    /// The operating system failed.
    #[error("{action}: {cause}")]
    Io {
        /// What was being done.
        action: String,
        /// What the system answered.
        cause: std::io::Error,
    },
}

impl From<FieldsError> for StoreError {
    fn from(cause: FieldsError) -> Self {
        Self::Fields { place: None, cause }
    }
}

impl From<NarrowError> for StoreError {
    fn from(cause: NarrowError) -> Self {
        Self::Narrow { index: None, cause: cause.into() }
    }
}

impl StoreError {
    /// Whether the cause may pass by itself: a full disk, a database that is away, or another writer.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::DiskFull | Self::Database(_) | Self::SourceChanged(_))
    }

    pub(crate) fn damaged(what: impl std::fmt::Display) -> Self {
        Self::Damaged(what.to_string())
    }

    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| match cause.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Self::DiskFull,
            _ => Self::Io { action: action.into(), cause },
        }
    }
}
