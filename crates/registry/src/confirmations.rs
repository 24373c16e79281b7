use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// How deep a block must be before it is believed. As text: a number, or `finalized`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confirmations {
    /// This many blocks, counting its own: 1, the default, accepts the head block.
    Blocks(u64),
    /// The chain has finalized it.
    Finalized,
}

/// The text is neither a number of blocks nor `finalized`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("confirmations must be a number of blocks, 1 or more, or `finalized`")]
#[non_exhaustive]
pub struct ParseConfirmationsError;

impl Default for Confirmations {
    fn default() -> Self {
        Self::Blocks(1)
    }
}

impl FromStr for Confirmations {
    type Err = ParseConfirmationsError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(depth @ 1..) => Ok(Self::Blocks(depth)),
            _ if text.eq_ignore_ascii_case("finalized") => Ok(Self::Finalized),
            _ => Err(ParseConfirmationsError),
        }
    }
}

impl fmt::Display for Confirmations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blocks(depth) => depth.max(&1).fmt(f),
            Self::Finalized => f.pad("finalized"),
        }
    }
}

impl Serialize for Confirmations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Confirmations {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
