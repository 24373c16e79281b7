//! Opening the files that a command names.

mod folder;

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use clap::Args;
use eyre::{Result, WrapErr};
pub(crate) use folder::files_of;
use indicatif::ProgressBar;
use rootseal_ingest::{Delimiter, Encoding, Format, Header, Options, Reader, Row};
use rootseal_receipt::StreamName;

use crate::output::{Output, Work, progress};

const STANDARD_INPUT: &str = "standard input";

/// How to read a file.
#[derive(Args)]
pub(crate) struct ReadArgs {
    /// csv, tsv, xlsx, json, jsonl, file (the raw bytes) or digest (one a line) [default: by extension]
    #[arg(long, help_heading = HEADING)]
    format: Option<Format>,
    /// The text's encoding, such as utf-8, utf-16le or windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<Encoding>,
    /// What stands between cells: comma, semicolon, tab, pipe or a character [default: detected]
    #[arg(long, value_name = "CHAR", help_heading = HEADING)]
    delimiter: Option<Delimiter>,
    /// The table has no header: every row is a record
    #[arg(long, conflicts_with = "header_line", help_heading = HEADING)]
    no_header: bool,
    /// The line of the table's header; all above it is skipped [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = HEADING)]
    header_line: Option<u64>,
    /// The workbook's sheet, if it has several
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// A record for each element of the JSON list at this pointer, such as /epcisBody/eventList
    #[arg(long, value_name = "POINTER", help_heading = HEADING)]
    each: Option<String>,
    /// The column, or top-level JSON key, that names each row's stream
    #[arg(long, value_name = "NAME", conflicts_with = "stream", help_heading = HEADING)]
    stream_column: Option<String>,
}

const HEADING: &str = "Reading";

impl ReadArgs {
    pub(crate) fn routes_rows(&self) -> bool {
        self.stream_column.is_some()
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        let mut options = Options::default();
        options.format = self.format;
        options.encoding.clone_from(&self.encoding);
        options.delimiter.clone_from(&self.delimiter);
        options.header =
            if self.no_header { Header::None } else { self.header_line.map_or(Header::Detect, Header::Line) };
        options.sheet.clone_from(&self.sheet);
        options.each.clone_from(&self.each);
        options.stream_column.clone_from(&self.stream_column);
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

/// How a file was read.
#[derive(Default)]
pub(crate) struct Reading {
    name: String,
    pub(crate) detected: Vec<(&'static str, String)>,
    /// What was assumed, skipped or renamed.
    pub(crate) notes: Vec<String>,
}

impl Reading {
    pub(crate) fn tell(&self, out: &Output) {
        self.notes.iter().for_each(|note| out.note(format_args!("{}: {note}", self.name)));
    }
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

    /// Visits every row, with its stream if a column names one, and shows a progress bar.
    pub(crate) fn for_each(
        mut self,
        mut each: impl FnMut(Row, Option<StreamName>) -> Result<()>,
    ) -> Result<Reading> {
        let bar = self.bar();
        for number in 0_u64.. {
            let Some(row) = self.reader.next_row()? else { break };
            let place = || format!("{}, line {}: the stream column", name_of(&self.path), row.line);
            each(row, row.stream.map(StreamName::new).transpose().wrap_err_with(place)?)?;
            if number.is_multiple_of(1024) {
                bar.set_position(self.reader.bytes_read());
            }
        }
        Ok(Reading {
            name: name_of(&self.path),
            detected: self.reader.detected(),
            notes: self.reader.notes(),
        })
    }

    fn bar(&self) -> ProgressBar {
        let size = size_of(&self.path).filter(|_| self.reader.format() != Format::File);
        progress(format_args!("Reading {}", name_of(&self.path)), size.map_or(Work::Unknown, Work::Bytes))
    }
}

/// The bytes of a file, or of standard input.
pub(crate) fn open_bytes(path: &Path) -> Result<Box<dyn Read>> {
    if is_standard_input(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).wrap_err_with(|| format!("cannot read {}", path.display()))?))
}
