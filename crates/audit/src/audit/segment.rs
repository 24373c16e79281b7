//! One segment: its records against their leaves, and its leaves against its seal.

use rootseal_receipt::fields::{self, FieldTree};
use rootseal_receipt::{Digest, StreamName, leaf};
use rootseal_tree::seal;

use super::hashing::{Growing, SegmentTree};
use super::trees::other_pad;
use crate::bundle::{Body, Disclosed, SegmentClaim};
use crate::{Kind, Report};

pub(super) struct OpenSegment {
    pub(super) claim: SegmentClaim,
    /// Whether a record's leaf has confirmed the stream's name.
    pub(super) proves_name: bool,
    /// The record lines with a text, and those without.
    pub(super) disclosed: (u64, u64),
    /// The position that the next record line should state, and how many leaves were read when that was set.
    expected: (u64, usize),
    /// Runs of positions that were passed over and have not turned up since, as first and last.
    gaps: Vec<(u64, u64)>,
}

/// The most gaps that are tracked. Further ones show only in the finding about the whole segment.
const MAX_GAPS: usize = 200;

impl Disclosed {
    /// The Keccak-256 of the record's bytes, which is what a row of a file has.
    pub(super) fn content_digest(&self) -> Digest {
        match &self.body {
            Body::Plain { .. } => self.digest,
            Body::Fields { text, .. } => Digest::of(text.as_bytes()),
        }
    }

    /// Why the record does not give its leaf, if it does not.
    fn edit(&self, stream: &StreamName) -> Option<String> {
        let (of_text, actual) = match &self.body {
            Body::Plain { salt, text } => {
                (text.as_ref().map(|text| Digest::of(text.as_bytes())), leaf(stream, &self.digest, salt))
            }
            Body::Fields { seed, text } => match FieldTree::new(text, seed) {
                Ok(tree) => (Some(tree.digest()), fields::leaf(stream, &self.digest, &seed.salt(0))),
                Err(cause) => return Some(cause.to_string()),
            },
        };
        if of_text.is_some_and(|digest| digest != self.digest) {
            return Some("its text does not have its digest".into());
        }
        (actual.0 != self.leaf).then(|| "its stream's name, digest and salt do not give its leaf".into())
    }
}

impl OpenSegment {
    pub(super) fn new(claim: SegmentClaim) -> Self {
        Self { claim, proves_name: false, disclosed: (0, 0), expected: (0, 0), gaps: Vec::new() }
    }

    fn place(&self, position: u64) -> String {
        format!("record {}.{}.{}", 2 * self.claim.stream + 1, 2 * self.claim.number + 1, 2 * position + 1)
    }

    /// Checks a record, whose leaf is the last of the `read` so far.
    pub(super) fn record(&mut self, record: &Disclosed, name: &StreamName, read: usize, report: &mut Report) {
        let place = format_args!("record {}", record.index);
        report.disclosed += 1;
        let has_text = !matches!(record.body, Body::Plain { text: None, .. });
        *if has_text { &mut self.disclosed.0 } else { &mut self.disclosed.1 } += 1;
        match record.edit(name) {
            Some(edit) => report.add(Kind::RecordEdited, place, edit),
            None => self.proves_name = true,
        }

        let due = self.expected.0 + (read - 1 - self.expected.1) as u64;
        let stated = match *record.index.entries() {
            [stream, segment, record]
                if (stream / 2, segment / 2) == (self.claim.stream, self.claim.number) =>
            {
                Some(u64::from(record / 2))
            }
            _ => None,
        };
        match stated {
            Some(stated) if stated >= due && stated < u64::from(self.claim.size) => {
                if stated > due && self.gaps.len() < MAX_GAPS {
                    self.gaps.push((due, stated - 1));
                }
                self.expected = (stated + 1, read);
            }
            _ => {
                report.add(
                    Kind::RecordMisplaced,
                    place,
                    format_args!("it is out of order in {}", self.claim),
                );
                self.expected = (due, read);
                stated.into_iter().for_each(|stated| self.turn_up(stated));
            }
        }
    }

    fn turn_up(&mut self, position: u64) {
        let Some(at) = self.gaps.iter().position(|&(first, last)| (first..=last).contains(&position)) else {
            return;
        };
        let (first, last) = self.gaps.remove(at);
        self.gaps.extend((first < position).then(|| (first, position - 1)));
        self.gaps.extend((position < last).then(|| (position + 1, last)));
        self.gaps.truncate(MAX_GAPS);
    }

    /// The segment's tree, if it has the claimed size and seal.
    pub(super) fn close(mut self, leaves: Growing, report: &mut Report) -> Option<SegmentTree> {
        let claim = self.claim;
        let found = leaves.len();
        let reached = self.expected.0 + (found - self.expected.1) as u64;
        // Bare leaves state no position, so a gap among them cannot be placed.
        if self.expected.1 == found && reached < u64::from(claim.size) && found > 0 {
            self.gaps.push((reached, u64::from(claim.size) - 1));
        }
        for &(first, last) in &self.gaps {
            let message = match last - first {
                0 => "it is missing".into(),
                more => format!("it is missing, with the next {more}"),
            };
            report.add(Kind::RecordMissing, self.place(first), message);
        }
        let tree = leaves.finish().filter(|tree| tree.size == claim.size);
        let Some(tree) = tree else {
            let message =
                format_args!("it was sealed with {} records, and the bundle has {found}", claim.size);
            report.add(Kind::SegmentAltered, claim, message);
            return None;
        };
        if seal(&tree.root(), claim.size, 0) == claim.seal {
            return Some(tree);
        }
        match other_pad(&tree.whole(), &claim.seal) {
            Some(way) => {
                let message =
                    format_args!("its sealed tree {way}, where an odd layer must repeat its last node");
                report.add(Kind::WrongPad, claim, message);
            }
            None => {
                let or_pad = if claim.size.is_power_of_two() { "" } else { ", or its pad is not a repeat" };
                let message =
                    format_args!("its leaves do not give its seal: one is edited or out of order{or_pad}");
                report.add(Kind::SegmentAltered, claim, message);
            }
        }
        None
    }
}
