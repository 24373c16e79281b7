//! Opening the files that a command names.

use std::{fs::File, io::Read, path::Path, sync::Mutex};

use clap::Args;
use eyre::{Result, WrapErr, ensure};
use indicatif::ProgressBar;
use rootseal::{
    FileOptions, Input,
    files::{Delimiter, DoubtKind, Encoding, Format, Header, LineRange, ReadEvent, Reading},
};
use rootseal_audit::is_of_kind;

use crate::{
    advice::explain_note,
    output::{Output, Work, progress},
};

const STANDARD_INPUT: &str = "standard input";

/// How to read a file.
// Advice repeats the flags in force, and may be appended to the command that had them. So the last of each counts.
#[derive(Args)]
pub(crate) struct ReadArgs {
    /// csv, tsv, xlsx, json, jsonl, file (the raw bytes) or digest (one a line) [default: by extension]
    #[arg(long, overrides_with = "format", help_heading = HEADING)]
    format: Option<Format>,
    /// The text's encoding, such as utf-8, utf-16le or windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", overrides_with = "encoding", help_heading = HEADING)]
    encoding: Option<Encoding>,
    /// What stands between cells: comma, semicolon, tab, pipe or a character [default: detected]
    #[arg(long, value_name = "CHAR", overrides_with = "delimiter", help_heading = HEADING)]
    delimiter: Option<Delimiter>,
    /// The table has no header: every row is a record
    #[arg(long, conflicts_with = "header_line", overrides_with = "no_header", help_heading = HEADING)]
    no_header: bool,
    /// The line of the table's header; all above it is skipped [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), overrides_with = "header_line", help_heading = HEADING)]
    header_line: Option<u64>,
    /// Names for the columns of a table without a header; with --header-line, in place of its names
    #[arg(long, value_name = "NAME,…", value_parser = parse_columns, overrides_with = "columns", help_heading = HEADING)]
    columns: Option<ColumnNames>,
    /// Read only these lines, or rows of a sheet, such as 5-20 or 5-
    #[arg(long, value_name = "FIRST-LAST", allow_hyphen_values = true, overrides_with = "lines", help_heading = HEADING)]
    lines: Option<LineRange>,
    /// A quote is an ordinary character, as in most TSV
    #[arg(long, overrides_with = "no_quotes", help_heading = HEADING)]
    no_quotes: bool,
    /// Spaces after a delimiter are no part of a cell
    #[arg(long, overrides_with = "skip_spaces", help_heading = HEADING)]
    skip_spaces: bool,
    /// Each later header starts another table
    #[arg(long, overrides_with = "all_tables", help_heading = HEADING)]
    all_tables: bool,
    /// Read on despite a doubt about: headers, quotes or surplus (cells)
    #[arg(long, value_name = "DOUBT", value_delimiter = ',', help_heading = HEADING)]
    accept: Vec<DoubtKind>,
    /// The workbook's sheet, if it has several
    #[arg(long, value_name = "NAME", overrides_with = "sheet", help_heading = HEADING)]
    sheet: Option<String>,
    /// A record for each element of the JSON list at this pointer, such as /epcisBody/eventList
    #[arg(long, value_name = "POINTER", overrides_with = "each", help_heading = HEADING)]
    each: Option<String>,
    /// The column, or top-level JSON key, that names each row's stream
    #[arg(long, value_name = "NAME", conflicts_with = "stream", overrides_with = "stream_column", help_heading = HEADING)]
    stream_column: Option<String>,
}

const HEADING: &str = "Reading";

/// One flag's value. Clap would take a bare list for a flag that repeats.
#[derive(Clone)]
struct ColumnNames(Vec<String>);

fn parse_columns(list: &str) -> Result<ColumnNames, String> {
    Reading::parse_columns(list).map(ColumnNames).map_err(|error| error.to_string())
}

impl ReadArgs {
    pub(crate) fn routes_rows(&self) -> bool {
        self.stream_column.is_some()
    }

    pub(crate) fn reading(&self) -> Reading {
        let mut options = Reading::default();
        options.format = self.format;
        options.encoding.clone_from(&self.encoding);
        options.delimiter.clone_from(&self.delimiter);
        options.header =
            if self.no_header { Header::None } else { self.header_line.map_or(Header::Detect, Header::Line) };
        options.columns = self.columns.clone().map(|names| names.0);
        options.lines = self.lines;
        options.no_quotes = self.no_quotes;
        options.skip_spaces = self.skip_spaces;
        options.all_tables = self.all_tables;
        options.accept.clone_from(&self.accept);
        options.sheet.clone_from(&self.sheet);
        options.each.clone_from(&self.each);
        options.stream_column.clone_from(&self.stream_column);
        options
    }

    /// The options that these flags give. Reading shows a progress bar, and notes go to `out`.
    pub(crate) fn options(&self, out: Output) -> FileOptions {
        let bar = Mutex::new(None);
        FileOptions::default().reading(self.reading()).note_wording(explain_note).on_event(move |event| {
            if let Ok(mut bar) = bar.lock() {
                show(event, &mut bar, &out);
            }
        })
    }
}

fn show(event: ReadEvent, bar: &mut Option<ProgressBar>, out: &Output) {
    match event {
        ReadEvent::Started { input, bytes } => {
            *bar = Some(progress(format_args!("Reading {input}"), bytes.map_or(Work::Unknown, Work::Bytes)));
        }
        ReadEvent::Progress(bytes) => bar.iter().for_each(|bar| bar.set_position(bytes)),
        ReadEvent::Finished => *bar = None,
        ReadEvent::Note { input, note } => out.note(format_args!("{input}: {note}")),
        _ => {}
    }
}

/// A path, or standard input for `-`.
pub(crate) fn input_of(path: &Path) -> Input {
    if is_standard_input(path) { Input::reader(STANDARD_INPUT, std::io::stdin()) } else { path.into() }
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

/// Fails if writing a picture or a page at this path would destroy a file of another kind, such as an input or a store.
pub(crate) fn require_markup_or_nothing(path: &Path) -> Result<()> {
    let mut is_free = !path.is_file();
    for start in ["<!doctype html", "<svg", "<?xml"] {
        is_free =
            is_free || is_of_kind(path, start).wrap_err_with(|| format!("cannot read {}", path.display()))?;
    }
    ensure!(is_free, "{} holds something else, and is not replaced; name another file", path.display());
    Ok(())
}

/// The bytes of a file, or of standard input.
pub(crate) fn open_bytes(path: &Path) -> Result<Box<dyn Read>> {
    if is_standard_input(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).wrap_err_with(|| format!("cannot read {}", path.display()))?))
}
