mod nearest;
mod report;

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
    path::PathBuf,
};

use clap::Args;
use eyre::{Result, ensure};
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Found, Store};

use self::{
    nearest::{Nearest, Search, Wanted},
    report::{Report, RowReport, State},
};
use crate::{
    context::Context,
    exit::Exit,
    inputs::{ReadArgs, files_of, name_of, size_of},
    output::{Output, Work, progress},
};

/// This many rows that are not certified are listed, and compared with their nearest. `--json` names them all.
const LISTED: usize = 100;

/// Say which rows of a file are certified, and which are not
#[derive(Args)]
#[command(after_help = "\
It compares the file with the store, and shows how a changed row differs. To ask the chain about a row, verify its receipt.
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

/// The rows of all files, end to end.
#[derive(Default)]
struct Rows {
    files: Vec<(PathBuf, Range<usize>)>,
    digests: Vec<Digest>,
    lines: Vec<u64>,
    /// With `--stream-column`, the rows of each stream.
    routed: HashMap<StreamName, Vec<usize>>,
}

impl Check {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (store, out) = (context.open()?, &context.out);
        let rows = self.read_rows(out)?;
        ensure!(
            !rows.digests.is_empty(),
            "{} holds no records, so there is nothing to check",
            name_of(&self.file)
        );
        let found = self.find(&store, &rows)?;
        let mut nearest = self.nearest(&store, &rows, &found)?;

        let mut report = Report::new(name_of(&self.file));
        for (path, range) in &rows.files {
            for (row, at) in (1..).zip(range.clone()) {
                let status = report.tally(found[at]);
                if self.all || status != State::Certified {
                    report.rows.push(RowReport {
                        file: (*path != self.file).then(|| name_of(path)),
                        row,
                        line: rows.lines[at],
                        status,
                        index: found[at].map(|found| found.index.to_string()),
                        nearest: nearest.remove(&at),
                    });
                }
            }
        }
        out.json(&report)?;
        let listed = if self.all { usize::MAX } else { LISTED };
        report.rows.iter().take(listed).flat_map(RowReport::describe).try_for_each(|line| out.line(line))?;
        if report.rows.len() > listed {
            out.line(format_args!("… and {} more; see --all", report.rows.len() - listed))?;
        }
        out.line(report.describe())?;
        Ok(report.exit())
    }

    fn read_rows(&self, out: &Output) -> Result<Rows> {
        let mut rows = Rows::default();
        for path in files_of(&self.file, out)? {
            let start = rows.digests.len();
            let reading = self.read.open(&path)?.for_each(|row, stream| {
                stream
                    .into_iter()
                    .for_each(|stream| rows.routed.entry(stream).or_default().push(rows.digests.len()));
                rows.digests.push(row.record.digest());
                rows.lines.push(row.line);
                Ok(())
            })?;
            reading.tell(out);
            rows.files.push((path, start..rows.digests.len()));
        }
        Ok(rows)
    }

    fn find(&self, store: &Store, rows: &Rows) -> Result<Vec<Option<Found>>> {
        let _bar = progress("Searching the store", Work::Unknown);
        if !self.read.routes_rows() {
            return Ok(store.find(&rows.digests, self.stream.as_ref())?);
        }
        let mut found = vec![None; rows.digests.len()];
        for (stream, members) in &rows.routed {
            let digests: Vec<Digest> = members.iter().map(|&at| rows.digests[at]).collect();
            members.iter().zip(store.find(&digests, Some(stream))?).for_each(|(&at, each)| found[at] = each);
        }
        Ok(found)
    }

    /// By row. The rows' texts were not kept, so their files are read again; a pipe's rows go without.
    fn nearest(
        &self,
        store: &Store,
        rows: &Rows,
        found: &[Option<Found>],
    ) -> Result<BTreeMap<usize, Nearest>> {
        let missing: Vec<usize> = (0..found.len()).filter(|&at| found[at].is_none()).take(LISTED).collect();
        let (mut places, mut wanted) = (Vec::new(), Vec::new());
        let has_missing = |range: &Range<usize>| missing.iter().any(|at| range.contains(at));
        for (path, range) in
            rows.files.iter().filter(|(path, range)| has_missing(range) && size_of(path).is_some())
        {
            let (mut numbers, mut likely_place) = (range.clone(), 0);
            self.read.open(path)?.for_each(|row, _| {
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

        let _bar = progress("Looking for the nearest rows", Work::Unknown);
        let mut matched: Vec<_> = found.iter().flatten().map(|found| found.index).collect();
        matched.sort_unstable();
        let mut search = Search::new(&wanted);
        store.texts(self.stream.as_ref(), |index, text| {
            // A record that another row matches is not the one that this row was.
            if matched.binary_search(&index).is_err() {
                search.consider(index, text);
            }
        })?;
        Ok(places.into_iter().zip(search.finish()).filter_map(|(at, nearest)| Some((at, nearest?))).collect())
    }
}
