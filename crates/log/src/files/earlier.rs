//! Earlier readings of a file, whose records may be in the store, and the lines that each such record stands for.

use std::{
    io::{BufRead, BufReader, Read},
    ops::Range,
};

use rootseal_ingest::{Cause, Format, IngestError, Options, Row};
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Found, Store};
use rootseal_tree::Hasher;

use super::{
    Reading,
    digests::{Digests, Place},
    passes::Passes,
    source::Provenance,
};
use crate::error::{Error, Result};

/// The error, if it is about what the input holds, so that another reading may get past it.
pub(super) fn fault_in(error: &Error) -> Option<&IngestError> {
    let Error::Input(error) = error else { return None };
    (!matches!(error.cause, Cause::Io(_) | Cause::Folder)).then_some(&error.error)
}

/// What stops today's reading, in a few words.
pub(super) fn in_short(fault: &IngestError) -> String {
    let place = fault.line.map(|line| format!(" at line {line}")).unwrap_or_default();
    match &fault.cause {
        Cause::Doubt(doubt) => format!("today's reading stops{place}: {}", doubt.problem),
        cause => format!("today's reading stops{place}: {cause}"),
    }
}

/// `reading` without the flags that settle doubts.
fn unsettled(reading: &Options) -> Options {
    let mut bare = Options::default();
    (bare.format, bare.format_by_name) = (reading.format, reading.format_by_name);
    (bare.sheet, bare.each) = (reading.sheet.clone(), reading.each.clone());
    bare.stream_column.clone_from(&reading.stream_column);
    bare
}

/// `reading` as the release would take it. `lines` stays, to say which of its rows are meant.
pub(super) fn as_released(reading: &Options) -> Options {
    let mut released = unsettled(reading);
    (released.encoding, released.delimiter) = (reading.encoding, reading.delimiter);
    (released.header, released.lines, released.as_released) = (reading.header, reading.lines, true);
    released
}

/// One way in which the release may have read a file.
pub(super) struct Released {
    pub(super) reading: Options,
    /// It lacks flags that are given now. That is the same source read anew only if a doubt made the user give them.
    lacks_flags: bool,
}

impl Released {
    /// The likeliest first. `differs` says whether the same flags may give other records.
    pub(super) fn candidates(passes: &Passes, reading: &Options, differs: bool) -> Vec<Self> {
        let (same, mut bare) = (as_released(reading), as_released(&unsettled(reading)));
        bare.lines = reading.lines;
        let mut all = Vec::new();
        if differs {
            all.push(Self { reading: same.clone(), lacks_flags: false });
        }
        // The release needed `--format csv` for the loggers' files that are now known by their content.
        if differs && reading.format.is_none() && passes.format_by_name(reading) == Some(Format::File) {
            let mut table = same.clone();
            table.format = Some(Format::Csv);
            all.push(Self { reading: table, lacks_flags: false });
        }
        all.extend((bare != same).then_some(Self { reading: bare, lacks_flags: true }));
        all
    }

    /// Whether its records stand for the file's rows.
    pub(super) fn applies(&self, passes: &mut Passes) -> Result<bool> {
        if !self.lacks_flags {
            return Ok(true);
        }
        match passes.read(&unsettled(&self.reading), false, |_, _| Ok(())) {
            Ok(_) => Ok(false),
            Err(error) if fault_in(&error).is_some() => Ok(true),
            Err(Error::StreamColumn { .. } | Error::PipeTooLong(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }
}

/// The records that an earlier reading gives of a file as it is now.
pub(super) struct Earlier {
    pub(super) reading: Options,
    pub(super) rows: Digests,
    /// `None` if it stopped at a fault, as it may in what the file has gained since.
    pub(super) how: Option<Reading>,
    /// The file was taken whole. Then `rows` has each start of it that ends a line, at that line, and last all of it.
    pub(super) is_whole: bool,
    header_line: Option<u64>,
    /// The line after the last one that was read.
    end: u64,
}

impl Earlier {
    pub(super) fn read(passes: &mut Passes, reading: &Options) -> Result<Self> {
        let mut earlier =
            Self::until(reading, reading.lines.and_then(|it| it.last).map(|last| last.saturating_add(1)));
        let mut to_read = reading.clone();
        to_read.lines.take_if(|_| reading.as_released);
        match passes.read(&to_read, false, |row, stream| earlier.take(row, stream)) {
            Ok(how) => {
                earlier.header_line = how.header_line();
                earlier.how = Some(how);
            }
            Err(error) => {
                let line = match (&error, fault_in(&error)) {
                    (Error::StreamColumn { line, .. }, _) => Some(*line),
                    (_, Some(fault)) => fault.line,
                    (_, None) => return Err(error),
                };
                earlier.end = earlier.rows.places.last().map_or(0, |last| last.line + 1);
                if let Some(line) = line {
                    earlier = Self::above(line, passes, reading, &to_read)?.unwrap_or(earlier);
                }
            }
        }
        if earlier.is_whole && reading.as_released {
            earlier.rows = starts_of(passes)?;
        }
        passes.require_unchanged()?;
        Ok(earlier)
    }

    fn until(reading: &Options, end: Option<u64>) -> Self {
        let (rows, end) = (Digests::default(), end.unwrap_or(u64::MAX));
        Self { reading: reading.clone(), rows, how: None, is_whole: false, header_line: None, end }
    }

    fn take(&mut self, row: Row, stream: Option<StreamName>) -> Result<()> {
        self.is_whole = matches!(row.record, Record::File { .. });
        let first = self.reading.lines.map_or(0, |lines| lines.first);
        if (first..self.end).contains(&row.line) {
            self.rows.push_row(row, stream);
        }
        Ok(())
    }

    /// Reads only the text above a fault. A reader looks ahead, so it gives up before it has given all those rows.
    fn above(line: u64, passes: &mut Passes, reading: &Options, to_read: &Options) -> Result<Option<Self>> {
        let (mut length, mut lines) = (0, 1);
        for_each_piece(passes, |piece| {
            // In UTF-16 of this byte order, a line feed has one more byte.
            length += u64::from(length == 0 && piece.starts_with(b"\xff\xfe"));
            length += if lines < line { piece.len() as u64 } else { 0 };
            lines += u64::from(piece.ends_with(b"\n"));
        })?;
        let last = reading.lines.and_then(|lines| lines.last).filter(|&last| last < line);
        let mut earlier = Self::until(reading, Some(last.map_or(line, |last| last + 1)));
        let bytes = Box::new(passes.bytes()?.take(length));
        let how = passes.read_from(bytes, to_read, |row, stream| earlier.take(row, stream));
        Ok(how.ok().map(|how| Self { header_line: how.header_line(), ..earlier }))
    }

    /// For each of these readings' rows, the record of the release's that it matches.
    pub(super) fn find(
        all: &[&Self],
        store: &Store,
        stream: Option<&StreamName>,
    ) -> Result<Vec<Vec<Option<Found>>>> {
        let mut found = Digests::find(&all.iter().map(|it| &it.rows).collect::<Vec<_>>(), store, stream)?;
        let provenance = Provenance::of(store, found.iter().flatten().flatten().map(|it| it.index))?;
        found.iter_mut().flatten().for_each(|it| *it = it.filter(|it| provenance.is_released(it.index)));
        Ok(found)
    }

    /// The part of the file that a row stands for.
    pub(super) fn span(&self, row: usize) -> Range<Place> {
        let place = self.rows.places[row];
        if self.is_whole {
            Place::default()..Place::line(place.line.saturating_add(1))
        } else if self.reading.as_released {
            place..self.rows.places.get(row + 1).copied().unwrap_or(Place::line(self.end))
        } else {
            // Flags can leave out what lies between two rows.
            place..place.then(place.line)
        }
    }

    /// The part of the file that is in the rows' keys.
    pub(super) fn header(&self) -> Option<Range<Place>> {
        Some(Place::line(self.header_line?)..*self.rows.places.first()?)
    }

    /// The parts of the file that the `known` rows stand for. The header is in their keys, and gets `header`.
    pub(super) fn cover<T: Copy>(&self, known: &[Option<T>], header: Option<T>) -> Cover<T> {
        let mut spans = known.iter().enumerate().filter_map(|(row, it)| Some((self.span(row), (*it)?)));
        if self.is_whole {
            return Cover(spans.next_back().into_iter().collect());
        }
        let header = self.header().zip(header);
        Cover(header.into_iter().chain(spans).collect())
    }
}

/// Parts of a file, in order and apart, each with a value.
pub(super) struct Cover<T>(Vec<(Range<Place>, T)>);

impl<T: Copy> Cover<T> {
    pub(super) fn at(&self, place: Place) -> Option<T> {
        let (span, value) = self.0.get(self.0.partition_point(|(span, _)| span.end <= place))?;
        span.contains(&place).then_some(*value)
    }

    pub(super) fn has_line(&self, line: u64) -> bool {
        self.at(Place::line(line)).is_some()
    }
}

/// The digests that a growing file may have had, when it was taken whole.
fn starts_of(passes: &mut Passes) -> Result<Digests> {
    let (mut starts, mut hasher, mut line) = (Digests::default(), Hasher::new(), 0);
    let mut ended = None;
    for_each_piece(passes, |piece| {
        ended.take().into_iter().for_each(|digest| starts.push(line, digest));
        hasher.update(piece);
        if piece.ends_with(b"\n") {
            line += 1;
            ended = Some(Digest(hasher.clone().finish()));
        }
    })?;
    starts.push(u64::MAX, Digest(hasher.finish()));
    Ok(starts)
}

/// Visits the input's bytes in pieces, of which none goes past a line feed.
fn for_each_piece(passes: &mut Passes, mut each: impl FnMut(&[u8])) -> Result<()> {
    let mut bytes = BufReader::new(passes.bytes()?);
    loop {
        let buffer = bytes.fill_buf().map_err(passes.unreadable())?;
        let length = buffer.len();
        if length == 0 {
            return Ok(());
        }
        buffer.split_inclusive(|&byte| byte == b'\n').for_each(&mut each);
        bytes.consume(length);
    }
}
