//! Staging one file of a folder, by the rules of adding it alone.

use std::path::Path;

use rootseal_ingest::{Format, Options, Reader};
use rootseal_store::{Import, Store};

use super::{FileOptions, Reading, add::stage, source::Source};
use crate::{error::Result, offload::Cancellation};

/// A file of a folder, with what the folder's reader has decided about it.
pub(crate) struct Member<'f> {
    pub(crate) path: &'f Path,
    pub(crate) source: &'f str,
    /// The format to use if neither a flag nor the file picks one.
    pub(crate) format: Option<Format>,
    pub(crate) holds_open_line: bool,
}

impl Member<'_> {
    /// Reads it into a finished import, and also returns how many rows it has.
    pub(crate) fn stage<'a>(
        &self,
        store: &'a Store,
        options: &FileOptions,
        cancellation: &Cancellation,
    ) -> Result<(Import<'a>, Reading, u64)> {
        let (mut import, reading) =
            stage(store, self.path.into(), &self.options(store, options)?, cancellation)?;
        let rows = import.finish().map(|_| import.rows())? - u64::from(reading.with_file);
        Ok((import, reading, rows))
    }

    /// The format that it would be read in.
    pub(crate) fn likely_format(&self, store: &Store, options: &FileOptions) -> Result<Format> {
        self.format_under(&self.flags(store, &self.options(store, options)?)?)
    }

    fn options(&self, store: &Store, options: &FileOptions) -> Result<FileOptions> {
        let mut options = options.clone().source(self.source);
        options.reading.hold_open_line |= self.holds_open_line;
        if let Some(format) = self.format.filter(|_| !options.ignores_remembered) {
            // Any flag that is given replaces all that are remembered, so the format must join those.
            let mut flags = self.flags(store, &options)?;
            if flags.format.is_none() && self.format_under(&flags)? == Format::File {
                flags.format = Some(format);
                options.reading = flags;
            }
        }
        Ok(options)
    }

    /// The flags that are given, or else those that the store remembers.
    fn flags(&self, store: &Store, options: &FileOptions) -> Result<Options> {
        Ok(Source::of(Some(store), &self.path.into(), options)?.reading)
    }

    /// Only a file whose name picks no format is opened, as its first bytes may pick one.
    fn format_under(&self, flags: &Options) -> Result<Format> {
        Ok(match flags.format.unwrap_or_else(|| Format::of_path(self.path)) {
            Format::File => {
                let mut probe = flags.clone();
                probe.stream_column = None;
                Reader::open(self.path, &probe)?.format()
            }
            format => format,
        })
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
