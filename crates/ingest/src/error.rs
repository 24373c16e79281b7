use std::{fmt, io};

use rootseal_receipt::{CanonicalCause, MAX_RECORD_BYTES};

use crate::MAX_COLUMNS;

/// Where and why an input was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct IngestError {
    /// The input's path or name, as given.
    pub file: String,
    /// The line, from 1, unless the fault is the whole input's.
    pub line: Option<u64>,
    /// The character in that line, from 1, for faults in JSON.
    pub column: Option<u64>,
    /// What is wrong.
    pub cause: Cause,
}

impl fmt::Display for IngestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A file's name may hold a terminal's escape codes.
        for c in self.file.chars() {
            if c.is_control() { write!(f, "{}", c.escape_debug()) } else { write!(f, "{c}") }?;
        }
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

/// Why an input was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The input could not be opened or read.
    #[error("cannot read it: {0}")]
    Io(io::Error),
    /// The path is a folder.
    #[error("this is a folder; name the files in it")]
    Folder,
    /// The records are inside this kind of container.
    #[error(
        "cannot read records from {0}; save them as plain CSV or JSON, or pass `--format file` to certify the file whole"
    )]
    Container(&'static str),
    /// The text is in another encoding, or is not text.
    #[error("the text is not UTF-8; save it as UTF-8, or pass `--format file` to certify the file whole")]
    NotUtf8,
    /// A record is over the size limit.
    #[error(
        "the record is over the limit of {} MiB; split it, or pass `--format file` to certify the file whole",
        MAX_RECORD_BYTES >> 20
    )]
    TooLarge,
    /// A JSON value has no canonical text.
    #[error("{0}")]
    Json(CanonicalCause),
    /// A JSON document goes on after its value.
    #[error("more text follows the JSON document; for one value a line, pass `--format jsonl`")]
    SeveralDocuments,
    /// A line of JSON Lines ends in the middle of its value.
    #[error("the line ends inside a JSON value; for a document of several lines, pass `--format json`")]
    UnfinishedLine,
    /// A line is not a digest.
    #[error("expected a digest: 0x and 64 hex digits")]
    NotADigest,
    /// A quoted cell runs to the end of the input or past the size limit.
    #[error(
        "a quote opens here and is never closed; close it, and write a quote inside a quoted cell as \"\""
    )]
    UnclosedQuote,
    /// A quoted cell is followed by something other than a delimiter.
    #[error(
        "the quote that opens here closes on line {closed_on}, and no delimiter follows; \
         check the delimiter, and write a quote inside a quoted cell as \"\""
    )]
    TextAfterQuote {
        /// The line of the closing quote.
        closed_on: u64,
    },
    /// The header seems to use this delimiter, which is not the format's.
    #[error(
        "the header seems to be separated by {0:?}; save the table with commas as .csv or with tabs as .tsv, \
         or put quotes around a name that holds {0:?}"
    )]
    OtherDelimiter(char),
    /// The table starts with Excel's `sep=` line.
    #[error("a `sep=` line stands above the header; remove it")]
    SeparatorLine,
    /// The column with this number, from 1, has no name.
    #[error("column {0} has no name in the header; name it or remove it")]
    UnnamedColumn(usize),
    /// Two columns have this name. A long name is cut short.
    #[error("two columns are named {0:?}; rename one")]
    DuplicateColumn(String),
    /// A row has more than [`MAX_COLUMNS`] cells.
    #[error("the row has more than the limit of {MAX_COLUMNS} cells")]
    TooManyColumns,
    /// A row is longer or shorter than the header.
    #[error(
        "the row has {found} {}, and the header on line {header_line} has {expected}; \
         give each column one cell, and put quotes around a cell that holds the delimiter",
        if *found == 1 { "cell" } else { "cells" }
    )]
    RowLength {
        /// The number of cells in the header.
        expected: usize,
        /// The number of cells in the row.
        found: usize,
        /// Where the header is.
        header_line: u64,
    },
    /// The reader was used again after an error.
    #[error("reading stopped at an earlier error")]
    Stopped,
}

impl From<CanonicalCause> for Cause {
    fn from(cause: CanonicalCause) -> Self {
        match cause {
            CanonicalCause::TooLarge => Self::TooLarge,
            cause => Self::Json(cause),
        }
    }
}

/// An [`IngestError`] that lacks only the file's name.
pub(crate) struct Fault {
    line: Option<u64>,
    column: Option<u64>,
    cause: Cause,
}

impl Cause {
    pub(crate) fn on_line(self, line: u64) -> Fault {
        Fault { line: Some(line), column: None, cause: self }
    }

    pub(crate) fn at(self, line: u64, column: u64) -> Fault {
        Fault { line: Some(line), column: Some(column), cause: self }
    }
}

impl Fault {
    pub(crate) fn in_file(self, file: &str) -> IngestError {
        IngestError { file: file.to_owned(), line: self.line, column: self.column, cause: self.cause }
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self { line: None, column: None, cause }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Cause::Io(error).into()
    }
}
