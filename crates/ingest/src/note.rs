//! What a reader assumed, skipped or renamed.

use crate::{Format, Remedy};

/// One remark on an input that was read all the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The remark, for people.
    pub text: String,
    /// What to change if the reader guessed wrong. A program can put this in terms of its own interface.
    pub hint: Option<Hint>,
}

/// The change of [`Options`](crate::Options) that a [`Note`] suggests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// Leave this setting out, as the format has no use for it.
    Unused(Setting, Format),
    /// Read the text file as CSV.
    ReadAsCsv,
    /// Make a record of each event in the EPCIS document.
    EachEvent,
    /// Name another encoding.
    NameEncoding,
    /// Name one of the hidden sheets.
    NameSheet,
    /// Name this other delimiter, which fits too.
    OtherDelimiter(String),
    /// Read the table as one column.
    NoDelimiter,
    /// Read the first row as data.
    NoHeader,
    /// Name the header's line, which is a later one.
    LaterHeader,
    /// Name the header's line, which is one that was skipped.
    EarlierHeader,
    /// Name the header's line or the delimiter, as a row is wider than the header.
    WiderHeader,
    /// Name the header's line or the delimiter, to get more than one column.
    MoreColumns,
    /// Set these options to these values.
    Remedy(Remedy),
}

/// A part of [`Options`](crate::Options) that only some formats use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the options explain these")]
pub enum Setting {
    Encoding,
    Delimiter,
    NoHeader,
    HeaderLine,
    Sheet,
    Each,
    Columns,
    Lines,
    NoQuotes,
    SkipSpaces,
    AllTables,
}

impl Note {
    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), hint: None }
    }

    pub(crate) fn hinting(hint: Hint, text: impl Into<String>) -> Self {
        Self { text: text.into(), hint: Some(hint) }
    }

    pub(crate) fn unused(setting: Setting, format: Format) -> Self {
        let what = match setting {
            Setting::Encoding => "an encoding",
            Setting::Delimiter => "a delimiter",
            Setting::NoHeader => "reading without a header",
            Setting::HeaderLine => "a header's line",
            Setting::Sheet => "a sheet",
            Setting::Each => "a pointer to an array",
            Setting::Columns => "naming the columns",
            Setting::Lines => "a range of lines",
            Setting::NoQuotes => "reading without quotes",
            Setting::SkipSpaces => "skipping spaces",
            Setting::AllTables => "reading every table",
        };
        Self::hinting(Hint::Unused(setting, format), format!("{what} does not apply to the format {format}"))
    }
}
