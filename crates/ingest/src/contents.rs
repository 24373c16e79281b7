//! Compares a user's file with certified records, and says what else it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::{fs::File, io, path::Path};

use rootseal_receipt::{Digest, MAX_RECORD_BYTES, as_utf8, canonicalize};

use crate::{Format, IngestError, Options, Reader};

/// The digests that a file, or a row of it, may have been certified under.
#[derive(Debug)]
pub struct Contents {
    raw: Digest,
    /// The digest of the file as one JSON value, whatever its name.
    value: Option<Digest>,
    /// The first line of each distinct row.
    lines: BTreeMap<Digest, u64>,
    rows: u64,
    left_out: Vec<String>,
    failure: Option<IngestError>,
}

/// How a file has a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Likeness {
    /// The record is the file's bytes.
    RawBytes,
    /// It is all that the file holds: one JSON value, or a header and one row.
    CanonicalText,
    /// It is one row, and the file holds more.
    Row {
        /// The line where the row starts.
        line: u64,
    },
}

/// How much of a file some records cover.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage<'a> {
    /// The closest match, or else the first row that matches.
    pub likeness: Likeness,
    /// The distinct rows that match; 1 if the whole file does.
    pub matched_rows: u64,
    /// The other rows, repeats included.
    pub other_rows: u64,
    /// What the file holds that is in no row, such as lines above the header and other sheets.
    pub left_out: &'a [String],
}

impl Likeness {
    /// `raw bytes`, `canonical text` or `row`.
    pub fn name(self) -> &'static str {
        match self {
            Self::RawBytes => "raw bytes",
            Self::CanonicalText => "canonical text",
            Self::Row { .. } => "row",
        }
    }
}

impl Coverage<'_> {
    /// Whether the file holds nothing but the records.
    pub fn is_whole(&self) -> bool {
        self.other_rows == 0 && self.left_out.is_empty()
    }
}

impl Contents {
    /// Reads a file as bytes, as one JSON value, and as rows. A pipe gives only its bytes.
    ///
    /// # Errors
    ///
    /// If its bytes cannot be read. A fault in its rows is kept as [`failure`](Self::failure).
    pub fn read(path: &Path, options: &Options) -> Result<Self, IngestError> {
        let mut whole = Reader::open(path, &Options { format: Some(Format::File), ..Options::default() })?;
        let raw = whole.next_row()?.map_or_else(|| Digest::of(b""), |row| row.record.digest());
        let mut contents =
            Self { raw, value: None, lines: BTreeMap::new(), rows: 0, left_out: Vec::new(), failure: None };
        if path.is_file() {
            contents.value = digest_as_json(path);
            if options.format.unwrap_or_else(|| Format::of_path(path)) != Format::File {
                contents.failure = contents.read_rows(path, options).err();
            }
        }
        contents
            .left_out
            .extend(contents.failure.iter().map(|error| format!("what could not be read: {error}")));
        Ok(contents)
    }

    fn read_rows(&mut self, path: &Path, options: &Options) -> Result<(), IngestError> {
        let mut reader = Reader::open(path, options)?;
        self.left_out = reader.left_out();
        while let Some(row) = reader.next_row()? {
            self.lines.entry(row.record.digest()).or_insert(row.line);
            self.rows += 1;
        }
        Ok(())
    }

    /// The digest of the file's bytes.
    pub fn raw_digest(&self) -> Digest {
        self.raw
    }

    /// How many rows were read.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Why not all rows were read. A record that is not found may then still be in the file.
    pub fn failure(&self) -> Option<&IngestError> {
        self.failure.as_ref()
    }

    /// Every digest that [`find`](Self::find) knows, once each.
    pub fn digests(&self) -> impl Iterator<Item = Digest> {
        let whole = BTreeSet::from_iter(self.value.into_iter().chain([self.raw]));
        whole.into_iter().filter(|digest| !self.lines.contains_key(digest)).chain(self.lines.keys().copied())
    }

    /// How the file has the record with this digest, if it does.
    pub fn find(&self, digest: &Digest) -> Option<Likeness> {
        match self.lines.get(digest) {
            _ if *digest == self.raw => Some(Likeness::RawBytes),
            _ if Some(*digest) == self.value => Some(Likeness::CanonicalText),
            Some(_) if self.rows == 1 && self.left_out.is_empty() => Some(Likeness::CanonicalText),
            line => line.map(|&line| Likeness::Row { line }),
        }
    }

    /// What the records with these digests cover, unless the file has none of them.
    pub fn coverage(&self, digests: impl IntoIterator<Item = Digest>) -> Option<Coverage<'_>> {
        let found: BTreeMap<_, _> =
            digests.into_iter().filter_map(|digest| Some((digest, self.find(&digest)?))).collect();
        Some(match *found.values().min()? {
            likeness @ Likeness::Row { .. } => {
                let matched_rows = found.len() as u64;
                Coverage {
                    likeness,
                    matched_rows,
                    other_rows: self.rows - matched_rows,
                    left_out: &self.left_out,
                }
            }
            likeness => Coverage { likeness, matched_rows: 1, other_rows: 0, left_out: &[] },
        })
    }
}

fn digest_as_json(path: &Path) -> Option<Digest> {
    let file = File::open(path).ok()?;
    if file.metadata().ok()?.len() > 4 * MAX_RECORD_BYTES as u64 {
        return None;
    }
    let text = io::read_to_string(as_utf8(file)).ok()?;
    Some(Digest::of(canonicalize(text.trim_start_matches('\u{feff}')).ok()?.as_bytes()))
}
