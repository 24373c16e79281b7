//! Which rows of a file are certified.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
    path::PathBuf,
};

use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Found, IndexRange, Standing, Store};
use rootseal_tree::Index;
use serde::Serialize;

use super::{
    FileOptions, Input, Nearest,
    nearest::{Search, Wanted},
};
use crate::{
    Log,
    error::{Error, Result},
    offload::{Cancellation, cancellable},
};

/// This many rows that are not certified are compared with their nearest.
const COMPARED: usize = 100;

/// How an input's rows stand in the log.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CheckReport {
    /// The input's name.
    pub file: String,
    /// Its rows.
    pub total: u64,
    /// Those under a confirmed anchor.
    pub certified: u64,
    /// Those that are stored, and wait for one.
    pub pending: u64,
    /// Those that the publisher has withdrawn.
    pub revoked: u64,
    /// Those that were erased.
    pub forgotten: u64,
    /// Those that the log does not have.
    pub not_certified: u64,
    /// The rows that are not certified; or all, if [`FileOptions::list_certified`] was set.
    pub rows: Vec<CheckedRow>,
    /// The records that the rows match, whatever their standing, in the order of the rows.
    pub indexes: Vec<IndexRange>,
    /// Records that no row matches, and that lie between matched ones in a segment. Rows may have been deleted from the
    /// file. Zero does not show that none was: those at its start or end, or in a segment of their own, are not counted.
    pub records_between: u64,
    /// Certified rows that also equal a revoked record.
    pub equal_to_revoked: u64,
    /// What was assumed, skipped or renamed while it was read, each with its file's name.
    #[serde(skip)]
    pub notes: Vec<(String, String)>,
}

/// One row of a [`CheckReport`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CheckedRow {
    /// Its file, if a folder was checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Its place among its file's records, from 1.
    pub row: u64,
    /// The line where it starts, from 1.
    pub line: u64,
    /// How it stands.
    pub status: RowStatus,
    /// The record that it matches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<Index>,
    /// For the first 100 rows that are not certified, the certified row most like it, if any is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest: Option<Nearest>,
}

/// How one row stands in the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RowStatus {
    /// It is under a confirmed anchor.
    Certified,
    /// It is stored, and waits for one.
    Pending,
    /// The publisher has withdrawn it.
    Revoked,
    /// It was erased.
    Forgotten,
    /// The log does not have it, or has it fewer times than the input does.
    NotCertified,
}

impl CheckReport {
    /// Whether every row is under a confirmed anchor.
    pub fn is_certified(&self) -> bool {
        self.certified == self.total
    }

    fn count(&mut self, found: Option<Found>) -> RowStatus {
        let (status, count) = match found.map(|found| found.standing) {
            Some(Standing::Anchored) => (RowStatus::Certified, &mut self.certified),
            Some(Standing::Pending) => (RowStatus::Pending, &mut self.pending),
            Some(Standing::Revoked) => (RowStatus::Revoked, &mut self.revoked),
            Some(Standing::Forgotten) => (RowStatus::Forgotten, &mut self.forgotten),
            _ => (RowStatus::NotCertified, &mut self.not_certified),
        };
        *count += 1;
        self.equal_to_revoked +=
            u64::from(status == RowStatus::Certified && found.is_some_and(|found| found.equals_revoked));
        self.total += 1;
        status
    }
}

impl Log {
    /// Says which rows of a file, or of all files in a folder, are certified. It compares with the store and asks no node.
    ///
    /// # Errors
    ///
    /// If a file cannot be read to its end, or there is no record in the input.
    pub async fn check_file(&self, input: impl Into<Input>, options: FileOptions) -> Result<CheckReport> {
        let (store, input) = (self.store().clone(), input.into());
        cancellable(move |cancellation| {
            let check =
                Check { store: &store, stream: options.named_stream()?, options: &options, cancellation };
            check.run(input)
        })
        .await
    }
}

struct Check<'a> {
    store: &'a Store,
    stream: Option<StreamName>,
    options: &'a FileOptions,
    cancellation: &'a Cancellation,
}

/// The rows of all files, end to end.
#[derive(Default)]
struct Rows {
    files: Vec<FileRows>,
    digests: Vec<Digest>,
    lines: Vec<u64>,
    /// The rows of each stream, if a column names them.
    routed: HashMap<StreamName, Vec<usize>>,
}

struct FileRows {
    name: String,
    /// `None` for a pipe, which cannot be read again.
    path: Option<PathBuf>,
    rows: Range<usize>,
}

fn records_between(sorted: &[Index]) -> u64 {
    let gap = |pair: &[Index]| match (pair[0].entries(), pair[1].entries()) {
        ([segment @ .., before], [same @ .., after]) if segment == same => {
            u64::from((after - before) / 2).saturating_sub(1)
        }
        _ => 0,
    };
    sorted.windows(2).map(gap).sum()
}

impl Check<'_> {
    fn run(&self, input: Input) -> Result<CheckReport> {
        let mut report = CheckReport { file: input.name.clone(), ..CheckReport::default() };
        let rows = self.read_rows(input, &mut report.notes)?;
        if rows.digests.is_empty() {
            return Err(Error::NothingToCheck(report.file));
        }
        let found = self.find(&rows)?;
        let mut matched: Vec<_> = found.iter().flatten().map(|found| found.index).collect();
        matched.sort_unstable();
        report.records_between = records_between(&matched);
        let mut nearest = self.nearest(&rows, &found, &matched)?;
        for file in &rows.files {
            for (row, at) in (1..).zip(file.rows.clone()) {
                let status = report.count(found[at]);
                if let Some(found) = found[at] {
                    IndexRange::push_record(&mut report.indexes, found.index);
                }
                if self.options.lists_certified || status != RowStatus::Certified {
                    report.rows.push(CheckedRow {
                        file: (file.name != report.file).then(|| file.name.clone()),
                        row,
                        line: rows.lines[at],
                        status,
                        index: found[at].map(|found| found.index),
                        nearest: nearest.remove(&at),
                    });
                }
            }
        }
        Ok(report)
    }

    fn read_rows(&self, input: Input, notes: &mut Vec<(String, String)>) -> Result<Rows> {
        let mut note = |name: &str, new: Vec<String>| {
            self.options.tell_notes(name, &new);
            notes.extend(new.into_iter().map(|note| (name.to_owned(), note)));
        };
        let name = input.name.clone();
        let (inputs, left_out) = input.or_its_files()?;
        note(&name, left_out);
        let mut rows = Rows::default();
        for input in inputs {
            let (name, path) = (input.name.clone(), input.ordinary_file().map(PathBuf::from));
            let start = rows.digests.len();
            let reading = input.for_each(self.options, self.cancellation, |row, stream| {
                if let Some(stream) = stream {
                    rows.routed.entry(stream).or_default().push(rows.digests.len());
                }
                rows.digests.push(row.record.digest());
                rows.lines.push(row.line);
                Ok(())
            })?;
            note(&name, reading.notes);
            rows.files.push(FileRows { name, path, rows: start..rows.digests.len() });
        }
        Ok(rows)
    }

    fn find(&self, rows: &Rows) -> Result<Vec<Option<Found>>> {
        if self.options.reading.stream_column.is_none() {
            return Ok(self.store.find(&rows.digests, self.stream.as_ref())?);
        }
        let mut found = vec![None; rows.digests.len()];
        for (stream, members) in &rows.routed {
            let digests: Vec<Digest> = members.iter().map(|&at| rows.digests[at]).collect();
            members
                .iter()
                .zip(self.store.find(&digests, Some(stream))?)
                .for_each(|(&at, each)| found[at] = each);
        }
        Ok(found)
    }

    /// By row. The rows' texts were not kept, so their files are read again; a pipe's rows go without.
    fn nearest(
        &self,
        rows: &Rows,
        found: &[Option<Found>],
        matched: &[Index],
    ) -> Result<BTreeMap<usize, Nearest>> {
        let missing: Vec<usize> = (0..found.len()).filter(|&at| found[at].is_none()).take(COMPARED).collect();
        let mut places = Vec::new();
        let mut wanted = Vec::new();
        for file in rows.files.iter().filter(|file| missing.iter().any(|at| file.rows.contains(at))) {
            let Some(path) = &file.path else { continue };
            let mut numbers = file.rows.clone();
            let mut likely_place = 0;
            Input::from(path).for_each(self.options, self.cancellation, |row, _| {
                let Some(at) = numbers.next() else { return Ok(()) };
                if let (Record::Text(text), Ok(_)) = (row.record, missing.binary_search(&at)) {
                    places.push(at);
                    wanted.push(Wanted { text: text.to_owned(), likely_place });
                }
                likely_place =
                    1 + found[at].map_or(likely_place, |found| u64::from(found.index.entries()[2] / 2));
                Ok(())
            })?;
        }
        if wanted.is_empty() {
            return Ok(BTreeMap::new());
        }

        let mut search = Search::new(&wanted);
        self.store.texts(self.stream.as_ref(), |index, text| {
            // A record that another row matches is not the one that this row was.
            if matched.binary_search(&index).is_err() {
                search.consider(index, text);
            }
        })?;
        Ok(places.into_iter().zip(search.finish()).filter_map(|(at, nearest)| Some((at, nearest?))).collect())
    }
}
