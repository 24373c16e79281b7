//! What a bundle discloses of each stream: whether it is all there, and whether it equals the auditor's file.

use std::{collections::HashMap, ops::Range};

use rootseal_receipt::{Digest, StreamName};

use super::Options;
use crate::bundle::Disclosed;
use crate::{Kind, Report, Stream};

/// The rows that a stream should hold, such as those of a logger's own file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Against {
    /// The stream.
    pub stream: StreamName,
    /// Each row's line in its file, and its digest.
    pub rows: Vec<(u64, Digest)>,
    /// Other records that the file accounts for, such as its own bytes or an earlier reading's rows, each with the
    /// lines that it stands for. The stream need not hold them.
    pub equivalents: Vec<(Range<u64>, Digest)>,
    /// What was assumed or skipped when the file was read.
    pub notes: Vec<String>,
}

impl Against {
    /// These rows, each with its line, for this stream.
    pub fn new(stream: StreamName, rows: Vec<(u64, Digest)>) -> Self {
        Self { stream, rows, equivalents: Vec::new(), notes: Vec::new() }
    }
}

pub(super) struct Streams<'a> {
    options: &'a Options,
    /// The names that the bundle claims. A name is proved only by a record's leaf.
    names: HashMap<u32, StreamName>,
    numbers: HashMap<StreamName, u32>,
    /// The lines of the file's rows that no record has matched yet, last first.
    unmatched: HashMap<Digest, Vec<u64>>,
    /// The same for its equivalents.
    equivalents: HashMap<Digest, Vec<Range<u64>>>,
    /// The lines of those that records have matched.
    covered: Vec<Range<u64>>,
}

fn place(stream: u32) -> String {
    format!("stream {}", 2 * u64::from(stream) + 1)
}

impl<'a> Streams<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        let mut unmatched = HashMap::<_, Vec<_>>::new();
        for &(line, digest) in options.against.iter().flat_map(|against| against.rows.iter().rev()) {
            unmatched.entry(digest).or_default().push(line);
        }
        let mut equivalents = HashMap::<_, Vec<_>>::new();
        for (lines, digest) in options.against.iter().flat_map(|against| against.equivalents.iter().rev()) {
            equivalents.entry(*digest).or_default().push(lines.clone());
        }
        Self {
            options,
            names: HashMap::new(),
            numbers: HashMap::new(),
            unmatched,
            equivalents,
            covered: Vec::new(),
        }
    }

    pub(super) fn name(&self, stream: u32) -> Option<&StreamName> {
        self.names.get(&stream)
    }

    pub(super) fn claim_name(&mut self, stream: u32, name: StreamName, report: &mut Report) {
        let first = *self.numbers.entry(name.clone()).or_insert(stream);
        if first != stream {
            let message =
                format_args!("it has the name of {}, so either could be shown as the whole", place(first));
            report.add(Kind::StreamNamedTwice, place(stream), message);
        }
        self.names.insert(stream, name);
    }

    /// Takes a disclosed record. One whose digest is false is a fault already.
    pub(super) fn compare(&mut self, stream: u32, record: &Disclosed, report: &mut Report) {
        let is_compared =
            self.options.against.as_ref().is_some_and(|against| self.name(stream) == Some(&against.stream));
        if !is_compared {
            return;
        }
        let digest = record.content_digest();
        if self.unmatched.get_mut(&digest).and_then(Vec::pop).is_some() {
            return;
        }
        if let Some(lines) = self.equivalents.get_mut(&digest).and_then(Vec::pop) {
            self.covered.push(lines);
        } else {
            report.add(
                Kind::NotInFile,
                format_args!("record {}", record.index),
                "your file has no such row, or has it fewer times",
            );
        }
    }

    /// Call it once the whole bundle is read.
    pub(super) fn conclude(self, report: &mut Report) {
        if let Some(required) = &self.options.complete {
            self.require_complete(required, report);
        }
        if let Some(against) = &self.options.against {
            self.conclude_comparison(against, report);
        }
    }

    fn find(&self, name: &StreamName, report: &Report) -> Option<(u32, Stream)> {
        let &number = self.numbers.get(name)?;
        Some((number, report.streams.get(number as usize)?.clone()))
    }

    fn require_complete(&self, required: &[StreamName], report: &mut Report) {
        let mut names: Vec<_> =
            if required.is_empty() { self.numbers.keys().collect() } else { required.iter().collect() };
        names.sort_by_key(|name| self.numbers.get(name));
        if names.is_empty() {
            report.add(
                Kind::StreamIncomplete,
                "bundle",
                "it discloses no stream, so none is shown to be complete",
            );
        }
        for name in names {
            let Some((number, stream)) = self.find(name, report) else {
                let message = format_args!("it does not disclose a stream called {:?}", name.as_str());
                report.add(Kind::StreamIncomplete, "bundle", message);
                continue;
            };
            if let Some(gaps) = stream.gaps() {
                report.add(Kind::StreamIncomplete, place(number), gaps);
            }
        }
    }

    fn conclude_comparison(&self, against: &Against, report: &mut Report) {
        let Some((number, stream)) = self.find(&against.stream, report) else {
            let message = format_args!("it does not disclose a stream called {:?}", against.stream.as_str());
            return report.add(Kind::NotCompared, "bundle", message);
        };
        let mut lines: Vec<u64> = self.unmatched.values().flatten().copied().collect();
        lines.sort_unstable();
        let mut is_covered = vec![false; lines.len()];
        for Range { start, end } in &self.covered {
            is_covered[lines.partition_point(|line| line < start)..lines.partition_point(|line| line < end)]
                .fill(true);
        }
        let mut is_covered = is_covered.into_iter();
        lines.retain(|_| is_covered.next() == Some(false));
        report.file_notes.clone_from(&against.notes);
        if self.covered.iter().any(|lines| !lines.is_empty()) {
            report.file_notes.push("some records match the file only as release 0.1.0 read it".into());
        }
        report.compared_rows = Some(against.rows.len() as u64);
        if stream.withheld > 0 {
            let message = format_args!(
                "{} of its records are withheld, and cannot be compared with your file",
                stream.withheld
            );
            report.add(Kind::NotCompared, place(number), message);
        }
        let (kind, message) = match stream.withheld {
            0 => (Kind::NotInStream, "the stream has no such record, or has it fewer times"),
            withheld if lines.len() as u64 > withheld => (
                Kind::NotInStream,
                "no disclosed record matches it, and too few are withheld to explain all such rows",
            ),
            _ => (Kind::NotCompared, "no disclosed record matches it; it may be one that is withheld"),
        };
        for line in lines {
            report.add(kind, format_args!("line {line} of your file"), message);
        }
    }
}
