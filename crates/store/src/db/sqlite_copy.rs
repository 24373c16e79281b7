//! Copying a live SQLite database. The copy gets a store's file name only once it is whole and synced.

use std::{fs, io, path::Path};

use rusqlite::{
    Connection,
    backup::{Backup, StepResult},
};

use super::sqlite::{FILE_NAME, create_private, sync_directory};
use crate::error::{Result, StoreError};

const PARTIAL: &str = "rootseal.db.partial";

pub(super) fn copy(source: &Connection, directory: &Path) -> Result<()> {
    let failed = || StoreError::io(format!("cannot write a backup in {}", directory.display()));
    let not_empty = || StoreError::NotEmpty(directory.display().to_string());
    let is_new = !directory.try_exists().map_err(failed())?;
    let (partial, whole) = (directory.join(PARTIAL), directory.join(FILE_NAME));
    let file = match create_private(directory, PARTIAL) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Err(not_empty()),
        file => file.map_err(failed())?,
    };
    let fill = || {
        // Counted once the partial file is ours, which keeps a second backup out.
        if fs::read_dir(directory).map_err(failed())?.nth(1).is_some() {
            return Err(not_empty());
        }
        copy_pages(source, &std::path::absolute(&partial).map_err(failed())?)?;
        file.sync_all().and_then(|()| fs::rename(&partial, &whole)).map_err(failed())?;
        sync_directory(directory).map_err(failed()).inspect_err(|_| drop(fs::remove_file(&whole)))
    };
    // The first error is the one to report.
    fill().inspect_err(|_| {
        let _ = fs::remove_file(&partial);
        if is_new {
            let _ = fs::remove_dir(directory);
        }
    })
}

fn copy_pages(source: &Connection, path: &Path) -> Result<()> {
    let mut target = Connection::open(path)?;
    target.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")?;
    // One step is one read transaction. Smaller steps would start over whenever another process writes.
    if Backup::new(source, &mut target)?.step(-1)? != StepResult::Done {
        return Err(StoreError::Database("it is locked; try again".into()));
    }
    target.close().map_err(|(_, error)| error.into())
}
