//! How much of the user's file, or which of their hashes, some records cover.

use std::io;

use rootseal::files::{Coverage, Likeness};
use serde::Serialize;

use crate::output::{Output, count};

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Comparison<'a> {
    /// A hash from `--digest` has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hash: Option<&'a str>,
    #[serde(skip)]
    basis: Basis,
    pub(super) matched: &'static str,
    /// The first row that matches.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    whole: bool,
    matched_rows: u64,
    other_rows: u64,
    left_out: &'a [String],
    /// Present, and false, where the record may name a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    name_compared: Option<bool>,
}

/// What was held against the records.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Contents,
    ListedDigests,
    FileSha256,
    GivenDigest,
    GivenSha256,
}

impl<'a> Comparison<'a> {
    pub(super) fn of_contents(file: &'a str, coverage: &Coverage<'a>) -> Self {
        let &Coverage { likeness, matched_rows, other_rows, left_out, .. } = coverage;
        let (basis, line) = match likeness {
            Likeness::Row { line } => (Basis::Contents, Some(line)),
            Likeness::Digest { line } => (Basis::ListedDigests, Some(line)),
            _ => (Basis::Contents, None),
        };
        let (matched, whole) = (likeness.name(), coverage.is_whole());
        let (file, hash, name_compared) = (Some(file), None, None);
        Self { file, hash, basis, matched, line, whole, matched_rows, other_rows, left_out, name_compared }
    }

    /// `subject` is the file's name, or else the hash that the user gave.
    pub(super) fn of_hash(subject: &'a str, basis: Basis) -> Self {
        let (is_of_file, is_sha256) = (basis == Basis::FileSha256, basis != Basis::GivenDigest);
        Self {
            file: is_of_file.then_some(subject),
            hash: (!is_of_file).then_some(subject),
            basis,
            matched: if is_sha256 { "sha256" } else { "digest" },
            line: None,
            whole: is_of_file,
            matched_rows: 1,
            other_rows: 0,
            left_out: &[],
            name_compared: is_sha256.then_some(false),
        }
    }

    pub(super) fn is_of_rows(&self) -> bool {
        self.line.is_some()
    }

    /// The part of the file that matches.
    pub(super) fn part(&self) -> String {
        let (&Self { matched, matched_rows, .. }, file) = (self, self.file.or(self.hash).unwrap_or_default());
        match (self.basis, self.line) {
            (Basis::FileSha256, _) => format!("the SHA-256 of {file}; its name was not compared"),
            (Basis::GivenSha256, _) => format!("only the SHA-256 {file}, which the record states"),
            (Basis::GivenDigest, _) => format!("only the digest {file}"),
            (_, None) => format!("the {matched} of {file}"),
            (Basis::ListedDigests, Some(line)) if matched_rows == 1 => {
                format!("only a digest, at line {line} of {file}")
            }
            (Basis::ListedDigests, _) => format!("only {} listed in {file}", count(matched_rows, "digest")),
            (_, Some(line)) if matched_rows == 1 => format!("only the row at line {line} of {file}"),
            _ if self.other_rows == 0 => format!("all {} of {file}", count(matched_rows, "row")),
            _ => format!("only {} of {file}", count(matched_rows, "row")),
        }
    }

    /// Says what else the file holds, if anything.
    pub(super) fn warn(&self, out: &Output) -> io::Result<()> {
        if self.whole {
            return Ok(());
        }
        let Some(file) = self.file else {
            return out
                .line("WARNING: only a hash was compared, and no file or name. Anyone can copy a hash.");
        };
        if self.basis == Basis::ListedDigests {
            let others = (self.other_rows > 0)
                .then(|| format!(" Not covered: {}.", count(self.other_rows, "other digest")));
            return out.line(format_args!(
                "WARNING: only digests were compared, and anyone can copy a digest. {file} does not show what was certified.{}",
                others.unwrap_or_default()
            ));
        }
        out.line(format_args!("WARNING: this does not vouch for {file} as a file. Not covered:"))?;
        let rows = (self.other_rows > 0).then(|| count(self.other_rows, "other row"));
        rows.iter().chain(self.left_out).try_for_each(|part| out.line(format_args!("  - {part}")))
    }
}
