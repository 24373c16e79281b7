//! The words of one line of a bundle.
//!
//! fuzz/targets/bundle.rs compiles this file without the rest of the crate.

use std::str::FromStr;

use alloy::primitives::B256;
use rootseal_tree::{Hash, Index};

use super::constants::MAX_SEGMENT;
use super::read::{Stop, malformed};

/// What is left of a line.
pub(super) struct Words<'a>(Option<&'a str>);

impl<'a> Words<'a> {
    pub(super) fn of(line: &'a [u8]) -> Result<Self, Stop> {
        str::from_utf8(line).map(|line| Self(Some(line))).map_err(|_| malformed("it is not UTF-8"))
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let rest = self.0.take()?;
        let Some((word, rest)) = rest.split_once(' ') else { return Some(rest) };
        self.0 = Some(rest);
        Some(word)
    }

    pub(super) fn next<T: FromStr>(&mut self, what: &str) -> Result<T, Stop> {
        let value = self.word().and_then(|word| word.parse().ok());
        value.ok_or_else(|| malformed(format!("its {what} is missing or cannot be read")))
    }

    pub(super) fn size(&mut self) -> Result<u32, Stop> {
        match self.next("size")? {
            size @ 1..=MAX_SEGMENT => Ok(size),
            size => Err(malformed(format!("a segment has 1 to {MAX_SEGMENT} records, not {size}"))),
        }
    }

    pub(super) fn hash(&mut self, what: &str) -> Result<Hash, Stop> {
        self.next::<B256>(what).map(|hash| hash.0)
    }

    pub(super) fn positions<const N: usize>(&mut self) -> Result<[u32; N], Stop> {
        let entries = <[u32; N]>::try_from(self.next::<Index>("index")?.entries());
        Ok(entries.map_err(|_| malformed(format!("its index must have {N} parts")))?.map(|entry| entry / 2))
    }

    /// All the rest, as a JSON string.
    pub(super) fn text(&mut self) -> Result<Option<String>, Stop> {
        let text = self.0.take().map(serde_json::from_str).transpose();
        text.map_err(|_| malformed("its text is not a JSON string"))
    }

    pub(super) fn finish(&self) -> Result<(), Stop> {
        self.0.map_or(Ok(()), |_| Err(malformed("it has too many fields")))
    }
}
