//! The files that a folder stands for.

use std::{
    io,
    path::{Path, PathBuf},
};

use walkdir::{DirEntry, WalkDir};

use crate::{
    error::{Error, Result},
    offload::blocking,
};

/// The documents in and below a folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Folder {
    /// The files to read, in order of name.
    pub files: Vec<PathBuf>,
    /// What was left out: hidden and temporary files, links, pipes, devices and stores.
    pub skipped: Vec<PathBuf>,
}

impl Folder {
    /// Lists a folder.
    ///
    /// # Errors
    ///
    /// If any part of it cannot be read.
    pub async fn list(path: impl Into<PathBuf>) -> Result<Self> {
        let path = path.into();
        blocking(move || Self::list_here(&path)).await
    }

    /// What a person should be told about it.
    pub fn notes(&self) -> Vec<String> {
        let skipped = self.skipped.first().map(|first| {
            let paths = match self.skipped.len() {
                1 => "1 path".to_owned(),
                many => format!("{many} paths"),
            };
            format!(
                "skipped {paths} (hidden, temporary, a link, a pipe or a store), the first being {}",
                first.display()
            )
        });
        skipped.into_iter().chain(self.files.is_empty().then(|| "the folder holds no files".into())).collect()
    }

    pub(super) fn list_here(path: &Path) -> Result<Self> {
        let (folder, unreadable) = Self::walk(path);
        match unreadable.into_iter().next() {
            Some((part, error)) => Err(Error::io(format!("cannot read {}", part.display()))(error)),
            None => Ok(folder),
        }
    }

    /// Lists what can be read of a folder, and each part that cannot.
    pub(crate) fn walk(path: &Path) -> (Self, Vec<(PathBuf, io::Error)>) {
        let (mut folder, mut unreadable) = (Self::default(), Vec::new());
        let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| {
            let is_wanted = is_document_or_folder(entry);
            folder.skipped.extend((!is_wanted).then(|| entry.path().to_owned()));
            is_wanted
        });
        for entry in entries {
            match entry {
                Ok(entry) => folder.files.extend(entry.file_type().is_file().then(|| entry.into_path())),
                Err(error) => {
                    let (part, is_top) = (error.path().unwrap_or(path).to_owned(), error.depth() == 0);
                    // A part that was removed during the walk is not missed.
                    let cause =
                        error.into_io_error().filter(|it| is_top || it.kind() != io::ErrorKind::NotFound);
                    unreadable.extend(cause.map(|cause| (part, cause)));
                }
            }
        }
        (folder, unreadable)
    }
}

/// How browsers, transfer programs and editors end the name of a file that is not the finished one.
const TEMPORARY_ENDINGS: [&str; 10] = [
    ".part",
    ".partial",
    ".filepart",
    ".crdownload",
    ".download",
    ".opdownload",
    ".tmp",
    ".swp",
    ".lock",
    "~",
];

fn is_document_or_folder(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    // What file managers and office programs leave beside documents.
    let is_litter = name.starts_with('.')
        || name.starts_with("~$")
        || ["thumbs.db", "desktop.ini"].contains(&name.as_str())
        || TEMPORARY_ENDINGS.iter().any(|ending| name.ends_with(ending));
    let kind = entry.file_type();
    // A store changes with every import, so it would be new each time.
    let is_store = !kind.is_file() && entry.path().join("rootseal.db").is_file();
    !is_store && (entry.depth() == 0 || !is_litter && (kind.is_file() || kind.is_dir()))
}
