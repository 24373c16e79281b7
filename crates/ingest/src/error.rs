use std::{fmt, io};

use rootseal_receipt::{CanonicalCause, MAX_RECORD_BYTES};

use crate::limits::{GZIP_FREE_BYTES, GZIP_MAX_RATIO, MAX_COLUMNS};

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
    /// A text format was expected.
    #[error("this is a workbook or zip file")]
    Zip,
    /// The input is binary, or UTF-32.
    #[error("this is not text in a known encoding; save it as UTF-8")]
    NotText,
    /// A workbook cannot be read, for this reason.
    #[error("{0}")]
    Workbook(crate::WorkbookError),
    /// Gzip data is corrupt.
    #[error("the gzip data is damaged or cut short; copy or pack the file again")]
    DamagedGzip,
    /// Gzip data is over the limit on unpacked size.
    #[error(
        "the gzip data unpacks to over the limit of {} MiB plus {GZIP_MAX_RATIO} times its size; unpack it first",
        GZIP_FREE_BYTES >> 20
    )]
    UnpacksTooFar,
    /// Some bytes are not valid in the text's encoding.
    #[error("the text is damaged here, or changes its encoding; repair it, or name the encoding")]
    Undecodable,
    /// The text up to here is partly UTF-8.
    #[error("the text up to here mixes UTF-8 with bytes that are not; repair it, or name the encoding")]
    MixedEncodings,
    /// The code page that suits this line would change earlier ones.
    #[error("the encoding looks like {later} here and like {earlier} above; name it")]
    AmbiguousEncoding {
        /// What the earlier lines were read as.
        earlier: &'static str,
        /// What suits this line.
        later: &'static str,
    },
    /// A record is over the size limit.
    #[error(
        "the record is over the limit of {} MiB; split it",
        MAX_RECORD_BYTES >> 20
    )]
    TooLarge,
    /// A JSON value has no canonical text.
    #[error("{0}")]
    Json(CanonicalCause),
    /// A JSON document goes on after its value.
    #[error("more text follows the JSON document")]
    SeveralDocuments,
    /// A line of JSON Lines ends in the middle of its value.
    #[error("the line ends inside a JSON value")]
    UnfinishedLine,
    /// A line is not a digest.
    #[error("expected a digest: 0x and 64 hex digits")]
    NotADigest,
    /// A line is not one of a list of SHA-256 hashes.
    #[error("{0}")]
    NotSha256(crate::NotSha256),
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
    /// These two delimiters fit equally well.
    #[error("the delimiter could be {0:?} or {1:?}; name it")]
    AmbiguousDelimiter(char, char),
    /// The row on this later line looks more like the header.
    #[error("the header could be here or on line {0}; name its line")]
    AmbiguousHeader(u64),
    /// No row starts on the line that was named as the header's.
    #[error("no header starts on this line")]
    NoHeader,
    /// A row has more than [`MAX_COLUMNS`] cells.
    #[error("the row has more than the limit of {MAX_COLUMNS} cells")]
    TooManyColumns,
    /// The text is not an RFC 6901 pointer.
    #[error("{0:?} is not a JSON pointer")]
    BadPointer(String),
    /// The document has no array at this pointer.
    #[error("the document has no array at {0:?}")]
    NoArray(String),
    /// The input has no column of this name.
    #[error("no column is named {0:?}")]
    NoStreamColumn(String),
    /// A record has nothing in this column or key to name its stream.
    #[error("{0:?} is missing or empty, or is neither text nor a number")]
    NoStream(String),
    /// The file gives evidence that its reading is wrong.
    #[error("{0}")]
    Doubt(Box<crate::Doubt>),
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
/// It is boxed to keep the results of the innermost loops small.
pub(crate) struct Fault(Box<Located>);

struct Located {
    line: Option<u64>,
    column: Option<u64>,
    cause: Cause,
}

impl Cause {
    pub(crate) fn on_line(self, line: u64) -> Fault {
        Fault(Box::new(Located { line: Some(line), column: None, cause: self }))
    }

    pub(crate) fn at(self, line: u64, column: u64) -> Fault {
        Fault(Box::new(Located { line: Some(line), column: Some(column), cause: self }))
    }
}

impl Fault {
    pub(crate) fn in_file(self, file: &str) -> IngestError {
        let Located { line, column, cause } = *self.0;
        IngestError { file: file.to_owned(), line, column, cause }
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self(Box::new(Located { line: None, column: None, cause }))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        error.downcast::<Cause>().unwrap_or_else(Cause::Io).into()
    }
}
