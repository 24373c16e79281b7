//! Reads a dossier one segment at a time.

use std::collections::HashSet;
use std::io::Read;

use rootseal_tree::{Hash, Leaf};

use super::content::Content;
use super::coverage::{Coverage, Misfit};
use super::line::{Line, parse};
use super::siblings::Subtree;
use super::source::Source;
use super::wanted::{Marks, Search};
use super::{CheckedSegment, DossierError, Entry, Form, Header, Partials, Segment, Wanted};
use crate::RecordReceipt;

const HAS_SEGMENT: &str = "the coverage refuses an entry before the first segment";

/// Streams a dossier from untrusted text: UTF-8 or UTF-16, alone or inside its page.
///
/// It holds one line, 72 bytes for each entry of one segment, and a hash of each name so far. A dossier is readable
/// only if it can be read to its end.
pub struct Reader<R> {
    source: Source<R>,
    header: Header,
    coverage: Coverage,
    names: Names,
    search: Search,
    partials: Partials,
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
            search: Search::default(),
            partials: Partials::default(),
            open: None,
            last_line: line,
            has_ended: false,
        })
    }

    /// What the dossier says of itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Has the entries marked that the user looks for.
    pub fn look_for(&mut self, wanted: Wanted<'_>) {
        self.search = Search::new(wanted);
    }

    /// What the partial records show that have been read so far.
    pub fn partials(&self) -> &Partials {
        &self.partials
    }

    /// The next segment. After the last one, or an error, there is none.
    pub fn next_segment(&mut self) -> Result<Option<CheckedSegment>, DossierError> {
        self.next_with(|_, _| Ok(()))
    }

    /// Expands the dossier to one ordinary receipt for each record, not yet checked. A bare leaf has none.
    ///
    /// This holds the texts of one segment. An error is the last item.
    pub fn receipts(mut self) -> impl Iterator<Item = Result<RecordReceipt, DossierError>> {
        let segments = std::iter::from_fn(move || {
            let mut records = Vec::new();
            let next = self.next_with(|_, line| {
                if let Line::Record(content) = line {
                    records.push(content.to_owned());
                }
                Ok(())
            });
            next.transpose().map(|segment| segment.map(|segment| expand(segment, records)))
        });
        segments.flat_map(|receipts| {
            let (receipts, error) =
                receipts.map_or_else(|error| (None, Some(error)), |all| (Some(all), None));
            receipts.into_iter().flatten().map(Ok).chain(error.map(Err))
        })
    }

    /// As [`next_segment`](Self::next_segment). Each line that fits is shown to `on_line`, with its number.
    pub(super) fn next_with<E: From<DossierError>>(
        &mut self,
        on_line: impl FnMut(u64, &Line<'_>) -> Result<(), E>,
    ) -> Result<Option<CheckedSegment>, E> {
        if self.has_ended {
            return Ok(None);
        }
        let closed = self.read_segment(on_line).inspect_err(|_| self.has_ended = true)?;
        Ok(closed.map(|it| CheckedSegment::new(&self.header, it.line, it.segment, it.entries, it.nodes)))
    }

    /// Reads up to the line that closes the open segment.
    fn read_segment<E: From<DossierError>>(
        &mut self,
        mut on_line: impl FnMut(u64, &Line<'_>) -> Result<(), E>,
    ) -> Result<Option<OpenSegment>, E> {
        loop {
            let Some((line, text)) = self.source.next_line()? else {
                let cause = "no trailer follows, so the dossier is cut short";
                return Err(DossierError::at(self.last_line, cause).into());
            };
            self.last_line = line;
            let opened_at = self.open.as_ref().map_or(line, |open| open.line);
            let misfit = |misfit| match misfit {
                Misfit::Short { .. } | Misfit::OnlyNodes => DossierError::at(opened_at, misfit),
                _ => DossierError::at(line, misfit),
            };
            let (parsed, mut closed) = (parse(line, text)?, None);
            match &parsed {
                Line::Header(_) => return Err(DossierError::at(line, "it is a second header").into()),
                &Line::Trailer { segments, entries } => {
                    self.coverage.end().map_err(misfit)?;
                    return Ok(self.end(line, segments, entries)?);
                }
                Line::Segment(segment) => {
                    self.coverage.segment(segment.index, segment.size).map_err(misfit)?;
                    self.names.admit(segment).map_err(|cause| DossierError::at(line, cause))?;
                    let (segment, entries, nodes) = ((**segment).clone(), Vec::new(), Vec::new());
                    closed = self.open.replace(OpenSegment { line, segment, entries, nodes });
                }
                &Line::Node { hash, height } => {
                    let position = self.coverage.node(height).map_err(misfit)?;
                    self.open.iter_mut().for_each(|open| open.nodes.push(Subtree { position, height, hash }));
                }
                &Line::Leaf(hash) => {
                    let position = self.coverage.entry(false).map_err(misfit)?;
                    let entry = entry_at(line, position, Leaf(hash), Form::Leaf, Marks::default());
                    self.open.as_mut().expect(HAS_SEGMENT).entries.push(entry);
                }
                Line::Record(content) => {
                    let position = self.coverage.entry(true).map_err(misfit)?;
                    let open = self.open.as_mut().expect(HAS_SEGMENT);
                    let leaf = content.leaf(&open.segment.stream, &self.names.current.1);
                    let edit = content.check().err().map(Box::new);
                    content.fields().into_iter().for_each(|fields| self.partials.add(fields, edit.is_none()));
                    let entry = entry_at(line, position, leaf, content.form(), self.search.mark(content));
                    open.entries.push(Entry { edit, ..entry });
                }
            }
            on_line(line, &parsed)?;
            if closed.is_some() {
                return Ok(closed);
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

fn entry_at(line: u64, position: u32, leaf: Leaf, form: Form, marks: Marks) -> Entry {
    let Marks { matches, states_sha256, sha256_matches, is_shown } = marks;
    Entry { line, leaf, form, matches, states_sha256, sha256_matches, is_shown, position, edit: None }
}

fn expand(checked: CheckedSegment, records: Vec<Content<'static>>) -> impl Iterator<Item = RecordReceipt> {
    let mut records = records.into_iter();
    (0..checked.entries().len()).filter_map(move |place| {
        let entry = Some(&checked.entries()[place]).filter(|entry| entry.form != Form::Leaf)?;
        let (stream, anchor) = (checked.segment.stream.clone(), checked.anchor.clone());
        Some(records.next()?.into_receipt(stream, checked.proof_of(entry), anchor))
    })
}
