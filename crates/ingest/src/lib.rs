#![doc = include_str!("../README.md")]

mod error;
mod file;
mod format;
mod input;
mod json;
mod lines;
mod reader;
mod table;

pub use error::{Cause, IngestError};
pub use format::{Format, UnknownFormat};
pub use reader::{Options, Reader, Row};
pub use table::MAX_COLUMNS;
