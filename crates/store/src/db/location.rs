//! Where a store lives.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
    sync::atomic::{AtomicU64, Ordering},
};

use crate::StoreError;
#[cfg(feature = "postgres")]
use crate::db::postgres::Target;

/// Where a store lives: a directory, which holds a SQLite database, or a `postgres://` URL.
///
/// It never shows a URL's password.
#[derive(Clone)]
pub struct Location(pub(crate) Place);

#[derive(Clone)]
pub(crate) enum Place {
    Directory(PathBuf),
    #[cfg(feature = "postgres")]
    Postgres(std::sync::Arc<Target>),
    /// A SQLite database in this process's memory, known by a number.
    Memory(u64),
}

impl Location {
    /// A new place in memory. A store that is made there is gone with its last handle.
    #[doc(hidden)]
    pub fn in_memory() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(Place::Memory(NEXT.fetch_add(1, Ordering::Relaxed)))
    }

    /// Whether it is a database server, which takes several writers at once and from any machine.
    #[doc(hidden)]
    pub fn is_server(&self) -> bool {
        !matches!(self.0, Place::Directory(_) | Place::Memory(_))
    }
}

impl From<&Path> for Location {
    fn from(directory: &Path) -> Self {
        Self(Place::Directory(directory.to_owned()))
    }
}

impl FromStr for Location {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        match text.split_once("://") {
            #[cfg(feature = "postgres")]
            Some(("postgres" | "postgresql", _)) => Ok(Self(Place::Postgres(Target::parse(text)?.into()))),
            #[cfg(not(feature = "postgres"))]
            Some(("postgres" | "postgresql", _)) => Err(StoreError::Location(
                "this build has no PostgreSQL; build with the Cargo feature `postgres`".into(),
            )),
            // Only the scheme is repeated, as the rest may hold a password.
            Some((scheme, _)) => Err(StoreError::Location(format!(
                "{scheme}:// is not supported; name a directory or a postgres:// URL"
            ))),
            None if text.is_empty() => Err(StoreError::Location("it is empty".into())),
            None => Ok(Path::new(text).into()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Place::Directory(directory) => directory.display().fmt(f),
            #[cfg(feature = "postgres")]
            Place::Postgres(target) => f.write_str(&target.shown),
            Place::Memory(_) => f.write_str("memory"),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Location({self})")
    }
}
