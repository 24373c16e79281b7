//! When a folder's files are read, and how.

use std::time::Duration;

use crate::{Error, FileOptions};

/// A log that has not paused for this many settle times is read as it grows.
const SETTLES_UNTIL_OVERDUE: u32 = 5;
/// A growing file that begins like a known one is taken for a copy under way for this many settle times.
const SETTLES_FOR_A_COPY: u32 = 300;

/// How [`Log::add_folder`](crate::Log::add_folder) and [`Log::watch_folder`](crate::Log::watch_folder) read a folder.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InboxOptions {
    pub(super) files: FileOptions,
    settle: Option<Duration>,
    last_line_after: Option<Duration>,
    pub(super) error_wording: Option<fn(Error) -> String>,
}

impl InboxOptions {
    /// How each file is read, and where its records go. A [source](FileOptions::source) here names the folder.
    pub fn files(mut self, files: FileOptions) -> Self {
        self.files = files;
        self
    }

    /// How long a file must be unchanged before it is read. The default is two seconds when watching, and otherwise one.
    pub fn settle(mut self, time: Duration) -> Self {
        self.settle = Some(time);
        self
    }

    /// How long a file must be unchanged before a last line without a line end is taken.
    ///
    /// The default is an hour. Unless it is set, a folder that is added once has such a line taken at once, if nothing
    /// shows that its file is still being written.
    pub fn last_line_after(mut self, time: Duration) -> Self {
        self.last_line_after = Some(time);
        self
    }

    /// Words the cause of a file that is set aside, for a program that names its own flags in it.
    #[doc(hidden)]
    pub fn error_wording(mut self, word: fn(Error) -> String) -> Self {
        self.error_wording = Some(word);
        self
    }

    pub(super) fn timing(&self, is_watching: bool) -> Timing {
        let settle = self.settle.unwrap_or(Duration::from_secs(if is_watching { 2 } else { 1 }));
        Timing {
            is_watching,
            settle,
            overdue: settle.saturating_mul(SETTLES_UNTIL_OVERDUE),
            copying: settle.saturating_mul(SETTLES_FOR_A_COPY),
            last_line: self.last_line_after.unwrap_or(Duration::from_secs(3600)),
            doubts_every_last_line: is_watching || self.last_line_after.is_some(),
        }
    }
}

/// The options' times, with the defaults filled in.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub(super) is_watching: bool,
    pub(super) settle: Duration,
    pub(super) overdue: Duration,
    pub(super) copying: Duration,
    pub(super) last_line: Duration,
    pub(super) doubts_every_last_line: bool,
}

impl Timing {
    /// The least time between two scans.
    pub(super) fn pause(&self) -> Duration {
        (self.settle / 2).clamp(Duration::from_millis(10), Duration::from_secs(5))
    }
}
