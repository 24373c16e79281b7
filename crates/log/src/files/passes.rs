//! Reading one input, more than once where that is needed.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

use rootseal_ingest::{Format, IngestError, Options, Reader, Row};
use rootseal_receipt::{Digest, Record, StreamName};

use super::{
    FileOptions, Input, InputError, ReadEvent, Reading,
    input::Origin,
    tap::{Bytes, Hashers, Hashes, Held, Sink, Tap},
};
use crate::{
    error::{Error, Result},
    offload::Cancellation,
};

/// An input that is open for reading.
pub(super) struct Passes<'a> {
    pub(super) name: String,
    supply: Supply,
    /// Whether the name is a path, whose extension picks the format.
    is_path: bool,
    hashes: Option<Hashes>,
    /// Every pass ends after this many bytes, so that all see the same rows of a file that grows.
    length: Option<u64>,
    options: &'a FileOptions,
    cancellation: &'a Cancellation,
}

enum Supply {
    /// With its size and time when it was opened, unless it is no ordinary file.
    File(PathBuf, Option<(u64, Option<SystemTime>)>),
    Pipe(Bytes),
    /// A pipe that was read, at least in part.
    Tapped(Tap<Held>),
    Held(Arc<[u8]>),
    Spent,
}

fn stamp_of(path: &Path) -> Option<(u64, Option<SystemTime>)> {
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.len(), file.modified().ok()))
}

impl<'a> Passes<'a> {
    pub(super) fn new(input: Input, options: &'a FileOptions, cancellation: &'a Cancellation) -> Self {
        let is_path = matches!(input.origin, Origin::Path(_));
        let supply = match input.origin {
            Origin::Bytes(bytes) => Supply::Pipe(bytes),
            Origin::Path(path) => {
                let stamp = stamp_of(&path);
                // The reader says what is wrong with a folder, or with a path that cannot be opened.
                let pipe = (stamp.is_none() && !path.is_dir()).then(|| File::open(&path).ok()).flatten();
                pipe.map_or(Supply::File(path, stamp), |pipe| Supply::Pipe(Box::new(pipe)))
            }
        };
        Self { name: input.name, supply, is_path, hashes: None, length: None, options, cancellation }
    }

    /// Prepares for several passes. A pipe's bytes are held in memory as they are read.
    pub(super) fn hold(&mut self) {
        self.length = self.options.guarded_length;
        if let Supply::Pipe(bytes) = &mut self.supply {
            let tap = Tap::<Held>::new(std::mem::replace(bytes, Box::new(io::empty())));
            self.supply = Supply::Tapped(tap);
        }
    }

    pub(super) fn is_pipe(&self) -> bool {
        !matches!(self.supply, Supply::File(..))
    }

    /// The format that the input's name gives, if its name gives it one.
    pub(super) fn format_by_name(&self, reading: &Options) -> Option<Format> {
        (self.is_path || reading.format_by_name).then(|| Format::of_path(Path::new(&self.name)))
    }

    /// Visits every row, with its stream if a column names one.
    ///
    /// With `hashing`, [`hashes`](Self::hashes) are then those of the very bytes that gave the rows.
    pub(super) fn read(
        &mut self,
        reading: &Options,
        hashing: bool,
        each: impl FnMut(Row, Option<StreamName>) -> Result<()>,
    ) -> Result<Reading> {
        // A workbook never grows by lines, and is best read in place.
        let is_cut =
            self.length.is_some() && reading.format.or(self.format_by_name(reading)) != Some(Format::Xlsx);
        if let Supply::File(path, stamp) = &self.supply
            && (!hashing && !is_cut || stamp.is_none())
        {
            return self.visit(Reader::open(path, reading), reading, each);
        }
        let bytes = self.bytes()?;
        if !hashing {
            return self.read_from(bytes, reading, each);
        }
        let tap = Tap::<Hashers>::new(bytes);
        let how = self.read_from(Box::new(tap.clone()), reading, each)?;
        self.hashes = Some(self.finish(tap)?.into());
        Ok(how)
    }

    /// As [`read`](Self::read), from some of the input's bytes.
    pub(super) fn read_from(
        &self,
        bytes: Bytes,
        reading: &Options,
        each: impl FnMut(Row, Option<StreamName>) -> Result<()>,
    ) -> Result<Reading> {
        let mut reading = reading.clone();
        reading.format_by_name |= self.is_path;
        self.visit(Reader::from_reader(&self.name, bytes, &reading), &reading, each)
    }

    /// The hashes of the input's bytes. It is read for them, unless a pass has hashed it.
    pub(super) fn hashes(&mut self) -> Result<Hashes> {
        if let Some(hashes) = self.hashes {
            return Ok(hashes);
        }
        let tap = Tap::<Hashers>::new(self.bytes()?);
        let hashes = self.finish(tap)?.into();
        Ok(*self.hashes.insert(hashes))
    }

    /// The input's bytes from the start.
    pub(super) fn bytes(&mut self) -> Result<Bytes> {
        if let Supply::Tapped(tap) = &self.supply {
            if !tap.is_started() {
                return Ok(Box::new(tap.clone()));
            }
            let Held(held) = self.finish(tap.clone())?;
            self.supply = held.map_or(Supply::Spent, |held| Supply::Held(held.into()));
        }
        let unreadable = self.unreadable();
        match &mut self.supply {
            Supply::File(path, _) => {
                Ok(Box::new(File::open(path).map_err(unreadable)?.take(self.length.unwrap_or(u64::MAX))))
            }
            Supply::Held(held) => Ok(Box::new(Cursor::new(held.clone()))),
            supply => match std::mem::replace(supply, Supply::Spent) {
                Supply::Pipe(bytes) => Ok(bytes),
                _ => Err(Error::PipeTooLong(self.name.clone())),
            },
        }
    }

    /// Fails if the file has changed since it was opened, as two passes may then have seen different rows.
    pub(super) fn require_unchanged(&self) -> Result<()> {
        match &self.supply {
            Supply::File(path, stamp) if self.length.is_none() && stamp_of(path) != *stamp => {
                Err(Error::InputChanged(self.name.clone()))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn unreadable(&self) -> impl FnOnce(io::Error) -> Error + use<> {
        Error::io(format!("cannot read {}", self.name))
    }

    fn finish<S: Sink>(&self, mut tap: Tap<S>) -> Result<S> {
        tap.finish(|| self.cancellation.check().is_ok()).map_err(self.unreadable())
    }

    fn visit(
        &self,
        reader: Result<Reader, IngestError>,
        reading: &Options,
        mut each: impl FnMut(Row, Option<StreamName>) -> Result<()>,
    ) -> Result<Reading> {
        let refused = |error| InputError::new(error, reading);
        let mut reader = reader.map_err(refused)?;
        let size = if let Supply::File(_, Some((size, _))) = self.supply { Some(size) } else { None };
        // A whole file is one record, so nothing can be said until it is read.
        let bytes = size.filter(|_| reader.format() != Format::File);
        self.options.tell(ReadEvent::Started { input: &self.name, bytes });
        for number in 0_u64.. {
            let Some(row) = reader.next_row().map_err(refused)? else { break };
            // Only naming an empty file says that it is no failed export.
            if self.options.is_in_folder
                && matches!(row.record, Record::File { digest, .. } if digest == Digest::of(b""))
            {
                continue;
            }
            let stream = row
                .stream
                .map(StreamName::new)
                .transpose()
                .map_err(|source| Error::StreamColumn { input: self.name.clone(), line: row.line, source })?;
            each(row, stream).map_err(|error| error.at_line(&self.name, row.line))?;
            self.cancellation.check()?;
            if number.is_multiple_of(1024) {
                self.options.tell(ReadEvent::Progress(reader.bytes_read()));
            }
        }
        self.cancellation.check()?;
        self.options.tell(ReadEvent::Finished);
        Ok(Reading {
            detected: reader.detected(),
            notes: reader.hinted_notes().into_iter().map(|note| self.options.word(note, reading)).collect(),
            left_out: reader.left_out(),
            differs_from_release: reader.differs_from_release(),
            ..Reading::default()
        })
    }
}
