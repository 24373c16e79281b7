use std::{fmt, str::FromStr};

use rootseal_tree::{Hash, keccak};

const MAX_BYTES: usize = 200;

/// A stream's name: 1 to 200 bytes of UTF-8 without control characters. The default is `default`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamName(String);

/// Why a text cannot name a stream.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamNameError {
    /// The name is empty.
    #[error("a stream name cannot be empty")]
    Empty,
    /// The name has this many bytes, which is too many.
    #[error("a stream name has at most {MAX_BYTES} bytes, and this one has {0}")]
    TooLong(usize),
    /// The name holds this control character.
    #[error("a stream name cannot hold the control character {0:?}")]
    Control(char),
}

impl StreamName {
    /// Checks a name, and keeps it exactly as given.
    pub fn new(name: &str) -> Result<Self, StreamNameError> {
        if name.is_empty() {
            return Err(StreamNameError::Empty);
        }
        if name.len() > MAX_BYTES {
            return Err(StreamNameError::TooLong(name.len()));
        }
        match name.chars().find(|c| c.is_control()) {
            Some(control) => Err(StreamNameError::Control(control)),
            None => Ok(Self(name.to_owned())),
        }
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The Keccak-256 of the name, which stands for the stream in its leaves.
    pub fn digest(&self) -> Hash {
        keccak(self.0.as_bytes())
    }
}

impl Default for StreamName {
    fn default() -> Self {
        Self("default".to_owned())
    }
}

impl FromStr for StreamName {
    type Err = StreamNameError;

    fn from_str(name: &str) -> Result<Self, StreamNameError> {
        Self::new(name)
    }
}

impl fmt::Display for StreamName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A name is written as a string.
impl serde::Serialize for StreamName {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for StreamName {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
