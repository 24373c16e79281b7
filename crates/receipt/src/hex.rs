//! Fixed-size values as `0x` and hex digits: lower case when written, either case when read.

use std::fmt;

use alloy_primitives::hex;
use serde::{Serialize, Serializer};

/// The text is not `0x` and the right number of hex digits.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected 0x and {digits} hex digits")]
#[non_exhaustive]
pub struct HexError {
    /// How many digits the value takes.
    pub digits: usize,
}

pub(crate) fn decode<const N: usize>(text: &str) -> Result<[u8; N], HexError> {
    text.strip_prefix("0x")
        .or_else(|| text.strip_prefix("0X"))
        .filter(|digits| digits.len() == 2 * N)
        .and_then(|digits| hex::decode_to_array(digits).ok())
        .ok_or(HexError { digits: 2 * N })
}

pub(crate) struct Hex<'a, const N: usize>(pub(crate) &'a [u8; N]);

impl<const N: usize> fmt::Display for Hex<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(hex::Buffer::<N, true>::new().format(self.0))
    }
}

impl<const N: usize> Serialize for Hex<'_, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(hex::Buffer::<N, true>::new().format(self.0))
    }
}
