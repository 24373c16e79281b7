//! Reads a dossier one segment at a time.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use rootseal_tree::{Hash, Leaf};

use super::coverage::{Coverage, Misfit};
use super::line::{Line, parse};
use super::siblings::Subtree;
use super::source::Source;
use super::{CheckedSegment, DossierError, Entry, Form, Header, Segment};
use crate::receipt::check_record;
use crate::{Digest, Receipt, Salt, leaf::leaf_of_digests};

/// Streams a dossier from untrusted text: UTF-8 or UTF-16, alone or inside its page.
///
/// It holds one line, 64 bytes for each entry of one segment, and a hash of each name so far. A dossier is readable
/// only if it can be read to its end.
pub struct Reader<R> {
    source: Source<R>,
    header: Header,
    coverage: Coverage,
    names: Names,
    sought: HashMap<Digest, u32>,
    open: Option<OpenSegment>,
    last_line: u64,
    has_ended: bool,
}

struct OpenSegment {
    line: u64,
    segment: Segment,
    entries: Vec<Entry>,
    nodes: Vec<Subtree>,
}

/// Keeps names and numbers one to one.
#[derive(Default)]
struct Names {
    /// The number of the last stream, and the digest of its name.
    current: (u32, Hash),
    /// Half a digest is enough, as a collision could only get a dossier refused.
    seen: HashSet<[u8; 16]>,
}

impl Names {
    fn admit(&mut self, Segment { index: [number, _], stream, .. }: &Segment) -> Result<(), String> {
        let (last, digest) = (self.current, stream.digest());
        self.current = (*number, digest);
        if last.0 == *number {
            return if last.1 == digest { Ok(()) } else { Err(format!("stream {number} has two names")) };
        }
        let is_new = self.seen.insert(std::array::from_fn(|byte| digest[byte]));
        if is_new { Ok(()) } else { Err(format!("stream {number} has the name of an earlier stream")) }
    }
}

impl<R: Read> Reader<R> {
    /// Reads the header.
    pub fn open(input: R) -> Result<Self, DossierError> {
        let mut source = Source::new(input);
        let (line, text) = source.next_line()?.ok_or_else(|| DossierError::at(1, "there is no dossier"))?;
        let Line::Header(header) = parse(line, text)? else {
            return Err(DossierError::at(line, "a dossier must start with its header"));
        };
        Ok(Self {
            source,
            header: *header,
            coverage: Coverage::default(),
            names: Names::default(),
            sought: HashMap::new(),
            open: None,
            last_line: line,
            has_ended: false,
        })
    }

    /// What the dossier says of itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Has the entries with these digests marked, in [`Entry::matches`]. A repeated digest has its first place.
    pub fn look_for(&mut self, digests: &[Digest]) {
        self.sought.clear();
        for (digest, place) in digests.iter().zip(0..) {
            self.sought.entry(*digest).or_insert(place);
        }
    }

    /// The next segment. After the last one, or an error, there is none.
    pub fn next_segment(&mut self) -> Result<Option<CheckedSegment>, DossierError> {
        self.next_with(|_, _, _| {})
    }

    /// Expands the dossier to one ordinary receipt for each record, not yet checked. A bare leaf has none.
    ///
    /// This holds the texts of one segment. An error is the last item.
    pub fn receipts(mut self) -> impl Iterator<Item = Result<Receipt, DossierError>> {
        let segments = std::iter::from_fn(move || {
            let mut records = Vec::new();
            let next =
                self.next_with(|digest, salt, text| records.push((digest, salt, text.map(String::from))));
            next.transpose().map(|segment| segment.map(|segment| expand(segment, records)))
        });
        segments.flat_map(|receipts| {
            let (receipts, error) =
                receipts.map_or_else(|error| (None, Some(error)), |all| (Some(all), None));
            receipts.into_iter().flatten().map(Ok).chain(error.map(Err))
        })
    }

    fn next_with(
        &mut self,
        on_record: impl FnMut(Digest, Salt, Option<&str>),
    ) -> Result<Option<CheckedSegment>, DossierError> {
        if self.has_ended {
            return Ok(None);
        }
        let closed = self.read_segment(on_record).inspect_err(|_| self.has_ended = true)?;
        Ok(closed.map(|it| CheckedSegment::new(&self.header, it.line, it.segment, it.entries, it.nodes)))
    }

    /// Reads up to the line that closes the open segment.
    fn read_segment(
        &mut self,
        mut on_record: impl FnMut(Digest, Salt, Option<&str>),
    ) -> Result<Option<OpenSegment>, DossierError> {
        loop {
            let Some((line, text)) = self.source.next_line()? else {
                return Err(DossierError::at(
                    self.last_line,
                    "no trailer follows, so the dossier is cut short",
                ));
            };
            self.last_line = line;
            let opened_at = self.open.as_ref().map_or(line, |open| open.line);
            let misfit = |misfit| match misfit {
                Misfit::Short { .. } | Misfit::OnlyNodes => DossierError::at(opened_at, misfit),
                _ => DossierError::at(line, misfit),
            };
            let entry = match parse(line, text)? {
                Line::Header(_) => return Err(DossierError::at(line, "it is a second header")),
                Line::Segment(segment) => {
                    self.coverage.segment(segment.index, segment.size).map_err(misfit)?;
                    self.names.admit(&segment).map_err(|cause| DossierError::at(line, cause))?;
                    let next =
                        OpenSegment { line, segment: *segment, entries: Vec::new(), nodes: Vec::new() };
                    match self.open.replace(next) {
                        None => continue,
                        closed => return Ok(closed),
                    }
                }
                Line::Trailer { segments, entries } => {
                    self.coverage.end().map_err(misfit)?;
                    return self.end(line, segments, entries);
                }
                Line::Node { hash, height } => {
                    let position = self.coverage.node(height).map_err(misfit)?;
                    self.open.iter_mut().for_each(|open| open.nodes.push(Subtree { position, height, hash }));
                    continue;
                }
                Line::Leaf(hash) => {
                    let position = self.coverage.entry(false).map_err(misfit)?;
                    Entry { line, leaf: Leaf(hash), form: Form::Leaf, matches: None, position, edit: None }
                }
                Line::Record { digest, salt, text } => {
                    on_record(digest, salt, text);
                    Entry {
                        line,
                        position: self.coverage.entry(true).map_err(misfit)?,
                        leaf: leaf_of_digests(&self.names.current.1, &digest, &salt),
                        form: if text.is_some() { Form::Text } else { Form::Digest },
                        matches: self.sought.get(&digest).copied(),
                        edit: check_record(text, digest).err().map(Box::new),
                    }
                }
            };
            if let Some(open) = &mut self.open {
                open.entries.push(entry);
            }
        }
    }

    fn end(&mut self, line: u64, segments: u64, entries: u64) -> Result<Option<OpenSegment>, DossierError> {
        let found = &self.coverage;
        if (segments, entries) != (found.segments, found.entries) {
            let cause = format_args!(
                "the trailer's counts are wrong: `segments` should be {}, and `entries` {}",
                found.segments, found.entries
            );
            return Err(DossierError::at(line, cause));
        }
        if let Some((line, _)) = self.source.next_line()? {
            return Err(DossierError::at(line, "a line follows the trailer"));
        }
        self.has_ended = true;
        Ok(self.open.take())
    }
}

fn expand(
    checked: CheckedSegment,
    records: Vec<(Digest, Salt, Option<String>)>,
) -> impl Iterator<Item = Receipt> {
    let mut records = records.into_iter();
    (0..checked.entries().len()).filter_map(move |place| {
        let entry = Some(&checked.entries()[place]).filter(|entry| entry.form != Form::Leaf)?;
        let (digest, salt, record) = records.next()?;
        let (stream, anchor) = (checked.segment.stream.clone(), checked.anchor.clone());
        Some(Receipt { stream, record, digest, salt, proof: checked.proof_of(entry), anchor })
    })
}
