//! Compares a user's file with certified records, and says what else it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::{cmp::Reverse, io, path::Path};

use rootseal_receipt::{Digest, MAX_RECORD_BYTES, as_utf8, canonicalize};
use serde_json::value::RawValue;

use crate::{Format, IngestError, Options, readings::Reading, rereadable::Rereadable};

/// How PDF, PNG and JPEG files start. No reading gives rows of them.
const WITHOUT_ROWS: [&[u8]; 3] = [b"%PDF", b"\x89PNG", b"\xff\xd8\xff"];

/// The digests that a file, or a row of it, may have been certified under.
#[derive(Debug)]
pub struct Contents {
    raw: Digest,
    /// The digest of the file as one JSON value, whatever its name.
    value: Option<Digest>,
    /// That value's canonical text, or else that of a packed JSON document.
    document: Option<String>,
    /// Whether the rows are digests, which anyone can copy without having the records.
    lists_digests: bool,
    unread: Option<Unread>,
    /// Today's reading, and any other that may have certified its rows. Empty if it has no rows.
    readings: Vec<Reading>,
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
    /// The file lists the record's digest, and does not hold the record.
    Digest {
        /// The line of the digest.
        line: u64,
    },
}

/// Why a file that may have rows was not read as rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unread {
    /// Neither its name nor the options give a format that has rows.
    NoFormat,
    /// It is a pipe of more than 256 MiB.
    LongPipe,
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
    /// `raw bytes`, `canonical text`, `row` or `digest`.
    pub fn name(self) -> &'static str {
        match self {
            Self::RawBytes => "raw bytes",
            Self::CanonicalText => "canonical text",
            Self::Row { .. } => "row",
            Self::Digest { .. } => "digest",
        }
    }
}

impl Coverage<'_> {
    /// Whether the file holds the records, and nothing else.
    pub fn is_whole(&self) -> bool {
        self.other_rows == 0 && self.left_out.is_empty() && !matches!(self.likeness, Likeness::Digest { .. })
    }
}

impl Contents {
    /// Reads a file as bytes, as one JSON value, and as rows. A pipe is held in memory for that.
    ///
    /// No doubt about a table stops it, and a row is also found as release 0.1.0 read it.
    ///
    /// # Errors
    ///
    /// If its bytes cannot be read. A fault in its rows is kept as [`failure`](Self::failure).
    pub fn read(path: &Path, options: &Options) -> Result<Self, IngestError> {
        let (raw, file) = Rereadable::hash(path)?;
        let usual = match Format::of_path(path) {
            Format::File if options.each.is_some() => Format::Json,
            Format::File => {
                let head = file.as_ref().and_then(|file| file.head(Format::HEAD_BYTES).ok());
                Format::of_content(path, &head.unwrap_or_default())
            }
            format => format,
        };
        let format = options.format.unwrap_or(usual);
        let document = file.as_ref().and_then(canonical_text);
        let mut contents = Self {
            raw,
            value: document.as_ref().map(|text| Digest::of(text.as_bytes())),
            document,
            lists_digests: format == Format::Digests,
            unread: None,
            readings: Vec::new(),
        };
        match file {
            None => contents.unread = Some(Unread::LongPipe),
            Some(file) if format == Format::File => {
                let has_no_rows =
                    file.head(4).is_ok_and(|head| WITHOUT_ROWS.iter().any(|it| head.starts_with(it)));
                contents.unread = (contents.value.is_none() && !has_no_rows).then_some(Unread::NoFormat);
            }
            Some(file) => {
                contents.readings = Reading::all(&file, format, options);
                contents.document = contents.document.or(contents.readings[0].first_json.take());
            }
        }
        Ok(contents)
    }

    /// The digests of the rows, once each.
    fn row_digests(&self) -> impl Iterator<Item = Digest> {
        self.readings.iter().enumerate().flat_map(move |(at, reading)| {
            let is_new =
                move |digest: &Digest| self.readings[..at].iter().all(|it| !it.lines.contains_key(digest));
            reading.lines.keys().copied().filter(is_new)
        })
    }

    /// The digest of the file's bytes.
    pub fn raw_digest(&self) -> Digest {
        self.raw
    }

    /// How many rows were read.
    pub fn rows(&self) -> u64 {
        self.readings.first().map_or(0, |reading| reading.rows)
    }

    /// Why not all rows were read. A record that is not found may then still be in the file.
    pub fn failure(&self) -> Option<&IngestError> {
        self.readings.first()?.failure.as_ref()
    }

    /// Why no rows were looked for, unless the file is one JSON value or of a kind that has none.
    pub fn unread(&self) -> Option<Unread> {
        self.unread
    }

    /// Whether the file was read as a list of digests.
    pub fn lists_digests(&self) -> bool {
        self.lists_digests
    }

    /// The digests of the records that the file holds, once each. Those that it only lists are not among them.
    pub fn digests(&self) -> impl Iterator<Item = Digest> {
        let whole = BTreeSet::from_iter(self.value.into_iter().chain([self.raw]));
        let is_row = |digest: &Digest| self.readings.iter().any(|it| it.lines.contains_key(digest));
        let rows = self.row_digests().filter(|_| !self.lists_digests);
        whole.into_iter().filter(move |digest| self.lists_digests || !is_row(digest)).chain(rows)
    }

    /// The digests that the file only lists.
    pub fn listed_digests(&self) -> impl Iterator<Item = Digest> {
        self.row_digests().filter(|_| self.lists_digests)
    }

    /// The digests of the objects, lists and elements inside a JSON document, which another reading may make rows.
    pub fn inner_digests(&self) -> BTreeSet<Digest> {
        let (mut digests, mut open) = (BTreeSet::new(), Vec::from_iter(self.document.as_deref()));
        while let Some(text) = open.pop() {
            let parts = parts_of(text);
            digests.extend(parts.iter().map(|part| Digest::of(part.as_bytes())));
            open.extend(parts.into_iter().filter(|part| part.starts_with(['[', '{'])));
        }
        digests
    }

    /// How the file has the record with this digest, if it does.
    pub fn find(&self, digest: &Digest) -> Option<Likeness> {
        self.find_whole(digest).or_else(|| self.readings.iter().find_map(|it| self.find_row(it, digest)))
    }

    fn find_whole(&self, digest: &Digest) -> Option<Likeness> {
        if *digest == self.raw {
            return Some(Likeness::RawBytes);
        }
        (Some(*digest) == self.value).then_some(Likeness::CanonicalText)
    }

    fn find_row(&self, reading: &Reading, digest: &Digest) -> Option<Likeness> {
        Some(match *reading.lines.get(digest)? {
            line if self.lists_digests => Likeness::Digest { line },
            _ if reading.rows == 1 && reading.left_out.is_empty() => Likeness::CanonicalText,
            line => Likeness::Row { line },
        })
    }

    /// What the records with these digests cover, unless the file has none of them.
    ///
    /// Rows are counted under the reading that has the most of them.
    pub fn coverage(&self, digests: impl IntoIterator<Item = Digest>) -> Option<Coverage<'_>> {
        let whole = |likeness| Coverage { likeness, matched_rows: 1, other_rows: 0, left_out: &[] };
        let digests = BTreeSet::from_iter(digests);
        if let Some(likeness) = digests.iter().filter_map(|digest| self.find_whole(digest)).min() {
            return Some(whole(likeness));
        }
        let coverages = self.readings.iter().filter_map(|reading| {
            let found: Vec<_> = digests.iter().filter_map(|digest| self.find_row(reading, digest)).collect();
            let matched_rows = found.len() as u64;
            Some(match *found.iter().min()? {
                likeness @ Likeness::CanonicalText => whole(likeness),
                likeness => {
                    let other_rows = reading.rows - matched_rows;
                    Coverage { likeness, matched_rows, other_rows, left_out: &reading.left_out }
                }
            })
        });
        coverages.min_by_key(|coverage| Reverse(coverage.matched_rows))
    }
}

fn canonical_text(file: &Rereadable<'_>) -> Option<String> {
    // Another encoding, or white space, makes a file longer than its record.
    let limit = 4 * MAX_RECORD_BYTES;
    let bytes = file.head(limit + 1).ok().filter(|bytes| bytes.len() <= limit)?;
    let text = io::read_to_string(as_utf8(io::Cursor::new(bytes))).ok()?;
    canonicalize(text.trim_start_matches('\u{feff}')).ok()
}

/// A list's elements, or an object's objects and lists. A part of a canonical text is canonical.
fn parts_of(text: &str) -> Vec<&str> {
    if let Ok(elements) = serde_json::from_str::<Vec<&RawValue>>(text) {
        return elements.into_iter().map(RawValue::get).collect();
    }
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(text).unwrap_or_default();
    members.into_values().map(RawValue::get).filter(|part| part.starts_with(['[', '{'])).collect()
}
