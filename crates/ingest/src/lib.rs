#![doc = include_str!("../README.md")]

mod as_text;
mod code_page;
mod contents;
mod decode;
mod doubt;
mod error;
mod file;
mod format;
mod input;
mod json;
mod left_out;
mod limits;
mod line_range;
mod lines;
mod note;
mod options;
mod reader;
mod rereadable;
mod row;
mod sha256sum;
mod table;
mod unpack;
mod workbook;

pub use contents::{Contents, Coverage, Likeness, Unread};
pub use doubt::{Change, Doubt, DoubtKind, Remedy, UnknownDoubtKind};
pub use error::{Cause, IngestError};
pub use format::{Format, UnknownFormat};
pub use left_out::LeftOut;
pub use limits::MAX_COLUMNS;
pub use line_range::{BadLineRange, LineRange};
pub use note::{Hint, Note, Setting};
pub use options::{Delimiter, Encoding, Header, Options, UnknownDelimiter, UnknownEncoding};
pub use reader::Reader;
pub use row::Row;
pub use sha256sum::{NotSha256, sha256_record};
pub use workbook::WorkbookError;
