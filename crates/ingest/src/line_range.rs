//! A run of lines, or of a sheet's rows.

use std::{fmt, str::FromStr};

/// Lines from `first` to `last`, parsed from `5-20`, `5-`, `-20` or `5`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineRange {
    /// The first line, from 1.
    pub first: u64,
    /// The last line, or `None` for all the rest.
    pub last: Option<u64>,
}

/// The text is no [`LineRange`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected a range of lines, counted from 1, such as 5-20, or 5- for all from line 5")]
#[non_exhaustive]
pub struct BadLineRange;

impl FromStr for LineRange {
    type Err = BadLineRange;

    fn from_str(text: &str) -> Result<Self, BadLineRange> {
        let (first, last) = text.split_once('-').or(text.split_once("..")).unwrap_or((text, text));
        let number = |text: &str| match text.trim() {
            "" => Ok(None),
            digits => digits.parse().ok().filter(|&line: &u64| line > 0).map(Some).ok_or(BadLineRange),
        };
        match (number(first)?, number(last)?) {
            (None, None) => Err(BadLineRange),
            (Some(first), Some(last)) if last < first => Err(BadLineRange),
            (first, last) => Ok(Self { first: first.unwrap_or(1), last }),
        }
    }
}

impl fmt::Display for LineRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            Some(last) if last == self.first => write!(f, "{last}"),
            Some(last) => write!(f, "{}-{last}", self.first),
            None => write!(f, "{}-", self.first),
        }
    }
}
