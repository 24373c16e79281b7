//! Rewrites a dossier so that it shows only the named fields.

use std::io::{self, Read, Write};

use super::content::Content;
use super::line::Line;
use super::{CheckedSegment, DossierError, Reader, Writer};
use crate::StreamName;
use crate::fields::{self, NarrowError, Narrowing, Only};

/// What a narrowed dossier holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Narrowed {
    /// The records that show some of the named fields.
    pub records: u64,
    /// The records that have none of them, and are now bare leaves.
    pub withheld: u64,
}

/// Why a dossier was not narrowed. What was written has no trailer, so no reader takes it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NarrowDossierError {
    /// The dossier is unreadable.
    #[error(transparent)]
    Unreadable(#[from] DossierError),
    /// One of its records or segments cannot be narrowed.
    #[error("line {line}: {cause}")]
    Line {
        /// Its line.
        line: u64,
        /// Why not.
        cause: NarrowError,
    },
    /// A name is in none of its records.
    #[error(transparent)]
    Names(NarrowError),
    /// The output failed.
    #[error("cannot write the dossier")]
    Write(#[from] io::Error),
}

/// Writes a dossier, or the one in a page, again with only the named fields. Unknown members are dropped.
///
/// Every record must be a fields record. One that shows none of the names becomes a bare leaf.
pub fn narrow(input: impl Read, out: impl Write, only: &Only) -> Result<Narrowed, NarrowDossierError> {
    let mut reader = Reader::open(input)?;
    let mut copy = Copier {
        writer: Writer::new(out, reader.header())?,
        narrowing: Narrowing::new(only),
        stream: StreamName::default(),
        narrowed: Narrowed::default(),
    };
    while let Some(segment) = reader.next_with(|number, line| copy.line(number, line))? {
        let CheckedSegment { line, earliest_flaw, covering_flaw, .. } = segment;
        if let Some(flaw) = earliest_flaw.or(covering_flaw) {
            return Err(NarrowDossierError::Line { line, cause: NarrowError::Flawed(flaw) });
        }
    }
    copy.narrowing.finish().map_err(NarrowDossierError::Names)?;
    copy.writer.finish()?;
    Ok(copy.narrowed)
}

struct Copier<'a, W: Write> {
    writer: Writer<W>,
    narrowing: Narrowing<'a>,
    /// That of the open segment.
    stream: StreamName,
    narrowed: Narrowed,
}

impl<W: Write> Copier<'_, W> {
    fn line(&mut self, number: u64, line: &Line<'_>) -> Result<(), NarrowDossierError> {
        let refusal = |cause| NarrowDossierError::Line { line: number, cause };
        match line {
            Line::Header(_) | Line::Trailer { .. } => {}
            Line::Segment(segment) => {
                self.stream.clone_from(&segment.stream);
                self.writer.segment(segment)?;
            }
            Line::Leaf(leaf) => self.writer.leaf(leaf)?,
            Line::Node { hash, height } => self.writer.node(hash, *height)?,
            Line::Record(Content::Plain { .. }) => return Err(refusal(NarrowError::Plain)),
            Line::Record(Content::Fields { digest, shown }) => {
                let named =
                    self.narrowing.fields(shown, *digest).map_err(NarrowError::Flawed).map_err(refusal)?;
                if named.is_empty() {
                    self.narrowed.withheld += 1;
                    self.writer.leaf(&fields::leaf(&self.stream, digest, &shown.salt()).0)?;
                } else {
                    self.narrowed.records += 1;
                    self.writer.partial(digest, &shown.salt(), &named)?;
                }
            }
        }
        Ok(())
    }
}
