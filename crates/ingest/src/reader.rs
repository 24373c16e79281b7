use std::{fmt, fs, io::Read, path::Path};

use rootseal_receipt::Record;

use crate::error::{Cause, Fault, IngestError};
use crate::file::WholeFile;
use crate::input::Input;
use crate::json::Json;
use crate::lines::{Digests, JsonLines};
use crate::{Format, table::Table};

/// How to read an input.
#[derive(Debug, Default, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Overrides the format that the extension picks.
    pub format: Option<Format>,
}

/// A record and its place in the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Row<'a> {
    /// The line where it starts, from 1.
    pub line: u64,
    /// The record.
    pub record: Record<'a>,
}

/// A format's way of cutting an input into records.
pub(crate) trait Rows: Send {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault>;
}

/// Streams the records of one input.
pub struct Reader {
    name: String,
    format: Format,
    input: Input,
    rows: Box<dyn Rows>,
    failed: bool,
}

impl Reader {
    /// Opens a file. Unless the options name a format, its extension picks one.
    pub fn open(path: &Path, options: &Options) -> Result<Self, IngestError> {
        let name = path.to_string_lossy();
        let open = || {
            if path.is_dir() {
                return Err(Cause::Folder.into());
            }
            let file = fs::File::open(path)?;
            let format = options.format.map_or_else(|| Format::of_path(path), Ok)?;
            Self::new(&name, file, format)
        };
        open().map_err(|fault| fault.in_file(&name))
    }

    /// Reads any stream, such as standard input, as JSON Lines unless the options name a format.
    /// `name` stands for it in errors. This waits for the first bytes of text.
    pub fn from_reader(
        name: &str,
        bytes: impl Read + Send + 'static,
        options: &Options,
    ) -> Result<Self, IngestError> {
        Self::new(name, bytes, options.format.unwrap_or(Format::JsonLines))
            .map_err(|fault| fault.in_file(name))
    }

    fn new(name: &str, bytes: impl Read + Send + 'static, format: Format) -> Result<Self, Fault> {
        let input = if format == Format::File { Input::raw(bytes) } else { Input::text(bytes)? };
        let rows: Box<dyn Rows> = match format {
            Format::Csv => Box::new(Table::new(b',')),
            Format::Tsv => Box::new(Table::new(b'\t')),
            Format::Json => Box::<Json>::default(),
            Format::JsonLines => Box::<JsonLines>::default(),
            Format::Digests => Box::<Digests>::default(),
            Format::File => Box::new(WholeFile::new(name)),
        };
        Ok(Self { name: name.to_owned(), format, input, rows, failed: false })
    }

    /// The format in use.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many of the input's bytes are behind the reader, for showing progress.
    pub fn bytes_read(&self) -> u64 {
        self.input.bytes_read()
    }

    /// The next record, or `None` at the end. After an error, every call fails.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, IngestError> {
        let row = if self.failed { Err(Cause::Stopped.into()) } else { self.rows.next(&mut self.input) };
        self.failed = row.is_err();
        row.map_err(|fault| fault.in_file(&self.name))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
