//! Opens an input, and picks the format that cuts it into records.

use std::io::{Cursor, Read, Seek};
use std::{fmt, fs, path::Path};

use crate::decode::Decoder;
use crate::error::{Cause, Fault, IngestError};
use crate::file::WholeFile;
use crate::input::Input;
use crate::json::{Json, Routed};
use crate::lines::{Digests, JsonLines};
use crate::note::{Note, Setting};
use crate::row::{Row, Rows};
use crate::sha256sum::Sha256sum;
use crate::table::Table;
use crate::unpack::{Bytes, Counter, peek, unpack};
use crate::workbook::{Workbook, WorkbookError};
use crate::{Format, Header, LeftOut, Options};

/// A workbook is read out of order, so one from a pipe or from gzip is held in memory.
const PIPED_WORKBOOK_BYTES: u64 = 256 << 20;

/// Streams the records of one input.
pub struct Reader {
    name: String,
    format: Format,
    input: Input,
    rows: Box<dyn Rows>,
    counter: Counter,
    gzip: bool,
    unused_settings: Vec<Setting>,
    failed: bool,
    /// Whether release 0.1.0 took this table as one record.
    was_taken_whole: bool,
}

impl Reader {
    /// Opens a file. Unless the options name a format, its extension picks one, or else the first line of a logger's table.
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
            Self::by_name(&name, Box::new(file), options)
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
        let reader = if options.format_by_name {
            Self::by_name(name, Box::new(bytes), options)
        } else {
            Self::new(name, Box::new(bytes), options.format.unwrap_or(usual), options)
        };
        reader.map_err(|fault| fault.in_file(name))
    }

    fn by_name(name: &str, bytes: Bytes, options: &Options) -> Result<Self, Fault> {
        let format = options.format.unwrap_or_else(|| Format::of_path(Path::new(name)));
        if format != Format::File || options.format.is_some() || options.as_released {
            return Self::new(name, bytes, format, options);
        }
        let (head, bytes) = peek(bytes, Format::HEAD_BYTES)?;
        let format = Format::of_content(Path::new(name), &head);
        Ok(Self { was_taken_whole: format != Format::File, ..Self::new(name, bytes, format, options)? })
    }

    fn new(name: &str, bytes: Bytes, format: Format, options: &Options) -> Result<Self, Fault> {
        let counter = Counter::default();
        let bytes: Bytes = Box::new(counter.watch(bytes));
        let (bytes, gzip) = if format == Format::File { (bytes, false) } else { unpack(bytes, &counter)? };
        let mut input = match format {
            Format::Xlsx => {
                return Ok(Self {
                    gzip,
                    ..Self::workbook(name, read_into_memory(bytes)?, counter, options)?
                });
            }
            Format::File => Input::new(Decoder::raw(bytes), false),
            _ => Input::new(Decoder::text(bytes, format, options)?, true),
        };
        if options.hold_open_line && !matches!(format, Format::Json | Format::File) {
            input.hold_open_line();
        }
        let rows: Box<dyn Rows> = match (format, &options.stream_column) {
            (Format::Csv | Format::Tsv | Format::Xlsx, _) => {
                Box::new(Table::delimited(&mut input, format, options)?)
            }
            (Format::Json, key) => Routed::wrap(Json::new(options.each.as_deref())?, key),
            (Format::JsonLines, key) => Routed::wrap(JsonLines::default(), key),
            (Format::Digests | Format::Sha256sum | Format::File, Some(name)) => {
                return Err(Cause::NoStreamColumn(name.clone()).into());
            }
            (Format::Digests, None) => Box::<Digests>::default(),
            (Format::Sha256sum, None) => Box::<Sha256sum>::default(),
            (Format::File, None) => Box::new(WholeFile::new(name, options)),
        };
        let unused_settings = unused_settings(format, options);
        Ok(Self {
            name: name.to_owned(),
            format,
            input,
            rows,
            counter,
            gzip,
            unused_settings,
            failed: false,
            was_taken_whole: false,
        })
    }

    fn workbook(
        name: &str,
        file: impl Read + Seek + Send + 'static,
        counter: Counter,
        options: &Options,
    ) -> Result<Self, Fault> {
        let (format, mut input) = (Format::Xlsx, Input::of(&[]));
        let rows = Box::new(Table::sheet(Workbook::open(file, options)?, &mut input, options)?);
        let unused_settings = unused_settings(format, options);
        Ok(Self {
            name: name.to_owned(),
            format,
            input,
            rows,
            counter,
            gzip: false,
            unused_settings,
            failed: false,
            was_taken_whole: false,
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

    /// What was found out about the input: its format, compression, encoding, delimiter, sheet, header line and
    /// columns, as far as they apply.
    ///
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
        self.hinted_notes().into_iter().map(|note| note.text).collect()
    }

    /// As [`notes`](Self::notes), each with the change of options that it suggests.
    pub fn hinted_notes(&self) -> Vec<Note> {
        let unused = self.unused_settings.iter().map(|&setting| Note::unused(setting, self.format));
        unused.chain(self.input.decoder.as_ref().and_then(Decoder::note)).chain(self.rows.notes()).collect()
    }

    /// What the input holds that is in no record. Complete once the last row is read.
    pub fn left_out(&self) -> LeftOut {
        LeftOut { taken_whole: self.format == Format::File, ..self.rows.left_out() }
    }

    pub(crate) fn left_out_in_words(&self) -> Vec<String> {
        self.rows.left_out_in_words()
    }

    /// Whether [`Options::as_released`] may give other records. Ask once the last row is read.
    ///
    /// False is a promise that it gives the same ones, so the input need not be read twice.
    pub fn differs_from_release(&self) -> bool {
        self.was_taken_whole
            || self.rows.differs_from_release()
            || self.input.decoder.as_ref().is_some_and(Decoder::differs_from_release)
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

fn read_into_memory(bytes: Bytes) -> Result<Cursor<Vec<u8>>, Fault> {
    let mut held = Vec::new();
    if bytes.take(PIPED_WORKBOOK_BYTES + 1).read_to_end(&mut held)? as u64 > PIPED_WORKBOOK_BYTES {
        return Err(WorkbookError::Limit("256 MiB when it is piped or gzipped").into());
    }
    Ok(Cursor::new(held))
}

fn unused_settings(format: Format, options: &Options) -> Vec<Setting> {
    let delimited = matches!(format, Format::Csv | Format::Tsv);
    let table = delimited || format == Format::Xlsx;
    let settings = [
        (Setting::Encoding, options.encoding.is_some() && matches!(format, Format::Xlsx | Format::File)),
        (Setting::Delimiter, options.delimiter.is_some() && !delimited),
        (Setting::NoHeader, options.header == Header::None && !table),
        (Setting::HeaderLine, matches!(options.header, Header::Line(_)) && !table),
        (Setting::Sheet, options.sheet.is_some() && format != Format::Xlsx),
        (Setting::Each, options.each.is_some() && format != Format::Json),
        (Setting::Columns, options.columns.is_some() && !table),
        (Setting::Lines, options.lines.is_some() && !table),
        (Setting::NoQuotes, options.no_quotes && !delimited),
        (Setting::SkipSpaces, options.skip_spaces && !delimited),
        (Setting::AllTables, options.all_tables && !table),
    ];
    settings.into_iter().filter_map(|(setting, unused)| unused.then_some(setting)).collect()
}
