//! Tells dossiers from files of receipts.

use std::{
    io::Read,
    path::{Path, PathBuf},
};

use eyre::{Result, WrapErr, ensure};
use rootseal_receipt::dossier::detect;

use crate::inputs::{name_of, open_bytes, size_of};

pub(super) struct Input {
    pub(super) name: String,
    pub(super) is_dossier: bool,
    path: PathBuf,
    /// Kept only if it cannot be opened again, as there may be more files than a process can hold open.
    opened: Option<Result<Box<dyn Read>>>,
}

impl Input {
    pub(super) fn look_at(path: &Path) -> Self {
        let name = name_of(path);
        let found =
            open_bytes(path).and_then(|bytes| detect(bytes).wrap_err_with(|| format!("cannot read {name}")));
        let is_dossier = matches!(found, Ok((true, _)));
        let is_kept = found.is_err() || size_of(path).is_none();
        let opened = is_kept.then(|| found.map(|(_, bytes)| Box::new(bytes) as Box<dyn Read>));
        Self { name, is_dossier, path: path.into(), opened }
    }

    pub(super) fn is_unreadable(&self) -> bool {
        matches!(self.opened, Some(Err(_)))
    }

    /// Opens it for an extra reading. A pipe can be read only once.
    pub(super) fn open_again(&self) -> Result<Box<dyn Read>> {
        let name = &self.name;
        ensure!(
            self.opened.is_none(),
            "{name} is a pipe, so it cannot be compared with other dossiers; save it to a file"
        );
        open_bytes(&self.path)
    }

    pub(super) fn open(&mut self) -> Result<Box<dyn Read>> {
        self.opened.take().unwrap_or_else(|| open_bytes(&self.path))
    }
}
