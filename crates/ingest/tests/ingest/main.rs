//! Tests of the reader through its public interface.

mod code_pages;
mod contents;
mod doubts;
mod encodings;
mod files;
mod first_rows;
mod formulas;
mod json;
mod layout;
mod left_out;
mod loggers;
mod ordinary;
mod sha256sum;
mod table;
mod tables;
mod workbook_quirks;
mod workbooks;

use std::io::{self, Cursor, Read};

use rootseal_ingest::{Format, IngestError, Options, Reader};
use rootseal_receipt::Record;

/// Each record's line, and its text or else its digest.
type Rows = Vec<(u64, String)>;

fn options(format: Format) -> Options {
    let mut options = Options::default();
    options.format = Some(format);
    options
}

fn drain(reader: &mut Reader) -> Result<Rows, IngestError> {
    let mut rows = Vec::new();
    while let Some(row) = reader.next_row()? {
        let text = match row.record {
            Record::Text(text) => text.to_owned(),
            other => other.digest().to_string(),
        };
        rows.push((row.line, text));
    }
    assert!(reader.next_row()?.is_none());
    Ok(rows)
}

fn read_stream(format: Format, bytes: impl Read + Send + 'static) -> Result<Rows, IngestError> {
    drain(&mut Reader::from_reader("in", bytes, &options(format))?)
}

struct OneByteAtATime(Cursor<Vec<u8>>);

impl Read for OneByteAtATime {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// Also checks that it makes no difference how the bytes arrive.
fn read(format: Format, bytes: impl AsRef<[u8]>) -> Result<Rows, IngestError> {
    let bytes = Cursor::new(bytes.as_ref().to_vec());
    let whole = read_stream(format, bytes.clone());
    assert_eq!(format!("{:?}", read_stream(format, OneByteAtATime(bytes))), format!("{whole:?}"));
    whole
}

#[track_caller]
fn assert_rows(format: Format, input: &str, expected: &[(u64, &str)]) {
    let expected: Rows = expected.iter().map(|&(line, text)| (line, text.to_owned())).collect();
    assert_eq!(read(format, input).unwrap(), expected, "{input:?}");
}

#[track_caller]
fn assert_refused(format: Format, input: impl AsRef<[u8]>, start: &str) {
    let message = read(format, input).unwrap_err().to_string();
    assert!(message.starts_with(start), "{message:?} should start with {start:?}");
}

/// The records' texts and the notes, each joined by line breaks, or the error.
fn read_with(
    format: Format,
    bytes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut Options),
) -> Result<(String, String), String> {
    let mut options = options(format);
    set(&mut options);
    let read = || {
        let mut reader = Reader::from_reader("in", Cursor::new(bytes.as_ref().to_vec()), &options)?;
        let texts: Vec<_> = drain(&mut reader)?.into_iter().map(|(_, text)| text).collect();
        Ok((texts.join("\n"), reader.notes().join("\n")))
    };
    read().map_err(|error: IngestError| error.to_string())
}
