//! Adding and checking hashes that the user has already: Keccak-256 digests, and SHA-256.

use std::collections::{HashMap, HashSet};

use alloy::hex;
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Found, Import, Standing, Store};

use super::{Added, CheckReport, FileOptions, Reading};
use crate::{
    Log,
    error::{Error, Result},
    offload::blocking,
};

/// What to say when the log has a SHA-256 as a bare digest.
pub(super) const SHA256_AS_DIGEST: &str = "its SHA-256 is stored as a bare digest, which must be a Keccak-256, \
    so that record matches no file; certify the file itself, or the hash as a SHA-256";

impl Log {
    /// Stores bare digests as one input, so that with a [source](FileOptions::source) those it gave before are skipped.
    ///
    /// # Errors
    ///
    /// If the stream's name is not valid, or the store fails.
    pub async fn add_digests(&self, digests: Vec<Digest>, options: FileOptions) -> Result<Added> {
        self.add_each(digests, options, |import, stream, digest| {
            Ok(import.push(stream, Record::Digest(digest))?)
        })
        .await
    }

    /// Stores the record `{"sha256":"…"}` for each hash. [`check_file`](Self::check_file) recognises a file by it.
    ///
    /// # Errors
    ///
    /// If the stream's name is not valid, or the store fails.
    pub async fn add_sha256(&self, hashes: Vec<[u8; 32]>, options: FileOptions) -> Result<Added> {
        self.add_each(hashes, options, |import, stream, hash| {
            Ok(import.push(stream, Record::Text(&sha256_record(&hash)))?)
        })
        .await
    }

    async fn add_each<T: Send + 'static>(
        &self,
        items: Vec<T>,
        options: FileOptions,
        push: fn(&mut Import, &StreamName, T) -> Result<()>,
    ) -> Result<Added> {
        let store = self.store().clone();
        blocking(move || {
            let stream = options.named_stream()?.unwrap_or_default();
            let mut import = store.import(options.source.as_deref())?.with_fields(options.fields)?;
            items.into_iter().try_for_each(|item| push(&mut import, &stream, item))?;
            Ok(Added::of(import.commit()?, Reading::default()))
        })
        .await
    }

    /// Says which of these Keccak-256 digests are those of certified records. The report has a row for each.
    ///
    /// # Errors
    ///
    /// If there is none, the stream's name is not valid, or the store fails.
    pub async fn check_digests(&self, digests: Vec<Digest>, options: FileOptions) -> Result<CheckReport> {
        let store = self.store().clone();
        blocking(move || {
            let stream = options.named_stream()?;
            let found = store.find(&digests, stream.as_ref())?;
            let missing = digests.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(it, _)| it.0);
            let mistaken = stating(&store, missing, stream.as_ref())?;
            let hints = digests.iter().filter_map(|digest| {
                let index = mistaken.get(&digest.0)?.index;
                Some(format!(
                    "{digest} is no record's Keccak-256 digest, but record {index} states it as a SHA-256"
                ))
            });
            report_of("the digests", found, hints.collect())
        })
        .await
    }

    /// Says which of these hashes a certified record states as its `sha256`. The report has a row for each.
    ///
    /// # Errors
    ///
    /// If there is none, the stream's name is not valid, or the store fails.
    pub async fn check_sha256(&self, hashes: Vec<[u8; 32]>, options: FileOptions) -> Result<CheckReport> {
        let store = self.store().clone();
        blocking(move || {
            let stream = options.named_stream()?;
            let stated = stating(&store, hashes.iter().copied(), stream.as_ref())?;
            let mut found: Vec<_> = hashes.iter().map(|hash| stated.get(hash).copied()).collect();
            let mut hints = Vec::new();
            if found.contains(&None) {
                // A forgotten record states nothing any more, but its marker knows its text.
                let wanted = |hash: &[u8; 32]| [Digest::of(sha256_record(hash).as_bytes()), Digest(*hash)];
                let others =
                    store.find(&hashes.iter().flat_map(wanted).collect::<Vec<_>>(), stream.as_ref())?;
                for ((hash, found), others) in hashes.iter().zip(&mut found).zip(others.chunks(2)) {
                    *found = found.or(others[0]);
                    let is_mistaken = found.is_none() && others[1].is_some();
                    hints.extend(is_mistaken.then(|| format!("{}: {SHA256_AS_DIGEST}", hex::encode(hash))));
                }
            }
            report_of("the SHA-256 hashes", found, hints)
        })
        .await
    }
}

fn sha256_record(hash: &[u8; 32]) -> String {
    format!(r#"{{"sha256":"{}"}}"#, hex::encode(hash))
}

fn report_of(name: &str, found: Vec<Option<Found>>, hints: Vec<String>) -> Result<CheckReport> {
    if found.is_empty() {
        return Err(Error::NothingToCheck("the list".into()));
    }
    let mut report = CheckReport { file: name.into(), hints, ..CheckReport::default() };
    for (row, found) in (1..).zip(found) {
        let row = report.count(row, row, found);
        report.rows.push(row);
    }
    Ok(report)
}

/// For each hash that a record states, that record. A later copy does not hide that the first one was revoked.
pub(super) fn stating(
    store: &Store,
    hashes: impl IntoIterator<Item = [u8; 32]>,
    stream: Option<&StreamName>,
) -> Result<HashMap<[u8; 32], Found>> {
    let mut best: HashMap<[u8; 32], Found> = HashMap::new();
    for record in store.find_sha256(&HashSet::from_iter(hashes), stream)? {
        let kept = best.entry(record.sha256).or_insert(record.found);
        if kept.standing == Standing::Pending {
            *kept = record.found;
        }
        kept.equals_revoked |= record.found.standing == Standing::Revoked;
    }
    Ok(best)
}
