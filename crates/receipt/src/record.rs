use std::{fmt, str::FromStr};

use rootseal_tree::{Hash, keccak};

use crate::hex::{self, Hex, HexError};

/// The Keccak-256 of a record's bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digest(pub Hash);

impl Digest {
    /// Hashes a record's bytes.
    pub fn of(bytes: &[u8]) -> Self {
        Self(keccak(bytes))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.0).fmt(f)
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Digest({self})")
    }
}

impl FromStr for Digest {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        hex::decode(text).map(Self)
    }
}

/// A digest is written as `0x` and 64 hex digits.
impl serde::Serialize for Digest {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Digest {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// A record as a store takes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Record<'a> {
    /// The canonical text of a JSON value or of a table's row.
    Text(&'a str),
    /// A whole file, of which only the digest and the name are kept.
    File {
        /// The digest of the file's bytes.
        digest: Digest,
        /// The file's name. It is a label: no hash covers it.
        name: &'a str,
    },
    /// The digest of bytes that Rootseal never saw.
    Digest(Digest),
}

impl Record<'_> {
    /// The record's digest. For text, each call hashes it.
    pub fn digest(&self) -> Digest {
        match *self {
            Self::Text(text) => Digest::of(text.as_bytes()),
            Self::File { digest, .. } | Self::Digest(digest) => digest,
        }
    }
}
