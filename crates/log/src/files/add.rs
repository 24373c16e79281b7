//! Adding a file: all of its records, or none.

use rootseal_receipt::{Digest, Record};
use rootseal_store::{Import, Imported, Store};
use rootseal_tree::Index;
use serde::Serialize;

use super::{FileOptions, Input, Reading};
use crate::{
    Log,
    error::{Error, Result},
    offload::{Cancellation, blocking, cancellable},
};

/// What adding one input came to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Added {
    /// Records stored.
    pub added: u64,
    /// Rows that the same source had given before.
    pub skipped: u64,
    /// Those among them that were asked for field by field, and stay stored plain.
    #[serde(rename = "skippedPlain")]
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
}

impl Added {
    /// What a staged input came to, once its import is committed.
    pub(crate) fn of(imported: Imported, reading: Reading) -> Self {
        let Imported { added, skipped, skipped_plain, forgotten, revoked, streams, first, last, .. } =
            imported;
        Self { added, skipped, skipped_plain, forgotten, revoked, streams, notes: reading.notes, first, last }
    }
}

impl Log {
    /// Stores a file's records durably: all of them, or none.
    ///
    /// Each row of a table, and each line of JSON Lines, is a record. Any other file is one record, of which only the
    /// digest and the name are kept. Adding a file again, grown or re-saved, adds only what is new; a reader
    /// needs a [source](FileOptions::source) for that. Dropping the future stores nothing, unless all was read already.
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
    /// [`Error::Input`], which names the line and the cause, if the file cannot be read to its end. A folder is refused:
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

    /// Stores bare digests as one input, so that with a [source](FileOptions::source) those it gave before are skipped.
    ///
    /// # Errors
    ///
    /// If the stream's name is not valid, or the store fails.
    pub async fn add_digests(&self, digests: Vec<Digest>, options: FileOptions) -> Result<Added> {
        let store = self.store().clone();
        blocking(move || {
            let stream = options.named_stream()?.unwrap_or_default();
            let mut import = store.import(options.source.as_deref())?;
            digests.into_iter().try_for_each(|digest| import.push(&stream, Record::Digest(digest)))?;
            Ok(Added::of(import.commit()?, Reading::default()))
        })
        .await
    }
}

/// Reads all of an input into an import, which the caller commits. Nothing of it is in the log until then.
pub(crate) fn stage<'a>(
    store: &'a Store,
    input: Input,
    options: &FileOptions,
    cancellation: &Cancellation,
) -> Result<(Import<'a>, Reading)> {
    let stream = options.named_stream()?.unwrap_or_default();
    let source = if options.source.is_some() { options.source.clone() } else { source_of(&input)? };
    let mut import = store.import(source.as_deref())?.with_fields(options.fields)?;
    let reading = input.for_each(options, cancellation, |row, routed| {
        Ok(import.push(routed.as_ref().unwrap_or(&stream), row.record)?)
    })?;
    Ok((import, reading))
}

/// The name by which the store knows the file when it comes again.
fn source_of(input: &Input) -> Result<Option<String>> {
    // These name whatever the shell has opened for this one run.
    let is_descriptor = |path: &&std::path::Path| {
        ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
    };
    let Some(path) = input.ordinary_file().filter(|path| !is_descriptor(path)) else { return Ok(None) };
    let path = path.canonicalize().map_err(Error::io("cannot find the file's full path"))?;
    // Debug keeps names apart that are not Unicode.
    Ok(Some(path.to_str().map_or_else(|| format!("{path:?}"), str::to_owned)))
}
