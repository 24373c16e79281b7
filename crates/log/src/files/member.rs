//! Staging one file of a folder, by the rules of adding it alone.

use std::path::Path;

use rootseal_ingest::Format;
use rootseal_store::{Import, Store};

use super::{
    FileOptions, Reading,
    add::stage,
    rotation::{format_of, format_of_log},
    source::Source,
};
use crate::{
    error::{Error, Result},
    offload::Cancellation,
};

/// A file of a folder, with what the folder's reader has decided about it.
pub(crate) struct Member<'f> {
    pub(crate) path: &'f Path,
    pub(crate) source: &'f str,
    /// The format to use if neither a flag nor the file picks one.
    pub(crate) format: Option<Format>,
    pub(crate) holds_open_line: bool,
    /// How many first bytes the folder's reader compares afterwards, if the file may grow meanwhile.
    pub(crate) guarded_length: Option<u64>,
}

impl Member<'_> {
    /// Reads it into a finished import, and also returns how many rows it has.
    pub(crate) fn stage<'a>(
        &self,
        store: &'a Store,
        options: &FileOptions,
        cancellation: &Cancellation,
    ) -> Result<(Import<'a>, Reading, u64)> {
        let mut staged = stage(store, self.path.into(), &self.options(options), cancellation);
        if let Err(Error::Input(error)) = &mut staged {
            error.in_folder(store, self.path, self.source, options);
        }
        let (mut import, reading) = staged?;
        let rows = import.finish().map(|_| import.rows())? - u64::from(reading.with_file);
        Ok((import, reading, rows))
    }

    /// The format that it would be read in.
    pub(crate) fn likely_format(&self, store: &Store, options: &FileOptions) -> Result<Format> {
        let source = Source::of(Some(store), &self.path.into(), &self.options(options))?;
        Ok(source.reading.format.unwrap_or_else(|| format_of(self.path)))
    }

    /// Takes it for a rotated log, if it has such a name, whatever its source has given before.
    pub(crate) fn take_for_new(&mut self) {
        self.format = self.format.or_else(|| format_of_log(self.path));
    }

    fn options(&self, options: &FileOptions) -> FileOptions {
        let mut options = options.clone().source(self.source).in_folder(true);
        options.reading.hold_open_line |= self.holds_open_line;
        (options.last_format, options.guarded_length) = (self.format, self.guarded_length);
        options
    }
}

impl Reading {
    pub(crate) fn format(&self) -> Option<Format> {
        self.detected.iter().find(|(what, _)| *what == "format")?.1.parse().ok()
    }

    pub(crate) fn open_last_line(&self) -> Option<u64> {
        self.left_out.open_last_line
    }
}

impl FileOptions {
    pub(crate) fn check(&self) -> Result<()> {
        self.named_stream().map(drop)
    }

    pub(crate) fn given_source(&self) -> Option<String> {
        self.source.clone()
    }

    pub(crate) fn tell_notes_on(&self, path: &Path, notes: &[String]) {
        self.tell_notes(&path.display().to_string(), notes);
    }

    /// A text that differs between any two options that may store different records.
    pub(crate) fn summary(&self) -> String {
        format!("{self:?} {:?}", self.fields)
    }
}
