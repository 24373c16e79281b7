//! From untrusted bytes to lines. Every value here is only a claim.
//!
//! fuzz/targets/bundle.rs compiles this file without the rest of the crate.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::RangeInclusive;

use alloy::hex;
use alloy::primitives::Address;
use rootseal_receipt::{Digest, MAX_RECEIPT_BYTES, Salt, StreamName, fields::Seed};
use rootseal_tree::{Hash, Index};

use super::constants::{MAGIC, MAX_LOST_RUNS, MAX_SEGMENT, NEWEST_VERSION, SEALS_ONLY, SHORT_LINE, VERSION};
use super::words::Words;
use crate::AuditError;

/// A line has room for any record that a receipt has.
const MAX_LINE: u64 = MAX_RECEIPT_BYTES as u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) chain_id: u64,
    pub(crate) registry: Address,
    pub(crate) publisher: Address,
}

/// Streams and segments are counted from 0.
pub(crate) enum Line {
    Stream(u32, StreamName),
    Segment(SegmentClaim),
    /// A line of leaves, which were appended to the caller's list.
    Leaves,
    /// A record, whose leaf was appended to the caller's list.
    Record(Disclosed),
    Snapshot(SnapshotClaim),
    /// A run of anchors, which was added to the reader's `lost`.
    Lost,
    End {
        snapshots: u64,
        records: u64,
        last_sequence: u64,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct SegmentClaim {
    pub(crate) stream: u32,
    pub(crate) number: u32,
    pub(crate) size: u32,
    pub(crate) seal: Hash,
}

impl std::fmt::Display for SegmentClaim {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "segment {}.{}", 2 * self.stream + 1, 2 * self.number + 1)
    }
}

pub(crate) struct Disclosed {
    pub(crate) index: Index,
    pub(crate) leaf: Hash,
    pub(crate) digest: Digest,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    Plain { salt: Salt, text: Option<String> },
    Fields { seed: Seed, text: String },
}

#[derive(Clone, Copy)]
pub(crate) struct SnapshotClaim {
    pub(crate) number: u64,
    pub(crate) records: u64,
    pub(crate) root: Hash,
    pub(crate) anchor: Option<Claim>,
}

/// What the bundle says of a snapshot's anchor.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) sequence: u64,
    pub(crate) timestamp: u64,
    pub(crate) disowned: bool,
}

/// The anchors that a bundle calls lost, as rising runs.
#[derive(Clone, Default)]
pub(crate) struct Lost(pub(crate) Vec<RangeInclusive<u64>>);

impl Lost {
    pub(crate) fn contains(&self, sequence: u64) -> bool {
        self.0
            .get(self.0.partition_point(|run| *run.end() < sequence))
            .is_some_and(|run| run.contains(&sequence))
    }

    pub(super) fn push(&mut self, first: u64, last: u64) -> Result<(), Stop> {
        if first > last || first <= self.0.last().map_or(0, |run| *run.end()) {
            return Err(malformed("runs of lost anchors must rise from 1, and not overlap"));
        }
        if self.0.len() == MAX_LOST_RUNS {
            return Err(malformed(format!("a bundle has at most {MAX_LOST_RUNS} `lost` lines")));
        }
        self.0.push(first..=last);
        Ok(())
    }
}

/// Why the reading cannot go on.
pub(crate) enum Stop {
    Truncated,
    Malformed(String),
    Failed(AuditError),
}

impl From<AuditError> for Stop {
    fn from(error: AuditError) -> Self {
        Self::Failed(error)
    }
}

pub(crate) struct Reader<R> {
    input: BufReader<R>,
    line: Vec<u8>,
    /// Whether `line` was only looked at, and is still to be given out.
    is_line_held: bool,
    is_version_2: bool,
    pub(crate) lost: Lost,
    /// The number of the last line that was read, from 1.
    pub(crate) number: u64,
}

impl<R: Read> Reader<R> {
    /// Opens a bundle that has leaves.
    pub(crate) fn open(input: R) -> Result<(Self, Header), AuditError> {
        let mut reader = Self::new(input);
        let header = reader.header().and_then(|(version, header)| {
            reader.is_version_2 = version != VERSION;
            if reader.is_version_2 && reader.peek()?.starts_with(SEALS_ONLY.as_bytes()) {
                return Err(AuditError::SealsOnly.into());
            }
            Ok(header)
        });
        let header = header.map_err(|stop| reader.refusal(stop))?;
        Ok((reader, header))
    }

    pub(super) fn new(input: R) -> Self {
        let input = BufReader::with_capacity(1 << 17, input);
        Self {
            input,
            line: Vec::new(),
            is_line_held: false,
            is_version_2: false,
            lost: Lost::default(),
            number: 0,
        }
    }

    /// What a stop within the header means.
    pub(super) fn refusal(&self, stop: Stop) -> AuditError {
        match stop {
            Stop::Failed(error) => error,
            Stop::Truncated => AuditError::NotABundle("it ends before a bundle's header does".into()),
            Stop::Malformed(cause) => AuditError::NotABundle(format!("line {}: {cause}", self.number)),
        }
    }

    /// The words of a seals-only bundle's third line.
    pub(super) fn seals_only(&mut self) -> Result<Words<'_>, Stop> {
        Words::of(self.fill(SHORT_LINE)?.strip_prefix(SEALS_ONLY.as_bytes()).ok_or(AuditError::NotSealsOnly)?)
    }

    fn peek(&mut self) -> Result<&[u8], Stop> {
        self.fill(MAX_LINE)?;
        self.is_line_held = true;
        Ok(&self.line)
    }

    /// The version, and whose log it is.
    pub(super) fn header(&mut self) -> Result<(u64, Header), Stop> {
        let first = self.fill(SHORT_LINE)?;
        let first = first.strip_prefix("\u{feff}".as_bytes()).unwrap_or(first).strip_prefix(MAGIC.as_bytes());
        let mut words = Words::of(first.ok_or_else(|| malformed("this is not how a bundle starts"))?)?;
        let version = words.next("version")?;
        match version {
            VERSION | NEWEST_VERSION => words.finish()?,
            0 => return Err(malformed("there is no version 0")),
            found => return Err(AuditError::NewerVersion { found, supported: NEWEST_VERSION }.into()),
        }
        let second = self.fill(SHORT_LINE)?.strip_prefix(b"log ");
        let mut words = Words::of(second.ok_or_else(|| malformed("a `log` line must come second"))?)?;
        let header = Header {
            chain_id: words.next("chain id")?,
            registry: words.next("registry")?,
            publisher: words.next("publisher")?,
        };
        words.finish().map(|()| (version, header))
    }

    pub(super) fn fill(&mut self, limit: u64) -> Result<&[u8], Stop> {
        if !std::mem::take(&mut self.is_line_held) {
            self.line.clear();
            self.number += 1;
            (&mut self.input).take(limit).read_until(b'\n', &mut self.line).map_err(unreadable)?;
        }
        match self.line.strip_suffix(b"\n") {
            Some(line) => Ok(line.strip_suffix(b"\r").unwrap_or(line)),
            None if self.line.len() as u64 == limit => {
                Err(malformed(format!("it is longer than {limit} bytes")))
            }
            None => Err(Stop::Truncated),
        }
    }

    /// The next line. Its leaves go straight to `leaves`, which never grows past a segment.
    pub(crate) fn next(&mut self, leaves: &mut Vec<Hash>) -> Result<Line, Stop> {
        let is_version_2 = self.is_version_2;
        let line = self.fill(MAX_LINE)?;
        if let Some(run) = line.strip_prefix(b"leaves ") {
            let is_whole = !run.is_empty() && run.len() % 64 == 0;
            let slots = grow(leaves, run.len() / 64)?.as_flattened_mut();
            if !is_whole || hex::decode_to_slice(run, slots).is_err() {
                return Err(malformed("a leaf is not 64 hex digits"));
            }
            return Ok(Line::Leaves);
        }
        let mut words = Words::of(line)?;
        let line = match words.word().unwrap_or_default() {
            "stream" => {
                let [stream] = words.positions()?;
                let name = StreamName::new(&words.text()?.unwrap_or_default());
                Line::Stream(stream, name.map_err(malformed)?)
            }
            "segment" => {
                let ([stream, number], size) = (words.positions()?, words.size()?);
                Line::Segment(SegmentClaim { stream, number, size, seal: words.hash("seal")? })
            }
            word @ ("fields" | "lost") if !is_version_2 => {
                return Err(malformed(format!("a bundle of version 1 has no `{word}` line")));
            }
            "lost" => {
                let (first, last) = lost_run(words)?;
                return self.lost.push(first, last).map(|()| Line::Lost);
            }
            word @ ("record" | "fields") => Line::Record(record(&mut words, word == "fields", leaves)?),
            "snapshot" => Line::Snapshot(SnapshotClaim {
                number: words.next("number")?,
                records: words.next("count")?,
                root: words.hash("root")?,
                anchor: match words.word() {
                    None => None,
                    Some(word @ ("anchor" | "disowned")) => Some(Claim {
                        sequence: words.next("sequence")?,
                        timestamp: words.next("time")?,
                        disowned: word == "disowned",
                    }),
                    Some(_) => return Err(malformed("only `anchor` or `disowned` may follow a root")),
                },
            }),
            "end" => Line::End {
                snapshots: words.next("count of snapshots")?,
                records: words.next("count of records")?,
                last_sequence: words.next("sequence")?,
            },
            _ => return Err(malformed("it starts with no word of the format")),
        };
        words.finish().map(|()| line)
    }

    pub(crate) fn finish(&mut self) -> Result<(), Stop> {
        self.number += 1;
        match self.input.fill_buf().map_err(unreadable)? {
            [] => Ok(()),
            _ => Err(malformed("something follows the `end` line")),
        }
    }
}

/// The rest of a `lost` line.
pub(super) fn lost_run(mut words: Words<'_>) -> Result<(u64, u64), Stop> {
    let run = (words.next("first sequence")?, words.next("last sequence")?);
    words.finish().map(|()| run)
}

/// The rest of a `record` or `fields` line. Its leaf is appended to `leaves`.
fn record(words: &mut Words<'_>, is_of_fields: bool, leaves: &mut Vec<Hash>) -> Result<Disclosed, Stop> {
    let (index, leaf, digest) = (words.next("index")?, words.hash("leaf")?, words.next("digest")?);
    grow(leaves, 1)?[0] = leaf;
    let body = if is_of_fields {
        let seed = words.next("seed")?;
        Body::Fields { seed, text: words.text()?.ok_or_else(|| malformed("its text is missing"))? }
    } else {
        Body::Plain { salt: words.next("salt")?, text: words.text()? }
    };
    Ok(Disclosed { index, leaf, digest, body })
}

fn grow(leaves: &mut Vec<Hash>, more: usize) -> Result<&mut [Hash], Stop> {
    let start = leaves.len();
    if start + more > MAX_SEGMENT as usize {
        return Err(malformed(format!("a segment has at most {MAX_SEGMENT} records")));
    }
    leaves.resize(start + more, [0; 32]);
    Ok(&mut leaves[start..])
}

pub(super) fn malformed(cause: impl ToString) -> Stop {
    Stop::Malformed(cause.to_string())
}

fn unreadable(error: io::Error) -> Stop {
    AuditError::Read(error).into()
}
