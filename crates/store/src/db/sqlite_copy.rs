//! Backing a live store up as a SQLite database. The copy gets a store's file name only once it is whole and synced.

use std::{fs, io, path::Path};

use rusqlite::{
    Connection,
    backup::{Backup, StepResult},
};

use super::{
    Db, copy_store,
    sqlite::{FILE_NAME, Sqlite, create_private, sync_directory},
};
use crate::error::{Result, StoreError};

const PARTIAL: &str = "rootseal.db.partial";

pub(super) fn copy_pages(source: &Connection, directory: &Path) -> Result<()> {
    // One step is one read transaction. Smaller steps would start over whenever another process writes.
    write_whole(directory, |target| match Backup::new(source, &mut target.0)?.step(-1)? {
        StepResult::Done => Ok(()),
        _ => Err(StoreError::Database("it is locked; try again".into())),
    })
}

#[cfg_attr(not(feature = "postgres"), expect(dead_code, reason = "only PostgreSQL copies row by row"))]
pub(super) fn copy_rows(source: &mut Db, directory: &Path) -> Result<()> {
    write_whole(directory, |target| (target as &mut Db).write(|target| copy_store(source, target)))
}

fn write_whole(directory: &Path, copy: impl FnOnce(&mut Sqlite) -> Result<()>) -> Result<()> {
    let failed = || StoreError::io(format!("cannot write a backup in {}", directory.display()));
    let not_empty = || StoreError::NotEmpty(directory.display().to_string());
    let is_new = !directory.try_exists().map_err(failed())?;
    let (partial, whole) = (directory.join(PARTIAL), directory.join(FILE_NAME));
    let file = match create_private(directory, PARTIAL) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Err(not_empty()),
        file => file.map_err(failed())?,
    };
    let fill = || {
        // The files are counted only now, when our partial file already keeps a second backup out.
        if fs::read_dir(directory).map_err(failed())?.nth(1).is_some() {
            return Err(not_empty());
        }
        let mut target = Sqlite(Connection::open(std::path::absolute(&partial).map_err(failed())?)?);
        target.0.execute_batch("PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA secure_delete = ON;")?;
        copy(&mut target)?;
        target.0.close().map_err(|(_, error)| error)?;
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
