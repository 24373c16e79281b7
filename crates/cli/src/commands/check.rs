use std::{io, path::PathBuf};

use clap::Args;
use eyre::Result;
use indicatif::HumanCount;
use rootseal::{
    StreamName,
    files::{CheckReport, CheckedRow, Difference, RowStatus},
};
use serde_json::value::RawValue;

use crate::{
    context::Context,
    exit::Exit,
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
Exits 0 if every row is certified, 1 if any is not, and 3 if the rest are only waiting for an anchor.

Examples:
  rootseal check readings.csv
  rootseal check readings.csv --stream line-4 --all     List every row with its index")]
pub(crate) struct Check {
    /// The file or folder; `-` is standard input
    file: PathBuf,
    /// Look only in this stream [default: in all]
    #[arg(long, value_name = "NAME")]
    stream: Option<StreamName>,
    /// List the certified rows too, with their indexes
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    read: ReadArgs,
}

impl Check {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        let options = self.read.options(*out).list_certified(self.all);
        let options = self.stream.iter().fold(options, |options, stream| options.stream(stream.as_str()));
        let report = log.check_file(input_of(&self.file), options).await?;
        out.json(&report)?;
        let listed = if self.all { usize::MAX } else { LISTED_ROWS };
        report.rows.iter().take(listed).try_for_each(|row| show_row(out, row))?;
        if report.rows.len() > listed {
            out.line(format_args!("… and {} more; see --all", report.rows.len() - listed))?;
        }
        out.line(totals(&report))?;
        // A row that is not certified leaves such a gap too, and is reported already.
        if report.records_between > report.not_certified && !out.is_json() {
            out.note(format_args!(
                "The store has {} between these rows that the file lacks; rows may have been deleted.",
                count(report.records_between, "record")
            ));
        }
        Ok(match (report.total - report.certified - report.pending, report.pending) {
            (1.., _) => Exit::Invalid,
            (_, 1..) => Exit::NotYet,
            _ => Exit::Done,
        })
    }
}

fn show_row(out: &Output, row: &CheckedRow) -> io::Result<()> {
    let status = match row.status {
        RowStatus::Certified => "certified",
        RowStatus::Pending => "stored, not anchored yet",
        RowStatus::Revoked => "REVOKED",
        RowStatus::Forgotten => "FORGOTTEN",
        _ => "NOT CERTIFIED",
    };
    let file = row.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
    let index = row.index.map(|index| format!(", index {index}")).unwrap_or_default();
    out.line(format_args!("{file}row {} (line {}): {status}{index}", row.row, row.line))?;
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
    let mut text = format!(
        "{}: {} of {} certified",
        report.file,
        HumanCount(report.certified),
        count(report.total, "row")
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
