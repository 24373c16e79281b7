//! From untrusted bytes to lines. Every value here is only a claim.
//!
//! fuzz/targets/bundle.rs compiles this file without the rest of the crate.

use std::io::{self, BufRead, BufReader, Read};
use std::str::FromStr;

use alloy::hex;
use alloy::primitives::{Address, B256};
use rootseal_receipt::{Digest, MAX_RECEIPT_BYTES, Salt, StreamName};
use rootseal_tree::{Hash, Index};

use super::constants::{MAGIC, MAX_SEGMENT, SEALS_ONLY, SEALS_VERSION, SHORT_LINE, VERSION};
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
    pub(crate) salt: Salt,
    pub(crate) text: Option<String>,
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
    /// The number of the last line that was read, from 1.
    pub(crate) number: u64,
}

impl<R: Read> Reader<R> {
    /// Opens a bundle that has leaves.
    pub(crate) fn open(input: R) -> Result<(Self, Header), AuditError> {
        let mut reader = Self::new(input);
        let header = reader.header().and_then(|(version, header)| match version {
            VERSION => Ok(header),
            _ => reader.seals_only().and(Err(AuditError::SealsOnly.into())),
        });
        let header = header.map_err(|stop| reader.refusal(stop))?;
        Ok((reader, header))
    }

    pub(super) fn new(input: R) -> Self {
        Self { input: BufReader::with_capacity(1 << 17, input), line: Vec::new(), number: 0 }
    }

    /// What a stop within the header means.
    pub(super) fn refusal(&self, stop: Stop) -> AuditError {
        match stop {
            Stop::Failed(error) => error,
            Stop::Truncated => AuditError::NotABundle("it ends before a bundle's header does".into()),
            Stop::Malformed(cause) => AuditError::NotABundle(format!("line {}: {cause}", self.number)),
        }
    }

    /// The fields of the third line of version 2.
    pub(super) fn seals_only(&mut self) -> Result<Fields<'_>, Stop> {
        let other = || malformed("this release reads version 2 only if it is seals-only; upgrade rootseal");
        Fields::of(self.fill(SHORT_LINE)?.strip_prefix(SEALS_ONLY.as_bytes()).ok_or_else(other)?)
    }

    /// The version, and whose log it is.
    pub(super) fn header(&mut self) -> Result<(u64, Header), Stop> {
        let first = self.fill(SHORT_LINE)?;
        let first = first.strip_prefix("\u{feff}".as_bytes()).unwrap_or(first).strip_prefix(MAGIC.as_bytes());
        let mut fields = Fields::of(first.ok_or_else(|| malformed("this is not how a bundle starts"))?)?;
        let version = fields.next("version")?;
        match version {
            VERSION | SEALS_VERSION => fields.finish()?,
            0 => return Err(malformed("there is no version 0")),
            found => return Err(AuditError::NewerVersion { found, supported: SEALS_VERSION }.into()),
        }
        let second = self.fill(SHORT_LINE)?.strip_prefix(b"log ");
        let mut fields = Fields::of(second.ok_or_else(|| malformed("a `log` line must come second"))?)?;
        let header = Header {
            chain_id: fields.next("chain id")?,
            registry: fields.next("registry")?,
            publisher: fields.next("publisher")?,
        };
        fields.finish().map(|()| (version, header))
    }

    pub(super) fn fill(&mut self, limit: u64) -> Result<&[u8], Stop> {
        self.line.clear();
        self.number += 1;
        let read = (&mut self.input).take(limit).read_until(b'\n', &mut self.line).map_err(unreadable)?;
        match self.line.strip_suffix(b"\n") {
            Some(line) => Ok(line.strip_suffix(b"\r").unwrap_or(line)),
            None if read as u64 == limit => Err(malformed(format!("it is longer than {limit} bytes"))),
            None => Err(Stop::Truncated),
        }
    }

    /// The next line. Its leaves go straight to `leaves`, which never grows past a segment.
    pub(crate) fn next(&mut self, leaves: &mut Vec<Hash>) -> Result<Line, Stop> {
        let line = self.fill(MAX_LINE)?;
        if let Some(run) = line.strip_prefix(b"leaves ") {
            let is_whole = !run.is_empty() && run.len() % 64 == 0;
            let slots = grow(leaves, run.len() / 64)?.as_flattened_mut();
            if !is_whole || hex::decode_to_slice(run, slots).is_err() {
                return Err(malformed("a leaf is not 64 hex digits"));
            }
            return Ok(Line::Leaves);
        }
        let mut fields = Fields::of(line)?;
        let line = match fields.word().unwrap_or_default() {
            "stream" => {
                let [stream] = fields.positions()?;
                let name = StreamName::new(&fields.text()?.unwrap_or_default());
                Line::Stream(stream, name.map_err(malformed)?)
            }
            "segment" => {
                let ([stream, number], size) = (fields.positions()?, fields.size()?);
                Line::Segment(SegmentClaim { stream, number, size, seal: fields.hash("seal")? })
            }
            "record" => {
                let (index, leaf) = (fields.next("index")?, fields.hash("leaf")?);
                grow(leaves, 1)?[0] = leaf;
                let (digest, salt) = (fields.next("digest")?, fields.next("salt")?);
                Line::Record(Disclosed { index, leaf, digest, salt, text: fields.text()? })
            }
            "snapshot" => Line::Snapshot(SnapshotClaim {
                number: fields.next("number")?,
                records: fields.next("count")?,
                root: fields.hash("root")?,
                anchor: match fields.word() {
                    None => None,
                    Some(word @ ("anchor" | "disowned")) => Some(Claim {
                        sequence: fields.next("sequence")?,
                        timestamp: fields.next("time")?,
                        disowned: word == "disowned",
                    }),
                    Some(_) => return Err(malformed("only `anchor` or `disowned` may follow a root")),
                },
            }),
            "end" => Line::End {
                snapshots: fields.next("count of snapshots")?,
                records: fields.next("count of records")?,
                last_sequence: fields.next("sequence")?,
            },
            _ => return Err(malformed("it starts with no word of the format")),
        };
        fields.finish().map(|()| line)
    }

    pub(crate) fn finish(&mut self) -> Result<(), Stop> {
        self.number += 1;
        match self.input.fill_buf().map_err(unreadable)? {
            [] => Ok(()),
            _ => Err(malformed("something follows the `end` line")),
        }
    }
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

/// What is left of a line.
pub(super) struct Fields<'a>(Option<&'a str>);

impl<'a> Fields<'a> {
    pub(super) fn of(line: &'a [u8]) -> Result<Self, Stop> {
        str::from_utf8(line).map(|line| Self(Some(line))).map_err(|_| malformed("it is not UTF-8"))
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let rest = self.0.take()?;
        let Some((word, rest)) = rest.split_once(' ') else { return Some(rest) };
        self.0 = Some(rest);
        Some(word)
    }

    pub(super) fn next<T: FromStr>(&mut self, what: &str) -> Result<T, Stop> {
        let value = self.word().and_then(|word| word.parse().ok());
        value.ok_or_else(|| malformed(format!("its {what} is missing or cannot be read")))
    }

    pub(super) fn size(&mut self) -> Result<u32, Stop> {
        match self.next("size")? {
            size @ 1..=MAX_SEGMENT => Ok(size),
            size => Err(malformed(format!("a segment has 1 to {MAX_SEGMENT} records, not {size}"))),
        }
    }

    pub(super) fn hash(&mut self, what: &str) -> Result<Hash, Stop> {
        self.next::<B256>(what).map(|hash| hash.0)
    }

    pub(super) fn positions<const N: usize>(&mut self) -> Result<[u32; N], Stop> {
        let entries = <[u32; N]>::try_from(self.next::<Index>("index")?.entries());
        Ok(entries.map_err(|_| malformed(format!("its index must have {N} parts")))?.map(|entry| entry / 2))
    }

    /// All the rest, as a JSON string.
    fn text(&mut self) -> Result<Option<String>, Stop> {
        let text = self.0.take().map(serde_json::from_str).transpose();
        text.map_err(|_| malformed("its text is not a JSON string"))
    }

    pub(super) fn finish(&self) -> Result<(), Stop> {
        self.0.map_or(Ok(()), |_| Err(malformed("it has too many fields")))
    }
}
