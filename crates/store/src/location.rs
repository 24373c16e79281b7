use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
};

use crate::StoreError;

/// Where a store lives: a directory, which holds a SQLite database.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location(PathBuf);

impl Location {
    pub(crate) fn directory(&self) -> &Path {
        &self.0
    }
}

impl From<&Path> for Location {
    fn from(directory: &Path) -> Self {
        Self(directory.to_owned())
    }
}

impl FromStr for Location {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        match text.split_once("://") {
            // Only the scheme is repeated, as the rest may hold a password.
            Some((scheme, _)) => {
                Err(StoreError::Location(format!("{scheme}:// is not supported; name a directory")))
            }
            None if text.is_empty() => Err(StoreError::Location("it is empty".into())),
            None => Ok(Self(text.into())),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.display().fmt(f)
    }
}
