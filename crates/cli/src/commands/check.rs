use std::path::PathBuf;

use clap::Args;
use eyre::Result;
use rootseal_receipt::StreamName;
use rootseal_store::{Found, Standing};
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    inputs::{ReadArgs, name_of},
    output::{Work, count, progress},
};

/// Rows that are not certified are listed up to this many; `--json` has them all.
const LISTED: usize = 100;

/// Say which rows of a file are certified, and which are not
#[derive(Args)]
#[command(after_help = "\
It compares the file with the store. To ask the chain about a row, verify its receipt.
Exits 0 if every row is certified, 1 if any is not, and 3 if the rest are only waiting for an anchor.

Examples:
  rootseal check readings.csv
  rootseal check readings.csv --stream line-4 --all     List every row with its index")]
pub(crate) struct Check {
    /// The file; `-` is standard input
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

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Certified,
    Pending,
    Revoked,
    Forgotten,
    NotCertified,
}

#[derive(Serialize)]
struct RowReport {
    /// Among the file's records, from 1.
    row: u64,
    line: u64,
    status: State,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<String>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    file: String,
    total: u64,
    certified: u64,
    pending: u64,
    revoked: u64,
    forgotten: u64,
    not_certified: u64,
    rows: Vec<RowReport>,
}

impl Check {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (store, out) = (context.open()?, &context.out);
        let (mut digests, mut lines) = (Vec::new(), Vec::new());
        self.read.open(&self.file)?.for_each(|row| {
            digests.push(row.record.digest());
            lines.push(row.line);
            Ok(())
        })?;
        eyre::ensure!(
            !digests.is_empty(),
            "{} holds no records, so there is nothing to check",
            name_of(&self.file)
        );
        let bar = progress("Searching the store", Work::Unknown);
        let found = store.find(&digests, self.stream.as_ref())?;
        drop(bar);

        let report = self.report(&lines, &found);
        out.json(&report)?;
        let listed = if self.all { usize::MAX } else { LISTED };
        for row in report.rows.iter().take(listed) {
            out.line(row.describe())?;
        }
        if report.rows.len() > listed {
            out.line(format_args!("… and {} more; see --all", report.rows.len() - listed))?;
        }
        out.line(report.describe())?;
        Ok(match report {
            Report { not_certified: 1.., .. }
            | Report { revoked: 1.., .. }
            | Report { forgotten: 1.., .. } => Exit::Invalid,
            Report { pending: 1.., .. } => Exit::NotYet,
            _ => Exit::Done,
        })
    }

    fn report(&self, lines: &[u64], found: &[Option<Found>]) -> Report {
        let mut report = Report { file: name_of(&self.file), total: lines.len() as u64, ..Report::default() };
        for ((row, &line), found) in (1..).zip(lines).zip(found) {
            let (status, tally) = match found.map(|found| found.standing) {
                Some(Standing::Anchored) => (State::Certified, &mut report.certified),
                Some(Standing::Pending) => (State::Pending, &mut report.pending),
                Some(Standing::Revoked) => (State::Revoked, &mut report.revoked),
                Some(Standing::Forgotten) => (State::Forgotten, &mut report.forgotten),
                _ => (State::NotCertified, &mut report.not_certified),
            };
            *tally += 1;
            if self.all || status != State::Certified {
                report.rows.push(RowReport {
                    row,
                    line,
                    status,
                    index: found.map(|found| found.index.to_string()),
                });
            }
        }
        report
    }
}

impl RowReport {
    fn describe(&self) -> String {
        let status = match self.status {
            State::Certified => "certified",
            State::Pending => "stored, not anchored yet",
            State::Revoked => "REVOKED",
            State::Forgotten => "FORGOTTEN",
            State::NotCertified => "NOT CERTIFIED",
        };
        let index = self.index.as_ref().map(|index| format!(", index {index}")).unwrap_or_default();
        format!("row {} (line {}): {status}{index}", self.row, self.line)
    }
}

impl Report {
    fn describe(&self) -> String {
        let mut text = format!(
            "{}: {} of {} certified",
            self.file,
            indicatif::HumanCount(self.certified),
            count(self.total, "row")
        );
        for (number, label) in [
            (self.not_certified, "not certified"),
            (self.revoked, "revoked"),
            (self.forgotten, "forgotten"),
            (self.pending, "pending"),
        ] {
            if number > 0 {
                text += &format!(", {} {label}", indicatif::HumanCount(number));
            }
        }
        text
    }
}
