//! What the user can say about an input.

use std::str::FromStr;

use crate::Format;

/// How to read an input. An option that does not apply to the input's format gets a note, but `stream_column` is an error.
#[derive(Debug, Default, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Overrides the format that the extension picks.
    pub format: Option<Format>,
    /// The encoding of text that has no byte order mark.
    pub encoding: Option<Encoding>,
    /// What stands between a table's cells.
    pub delimiter: Option<Delimiter>,
    /// Where a table's header is.
    pub header: Header,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// An RFC 6901 pointer to the array, in a JSON document, whose elements are the records.
    pub each: Option<String>,
    /// The column, or top-level JSON key, that names each record's stream.
    pub stream_column: Option<String>,
}

/// Where a table's header is.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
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
