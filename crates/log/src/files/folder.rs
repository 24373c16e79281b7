//! The files that a folder stands for.

use std::path::{Path, PathBuf};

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
    /// What was left out: hidden and temporary files, links and stores.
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
                "skipped {paths} (hidden, temporary, a link or a store), the first being {}",
                first.display()
            )
        });
        skipped.into_iter().chain(self.files.is_empty().then(|| "the folder holds no files".into())).collect()
    }

    pub(super) fn list_here(path: &Path) -> Result<Self> {
        let mut folder = Self::default();
        let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| {
            let is_wanted = is_document_or_folder(entry);
            folder.skipped.extend((!is_wanted).then(|| entry.path().to_owned()));
            is_wanted
        });
        for entry in entries {
            let entry = entry
                .map_err(|error| Error::io(format!("cannot read all of {}", path.display()))(error.into()))?;
            folder.files.extend(entry.file_type().is_file().then(|| entry.into_path()));
        }
        Ok(folder)
    }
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
