//! Erasing, checking, copying and exporting the store.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use rootseal_audit::Disclosure;
use rootseal_store::{Checked, Exported, ExportedSeals, FeedCursor, Finding};
use rootseal_tree::Index;

use crate::{
    Log, Selector,
    builder::location_of,
    error::{Error, Result},
    offload::blocking,
};

impl Log {
    /// Erases records from the store for good, and returns how many had not been forgotten before.
    ///
    /// Only their leaves stay, so other receipts still hold. Receipts that were handed out stay valid too, unless the
    /// records are [revoked](Self::revoke) first. An equal value is refused if it comes to that stream again, so give
    /// records that may repeat a time or a number.
    ///
    /// # Errors
    ///
    /// If no record has one of the indexes, or the store fails.
    pub async fn forget(&self, indexes: impl IntoIterator<Item = Index>) -> Result<usize> {
        let (store, indexes) = (self.store().clone(), Vec::from_iter(indexes));
        blocking(move || Ok(store.forget(&indexes)?)).await
    }

    /// Discards each import, running or killed, that has staged a row with the selector's values or hashes, and
    /// returns how many. Such rows have no index yet, so [`forget`](Self::forget) cannot name them.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn forget_unfinished(&self, selector: Selector) -> Result<usize> {
        let store = self.store().clone();
        blocking(move || match store.end_imports_matching(&selector)? {
            0 => Ok(0),
            ended => Ok(store.forget(&[]).map(|_| ended)?),
        })
        .await
    }

    /// Recomputes every hash and total, and tells `each`, on another thread, of its progress and of each fault.
    ///
    /// # Errors
    ///
    /// If the store cannot be read at all. Damage is no error: it is counted in the result.
    pub async fn fsck(&self, each: impl FnMut(Finding) + Send + 'static) -> Result<Checked> {
        let store = self.store().clone();
        blocking(move || Ok(store.fsck(each)?)).await
    }

    /// Copies the store, as of one moment, to a new or empty directory, checks the copy as [`fsck`](Self::fsck)
    /// does, and returns how many records it holds.
    ///
    /// # Errors
    ///
    /// If the directory holds something, or cannot be written. [`Error::DamagedBackup`] if the copy has a fault: it is
    /// kept, as it may be the best that there is.
    pub async fn backup(&self, directory: impl Into<PathBuf>) -> Result<u64> {
        let (store, directory) = (self.store().clone(), directory.into());
        blocking(move || {
            let mut first = None;
            let checked = store.backup(&directory)?.fsck(|finding| {
                if let Finding::Fault(fault) = finding {
                    first.get_or_insert(fault);
                }
            })?;
            first.map_or(Ok(checked.records), |first| {
                Err(Error::DamagedBackup { faults: checked.faults, first: first.to_string() })
            })
        })
        .await
    }

    /// Copies the store to a directory or a `postgres://` URL that has none, and opens the copy. Use only that from then on.
    ///
    /// # Errors
    ///
    /// If there is a store there, or this one is written to meanwhile. Nothing is copied then.
    pub async fn migrate(&self, location: impl AsRef<Path>) -> Result<Self> {
        let (store, location) = (self.store().clone(), location_of(location.as_ref())?);
        let copy = Self::over(blocking(move || Ok(store.migrate(&location)?)).await?, self.settings.clone());
        Ok(self.key().map_or_else(|_| copy.clone(), |key| copy.with_signer(key)))
    }

    /// Writes the anchored log as a bundle for an auditor, to a file that appears whole or not at all.
    ///
    /// # Errors
    ///
    /// If the path holds anything but another bundle, a named stream does not exist, or the log uses the single strategy.
    pub async fn export(&self, path: impl Into<PathBuf>, disclosure: Disclosure) -> Result<Exported> {
        let (store, path) = (self.store().clone(), path.into());
        blocking(move || Ok(rootseal_audit::export_to_file(&store, &disclosure, &path)?)).await
    }

    /// As [`export`](Self::export), to any writer.
    ///
    /// # Errors
    ///
    /// If the writer fails, a named stream does not exist, or the log uses the single strategy.
    pub async fn export_to(
        &self,
        writer: impl Write + Send + 'static,
        disclosure: Disclosure,
    ) -> Result<Exported> {
        let store = self.store().clone();
        blocking(move || Ok(rootseal_audit::export(&store, &disclosure, writer)?)).await
    }

    /// Writes what came after anchor `since`, or 0 for all, as a seals-only bundle for a watcher.
    ///
    /// # Errors
    ///
    /// If the path holds anything but another bundle, that anchor is not confirmed, or the log uses the single strategy.
    pub async fn export_seals(&self, path: impl Into<PathBuf>, since: u64) -> Result<ExportedSeals> {
        let (store, path) = (self.store().clone(), path.into());
        blocking(move || Ok(rootseal_audit::export_seals_to_file(&store, since, &path)?)).await
    }

    /// As [`export_seals`](Self::export_seals), to any writer.
    ///
    /// # Errors
    ///
    /// If the writer fails, that anchor is not confirmed, or the log uses the single strategy.
    pub async fn export_seals_to(
        &self,
        writer: impl Write + Send + 'static,
        since: u64,
    ) -> Result<ExportedSeals> {
        let store = self.store().clone();
        blocking(move || Ok(rootseal_audit::export_seals(&store, since, writer)?)).await
    }

    /// One page of the feed that watchers follow: a seals-only bundle of less than 1 MiB.
    ///
    /// # Errors
    ///
    /// If the store fails, or the log uses the single strategy.
    pub async fn feed_page(&self, cursor: FeedCursor) -> Result<Vec<u8>> {
        let store = self.store().clone();
        blocking(move || Ok(rootseal_audit::feed_page(&store, cursor)?)).await
    }
}
