//! Whether a dossier holds all of each stream, as of its covering anchor.

use std::collections::BTreeMap;

use serde::Serialize;

use super::gaps::Gaps;
use super::{CheckedSegment, Form, Gap, GapReason, Witnesses};
use crate::{Flaw, StreamName};

/// So many streams are listed, and as many again of the later ones that are not whole.
const LISTED: usize = 1000;

/// How complete a stream is. The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StreamStatus {
    /// A path that is valid on the chain shows more of the stream, or another name or number.
    Contradicted,
    /// Something was edited, or the covering anchor is not valid.
    Unproved,
    /// Some of its records are missing, withheld or partial.
    Gaps,
    /// It is whole under the covering anchor, but the log has gone on.
    Outdated,
    /// Every record is shown.
    Complete,
}

/// What a dossier shows of one stream.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct StreamReport {
    /// Its name.
    pub name: StreamName,
    /// Set if the dossier has only bare leaves of the stream, which bind no name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub name_unproved: bool,
    /// The first entry of its indexes.
    pub number: u32,
    /// How complete it is.
    pub status: StreamStatus,
    /// The records that are shown: by their text, by one of the user's files, or by the fields that the user needs.
    pub records: u64,
    /// The first 100 gaps. An inconsistent dossier shows none.
    pub gaps: Vec<Gap>,
    /// How many more there are.
    #[serde(skip_serializing_if = "is_zero")]
    pub more_gaps: u64,
    /// Why it is contradicted or unproved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// What a dossier shows of all its streams.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Streams {
    /// The worst status of any stream.
    pub completeness: StreamStatus,
    /// Set if no stream is known to be incomplete, and they are unproved only as the chain cannot tell yet.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub undecided: bool,
    /// The first covering path that does not hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inconsistent: Option<String>,
    /// The first 1,000 streams, and up to 1,000 later ones that are contradicted, edited or have gaps.
    #[serde(rename = "streams")]
    pub listed: Vec<StreamReport>,
    /// How many streams have each status, listed or not.
    #[serde(rename = "streamCounts")]
    pub counts: BTreeMap<StreamStatus, u64>,
}

/// What the chain says of the covering anchor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Covering {
    /// It is valid, and the last anchor or late enough for the user.
    Current,
    /// It is valid, and neither.
    Outdated,
    /// It is not valid, for this reason.
    Invalid(String),
    /// The chain cannot tell yet, for this reason.
    Undecided(String),
}

/// Follows a dossier's segments, in order, in bounded memory.
#[derive(Debug)]
pub struct Completeness {
    witnesses: Witnesses,
    open: Option<OpenStream>,
    inconsistent: Option<String>,
    /// These two have the statuses that a consistent dossier and a current anchor would give.
    listed: Vec<StreamReport>,
    counts: BTreeMap<StreamStatus, u64>,
}

#[derive(Debug)]
struct OpenStream {
    name: StreamName,
    number: u32,
    has_record: bool,
    shown: u64,
    gaps: Gaps,
    next_segment: u32,
    /// Its segments under the covering root, once a path has shown them.
    count: Option<u32>,
    /// The most segments that a valid `earliest` path shows, and that path's line.
    largest_earliest: (u32, u64),
    contradiction: Option<String>,
    edit: Option<String>,
}

impl Completeness {
    /// Starts on a dossier.
    pub fn new(witnesses: Witnesses) -> Self {
        Self { witnesses, open: None, inconsistent: None, listed: Vec::new(), counts: BTreeMap::new() }
    }

    /// Whether it matters to [`add`](Self::add) if this segment's earliest anchor is valid.
    pub fn needs_earliest(checked: &CheckedSegment) -> bool {
        let shows_more = checked.segment.earliest.path.sizes[1] > checked.segment.covering.sizes[1];
        checked.earliest_flaw.is_none() && (shows_more || checked.covering_flaw.is_some())
    }

    /// Takes the next segment, and whether the chain finds its earliest anchor valid.
    pub fn add(&mut self, checked: &CheckedSegment, earliest_is_valid: bool) {
        let CheckedSegment { line, segment, .. } = checked;
        let [number, second] = segment.index;
        if let Some(done) = self.open.take_if(|open| open.number != number) {
            self.close(done);
        }
        let witnesses = &self.witnesses;
        let stream =
            self.open.get_or_insert_with(|| OpenStream::new(segment.stream.clone(), number, witnesses));
        stream.contradiction = (stream.contradiction.take())
            .or_else(|| witnesses.deny_size(segment.index, segment.size))
            .or_else(|| witnesses.deny_leaf(checked));
        match &checked.covering_flaw {
            None => stream.count = Some(segment.covering.sizes[1]),
            Some(flaw) => {
                self.inconsistent.get_or_insert_with(|| {
                    let fault = match flaw {
                        Flaw::Malformed(cause) => format!("is malformed: {cause}"),
                        _ => "does not lead to the covering root".into(),
                    };
                    format!("line {line}: the covering path of segment {number}.{second} {fault}")
                });
            }
        }
        if earliest_is_valid && checked.earliest_flaw.is_none() {
            stream.largest_earliest = stream.largest_earliest.max((segment.earliest.path.sizes[1], *line));
        }
        stream.survey(checked);
    }

    /// The result, once all segments are added.
    pub fn finish(mut self, covering: &Covering) -> Streams {
        if let Some(last) = self.open.take() {
            self.close(last);
        }
        let Self { inconsistent, mut listed, counts: provisional, .. } = self;
        let doubt = match covering {
            Covering::Invalid(cause) | Covering::Undecided(cause) => Some(cause),
            Covering::Current | Covering::Outdated => None,
        };
        let settle = |status| match status {
            StreamStatus::Contradicted => status,
            _ if inconsistent.is_some() || doubt.is_some() => StreamStatus::Unproved,
            StreamStatus::Complete if *covering == Covering::Outdated => StreamStatus::Outdated,
            _ => status,
        };
        for stream in &mut listed {
            stream.status = settle(stream.status);
            if stream.status == StreamStatus::Unproved {
                stream.cause = inconsistent.clone().or(stream.cause.take()).or(doubt.cloned());
            }
            // Without sound covering paths, nothing shows where a stream ends.
            if inconsistent.is_some() {
                (stream.gaps, stream.more_gaps) = (Vec::new(), 0);
            }
        }
        let mut counts = BTreeMap::new();
        for (&status, count) in &provisional {
            *counts.entry(settle(status)).or_default() += count;
        }
        Streams {
            completeness: counts.keys().next().copied().unwrap_or(StreamStatus::Unproved),
            undecided: matches!(covering, Covering::Undecided(_))
                && inconsistent.is_none()
                && provisional.keys().all(|status| *status > StreamStatus::Unproved),
            inconsistent,
            listed,
            counts,
        }
    }

    fn close(&mut self, mut stream: OpenStream) {
        let OpenStream { number, largest_earliest: (shown, line), .. } = stream;
        if let Some(count) = stream.count {
            stream.gaps.add(&[number], stream.next_segment..count, GapReason::Missing);
            let own = (shown > count).then(|| {
                format!(
                    "the earliest path on line {line} shows {shown} segments, and the covering path {count}"
                )
            });
            stream.contradiction =
                stream.contradiction.or(own).or_else(|| self.witnesses.deny_count(number, count));
        }
        let status = match (&stream.contradiction, &stream.edit) {
            (Some(_), _) => StreamStatus::Contradicted,
            (_, Some(_)) => StreamStatus::Unproved,
            _ if stream.gaps.listed.is_empty() => StreamStatus::Complete,
            _ => StreamStatus::Gaps,
        };
        *self.counts.entry(status).or_default() += 1;
        if self.listed.len() < if status == StreamStatus::Complete { LISTED } else { 2 * LISTED } {
            self.listed.push(StreamReport {
                name: stream.name,
                name_unproved: !stream.has_record,
                number,
                status,
                records: stream.shown,
                gaps: stream.gaps.listed,
                more_gaps: stream.gaps.unlisted,
                cause: stream.contradiction.or(stream.edit),
            });
        }
    }
}

impl OpenStream {
    fn new(name: StreamName, number: u32, witnesses: &Witnesses) -> Self {
        Self {
            contradiction: witnesses.deny_name(&name, number),
            name,
            number,
            has_record: false,
            shown: 0,
            gaps: Gaps::default(),
            next_segment: 0,
            count: None,
            largest_earliest: (0, 0),
            edit: None,
        }
    }

    fn survey(&mut self, checked: &CheckedSegment) {
        let index = checked.segment.index;
        self.gaps.add(&[self.number], self.next_segment..index[1] >> 1, GapReason::Missing);
        self.next_segment = (index[1] >> 1) + 1;
        let mut next = 0;
        for entry in checked.entries() {
            self.gaps.add(&index, next..entry.position, GapReason::Missing);
            next = entry.position + 1;
            self.has_record |= entry.form != Form::Leaf;
            if entry.is_shown() {
                self.shown += 1;
                self.gaps.record_is_shown();
            } else {
                let reason =
                    if entry.form == Form::Partial { GapReason::Partial } else { GapReason::Withheld };
                self.gaps.add(&index, entry.position..next, reason);
            }
            if self.edit.is_none() && checked.flaw_of(entry).is_some() {
                let (line, index) = (entry.line, checked.index_of(entry));
                self.edit = Some(format!("line {line}: the text or path of record {index} is edited"));
            }
        }
        self.gaps.add(&index, next..checked.segment.size, GapReason::Missing);
    }
}
