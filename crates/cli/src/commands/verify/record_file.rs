//! The file that `--record` names.

use std::{cell::OnceCell, collections::BTreeSet, io, path::Path};

use eyre::Result;
use indicatif::HumanCount;
use rootseal::{
    Digest,
    files::{Contents, Coverage, Likeness, Reading, Unread},
};
use serde::Serialize;

use super::judgement::{Judgement, NOT_COMPARED};
use crate::{
    advice,
    exit::Exit,
    output::{Output, count},
};

pub(super) struct RecordFile {
    pub(super) name: String,
    pub(super) contents: Contents,
    inner: OnceCell<BTreeSet<Digest>>,
}

/// What is known of the records that a file was not found to have.
#[derive(Clone, Copy, Default)]
pub(super) struct Sought {
    /// One has a text, so it may be a row.
    pub(super) has_text: bool,
    /// One stands inside the file's JSON document.
    pub(super) is_inside: bool,
    /// They came through a pipe, so they were not held against what the file only lists or has inside it.
    pub(super) is_spent: bool,
}

/// How much of a file some records cover.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Comparison<'a> {
    file: &'a str,
    #[serde(skip)]
    is_of_digests: bool,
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
        Ok(Self {
            name: path.display().to_string(),
            contents: Contents::read(path, reading)?,
            inner: OnceCell::new(),
        })
    }

    pub(super) fn inner_digests(&self) -> &BTreeSet<Digest> {
        self.inner.get_or_init(|| self.contents.inner_digests())
    }

    pub(super) fn compare(&self, digests: impl IntoIterator<Item = Digest>) -> Option<Comparison<'_>> {
        let coverage = self.contents.coverage(digests)?;
        let Coverage { likeness, matched_rows, other_rows, left_out, .. } = coverage;
        Some(Comparison {
            file: &self.name,
            is_of_digests: matches!(likeness, Likeness::Digest { .. }),
            matched: likeness.name(),
            line: if let Likeness::Row { line } | Likeness::Digest { line } = likeness {
                Some(line)
            } else {
                None
            },
            whole: coverage.is_whole(),
            matched_rows,
            other_rows,
            left_out,
        })
    }

    /// What to say if the file lacks the record. `mismatch` is the message for a file without rows.
    pub(super) fn lacks(&self, mismatch: String, sought: Sought) -> Judgement {
        let (name, contents) = (&self.name, &self.contents);
        if let Some(error) = contents.failure().filter(|_| sought.has_text || contents.lists_digests()) {
            let message =
                format!("cannot look for the record among the file's rows: {}", advice::explain(error));
            return Judgement { exit: Exit::BadInput, code: "unreadable", message };
        }
        if let Some(cause) = self.why_not_compared(sought) {
            let message =
                format!("{name} as a whole does not match, and its rows were not compared: {cause}");
            return Judgement { exit: Exit::BadInput, code: NOT_COMPARED, message };
        }
        let advice = "If it was certified with reading flags, give the same ones";
        let message = match contents.rows() {
            rows if contents.lists_digests() => {
                format!("{name} lists {}, and none matches", count(rows, "digest"))
            }
            rows @ 2.. => format!("{mismatch}, and none of its {} rows matches. {advice}", HumanCount(rows)),
            1 if sought.has_text => format!("{mismatch}. {advice}"),
            _ => mismatch,
        };
        Judgement { exit: Exit::Invalid, code: "record_edited", message }
    }

    fn why_not_compared(&self, sought: Sought) -> Option<&'static str> {
        let needs_second_reading = || self.contents.lists_digests() || !self.inner_digests().is_empty();
        match self.contents.unread().filter(|_| sought.has_text) {
            Some(Unread::LongPipe) => Some("it is a pipe of more than 256 MiB, so save it as a file"),
            Some(_) => {
                Some("give the reading flags that it was certified with, such as --format csv, tsv or jsonl")
            }
            None if sought.is_inside => Some(
                "the record's text stands inside it, so give the reading flags that it was certified with, such as \
                 --format json and --each with the pointer of its list",
            ),
            None if sought.is_spent && needs_second_reading() => {
                Some("that needs a second reading of the dossier, so give the dossier as a file")
            }
            None => None,
        }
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
            Some(line) if self.is_of_digests && *matched_rows == 1 => {
                format!("only a digest, at line {line} of {file}")
            }
            Some(_) if self.is_of_digests => {
                format!("only {} listed in {file}", count(*matched_rows, "digest"))
            }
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
        if self.is_of_digests {
            let others = (self.other_rows > 0)
                .then(|| format!(" Not covered: {}.", count(self.other_rows, "other digest")));
            return out.line(format_args!(
                "WARNING: only digests were compared, and anyone can copy a digest. {} does not show what was certified.{}",
                self.file,
                others.unwrap_or_default()
            ));
        }
        out.line(format_args!("WARNING: this does not vouch for {} as a file. Not covered:", self.file))?;
        let rows = (self.other_rows > 0).then(|| count(self.other_rows, "other row"));
        rows.iter().chain(self.left_out).try_for_each(|part| out.line(format_args!("  - {part}")))
    }
}
