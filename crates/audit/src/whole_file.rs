//! Writing a file that appears whole and synced, or not at all.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

/// Has `write` fill a new file, and gives it the path if that succeeds.
///
/// It replaces only a file of its own kind, which begins with `start`. For any other it does nothing and returns `None`.
#[doc(hidden)]
pub fn replace_file<T, E>(
    path: &Path,
    start: &str,
    write: impl FnOnce(&mut File) -> Result<T, E>,
) -> io::Result<Option<Result<T, E>>> {
    if let Ok(existing) = fs::symlink_metadata(path)
        && !(existing.is_file() && is_of_kind(path, start)?)
    {
        return Ok(None);
    }
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().prefix(".rootseal-export-").tempfile_in(directory)?;
    let written = write(draft.as_file_mut());
    if written.is_ok() {
        draft.as_file().sync_all()?;
        draft.persist(path).map_err(|failure| failure.error)?;
        if cfg!(unix) {
            File::open(directory)?.sync_all()?;
        }
    }
    Ok(Some(written))
}

/// Whether the file begins with `start`, or was cut short inside it.
#[doc(hidden)]
pub fn is_of_kind(path: &Path, start: &str) -> io::Result<bool> {
    let mut found = Vec::new();
    File::open(path)?.take(start.len() as u64).read_to_end(&mut found)?;
    Ok(start.as_bytes().starts_with(&found))
}
