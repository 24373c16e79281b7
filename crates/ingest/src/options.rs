//! What the user can say about an input.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{DoubtKind, Format, LineRange};

/// How to read an input. An option that does not apply to the input's format gets a note, but `stream_column` is an error.
///
/// As JSON it has only the options that are set, and an unknown one is refused.
#[derive(Debug, Default, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Options {
    /// Overrides the format that the extension picks.
    #[serde(skip_serializing_if = "is_default")]
    pub format: Option<Format>,
    /// The encoding of text that has no byte order mark.
    #[serde(skip_serializing_if = "is_default")]
    pub encoding: Option<Encoding>,
    /// What stands between a table's cells.
    #[serde(skip_serializing_if = "is_default")]
    pub delimiter: Option<Delimiter>,
    /// Where a table's header is.
    #[serde(skip_serializing_if = "is_default")]
    pub header: Header,
    /// The sheet of a workbook.
    #[serde(skip_serializing_if = "is_default")]
    pub sheet: Option<String>,
    /// An RFC 6901 pointer to the array, in a JSON document, whose elements are the records.
    #[serde(skip_serializing_if = "is_default")]
    pub each: Option<String>,
    /// The column, or top-level JSON key, that names each record's stream.
    #[serde(skip_serializing_if = "is_default")]
    pub stream_column: Option<String>,
    /// The names of a table's columns. The table then has no header, unless `header` names the line that they replace.
    #[serde(skip_serializing_if = "is_default")]
    pub columns: Option<Vec<String>>,
    /// The lines, or a sheet's rows, that hold the table. A header that `header` names may stand above them.
    #[serde(skip_serializing_if = "is_default")]
    pub lines: Option<LineRange>,
    /// A quote is an ordinary character.
    #[serde(skip_serializing_if = "is_default")]
    pub no_quotes: bool,
    /// Spaces after a delimiter are no part of a cell, so a quote may follow them.
    #[serde(skip_serializing_if = "is_default")]
    pub skip_spaces: bool,
    /// Each later header starts a new table, and gives the keys of the rows under it.
    #[serde(skip_serializing_if = "is_default")]
    pub all_tables: bool,
    /// The doubts that the user overrules.
    #[serde(skip_serializing_if = "is_default")]
    pub accept: Vec<DoubtKind>,
    /// Leaves out a last line that has no line end, as its writer may not have finished it.
    #[serde(skip_serializing_if = "is_default")]
    pub hold_open_line: bool,
    /// The name of a stream of bytes picks its format, as a file's does.
    #[serde(skip_serializing_if = "is_default")]
    pub format_by_name: bool,
    /// Reads exactly as release 0.1.0 did: with no doubts, and with no option that it lacked but `hold_open_line`
    /// and `format_by_name`.
    #[serde(skip_serializing_if = "is_default")]
    pub as_released: bool,
    /// No doubt about a table stops the reading, as nothing will be stored.
    #[serde(skip)]
    pub(crate) only_searches: bool,
}

impl Options {
    /// Parses a value for [`columns`](Self::columns): names joined by commas, with `\,` for a comma in a name.
    pub fn parse_columns(list: &str) -> Result<Vec<String>, NoColumnNames> {
        let names: Vec<_> =
            list.replace("\\,", "\0").split(',').map(|name| name.replace('\0', ",")).collect();
        if names.iter().all(|name| name.trim().is_empty()) { Err(NoColumnNames) } else { Ok(names) }
    }

    /// The options that take effect.
    pub(crate) fn effective(&self) -> Self {
        let all = self.clone();
        if !self.as_released {
            return all;
        }
        Self { columns: None, lines: None, no_quotes: false, skip_spaces: false, all_tables: false, ..all }
    }

    /// Where a table's header is. Named columns stand in for one.
    pub(crate) fn first_row(&self) -> Header {
        if self.header == Header::Detect && self.columns.is_some() { Header::None } else { self.header }
    }

    pub(crate) fn has_doubts(&self) -> bool {
        !self.as_released && !self.only_searches
    }

    pub(crate) fn doubts(&self, kind: DoubtKind) -> bool {
        self.has_doubts() && !self.accept.contains(&kind)
    }
}

/// The text names no column.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected names joined by commas, such as time,temp")]
#[non_exhaustive]
pub struct NoColumnNames;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Where a table's header is.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Header {
    /// In the first row that is neither blank nor a title.
    #[default]
    Detect,
    /// Nowhere: every row is a record.
    None,
    /// On this line, from 1.
    Line(u64),
}

/// A text encoding, parsed from a WHATWG label such as `windows-1250` or `utf-16le`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

/// The text names no [`Encoding`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected an encoding such as utf-8, utf-16le, windows-1252, windows-1250, macintosh or shift_jis")]
#[non_exhaustive]
pub struct UnknownEncoding;

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(label: &str) -> Result<Self, UnknownEncoding> {
        let label = label.to_ascii_lowercase();
        let label = match label.as_str() {
            "cp932" => "shift_jis",
            "macroman" | "mac-roman" | "mac_roman" => "macintosh",
            "latin-1" => "latin1",
            other => other,
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self).ok_or(UnknownEncoding)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.name().to_ascii_lowercase())
    }
}

/// What stands between cells, parsed from the character or from `comma`, `semicolon`, `tab`, `pipe`, `space`, or
/// `none` for a table of one column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter(pub(crate) u8);

/// The text names no [`Delimiter`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "expected comma, semicolon, tab, pipe, space, none, or one ASCII punctuation mark other than a quote"
)]
#[non_exhaustive]
pub struct UnknownDelimiter;

impl Delimiter {
    pub(crate) const COMMA: Self = Self(b',');
    pub(crate) const SEMICOLON: Self = Self(b';');
    pub(crate) const TAB: Self = Self(b'\t');
    pub(crate) const PIPE: Self = Self(b'|');
    /// Only the end of the line ends a cell.
    pub(crate) const NONE: Self = Self(b'\n');

    const NAMED: [(&str, Self); 6] = [
        ("comma", Self::COMMA),
        ("semicolon", Self::SEMICOLON),
        ("tab", Self::TAB),
        ("pipe", Self::PIPE),
        ("space", Self(b' ')),
        ("none", Self::NONE),
    ];

    pub(crate) fn name(self) -> String {
        let named = Self::NAMED.into_iter().find(|&(_, delimiter)| delimiter == self);
        named.map_or_else(|| char::from(self.0).into(), |(name, _)| name.into())
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl FromStr for Delimiter {
    type Err = UnknownDelimiter;

    fn from_str(text: &str) -> Result<Self, UnknownDelimiter> {
        match *text.as_bytes() {
            [b'\\', b't'] | [b'\t'] => Ok(Self::TAB),
            [byte] if byte == b' ' || byte.is_ascii_punctuation() && byte != b'"' => Ok(Self(byte)),
            _ => {
                let named = Self::NAMED.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
                named.map(|(_, delimiter)| delimiter).ok_or(UnknownDelimiter)
            }
        }
    }
}
