use super::{MAX_EXPONENT, MAX_NESTING, MAX_RECORD_BYTES};

/// Where and why a text has no canonical form.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
#[non_exhaustive]
pub struct CanonicalError {
    /// The line, from 1.
    pub line: u64,
    /// The character in that line, from 1.
    pub column: u64,
    /// What is wrong there.
    pub cause: CanonicalCause,
}

/// Why a text has no canonical form.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CanonicalCause {
    /// The text is not JSON.
    #[error("expected {expected}, found {}", found.map_or("the end of the text".into(), |c| format!("{c:?}")))]
    Syntax {
        /// What JSON allows here.
        expected: &'static str,
        /// What stands here, unless the text has ended.
        found: Option<char>,
    },
    /// More follows a whole value.
    #[error("more text follows the JSON value")]
    TrailingText,
    /// An object has this key twice. A long key is cut short.
    #[error("the key {0:?} appears twice; rename or remove one")]
    DuplicateKey(String),
    /// A `\u` escape is half of a surrogate pair.
    #[error("this \\u escape is half of a surrogate pair, which is no character")]
    LoneSurrogate,
    /// Values nest deeper than [`MAX_NESTING`].
    #[error("arrays and objects nest deeper than the limit of {MAX_NESTING}")]
    TooDeep,
    /// The text is over [`MAX_RECORD_BYTES`].
    #[error("the record is over the limit of {} MiB", MAX_RECORD_BYTES >> 20)]
    TooLarge,
    /// A number's exponent is beyond [`MAX_EXPONENT`].
    #[error("the number's exponent is beyond the limit of ±{MAX_EXPONENT}")]
    ExponentTooLarge,
}

impl CanonicalCause {
    pub(super) fn duplicate(key: &str) -> Self {
        const SHOWN_BYTES: usize = 80;
        let shown = &key[..key.floor_char_boundary(SHOWN_BYTES)];
        Self::DuplicateKey(if shown.len() < key.len() { format!("{shown}…") } else { key.to_owned() })
    }

    pub(super) fn at(self, json: &str, offset: usize) -> CanonicalError {
        let before = &json[..json.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        CanonicalError {
            line: before.matches('\n').count() as u64 + 1,
            column: before[line_start..].chars().count() as u64 + 1,
            cause: self,
        }
    }
}
