//! The file that `--record` names.

use std::{io, path::Path};

use eyre::Result;
use indicatif::HumanCount;
use rootseal::{
    Digest,
    files::{Contents, Coverage, Likeness, Reading},
};
use serde::Serialize;

use super::judgement::Judgement;
use crate::{
    advice,
    exit::Exit,
    output::{Output, count},
};

pub(super) struct RecordFile {
    pub(super) name: String,
    pub(super) contents: Contents,
}

/// How much of a file some records cover.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Comparison<'a> {
    file: &'a str,
    pub(super) matched: &'static str,
    /// The first row that matches.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    whole: bool,
    matched_rows: u64,
    other_rows: u64,
    left_out: &'a [String],
}

impl RecordFile {
    pub(super) fn read(path: &Path, reading: &Reading) -> Result<Self> {
        Ok(Self { name: path.display().to_string(), contents: Contents::read(path, reading)? })
    }

    pub(super) fn compare(&self, digests: impl IntoIterator<Item = Digest>) -> Option<Comparison<'_>> {
        let coverage = self.contents.coverage(digests)?;
        let Coverage { likeness, matched_rows, other_rows, left_out, .. } = coverage;
        Some(Comparison {
            file: &self.name,
            matched: likeness.name(),
            line: if let Likeness::Row { line } = likeness { Some(line) } else { None },
            whole: coverage.is_whole(),
            matched_rows,
            other_rows,
            left_out,
        })
    }

    /// What to say if the file lacks the record. `mismatch` is the message for a file without rows.
    pub(super) fn lacks(&self, mut mismatch: String, may_be_a_row: bool) -> Judgement {
        if let Some(error) = self.contents.failure().filter(|_| may_be_a_row) {
            let message =
                format!("cannot look for the record among the file's rows: {}", advice::explain(error));
            return Judgement { exit: Exit::BadInput, code: "unreadable", message };
        }
        if let rows @ 2.. = self.contents.rows() {
            mismatch += &format!(
                ", and none of its {} rows matches. If it was certified with reading flags, give the same ones",
                HumanCount(rows)
            );
        }
        Judgement { exit: Exit::Invalid, code: "record_edited", message: mismatch }
    }
}

impl Comparison<'_> {
    pub(super) fn is_of_rows(&self) -> bool {
        self.line.is_some()
    }

    /// The part of the file that matches.
    pub(super) fn part(&self) -> String {
        let Self { file, matched, matched_rows, .. } = self;
        match self.line {
            None => format!("the {matched} of {file}"),
            Some(line) if *matched_rows == 1 => format!("only the row at line {line} of {file}"),
            Some(_) if self.other_rows == 0 => format!("all {} of {file}", count(*matched_rows, "row")),
            Some(_) => format!("only {} of {file}", count(*matched_rows, "row")),
        }
    }

    /// Says what else the file holds, if anything.
    pub(super) fn warn(&self, out: &Output) -> io::Result<()> {
        if self.whole {
            return Ok(());
        }
        out.line(format_args!("WARNING: this does not vouch for {} as a file. Not covered:", self.file))?;
        let rows = (self.other_rows > 0).then(|| count(self.other_rows, "other row"));
        rows.iter().chain(self.left_out).try_for_each(|part| out.line(format_args!("  - {part}")))
    }
}
