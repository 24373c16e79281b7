//! One file on its way through a check.

use std::collections::HashMap;

use rootseal_ingest::{LeftOut, Options};
use rootseal_receipt::Record;
use rootseal_store::{Found, Store};
use rootseal_tree::Index;

use super::{
    CheckedFile, Compared,
    merge::{Entry, Part, merge},
    nearest::Wanted,
};
use crate::{
    error::{Error, Result},
    files::{
        FileOptions, Input, ReadAs, Reading,
        digests::{Digests, Place},
        earlier::{Earlier, Released, fault_in, in_short},
        passes::Passes,
        source::{Provenance, Source},
    },
    offload::Cancellation,
};

pub(super) struct File<'a> {
    pub(super) passes: Passes<'a>,
    pub(super) source: Source,
    pub(super) options: &'a FileOptions,
    /// The rows of today's reading.
    pub(super) rows: Digests,
    /// What stopped today's reading, until the log turns out to have the file in another way.
    pub(super) fault: Option<Error>,
    pub(super) entries: Vec<Entry>,
    pub(super) how: Reading,
    /// The options of the released reading, if that gave entries.
    released: Option<Options>,
    /// Whether its SHA-256 is stored as a bare digest.
    pub(super) is_mistaken: bool,
}

impl<'a> File<'a> {
    pub(super) fn open(
        store: &Store,
        input: Input,
        options: &'a FileOptions,
        cancellation: &'a Cancellation,
    ) -> Result<Self> {
        let (source, mut passes) = Source::open(Some(store), input, options, cancellation)?;
        passes.hold();
        let (rows, how, entries) = Default::default();
        let mut file = Self {
            passes,
            source,
            options,
            rows,
            fault: None,
            entries,
            how,
            released: None,
            is_mistaken: false,
        };
        file.read().map(|()| file)
    }

    /// Reads it by today's rules, and drops what was known of it.
    pub(super) fn read(&mut self) -> Result<()> {
        let hashing = self.source.with_file || self.passes.is_pipe();
        (self.fault, self.released) = (None, None);
        (self.rows, self.how) = Digests::read(&mut self.passes, &self.source.reading, hashing)?
            .unwrap_or_else(|fault| {
                self.fault = Some(fault);
                Default::default()
            });
        Ok(())
    }

    pub(super) fn indexes(&self) -> impl Iterator<Item = Index> {
        self.entries.iter().filter_map(|entry| Some(entry.found?.index))
    }

    fn has_gaps(&self) -> bool {
        self.fault.is_some() || self.entries.iter().any(|entry| entry.found.is_none())
    }

    /// The ways in which the release may have stored it, if today's reading leaves anything open.
    pub(super) fn candidates(&self, provenance: &Provenance) -> Vec<Released> {
        let differs = self.fault.is_some() || self.how.differs_from_release;
        // Even if all rows are found: the release may also have stored lines that are left out today.
        let is_open = self.has_gaps()
            || differs
                && (self.entries.is_empty() || self.indexes().any(|index| provenance.is_released(index)));
        if is_open { Released::candidates(&self.passes, &self.source.reading, differs) } else { Vec::new() }
    }

    /// Reads it as the release did, unless that gives the same records or does not apply.
    pub(super) fn read_released(&mut self, candidate: &Released) -> Result<Option<Earlier>> {
        if self.released.is_some() || !candidate.applies(&mut self.passes)? {
            return Ok(None);
        }
        match Earlier::read(&mut self.passes, &candidate.reading) {
            Ok(earlier) => Ok(Some(earlier).filter(|earlier| earlier.rows.all != self.rows.all)),
            Err(Error::PipeTooLong(name)) => Err(self.fault.take().unwrap_or(Error::PipeTooLong(name))),
            Err(error) => Err(error),
        }
    }

    pub(super) fn take_released(&mut self, mut earlier: Earlier, found: Vec<Option<Found>>) {
        // With no row in common, only the file's own source says that the release read it.
        let is_its_own =
            self.fault.is_some() && self.source.known_id().is_some() && self.source.is_as_released();
        if !(found.iter().any(Option::is_some) || is_its_own && !found.is_empty()) {
            return;
        }
        let today = self.fault.is_none().then_some(self.entries.as_slice());
        let cover = earlier.cover(&found, found.iter().flatten().next().copied());
        let Some((entries, read_as)) = merge(today, &earlier, &cover, found) else { return };
        let header = earlier.header().filter(|header| cover.at(header.start).is_some()).unwrap_or_default();
        let in_keys =
            today.unwrap_or_default().iter().filter(|it| it.found.is_none() && header.contains(&it.place));
        let in_keys: Vec<u64> = in_keys.map(|it| it.place.line).collect();
        if let Some(how) = earlier.how.take().filter(|_| read_as == ReadAs::Released) {
            self.how = match self.fault.take().as_ref().and_then(fault_in) {
                Some(fault) => how.despite(fault),
                None => how,
            };
        }
        self.how.recount(|line| read_as == ReadAs::Both && cover.has_line(line), &in_keys);
        (self.entries, self.how.read_as, self.released) = (entries, read_as, Some(earlier.reading));
    }

    /// Whether its bytes are to be looked for: because it was added with them, or as its rows leave anything open.
    pub(super) fn wants_bytes(&self) -> bool {
        self.has_gaps() || self.entries.is_empty() || self.source.with_file && !self.how.left_out.taken_whole
    }

    /// Takes the records that have the file's bytes and its SHA-256.
    pub(super) fn take_whole(&mut self, bytes: Option<Found>, sha256: Option<Found>) {
        // As its only row, the file has had its chance of a record with these bytes.
        let bytes = bytes.filter(|_| self.entries.is_empty() || !self.how.left_out.taken_whole);
        let whole = bytes.map(|_| Entry::of_file(Part::Bytes, bytes));
        let whole = whole.or(sha256.map(|_| Entry::of_file(Part::Sha256, sha256)));
        match whole {
            Some(whole) if self.has_gaps() || self.entries.is_empty() => {
                let fault = self.fault.take();
                let why = fault.as_ref().and_then(fault_in).map(in_short);
                let notes = why.map(|why| format!("no rows were compared, as {why}")).into_iter().collect();
                let mut left_out = LeftOut::default();
                left_out.taken_whole = true;
                self.how = Reading { notes, left_out, ..Reading::default() };
                self.entries.retain(Entry::is_withdrawn);
                self.entries.push(whole);
            }
            _ if self.source.with_file && !self.how.left_out.taken_whole && !self.entries.is_empty() => {
                self.how.with_file = true;
                self.entries.push(whole.unwrap_or(Entry::of_file(Part::Bytes, None)));
            }
            _ => {}
        }
    }

    /// The texts of these entries, which are read again. A pipe that was too long to hold goes without.
    pub(super) fn texts_of(&mut self, wanted: &[usize]) -> Result<Vec<(usize, Wanted)>> {
        let mut likely_places = HashMap::new();
        let mut likely_place = 0;
        for (at, entry) in self.entries.iter().enumerate() {
            if wanted.binary_search(&at).is_ok() {
                likely_places.insert((entry.part == Part::ReleasedRow, entry.place), (at, likely_place));
            }
            likely_place =
                1 + entry.found.map_or(likely_place, |found| u64::from(found.index.entries()[2] / 2));
        }
        let mut texts = Vec::new();
        let readings = [(false, Some(&self.source.reading)), (true, self.released.as_ref())];
        for (is_released, reading) in readings.into_iter().filter(|_| !self.how.left_out.taken_whole) {
            let Some(reading) = reading.filter(|_| likely_places.keys().any(|key| key.0 == is_released))
            else {
                continue;
            };
            let mut place = Place::default();
            let read = self.passes.read(reading, false, |row, _| {
                place = place.then(row.line);
                if let (Record::Text(text), Some(&(at, likely_place))) =
                    (row.record, likely_places.get(&(is_released, place)))
                {
                    texts.push((at, Wanted { text: text.to_owned(), likely_place }));
                }
                Ok(())
            });
            match read {
                Err(error) if fault_in(&error).is_none() && !matches!(error, Error::PipeTooLong(_)) => {
                    return Err(error);
                }
                _ => {}
            }
        }
        Ok(texts)
    }

    pub(super) fn summary(&self) -> CheckedFile {
        let compared = match self.entries.last().map(|entry| entry.part) {
            _ if self.how.with_file => Compared::RowsAndBytes,
            Some(Part::Sha256) => Compared::Sha256,
            _ if self.how.left_out.taken_whole => Compared::Bytes,
            _ => Compared::Rows,
        };
        CheckedFile {
            file: self.passes.name.clone(),
            reading: self.how.read_as,
            compared,
            left_out: self.how.left_out.clone(),
            remembered: self.how.remembered.clone(),
        }
    }
}
