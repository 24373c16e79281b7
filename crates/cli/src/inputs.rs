//! Opening the files that a command names.

use std::{fs::File, io::Read, path::Path, sync::Mutex};

use clap::Args;
use eyre::{Result, WrapErr, ensure};
use indicatif::ProgressBar;
use rootseal::{
    FileOptions, Input,
    files::{Delimiter, Encoding, Format, Header, ReadEvent, Reading},
};

use crate::{
    advice::explain_note,
    output::{Output, Work, progress},
};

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

    pub(crate) fn reading(&self) -> Reading {
        let mut options = Reading::default();
        options.format = self.format;
        options.encoding.clone_from(&self.encoding);
        options.delimiter.clone_from(&self.delimiter);
        options.header =
            if self.no_header { Header::None } else { self.header_line.map_or(Header::Detect, Header::Line) };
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
    let mut start = Vec::new();
    if path.is_file() {
        open_bytes(path)?.take(16).read_to_end(&mut start)?;
    }
    let is_markup = [&b"<!doctype html"[..], b"<svg", b"<?xml"].iter().any(|known| start.starts_with(known));
    ensure!(
        start.is_empty() || is_markup,
        "{} holds something else, and is not replaced; name another file",
        path.display()
    );
    Ok(())
}

/// The bytes of a file, or of standard input.
pub(crate) fn open_bytes(path: &Path) -> Result<Box<dyn Read>> {
    if is_standard_input(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).wrap_err_with(|| format!("cannot read {}", path.display()))?))
}
