//! How watching a folder is going. The paths and causes in it are held in memory only.

use serde::Serialize;

/// Each list holds at most this many files.
pub(super) const MAX_LISTED: usize = 100;

/// How watching a folder is going, on this instance. Paths start below the folder, and each list holds the first 100.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct InboxStatus {
    /// The folder, as it was given.
    pub folder: String,
    /// Why nothing can be taken now: the folder is away, or the store fails. It is tried again by itself.
    pub problem: Option<String>,
    /// When the folder was last scanned, in Unix seconds.
    pub scanned_at: Option<u64>,
    /// The files in and below it, without those that are left alone.
    pub files: u64,
    /// How often a file has been read since the start.
    pub reads: u64,
    /// Records stored since the start.
    pub stored_records: u64,
    /// Files recognised under a new path since the start.
    pub moved_files: u64,
    /// How many files wait, whole or with their last line.
    pub waiting_count: u64,
    /// The first of them.
    pub waiting: Vec<WaitingFile>,
    /// How many files and subfolders are set aside.
    pub set_aside_count: u64,
    /// How many of those the system does not let us read. The others are refused for what they hold.
    pub unreadable_count: u64,
    /// The first of those that are set aside.
    pub set_aside: Vec<SetAsideFile>,
    /// How many paths are never read: hidden and temporary files, links, pipes, devices and stores.
    pub left_alone_count: u64,
    /// The first of them.
    pub left_alone: Vec<String>,
}

/// A file of which something is not stored yet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct WaitingFile {
    /// Its path.
    pub path: String,
    /// The number of its last line, if only that waits, for a line end. Otherwise the file has changed, and is not read yet.
    pub line: Option<u64>,
}

/// A file that cannot be read. It stays where it is, and is tried again when it changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct SetAsideFile {
    /// Its path.
    pub path: String,
    /// What is wrong, which may quote the file.
    pub cause: String,
}
