//! Opening the files that a command names.

use std::path::{Path, PathBuf};

use clap::Args;
use eyre::Result;
use indicatif::ProgressBar;
use rootseal_ingest::{Format, Options, Reader, Row};

use crate::output::{Work, progress};

const STANDARD_INPUT: &str = "standard input";

/// How to read a file.
#[derive(Args)]
pub(crate) struct ReadArgs {
    /// csv, tsv, json, jsonl, file (the raw bytes) or digest (one a line) [default: by extension]
    #[arg(long)]
    format: Option<Format>,
}

impl ReadArgs {
    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        let mut options = Options::default();
        options.format = self.format;
        let reader = match is_standard_input(path) {
            true => Reader::from_reader(STANDARD_INPUT, std::io::stdin(), &options)?,
            false => Reader::open(path, &options)?,
        };
        Ok(Input { path: path.to_owned(), reader })
    }
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What to call a file in a message.
pub(crate) fn name_of(path: &Path) -> String {
    if is_standard_input(path) { STANDARD_INPUT.into() } else { path.display().to_string() }
}

/// The size of an ordinary file; `None` for a pipe, which is another input each time.
pub(crate) fn size_of(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file() && !is_standard_input(path))?;
    Some(metadata.len())
}

pub(crate) struct Input {
    path: PathBuf,
    reader: Reader,
}

impl Input {
    /// The name by which the store knows the file when it comes again.
    pub(crate) fn source(&self) -> Result<Option<String>> {
        // These name whatever the shell has opened for this one run.
        let is_descriptor =
            ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|prefix| self.path.starts_with(prefix));
        if is_descriptor || size_of(&self.path).is_none() {
            return Ok(None);
        }
        let path = self.path.canonicalize()?;
        // Debug keeps names apart that are not Unicode.
        Ok(Some(path.to_str().map_or_else(|| format!("{path:?}"), str::to_owned)))
    }

    /// Visits every row, with a progress bar.
    pub(crate) fn for_each(mut self, mut each: impl FnMut(Row) -> Result<()>) -> Result<()> {
        let bar = self.bar();
        for number in 0_u64.. {
            let Some(row) = self.reader.next_row()? else { break };
            each(row)?;
            if number.is_multiple_of(1024) {
                bar.set_position(self.reader.bytes_read());
            }
        }
        Ok(())
    }

    fn bar(&self) -> ProgressBar {
        let size = size_of(&self.path).filter(|_| self.reader.format() != Format::File);
        progress(format_args!("Reading {}", name_of(&self.path)), size.map_or(Work::Unknown, Work::Bytes))
    }
}
