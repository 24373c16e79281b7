use std::io::Write;

use clap::Args;
use eyre::{Result, ensure};
use rootseal::lots::{Match, Matches, Standing, Tally};

use crate::{
    context::Context,
    exit::Exit,
    output::{Lines, count, excerpt, printable, time},
    select_args::SelectArgs,
};

/// The table's columns are as wide as this many rows need.
const MEASURED_ROWS: usize = 1000;
const SHOWN_CHARS: usize = 400;

/// Find records by value, stream, time, file, digest or index
#[derive(Args)]
#[command(after_help = "\
It reads the store and asks no node. Exits 1 if nothing matches.

Examples:
  rootseal find --where lot=L-0042
  rootseal find --stream line-4 --since 2026-03-01 --until 2026-04-01 --csv > march.csv
  rootseal find --file certificate.pdf")]
pub(crate) struct Find {
    #[command(flatten)]
    select: SelectArgs,
    /// Print CSV, in which no cell can be a formula
    #[arg(long)]
    csv: bool,
    /// Stop after this many records
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,
}

/// The matches up to the limit, counted as they pass.
struct Limited {
    matches: Matches,
    limit: u64,
    tally: Tally,
    has_more: bool,
}

impl Limited {
    async fn next(&mut self) -> Result<Option<Match>> {
        let found = if self.has_more { None } else { self.matches.next().await? };
        self.has_more |= found.is_some() && self.tally.total() == self.limit;
        Ok(found.filter(|_| !self.has_more).inspect(|found| self.tally.add(found.standing)))
    }
}

impl Find {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        ensure!(!(self.csv && out.is_json()), "give --csv or --json, not both");
        let matches = log.find(self.select.selector(&log, *out).await?)?;
        let mut found = Limited {
            matches,
            limit: self.limit.unwrap_or(u64::MAX),
            tally: Tally::default(),
            has_more: false,
        };
        let is_whole = Lines::print(async |lines| match (out.is_json(), self.csv) {
            (true, _) => write_json(&mut found, lines).await,
            (_, true) => write_csv(&mut found, lines).await,
            _ => write_table(&mut found, lines).await,
        })
        .await?;
        if found.tally.total() == 0 {
            self.select.tell_no_match(out);
            return Ok(Exit::Invalid);
        }
        if is_whole && (found.has_more || !(out.is_json() || self.csv)) {
            out.note(totals(&found.tally, found.has_more));
        }
        Ok(Exit::Done)
    }
}

async fn write_json(found: &mut Limited, lines: &mut Lines) -> Result<()> {
    while let Some(record) = found.next().await? {
        lines.json(&record)?;
    }
    Ok(())
}

async fn write_csv(found: &mut Limited, lines: &mut Lines) -> Result<()> {
    writeln!(lines, "index,stream,standing,time,record,digest,file name (unproved)")?;
    while let Some(record) = found.next().await? {
        let [index, _, standing, time] = leading_cells(&record);
        // In JSON a semicolon can only stand in a string, where the escape has the same value.
        let text = record.record.as_deref().unwrap_or_default().replace(';', "\\u003b");
        let digest = record.digest.map(|digest| digest.to_string()).unwrap_or_default();
        let [stream, text, name] =
            [record.stream.as_str(), &text, record.unproved_file_name.as_deref().unwrap_or_default()]
                .map(csv_cell);
        writeln!(lines, "{index},{stream},{standing},{time},{text},{digest},{name}")?;
    }
    Ok(())
}

/// Users' text as a quoted cell. An apostrophe keeps it from being a formula, also in a spreadsheet that splits at `;`.
fn csv_cell(text: &str) -> String {
    let is_formula = |part: &str| {
        part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let text = printable(text);
    let parts = text.split(';').map(|part| format!("{}{part}", if is_formula(part) { "'" } else { "" }));
    if text.is_empty() {
        text
    } else {
        format!("\"{}\"", parts.collect::<Vec<_>>().join(";").replace('"', "\"\""))
    }
}

async fn write_table(found: &mut Limited, lines: &mut Lines) -> Result<()> {
    let mut rows = vec![(["INDEX", "STREAM", "STANDING", "ANCHORED"].map(String::from), "RECORD".to_owned())];
    let row = |record: Match| (leading_cells(&record), content(&record));
    while rows.len() <= MEASURED_ROWS
        && let Some(record) = found.next().await?
    {
        rows.push(row(record));
    }
    if rows.len() == 1 {
        return Ok(());
    }
    let widths: [usize; 4] = std::array::from_fn(|column| {
        rows.iter().map(|(cells, _)| cells[column].chars().count()).max().unwrap_or(0)
    });
    let mut write = |(cells, content): ([String; 4], String)| {
        cells.iter().zip(widths).try_for_each(|(cell, width)| write!(lines, "{cell:width$}  "))?;
        writeln!(lines, "{}", printable(&content))
    };
    rows.into_iter().try_for_each(&mut write)?;
    while let Some(record) = found.next().await? {
        write(row(record))?;
    }
    Ok(())
}

fn leading_cells(record: &Match) -> [String; 4] {
    let standing = match record.standing {
        Standing::Anchored => "anchored",
        Standing::Pending => "pending",
        Standing::Revoked => "revoked",
        _ => "forgotten",
    };
    [
        record.index.to_string(),
        printable(record.stream.as_str()),
        standing.into(),
        record.time.map(time).unwrap_or_default(),
    ]
}

fn content(record: &Match) -> String {
    match (&record.record, &record.unproved_file_name, record.digest) {
        (Some(text), ..) => excerpt(text, SHOWN_CHARS),
        (_, Some(name), Some(digest)) => {
            format!("a file named {:?} (the name is unproved), digest {digest}", excerpt(name, SHOWN_CHARS))
        }
        (.., Some(digest)) => format!("digest {digest}"),
        _ => "(erased)".into(),
    }
}

fn totals(tally: &Tally, has_more: bool) -> String {
    let others = [(tally.pending, "pending"), (tally.revoked, "revoked"), (tally.forgotten, "forgotten")];
    let others =
        others.iter().filter(|(number, _)| *number > 0).map(|(number, label)| format!(", {number} {label}"));
    let more = if has_more { " More match than --limit shows." } else { "" };
    format!("{}{}.{more}", count(tally.total(), "record"), others.collect::<String>())
}
