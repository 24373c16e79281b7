//! The name that a publisher goes by.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::text::is_unsafe;

const MAX_CHARS: usize = 100;

/// A publisher's name: 1 to 100 characters, not all blank, and none that controls a terminal or the direction of text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PublisherName(String);

/// Why a text cannot name a publisher.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PublisherNameError {
    /// The name is empty, or only white space.
    #[error("a name cannot be empty")]
    Empty,
    /// The name has this many characters, which is too many.
    #[error("a name has at most {MAX_CHARS} characters, and this one has {0}")]
    TooLong(usize),
    /// The name holds this character.
    #[error("a name cannot hold the control character U+{:04X}", u32::from(*.0))]
    Control(char),
}

impl PublisherName {
    /// Checks a name, and keeps it exactly as given.
    pub fn new(name: &str) -> Result<Self, PublisherNameError> {
        // Persian and the scripts of India need the two joiners.
        let control = name.chars().find(|&c| is_unsafe(c) && !matches!(c, '\u{200b}'..='\u{200d}'));
        match (name.chars().count(), control) {
            (_, Some(control)) => Err(PublisherNameError::Control(control)),
            _ if name.trim().is_empty() => Err(PublisherNameError::Empty),
            (length, _) if length > MAX_CHARS => Err(PublisherNameError::TooLong(length)),
            _ => Ok(Self(name.to_owned())),
        }
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for PublisherName {
    type Err = PublisherNameError;

    fn from_str(name: &str) -> Result<Self, PublisherNameError> {
        Self::new(name)
    }
}

impl TryFrom<String> for PublisherName {
    type Error = PublisherNameError;

    fn try_from(name: String) -> Result<Self, PublisherNameError> {
        Self::new(&name)
    }
}

impl fmt::Display for PublisherName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
