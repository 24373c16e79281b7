//! The files that a path stands for.

use std::path::{Path, PathBuf};

use eyre::{Result, WrapErr};
use walkdir::{DirEntry, WalkDir};

use crate::output::{Output, count};

/// The path itself; or, for a folder, the files in and below it, in order of name. Says what it leaves out.
pub(crate) fn files_of(path: &Path, out: &Output) -> Result<Vec<PathBuf>> {
    if !path.is_dir() || super::is_standard_input(path) {
        return Ok(vec![path.to_owned()]);
    }
    let (mut files, mut skipped) = (Vec::new(), Vec::new());
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| {
        let is_wanted = is_document_or_folder(entry);
        skipped.extend((!is_wanted).then(|| entry.path().to_owned()));
        is_wanted
    });
    for entry in entries {
        let entry = entry.wrap_err_with(|| format!("cannot read all of {}", path.display()))?;
        files.extend(entry.file_type().is_file().then(|| entry.into_path()));
    }
    if let Some(first) = skipped.first() {
        let (folder, entries, first) = (path.display(), count(skipped.len() as u64, "path"), first.display());
        out.note(format_args!(
            "{folder}: skipped {entries} (hidden, temporary, a link or a store), the first being {first}"
        ));
    }
    if files.is_empty() {
        out.note(format_args!("{}: the folder holds no files", path.display()));
    }
    Ok(files)
}

fn is_document_or_folder(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    // What file managers and office programs leave beside documents.
    let is_litter = name.starts_with('.')
        || name.starts_with("~$")
        || ["thumbs.db", "desktop.ini"].contains(&name.as_str());
    // A store changes with every import, so it would be new each time.
    let is_store = entry.path().join("rootseal.db").is_file();
    let kind = entry.file_type();
    !is_store && (entry.depth() == 0 || !is_litter && (kind.is_file() || kind.is_dir()))
}
