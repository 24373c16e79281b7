//! What a check finds.

use rootseal_ingest::{LeftOut, Options};
use rootseal_store::{Found, IndexRange, Standing};
use rootseal_tree::Index;
use serde::Serialize;

use super::Nearest;
use crate::files::ReadAs;

/// How an input's rows stand in the log.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CheckReport {
    /// The input's name.
    pub file: String,
    /// Its rows, and its own bytes where those are compared too.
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
    /// The rows that are not certified; or all, if [`FileOptions::list_certified`](crate::FileOptions::list_certified) was set.
    pub rows: Vec<CheckedRow>,
    /// The records that the rows match, whatever their standing, in the order of the rows.
    pub indexes: Vec<IndexRange>,
    /// Records that no row matches, and that lie between matched ones in a segment. Rows may have been deleted from the
    /// file. Zero does not show that none was: those at its start or end, or in a segment of their own, are not counted.
    pub records_between: u64,
    /// Certified rows that also equal a revoked record.
    pub equal_to_revoked: u64,
    /// What the input holds that is in no row. For a folder it has the sums, and no ranges.
    pub left_out: LeftOut,
    /// By whose rules the rows were read.
    pub reading: ReadAs,
    /// What was compared of each file.
    pub files: Vec<CheckedFile>,
    /// Likely reasons why something is not certified.
    pub hints: Vec<String>,
    /// What was assumed, skipped or renamed while it was read, each with its file's name.
    #[serde(skip)]
    pub notes: Vec<(String, String)>,
    #[serde(skip)]
    pub(in crate::files) last_index: Option<Index>,
}

/// One file of a [`CheckReport`].
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CheckedFile {
    /// Its name.
    pub file: String,
    /// By whose rules its rows were read.
    pub reading: ReadAs,
    /// What of it was compared with the log.
    pub compared: Compared,
    /// What it holds that is in no row. Only its own bytes can certify that.
    pub left_out: LeftOut,
    /// The flags that the store supplied.
    pub remembered: Option<Options>,
}

/// What of a file was compared with the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Compared {
    /// Its rows.
    Rows,
    /// Its rows, and its own bytes.
    RowsAndBytes,
    /// Its bytes, as one record.
    Bytes,
    /// Its SHA-256, with a record that states one. A name in that record was not compared.
    Sha256,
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
    /// What was compared, if this stands for the file and not for a row of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compared: Option<Compared>,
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

    pub(in crate::files) fn count(&mut self, row: u64, line: u64, found: Option<Found>) -> CheckedRow {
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
        let index = found.map(|found| found.index);
        // Neighbouring rows share a record if the start of their file was taken whole.
        let new = index.filter(|_| std::mem::replace(&mut self.last_index, index) != index);
        new.into_iter().for_each(|index| IndexRange::push_record(&mut self.indexes, index));
        CheckedRow { file: None, row, line, status, compared: None, index, nearest: None }
    }

    pub(super) fn add_file(&mut self, file: CheckedFile) {
        if self.files.is_empty() {
            (self.left_out, self.reading) = (file.left_out.clone(), file.reading);
        } else {
            let (sum, more) = (&mut self.left_out, &file.left_out);
            (sum.lines, sum.comments) = (sum.lines + more.lines, sum.comments + more.comments);
            sum.sheets.extend_from_slice(&more.sheets);
            sum.outside = sum.outside.take().or_else(|| more.outside.clone());
            sum.taken_whole &= more.taken_whole;
            (sum.ranges, sum.open_last_line) = (Vec::new(), None);
            self.reading = if self.reading == file.reading { file.reading } else { ReadAs::Both };
        }
        self.files.push(file);
    }
}
