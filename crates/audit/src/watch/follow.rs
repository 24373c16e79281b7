//! Recomputes new snapshots, and moves a history up to the last one that has a confirmed anchor.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::mem::take;
use std::time::{Duration, Instant};

use rootseal_registry::NodeError;
use rootseal_tree::{Hash, MAX_SIZE, Root};

use super::chain::Chain;
use super::feed::{Feed, Page};
use super::report::{Event, Setback};
use super::state::{History, Stamp};
use crate::bundle::{Header, Lost, SealLine, SealReader, Sealing, SegmentClaim, Stop};
use crate::edge::Edge;

/// What may come between two anchors. Anyone can make up snapshots without end.
const MAX_WAITING_SEGMENTS: usize = 1 << 21;
const MAX_WAITING_SNAPSHOTS: usize = 100_000;
const LONGEST_WAIT: Duration = Duration::from_secs(600);
/// A page that is not the last has at least this many lines.
const FULL_PAGE: u64 = 1000;
/// Roots that are looked up together.
const BATCH: usize = 2048;

/// How a reading ended.
#[derive(Default)]
pub(super) struct Reading {
    /// The trailer's sequence, if the reading got there.
    pub(super) stated_last: Option<u64>,
    /// The anchors that the operator calls lost, if the reading got to the trailer.
    pub(super) lost: Lost,
    pub(super) setback: Option<Event>,
    pub(super) waiting: u64,
    /// Whether what was read holds all of the history that it was compared with.
    pub(super) holds_earlier: bool,
    /// The first snapshot in which a stream has that history's number of segments, and other segments.
    pub(super) conflict: Option<u64>,
}

pub(super) struct Follower<'a> {
    history: &'a mut History,
    chain: &'a mut Chain,
    /// The streams that have grown past the history. Its top tree has their seals until `finish`.
    ahead: BTreeMap<u32, Edge>,
    streams: u32,
    records: u64,
    /// The segments past the history: each one's stream and seal.
    segments: Vec<(u32, Hash)>,
    /// The snapshots past the history, each with how many of those segments it adds.
    snapshots: Vec<(Sealing, usize)>,
    looked_up: usize,
    /// The segments since the last snapshot: their streams and numbers.
    added: Vec<(u32, u32)>,
    /// Another history's edges, and how many of them have recurred.
    earlier: (&'a [Edge], usize),
    conflict: Option<u64>,
    moved_at: Instant,
    lost: Lost,
}

impl<'a> Follower<'a> {
    pub(super) fn new(history: &'a mut History, chain: &'a mut Chain, earlier: &'a [Edge]) -> Self {
        Self {
            streams: history.edges.len() as u32,
            records: history.tip().records,
            history,
            chain,
            ahead: BTreeMap::new(),
            segments: Vec::new(),
            snapshots: Vec::new(),
            looked_up: 0,
            added: Vec::new(),
            earlier: (earlier, 0),
            conflict: None,
            moved_at: Instant::now(),
            lost: Lost::default(),
        }
    }

    pub(super) async fn follow_bundle(
        mut self,
        bundle: &mut SealReader<impl Read>,
    ) -> Result<Reading, NodeError> {
        let ending = self.read("the bundle", bundle).await;
        self.finish(ending).await
    }

    /// Reads from `page` on, until the feed ends or every confirmed anchor is accounted for.
    pub(super) async fn follow_feed(
        mut self,
        (feed, log): (&Feed, Header),
        mut page: Page,
        disowned: &BTreeSet<u64>,
    ) -> Result<Reading, NodeError> {
        let pages = async {
            loop {
                if page.base != self.last() {
                    return Err(Setback::mismatch("a page of the feed does not start where it was asked to"));
                }
                if let Some(stated_last) = self.read("the feed", &mut page).await? {
                    return Ok(Some(stated_last));
                }
                self.settle().await?;
                let confirmed = self.chain.confirmed;
                let has_last = confirmed == 0 || self.history.anchors.contains_key(&confirmed);
                if has_last && self.history.unexplained(disowned, confirmed).first().is_none() {
                    return Ok(None);
                }
                if page.line_number() < FULL_PAGE {
                    return Err(Setback::mismatch("a page of the feed promises more, and is not full"));
                }
                if self.moved_at.elapsed() > LONGEST_WAIT {
                    return Err(Setback::mismatch("ten minutes of the feed led to no anchor"));
                }
                page = feed.page(log, self.last().number, self.added.last().copied()).await?;
            }
        };
        let ending = pages.await;
        self.finish(ending).await
    }

    fn last(&self) -> Sealing {
        self.snapshots.last().map_or(self.history.tip(), |(snapshot, _)| *snapshot)
    }

    /// Returns the trailer's sequence, or `None` after a full page.
    async fn read(&mut self, name: &str, reader: &mut SealReader<impl Read>) -> Result<Option<u64>, Setback> {
        loop {
            let taken = match reader.next() {
                Ok(SealLine::Segment(segment)) => self.segment(segment),
                Ok(SealLine::Snapshot(claim)) => self.snapshot(claim),
                Ok(SealLine::Lost) => Ok(()),
                Ok(SealLine::More) => return Ok(None),
                Ok(SealLine::End { snapshots, records, last_sequence }) => {
                    if (snapshots, records) == (self.last().number, self.records) && self.added.is_empty() {
                        self.lost = reader.lost().clone();
                        return Ok(Some(last_sequence));
                    }
                    Err(malformed(
                        "it does not state the last snapshot and its count, or a segment is in none",
                    ))
                }
                Err(stop) => Err(stop),
            };
            taken.map_err(|stop| setback(name, reader.line_number(), stop))?;
            if self.snapshots.len() - self.looked_up == BATCH || self.is_full() {
                self.settle().await?;
            }
            if self.is_full() {
                return Err(Setback::mismatch(format_args!(
                    "{name} has over {MAX_WAITING_SNAPSHOTS} snapshots or {MAX_WAITING_SEGMENTS} segments in a row \
                     without a confirmed anchor"
                )));
            }
        }
    }

    fn is_full(&self) -> bool {
        self.segments.len() > MAX_WAITING_SEGMENTS || self.snapshots.len() > MAX_WAITING_SNAPSHOTS
    }

    fn segment(&mut self, segment: SegmentClaim) -> Result<(), Stop> {
        let SegmentClaim { stream, number, size, seal } = segment;
        if self.added.last().is_some_and(|last| *last >= (stream, number)) {
            return Err(malformed(format!("{segment} is out of order")));
        }
        if stream > self.streams || stream >= MAX_SIZE {
            return Err(malformed(format!("a stream that must come before {segment} is missing")));
        }
        let known = self.history.edges.get(stream as usize);
        let next = self.ahead.get(&stream).or(known).map_or(0, |edge| edge.size);
        if number != next || next == MAX_SIZE {
            return Err(malformed(format!("{segment} is not the next of its stream, which has {next}")));
        }
        let snapshot = self.last().number + 1;
        let edge = self.ahead.entry(stream).or_insert_with(|| known.cloned().unwrap_or_default());
        edge.push(seal);
        match self.earlier.0.get(stream as usize).filter(|earlier| earlier.size == edge.size) {
            Some(earlier) if earlier == edge => self.earlier.1 += 1,
            Some(_) => self.conflict = self.conflict.or(Some(snapshot)),
            None => {}
        }
        self.streams = self.streams.max(stream + 1);
        self.records = self.records.saturating_add(size.into());
        self.segments.push((stream, seal));
        self.added.push((stream, number));
        Ok(())
    }

    fn snapshot(&mut self, claim: Sealing) -> Result<(), Stop> {
        let (number, added) = (self.last().number + 1, take(&mut self.added));
        if claim.number != number || added.is_empty() {
            return Err(malformed(format!("snapshot {number} must come next, and add a segment or more")));
        }
        let streams = added.chunk_by(|left, right| left.0 == right.0).map(|segments| segments[0].0);
        let root = self.history.top.update(self.streams, streams.map(|at| (at, self.ahead[&at].seal())));
        if (root, self.records) != (claim.root, claim.records) {
            return Err(malformed(format!(
                "the segments do not give the root and count of snapshot {number}"
            )));
        }
        self.snapshots.push((claim, added.len()));
        Ok(())
    }

    /// Looks the new roots up, and moves the history.
    async fn settle(&mut self) -> Result<(), NodeError> {
        let new: Vec<Sealing> =
            self.snapshots[self.looked_up..].iter().map(|(snapshot, _)| *snapshot).collect();
        let stamps = confirmed_stamps(self.chain, &new).await?;
        self.looked_up = self.snapshots.len();
        let Some((_, newest)) = stamps.last() else { return Ok(()) };
        let (history, mut segments) = (&mut *self.history, 0);
        for (snapshot, added) in self.snapshots.drain(..(newest.snapshot - history.tip().number) as usize) {
            history.snapshots.push(snapshot);
            history.unsaved.snapshots += 1;
            segments += added;
        }
        for (stream, seal) in self.segments.drain(..segments) {
            if stream as usize == history.edges.len() {
                history.edges.push(Edge::default());
            }
            let edge = &mut history.edges[stream as usize];
            edge.push(seal);
            history.unsaved.streams.insert(stream);
            if self.ahead[&stream].size == edge.size {
                self.ahead.remove(&stream);
            }
        }
        stamps.into_iter().for_each(|(sequence, stamp)| history.note_anchor(sequence, stamp));
        (self.looked_up, self.moved_at) = (self.snapshots.len(), Instant::now());
        Ok(())
    }

    /// Keeps what the chain bears out even after a setback, and drops the rest.
    async fn finish(mut self, ending: Result<Option<u64>, Setback>) -> Result<Reading, NodeError> {
        let (stated_last, setback) = match ending {
            Ok(stated_last) => (stated_last, None),
            Err(Setback::Source(event)) => (None, Some(event)),
            Err(Setback::Node(error)) => return Err(error),
        };
        self.settle().await?;
        let History { edges, top, .. } = self.history;
        let kept = self.ahead.keys().filter_map(|&stream| Some((stream, edges.get(stream as usize)?.seal())));
        top.update(edges.len() as u32, kept);
        let holds_earlier = self.earlier.1 == self.earlier.0.len();
        Ok(Reading {
            stated_last,
            lost: self.lost,
            setback,
            waiting: self.snapshots.len() as u64,
            holds_earlier,
            conflict: self.conflict,
        })
    }
}

/// The confirmed anchors of these snapshots, in their order, each with its sequence.
pub(super) async fn confirmed_stamps(
    chain: &mut Chain,
    snapshots: &[Sealing],
) -> Result<Vec<(u64, Stamp)>, NodeError> {
    let roots: Vec<Root> = snapshots.iter().map(|snapshot| Root(snapshot.root)).collect();
    let anchors = chain.anchors(&roots).await?.into_iter().zip(snapshots);
    let stamps = anchors.filter_map(|(anchor, at)| anchor.map(|it| (it.sequence, Stamp::of(at.number, &it))));
    Ok(stamps.filter(|(sequence, _)| *sequence <= chain.confirmed).collect())
}

fn malformed(cause: impl Into<String>) -> Stop {
    Stop::Malformed(cause.into())
}

pub(super) fn setback(name: &str, line: u64, stop: Stop) -> Setback {
    match stop {
        Stop::Malformed(cause) => Setback::mismatch(format_args!("{name} is wrong at line {line}: {cause}")),
        Stop::Truncated => Setback::mismatch(format_args!("{name} is cut short at line {line}")),
        Stop::Failed(error) => Setback::missing(format_args!("{error} at line {line}")),
    }
}
