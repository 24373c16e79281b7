use std::{io, path::PathBuf};

use alloy::hex;
use clap::Args;
use eyre::Result;
use indicatif::HumanCount;
use rootseal::{
    Digest, FileOptions, StreamName,
    files::{CheckReport, CheckedFile, CheckedRow, Compared, Difference, ReadAs, RowStatus},
};
use rootseal_log::left_out_in_words;
use serde_json::value::RawValue;

use crate::{
    context::Context,
    exit::Exit,
    hash_args::{digest, sha256},
    inputs::{ReadArgs, input_of},
    output::{Output, count, excerpt},
};

/// This many rows that are not certified are listed. `--json` names them all.
const LISTED_ROWS: usize = 100;
const LISTED_CELLS: usize = 20;

/// Say which rows of a file are certified, and which are not
#[derive(Args)]
#[command(after_help = "\
It compares the file with the store, and shows how a changed row differs. To ask the chain about a row, verify its receipt.
It does not show that the file is complete: for that, use `audit --against`.
Without reading flags, it uses those that the file was last added with.
Exits 0 if every row is certified, 1 if any is not, and 3 if the rest are only waiting for an anchor.

Examples:
  rootseal check readings.csv
  rootseal check readings.csv --stream line-4 --all     List every row with its index
  rootseal check --sha256 9f86…0a08                     Is a record of this SHA-256 certified?")]
pub(crate) struct Check {
    /// The file or folder; `-` is standard input
    #[arg(required_unless_present_any = ["digest", "sha256"])]
    file: Option<PathBuf>,
    /// Look for a record with this Keccak-256 digest, in place of a file; may be repeated
    #[arg(long, value_name = "HEX", value_parser = digest, conflicts_with_all = OF_A_FILE)]
    digest: Vec<Digest>,
    /// Look for a record that states this SHA-256, in place of a file; may be repeated
    #[arg(long, value_name = "HEX", value_parser = sha256, conflicts_with = "digest", conflicts_with_all = OF_A_FILE)]
    sha256: Vec<[u8; 32]>,
    /// Look only in this stream [default: in all]
    #[arg(long, value_name = "NAME")]
    stream: Option<StreamName>,
    /// List the certified rows too, with their indexes
    #[arg(long)]
    all: bool,
    /// Use the flags that the store remembers under this name [default: the file's full path]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// Also compare the file's own bytes [default: if it was added with them]
    #[arg(long)]
    with_file: bool,
    /// Use none of the flags that the store remembers
    #[arg(long)]
    no_flags: bool,
    #[command(flatten)]
    read: ReadArgs,
}

const OF_A_FILE: [&str; 5] = ["file", "source", "with_file", "no_flags", "ReadArgs"];

impl Check {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        let options = self.read.options(*out).list_certified(self.all);
        let options = options.with_file(self.with_file).ignore_remembered(self.no_flags);
        let options = self.stream.iter().map(StreamName::as_str).fold(options, FileOptions::stream);
        let options = self.source.iter().fold(options, FileOptions::source);
        let report = match &self.file {
            Some(file) => log.check_file(input_of(file), options).await?,
            None if self.digest.is_empty() => log.check_sha256(self.sha256.clone(), options).await?,
            None => log.check_digests(self.digest.clone(), options).await?,
        };
        out.json(&report)?;
        match self.file {
            Some(_) => self.show_files(out, &report)?,
            None => self.show_hashes(out, &report)?,
        }
        report.hints.iter().try_for_each(|hint| out.line(format_args!("Hint: {hint} (--sha256).")))?;
        Ok(match (report.total - report.certified - report.pending, report.pending) {
            (1.., _) => Exit::Invalid,
            (_, 1..) => Exit::NotYet,
            _ => Exit::Done,
        })
    }

    fn show_hashes(&self, out: &Output, report: &CheckReport) -> io::Result<()> {
        let digests = self.digest.iter().map(|digest| format!("digest {digest}"));
        let hashes = digests.chain(self.sha256.iter().map(|hash| format!("SHA-256 {}", hex::encode(hash))));
        for (hash, row) in hashes.zip(&report.rows) {
            out.line(format_args!("{hash}: {}", standing(row)))?;
        }
        out.line("Only the hash was compared, and no file.")
    }

    fn show_files(&self, out: &Output, report: &CheckReport) -> io::Result<()> {
        let listed = if self.all { usize::MAX } else { LISTED_ROWS };
        report.rows.iter().take(listed).try_for_each(|row| show_row(out, row))?;
        if report.rows.len() > listed {
            out.line(format_args!("… and {} more; see --all", report.rows.len() - listed))?;
        }
        out.line(totals(report))?;
        let whole = report.files.iter().filter(|file| file.compared == Compared::Bytes).count();
        match whole {
            0 => {}
            _ if report.files.len() == 1 => {
                out.line(format_args!(
                    "{}: the file is taken whole: its bytes were compared",
                    report.files[0].file
                ))?;
            }
            _ => out.line(format_args!("{}: {} taken whole", report.file, count(whole as u64, "file")))?,
        }
        let remarks =
            report.files.iter().flat_map(|file| remarks(file).map(move |remark| (&file.file, remark)));
        let remarks: Vec<_> = remarks.collect();
        remarks
            .iter()
            .take(listed)
            .try_for_each(|(file, remark)| out.line(format_args!("{file}: {remark}")))?;
        if remarks.len() > listed {
            out.line(format_args!("… and {} more such remarks; see --all", remarks.len() - listed))?;
        }
        // A row that is not certified leaves such a gap too, and is reported already.
        if report.records_between > report.not_certified && !out.is_json() {
            out.note(format_args!(
                "The store has {} between these rows that the file lacks; rows may have been deleted.",
                count(report.records_between, "record")
            ));
        }
        Ok(())
    }
}

/// What was compared and what was left out, unless that is simply all of the file's rows.
fn remarks(file: &CheckedFile) -> impl Iterator<Item = String> {
    let reading = match file.reading {
        ReadAs::Released => {
            Some("compared under the reading of release 0.1.0, which stored it; today's differs")
        }
        ReadAs::Both => {
            Some("compared under the reading of release 0.1.0 where that stored it, and else under today's")
        }
        _ => None,
    };
    let compared = match file.compared {
        Compared::RowsAndBytes => Some("the file's own bytes were compared too, and count as one record"),
        Compared::Sha256 => {
            Some("the file's SHA-256 was compared with a record that states it; its name was not")
        }
        _ => None,
    };
    let left_out = left_out_in_words(&file.left_out, file.compared == Compared::RowsAndBytes);
    reading.into_iter().chain(compared).map(String::from).chain(left_out)
}

fn standing(row: &CheckedRow) -> String {
    let status = match row.status {
        RowStatus::Certified => "certified",
        RowStatus::Pending => "stored, not anchored yet",
        RowStatus::Revoked => "REVOKED",
        RowStatus::Forgotten => "FORGOTTEN",
        _ => "NOT CERTIFIED",
    };
    row.index.map_or(status.into(), |index| format!("{status}, index {index}"))
}

fn show_row(out: &Output, row: &CheckedRow) -> io::Result<()> {
    let file = row.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
    let what = match row.compared {
        Some(Compared::Sha256) => "the file's SHA-256".into(),
        Some(_) => "the file's own bytes".into(),
        None => format!("row {} (line {})", row.row, row.line),
    };
    out.line(format_args!("{file}{what}: {}", standing(row)))?;
    let Some(nearest) = &row.nearest else { return Ok(()) };
    out.line(format_args!("  the nearest certified row, index {}, differs in:", nearest.index))?;
    let show = |value: &Option<Box<RawValue>>| {
        value.as_ref().map_or("absent".into(), |value| excerpt(value.get(), 120))
    };
    for Difference { column, file, certified, .. } in nearest.differences.iter().take(LISTED_CELLS) {
        out.line(format_args!(
            "    {}: {} here, {} certified",
            excerpt(column, 60),
            show(file),
            show(certified)
        ))?;
    }
    Ok(())
}

fn totals(report: &CheckReport) -> String {
    let has_bytes = report.files.iter().any(|file| file.compared == Compared::RowsAndBytes);
    let mut text = format!(
        "{}: {} of {} certified",
        report.file,
        HumanCount(report.certified),
        count(report.total, if has_bytes { "record" } else { "row" })
    );
    let others = [
        (report.not_certified, "not certified"),
        (report.revoked, "revoked"),
        (report.forgotten, "forgotten"),
        (report.pending, "pending"),
        (report.equal_to_revoked, "certified but also equal to a revoked record"),
    ];
    for (number, label) in others.into_iter().filter(|(number, _)| *number > 0) {
        text += &format!(", {} {label}", HumanCount(number));
    }
    text
}
