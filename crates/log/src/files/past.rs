//! The rows of a file that the log has under another reading, so that adding it again leaves them out.

use std::ops::Range;

use rootseal_ingest::{Cause, IngestError, Options};
use rootseal_receipt::{Digest, StreamName};
use rootseal_store::{Import, Recalled, Store};

use super::{
    Reading,
    digests::Place,
    earlier::{Cover, Earlier, Released, as_released},
    passes::Passes,
    source::{Provenance, Source},
};
use crate::error::Result;

/// Where a source stands with the store, before its file is read.
pub(super) struct History<'a> {
    store: &'a Store,
    source: &'a Source,
    stream: &'a StreamName,
    /// The last chunk of the source's records under the released reading, or 0 if it has none.
    pub(super) released_until: u64,
    has_withdrawn: bool,
}

/// What earlier readings say of a file's rows.
#[derive(Default)]
pub(super) struct Past {
    covers: Vec<Cover<Recalled>>,
    /// The source's records that stand for covered rows.
    given: Vec<(StreamName, Vec<Digest>)>,
    /// Whether the source has given any of the file under the released reading.
    pub(super) has_released_rows: bool,
    /// If so, the place of that reading among `covers`, and what it took for the header.
    released: Option<(usize, Option<Range<Place>>)>,
    /// The first line that is new to the released reading, if the source is still read that way; `u64::MAX` if none is.
    first_new_line: Option<u64>,
}

impl<'a> History<'a> {
    pub(super) fn of(store: &'a Store, source: &'a Source, stream: &'a StreamName) -> Result<Self> {
        let (released_until, has_withdrawn) = (source.last_released_chunk(store)?, store.has_withdrawn()?);
        Ok(Self { store, source, stream, released_until, has_withdrawn })
    }

    fn has_released_records(&self) -> bool {
        self.released_until > 0 && self.source.name.is_some()
    }

    /// Whether another reading could show that a row is not to be stored.
    pub(super) fn matters(&self) -> bool {
        self.has_released_records() || self.has_withdrawn
    }

    /// Reads the file in each way that matters. `differs` says whether the released reading may give other records.
    pub(super) fn past(&self, passes: &mut Passes, differs: bool) -> Result<Past> {
        let mut past = Past::default();
        if !self.matters() {
            return Ok(past);
        }
        for candidate in Released::candidates(passes, &self.source.reading, differs) {
            let counts_given =
                self.has_released_records() && !past.has_released_rows && candidate.applies(passes)?;
            if counts_given || self.has_withdrawn {
                let earlier = Earlier::read(passes, &candidate.reading)?;
                self.add_released(&mut past, &earlier, counts_given)?;
            }
        }
        for reading in self.source.other_readings().iter().filter(|_| self.has_withdrawn) {
            let earlier = Earlier::read(passes, reading)?;
            if !earlier.is_whole {
                past.add(&earlier, &self.recall(&earlier, 0)?);
            }
        }
        Ok(past)
    }

    fn add_released(&self, past: &mut Past, earlier: &Earlier, counts_given: bool) -> Result<()> {
        let mut known = self.recall(earlier, if counts_given { self.released_until } else { 0 })?;
        let withdrawn = |known: &Recalled| match *known {
            Recalled::Forgotten(index) | Recalled::Revoked(index) => Some(index),
            Recalled::Given => None,
        };
        let provenance = Provenance::of(self.store, known.iter().flatten().filter_map(withdrawn))?;
        for row in &mut known {
            row.take_if(|known| withdrawn(known).is_some_and(|index| !provenance.is_released(index)));
        }
        if !past.add(earlier, &known) || !counts_given {
            return Ok(());
        }
        past.has_released_rows = known.contains(&Some(Recalled::Given));
        past.released = past.has_released_rows.then(|| (past.covers.len() - 1, earlier.header()));
        // A whole file's record stays a repeat, for when the file's bytes are added again.
        for (stream, rows) in earlier.rows.by_stream().into_iter().filter(|_| !earlier.is_whole) {
            let given = rows.into_iter().filter(|&row| known[row] == Some(Recalled::Given));
            past.given.push((
                stream.unwrap_or(self.stream).clone(),
                given.map(|row| earlier.rows.all[row]).collect(),
            ));
        }
        if self.source.is_as_released()
            && earlier.how.is_some()
            && earlier.reading == as_released(&self.source.reading)
        {
            past.first_new_line = if earlier.is_whole {
                known.iter().rposition(Option::is_some).map(|row| earlier.span(row).end.line)
            } else {
                Some(
                    known
                        .iter()
                        .position(Option::is_none)
                        .map_or(u64::MAX, |row| earlier.span(row).start.line),
                )
            };
        }
        Ok(())
    }

    fn recall(&self, earlier: &Earlier, last_chunk: u64) -> Result<Vec<Option<Recalled>>> {
        let mut known = vec![None; earlier.rows.all.len()];
        for (stream, rows) in earlier.rows.by_stream() {
            let digests: Vec<Digest> = rows.iter().map(|&row| earlier.rows.all[row]).collect();
            let recalled = self.store.recall(
                self.source.known_id(),
                last_chunk,
                stream.unwrap_or(self.stream),
                &digests,
            )?;
            rows.into_iter().zip(recalled).for_each(|(row, recalled)| known[row] = recalled);
        }
        Ok(known)
    }

    /// The released reading, if the source goes on under it although today's reading has this fault.
    ///
    /// A fault in what is stored already is no reason to refuse the source. One in its new rows is.
    pub(super) fn way_past(&self, past: &Past, fault: &IngestError) -> Option<Options> {
        let first_new = past.first_new_line?;
        let is_old_doubt =
            matches!(fault.cause, Cause::Doubt(_)) && fault.line.is_some_and(|line| line < first_new);
        let mut released = as_released(&self.source.reading);
        released.hold_open_line = self.source.reading.hold_open_line;
        ((first_new == u64::MAX || is_old_doubt) && released.lines.is_none()).then_some(released)
    }
}

impl Past {
    /// Says whether any row is known.
    fn add(&mut self, earlier: &Earlier, known: &[Option<Recalled>]) -> bool {
        // One withdrawn row says nothing of the line that the release took for the header.
        let header = match known.contains(&Some(Recalled::Given)) {
            true => Some(Recalled::Given),
            false => known.first().copied().flatten().filter(|_| !known.contains(&None)),
        };
        let has_any = known.iter().any(Option::is_some);
        self.covers.extend(has_any.then(|| earlier.cover(known, header)));
        has_any
    }

    pub(super) fn is_empty(&self) -> bool {
        self.covers.is_empty()
    }

    /// Why the row that starts here is not to be stored.
    pub(super) fn of_row(&self, place: Place) -> Option<Recalled> {
        self.covers.iter().find_map(|cover| cover.at(place))
    }

    /// Whether the release took the row that starts here for the header, so that it is no record of its own.
    pub(super) fn is_in_keys(&self, place: Place) -> bool {
        matches!(&self.released, Some((_, Some(header))) if header.contains(&place))
    }

    /// Corrects what today's reading says is left out.
    pub(super) fn recount(&self, how: &mut Reading, in_keys: &[u64]) {
        if let Some((at, _)) = self.released {
            how.recount(|line| self.covers[at].has_line(line), in_keys);
        }
    }

    /// Keeps the import from taking a new row for a repeat of a record that stands for another row.
    pub(super) fn account_in(&self, import: &mut Import) -> Result<()> {
        for (stream, digests) in &self.given {
            digests.iter().try_for_each(|digest| import.account_for(stream, digest))?;
        }
        Ok(())
    }
}
