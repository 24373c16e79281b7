//! The file that `--record` names.

use std::{collections::BTreeSet, fs::File, io, path::Path};

use eyre::Result;
use rootseal_ingest::{Format, Options, Reader};
use rootseal_receipt::{Digest, MAX_RECORD_BYTES, as_utf8, canonicalize};

/// The digests that a file may have been certified under.
pub(super) struct RecordFile {
    pub(super) name: String,
    pub(super) raw: Digest,
    canonical: Vec<Digest>,
}

impl RecordFile {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let raw = only_digest(path, Some(Format::File))?.unwrap_or_else(|| Digest::of(b""));
        let mut canonical = Vec::new();
        if crate::inputs::size_of(path).is_some_and(|size| size <= 4 * MAX_RECORD_BYTES as u64) {
            // As one JSON value, whatever its name; or as a file of just one record, such as a header and a row.
            let text = File::open(path).and_then(|file| io::read_to_string(as_utf8(file))).ok();
            let text = text.and_then(|text| canonicalize(text.trim_start_matches('\u{feff}')).ok());
            canonical.extend(text.map(|text| Digest::of(text.as_bytes())));
            canonical.extend(only_digest(path, None).ok().flatten());
        }
        Ok(Self { name: path.display().to_string(), raw, canonical })
    }

    pub(super) fn digests(&self) -> impl Iterator<Item = Digest> {
        BTreeSet::from_iter(self.canonical.iter().copied().chain([self.raw])).into_iter()
    }

    /// Which form of the file has this digest.
    pub(super) fn form_with(&self, digest: &Digest) -> Option<&'static str> {
        if *digest == self.raw {
            return Some("raw bytes");
        }
        self.canonical.contains(digest).then_some("canonical text")
    }
}

/// `None` unless the file holds exactly one record: a match on one row would say nothing of the others.
fn only_digest(path: &Path, format: Option<Format>) -> Result<Option<Digest>> {
    let mut options = Options::default();
    options.format = format;
    let mut reader = Reader::open(path, &options)?;
    let first = reader.next_row()?.map(|row| row.record.digest());
    Ok(if reader.next_row()?.is_none() { first } else { None })
}
