//! The lines of a seals-only bundle, and of a page of the feed. Every value here is only a claim.
//!
//! fuzz/targets/bundle.rs compiles this file without the rest of the crate.

use std::io::Read;

use rootseal_tree::{Hash, seal};

use super::constants::{NEWEST_VERSION, SHORT_LINE};
use super::read::{Header, Lost, Reader, SegmentClaim, Stop, lost_run, malformed};
use super::words::Words;
use crate::AuditError;

/// A snapshot. The empty log is number 0, with a root of zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sealing {
    pub(crate) number: u64,
    pub(crate) records: u64,
    pub(crate) root: Hash,
}

pub(crate) enum SealLine {
    /// Its seal is computed from the inner root and size, so the size is bound.
    Segment(SegmentClaim),
    Snapshot(Sealing),
    /// A run of anchors, which was added to [`SealReader::lost`].
    Lost,
    /// The page is full.
    More,
    End {
        snapshots: u64,
        records: u64,
        last_sequence: u64,
    },
}

pub(crate) struct SealReader<R> {
    lines: Reader<R>,
    pub(crate) header: Header,
    /// The snapshot that it builds on.
    pub(crate) base: Sealing,
}

impl<R: Read> SealReader<R> {
    pub(crate) fn open(input: R) -> Result<Self, AuditError> {
        let mut lines = Reader::new(input);
        let start = lines.header().and_then(|(version, header)| match version {
            NEWEST_VERSION => Ok((header, sealing(&mut lines.seals_only()?)?)),
            _ => Err(AuditError::NotSealsOnly.into()),
        });
        let (header, base) = start.map_err(|stop| lines.refusal(stop))?;
        Ok(Self { lines, header, base })
    }

    /// The number of the last line that was read, from 1.
    pub(crate) fn line_number(&self) -> u64 {
        self.lines.number
    }

    pub(crate) fn lost(&self) -> &Lost {
        &self.lines.lost
    }

    /// The next line. Nothing follows a `More` or an `End`.
    pub(crate) fn next(&mut self) -> Result<SealLine, Stop> {
        let mut words = Words::of(self.lines.fill(SHORT_LINE)?)?;
        let line = match words.word().unwrap_or_default() {
            "inner" => {
                let ([stream, number], size) = (words.positions()?, words.size()?);
                let seal = seal(&words.hash("inner root")?, size, 0);
                SealLine::Segment(SegmentClaim { stream, number, size, seal })
            }
            "snapshot" => SealLine::Snapshot(sealing(&mut words)?),
            "lost" => {
                let (first, last) = lost_run(words)?;
                return self.lines.lost.push(first, last).map(|()| SealLine::Lost);
            }
            "more" => SealLine::More,
            "end" => SealLine::End {
                snapshots: words.next("count of snapshots")?,
                records: words.next("count of records")?,
                last_sequence: words.next("sequence")?,
            },
            _ => return Err(malformed("it starts with no word of a seals-only bundle")),
        };
        words.finish()?;
        if matches!(line, SealLine::More | SealLine::End { .. }) {
            self.lines.finish()?;
            self.lines.number -= 1;
        }
        Ok(line)
    }
}

fn sealing(words: &mut Words) -> Result<Sealing, Stop> {
    let sealing =
        Sealing { number: words.next("number")?, records: words.next("count")?, root: words.hash("root")? };
    if sealing.number == 0 && sealing != Sealing::default() {
        return Err(malformed("snapshot 0 is the empty log, with a root of zeros"));
    }
    words.finish().map(|()| sealing)
}
