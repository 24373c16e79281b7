use std::io::{Cursor, Read, Seek};
use std::{fmt, fs, path::Path};

use rootseal_receipt::Record;

use crate::decode::Decoder;
use crate::error::{Cause, Fault, IngestError};
use crate::file::WholeFile;
use crate::input::Input;
use crate::json::{Json, member};
use crate::lines::{Digests, JsonLines};
use crate::table::Table;
use crate::unpack::{Bytes, Counter, peek, unpack};
use crate::workbook::{Workbook, WorkbookError};
use crate::{Format, Header, Options};

/// A workbook is read out of order, so one from a pipe or from gzip is held in memory.
const PIPED_WORKBOOK_BYTES: u64 = 256 << 20;

/// A record and its place in the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The line, or sheet row, where it starts, from 1.
    pub line: u64,
    /// The record.
    pub record: Record<'a>,
    /// The value of [`Options::stream_column`], which also stays in the record.
    pub stream: Option<&'a str>,
}

/// A format's way of cutting an input into records.
pub(crate) trait Rows: Send {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault>;

    fn detected(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Streams the records of one input.
pub struct Reader {
    name: String,
    format: Format,
    input: Input,
    rows: Box<dyn Rows>,
    counter: Counter,
    gzip: bool,
    unused_flags: Vec<&'static str>,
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
            let mut file = fs::File::open(path)?;
            let format = options.format.unwrap_or_else(|| Format::of_path(path));
            if format == Format::Xlsx && path.is_file() {
                let is_zip = peek(Box::new(file.try_clone()?), 2)?.0 == b"PK";
                file.rewind()?;
                if is_zip {
                    let counter = Counter::default();
                    return Self::workbook(&name, counter.watch(file), counter, options);
                }
            }
            Self::new(&name, Box::new(file), format, options)
        };
        open().map_err(|fault| fault.in_file(&name))
    }

    /// Reads any stream, such as standard input, as JSON Lines unless the options name a format or have `each`.
    /// `name` stands for it in errors. This waits for the first bytes of text, and for a table's first rows.
    pub fn from_reader(
        name: &str,
        bytes: impl Read + Send + 'static,
        options: &Options,
    ) -> Result<Self, IngestError> {
        let usual = if options.each.is_some() { Format::Json } else { Format::JsonLines };
        Self::new(name, Box::new(bytes), options.format.unwrap_or(usual), options)
            .map_err(|fault| fault.in_file(name))
    }

    fn new(name: &str, bytes: Bytes, format: Format, options: &Options) -> Result<Self, Fault> {
        let counter = Counter::default();
        let bytes: Bytes = Box::new(counter.watch(bytes));
        let (bytes, gzip) = if format == Format::File { (bytes, false) } else { unpack(bytes, &counter)? };
        let encoding = options.encoding.map(|encoding| encoding.0);
        let mut input = match format {
            Format::Xlsx => {
                return Ok(Self { gzip, ..Self::workbook(name, hold(bytes)?, counter, options)? });
            }
            Format::File => Input::new(Decoder::raw(bytes), false),
            // Only a table can start with a long run of characters that are not ASCII.
            Format::Csv | Format::Tsv => Input::new(Decoder::text(bytes, encoding, 512)?, true),
            _ => Input::new(Decoder::text(bytes, encoding, 4)?, true),
        };
        let rows: Box<dyn Rows> = match (format, &options.stream_column) {
            (Format::Csv | Format::Tsv | Format::Xlsx, _) => {
                Box::new(Table::delimited(&mut input, format, options)?)
            }
            (Format::Json, key) => Routed::wrap(Json::new(options.each.as_deref())?, key),
            (Format::JsonLines, key) => Routed::wrap(JsonLines::default(), key),
            (Format::Digests | Format::File, Some(name)) => {
                return Err(Cause::NoStreamColumn(name.clone()).into());
            }
            (Format::Digests, None) => Box::<Digests>::default(),
            (Format::File, None) => Box::new(WholeFile::new(name)),
        };
        let unused_flags = unused_flags(format, options);
        Ok(Self { name: name.to_owned(), format, input, rows, counter, gzip, unused_flags, failed: false })
    }

    fn workbook(
        name: &str,
        file: impl Read + Seek + Send + 'static,
        counter: Counter,
        options: &Options,
    ) -> Result<Self, Fault> {
        let (format, mut input) = (Format::Xlsx, Input::of(&[]));
        let rows =
            Box::new(Table::sheet(Workbook::open(file, options.sheet.as_deref())?, &mut input, options)?);
        let unused_flags = unused_flags(format, options);
        Ok(Self {
            name: name.to_owned(),
            format,
            input,
            rows,
            counter,
            gzip: false,
            unused_flags,
            failed: false,
        })
    }

    /// The format in use.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many bytes have been read from the input, before unpacking and decoding, for showing progress.
    pub fn bytes_read(&self) -> u64 {
        self.counter.get()
    }

    /// Those that apply of format, compression, encoding, delimiter, sheet, header line and columns.
    /// The encoding is final once the last row is read.
    pub fn detected(&self) -> Vec<(&'static str, String)> {
        let mut found = vec![("format", self.format.to_string())];
        found.extend(self.gzip.then(|| ("compression", "gzip".into())));
        let decoder = self.input.decoder.as_ref().filter(|_| self.format != Format::File);
        found.extend(decoder.map(|decoder| ("encoding", decoder.encoding().name().into())));
        found.extend(self.rows.detected());
        found
    }

    /// What was assumed, skipped or renamed. Complete once the last row is read.
    pub fn notes(&self) -> Vec<String> {
        let unused = self
            .unused_flags
            .iter()
            .map(|flag| format!("`{flag}` does not apply to the format {}", self.format));
        unused.chain(self.input.decoder.as_ref().and_then(Decoder::note)).chain(self.rows.notes()).collect()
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

fn hold(bytes: Bytes) -> Result<Cursor<Vec<u8>>, Fault> {
    let mut held = Vec::new();
    if bytes.take(PIPED_WORKBOOK_BYTES + 1).read_to_end(&mut held)? as u64 > PIPED_WORKBOOK_BYTES {
        return Err(WorkbookError::Limit("256 MiB when it is piped or gzipped").into());
    }
    Ok(Cursor::new(held))
}

fn unused_flags(format: Format, options: &Options) -> Vec<&'static str> {
    let delimited = matches!(format, Format::Csv | Format::Tsv);
    let table = delimited || format == Format::Xlsx;
    let flags = [
        ("--encoding", options.encoding.is_some() && matches!(format, Format::Xlsx | Format::File)),
        ("--delimiter", options.delimiter.is_some() && !delimited),
        ("--no-header", options.header == Header::None && !table),
        ("--header-line", matches!(options.header, Header::Line(_)) && !table),
        ("--sheet", options.sheet.is_some() && format != Format::Xlsx),
        ("--each", options.each.is_some() && format != Format::Json),
    ];
    flags.into_iter().filter_map(|(flag, unused)| unused.then_some(flag)).collect()
}

/// JSON records, each with the stream that one of its keys names.
struct Routed<R> {
    rows: R,
    key: String,
    quoted_key: String,
    stream: String,
}

impl<R: Rows + 'static> Routed<R> {
    fn wrap(rows: R, key: &Option<String>) -> Box<dyn Rows> {
        let Some(key) = key.clone() else { return Box::new(rows) };
        let quoted_key = serde_json::Value::from(key.as_str()).to_string();
        Box::new(Self { rows, key, quoted_key, stream: String::new() })
    }
}

impl<R: Rows> Rows for Routed<R> {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        let Some(row) = self.rows.next(input)? else { return Ok(None) };
        let value = if let Record::Text(text) = row.record { member(text, &self.quoted_key) } else { None };
        self.stream = match value.unwrap_or_default() {
            number if number.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => number.to_owned(),
            other => serde_json::from_str(other).unwrap_or_default(),
        };
        if self.stream.trim().is_empty() {
            return Err(Cause::NoStream(self.key.clone()).on_line(row.line));
        }
        Ok(Some(Row { stream: Some(&self.stream), ..row }))
    }

    fn notes(&self) -> Vec<String> {
        self.rows.notes()
    }
}
