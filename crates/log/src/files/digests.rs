//! The rows of one reading of a file, as digests.

use std::collections::HashMap;

use rootseal_ingest::{Options, Row};
use rootseal_receipt::{Digest, StreamName};
use rootseal_store::{Found, Store};

use super::{Reading, earlier::fault_in, passes::Passes};
use crate::error::Result;

/// Where a row starts. Two readings of a file are matched by it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub(super) line: u64,
    /// How many rows start before it on that line, as they do in a JSON list.
    pub(super) nth: u64,
}

impl Place {
    pub(super) fn line(line: u64) -> Self {
        Self { line, nth: 0 }
    }

    /// The place of the next row, which starts on `line`.
    pub(super) fn then(self, line: u64) -> Self {
        Self { line, nth: if line == self.line { self.nth + 1 } else { 0 } }
    }
}

#[derive(Default)]
pub(super) struct Digests {
    pub(super) all: Vec<Digest>,
    pub(super) places: Vec<Place>,
    /// The rows of each stream, if a column names them.
    routed: HashMap<StreamName, Vec<usize>>,
}

impl Digests {
    /// One pass over a file. The inner error is a fault in what it holds, which another reading may get past.
    pub(super) fn read(
        passes: &mut Passes,
        reading: &Options,
        hashing: bool,
    ) -> Result<Result<(Self, Reading)>> {
        let mut rows = Self::default();
        let read = passes.read(reading, hashing, |row, stream| {
            rows.push_row(row, stream);
            Ok(())
        });
        match read {
            Err(error) if fault_in(&error).is_none() => Err(error),
            read => Ok(read.map(|how| (rows, how))),
        }
    }

    pub(super) fn push_row(&mut self, row: Row, stream: Option<StreamName>) {
        if let Some(stream) = stream {
            self.routed.entry(stream).or_default().push(self.all.len());
        }
        self.push(row.line, row.record.digest());
    }

    pub(super) fn push(&mut self, line: u64, digest: Digest) {
        self.all.push(digest);
        self.places.push(self.places.last().copied().unwrap_or_default().then(line));
    }

    /// The rows of each stream that a column names, or else all of them under `None`.
    pub(super) fn by_stream(&self) -> Vec<(Option<&StreamName>, Vec<usize>)> {
        if self.routed.is_empty() {
            return vec![(None, (0..self.all.len()).collect())];
        }
        self.routed.iter().map(|(stream, rows)| (Some(stream), rows.clone())).collect()
    }

    /// For each row of each file, a record that it matches, in its own stream or else in `stream`.
    ///
    /// The store is read once for each stream, however many files there are.
    pub(super) fn find(
        files: &[&Self],
        store: &Store,
        stream: Option<&StreamName>,
    ) -> Result<Vec<Vec<Option<Found>>>> {
        let mut wanted: HashMap<Option<&StreamName>, Vec<(usize, Vec<usize>)>> = HashMap::new();
        for (file, digests) in files.iter().enumerate().filter(|(_, digests)| !digests.all.is_empty()) {
            for (routed, rows) in digests.by_stream() {
                wanted.entry(routed.or(stream)).or_default().push((file, rows));
            }
        }
        let mut found: Vec<_> = files.iter().map(|digests| vec![None; digests.all.len()]).collect();
        for (stream, members) in wanted {
            let rows = || members.iter().flat_map(|(file, rows)| rows.iter().map(|&row| (*file, row)));
            let digests: Vec<Digest> = rows().map(|(file, row)| files[file].all[row]).collect();
            rows().zip(store.find(&digests, stream)?).for_each(|((file, row), each)| found[file][row] = each);
        }
        Ok(found)
    }
}
