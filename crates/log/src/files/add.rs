//! Adding a file: all of its records, or none.

use rootseal_ingest::{LeftOut, Options};
use rootseal_store::Imported;
use rootseal_tree::Index;
use serde::Serialize;

pub(crate) use super::stage::stage;
use super::{FileOptions, Input, ReadAs, Reading};
use crate::{Log, error::Result, offload::cancellable};

/// What adding one input came to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Added {
    /// Records stored.
    pub added: u64,
    /// Rows that the same source had given before.
    pub skipped: u64,
    /// Those among them that were asked for field by field, and stay stored plain.
    pub skipped_plain: u64,
    /// Rows that were left out because they were forgotten in their stream.
    pub forgotten: u64,
    /// Rows that were left out because an equal record was revoked in their stream.
    pub revoked: u64,
    /// Streams that got a record.
    pub streams: u64,
    /// What was assumed, skipped or renamed while it was read.
    pub notes: Vec<String>,
    /// The lowest new index.
    pub first: Option<Index>,
    /// The highest new index.
    pub last: Option<Index>,
    /// What the input holds that is in no row, and whether it is taken whole.
    pub left_out: LeftOut,
    /// Whether its own bytes are one of the records, beside its rows.
    pub with_file: bool,
    /// The flags that the store supplied.
    pub remembered: Option<Options>,
    /// By whose rules it was read.
    pub reading: ReadAs,
}

impl Added {
    /// What a staged input came to, once its import is committed.
    pub(crate) fn of(imported: Imported, reading: Reading) -> Self {
        let Imported { added, skipped, skipped_plain, forgotten, revoked, streams, first, last, .. } =
            imported;
        Self {
            added,
            skipped,
            skipped_plain,
            forgotten,
            revoked,
            streams,
            notes: reading.notes,
            first,
            last,
            left_out: reading.left_out,
            with_file: reading.with_file,
            remembered: reading.remembered,
            reading: reading.read_as,
        }
    }
}

impl Log {
    /// Stores a file's records durably: all of them, or none.
    ///
    /// Each row of a table, and each line of JSON Lines, is a record. Any other file is one record, of which only the
    /// digest and the name are kept. Adding a file again, grown or re-saved, adds only what is new; a reader
    /// needs a [source](FileOptions::source) for that. Dropping the future stores nothing, unless all was read already.
    ///
    /// The store remembers a source's [reading options](FileOptions::reading), and uses them when none are given.
    ///
    /// ```
    /// # use rootseal_log::{FileOptions, Log};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let directory = tempfile::tempdir()?;
    /// # let log = Log::builder(directory.path().join("log")).open_or_create().await?;
    /// # let path = directory.path().join("readings.csv");
    /// # std::fs::write(&path, "lot,temp\nL-1,4.5\nL-2,4.6\n")?;
    /// let added = log.add_file(&path, FileOptions::default().stream("line-4")).await?;
    /// log.publish().await?;
    /// let report = log.check_file(&path, FileOptions::default()).await?;
    /// assert_eq!((added.added, report.certified), (2, 2));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input), which names the line and the cause, if the file cannot be read to its end. A folder is refused:
    /// [`Folder`](super::Folder) lists its files.
    pub async fn add_file(&self, input: impl Into<Input>, options: FileOptions) -> Result<Added> {
        let (store, input) = (self.store().clone(), input.into());
        cancellable(move |cancellation| {
            let name = input.name.clone();
            let (import, reading) = stage(&store, input, &options, cancellation)?;
            let added = Added::of(import.commit()?, reading);
            options.tell_notes(&name, &added.notes);
            Ok(added)
        })
        .await
    }
}
