//! The names that rotating a log makes.

use std::path::Path;

use rootseal_ingest::{Cause, Format, Options, Reader};

/// The name of the log that a rotation has made this name from, as in `log.csv.1`, `log.csv.2.gz` and `log.csv-20260301`.
pub(super) fn rotated_from(name: &str) -> Option<&str> {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || ".-_".contains(c));
    let ending = &name[stem.len()..];
    (ending.starts_with(['.', '-', '_']) && ending.ends_with(|c: char| c.is_ascii_digit())).then_some(stem)
}

/// The format of the log that this file was rotated from, if that has rows. The log need not exist.
pub(super) fn format_of_log(path: &Path) -> Option<Format> {
    let log = path.with_file_name(rotated_from(&path.file_name()?.to_string_lossy())?);
    Some(format_of(&log)).filter(|&format| format != Format::File)
}

/// The format that a file gets without flags. It is opened only if its name picks none.
pub(super) fn format_of(path: &Path) -> Format {
    match Format::of_path(path) {
        // Only a table can be refused before its first row is asked for.
        Format::File if path.is_file() => match Reader::open(path, &Options::default()) {
            Ok(reader) => reader.format(),
            Err(error) if matches!(error.cause, Cause::Io(_)) => Format::File,
            Err(_) => Format::Csv,
        },
        format => format,
    }
}
