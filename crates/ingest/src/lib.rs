#![doc = include_str!("../README.md")]

mod code_page;
mod contents;
mod decode;
mod error;
mod file;
mod format;
mod input;
mod json;
mod limits;
mod lines;
mod note;
mod options;
mod reader;
mod rereadable;
mod row;
mod table;
mod unpack;
mod workbook;

pub use contents::{Contents, Coverage, Likeness, Unread};
pub use error::{Cause, IngestError};
pub use format::{Format, UnknownFormat};
pub use limits::MAX_COLUMNS;
pub use note::{Hint, Note, Setting};
pub use options::{Delimiter, Encoding, Header, Options, UnknownDelimiter, UnknownEncoding};
pub use reader::Reader;
pub use row::Row;
pub use workbook::WorkbookError;
