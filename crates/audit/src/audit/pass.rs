//! One pass over a bundle's lines, which rebuilds the log.

use std::io::Read;
use std::mem::take;

use super::anchors::{Anchors, Recomputed};
use super::chain::Chain;
use super::hashing::Growing;
use super::proofs::{self, Pick, Prover};
use super::revocations::Revocations;
use super::segment::OpenSegment;
use super::streams::Streams;
use super::trees::Log;
use super::{Options, Proofs};
use crate::bundle::{Line, MAX_SEGMENT, Reader, SegmentClaim, SnapshotClaim, Stop};
use crate::{AuditError, Kind, Report};

pub(super) struct Pass<'a> {
    chain: &'a Chain,
    report: Report,
    log: Log,
    anchors: Anchors,
    prover: Prover,
    /// Proofs that wait for a full batch.
    ready: Vec<Pick>,
    options: &'a Options,
    streams: Streams<'a>,
    /// Set if every leaf is looked up apart from its proof.
    revocations: Option<Revocations>,
    /// The first and last segment since the last snapshot.
    added: Option<(SegmentClaim, SegmentClaim)>,
    has_faulty_segment: bool,
    /// One wrong root makes all later ones wrong, so only the first is reported.
    has_diverged: bool,
}

impl<'a> Pass<'a> {
    pub(super) async fn new(
        chain: &'a Chain,
        options: &'a Options,
        report: Report,
    ) -> Result<Self, AuditError> {
        let is_bulk = options.all_revocations && chain.can_read_in_bulk().await;
        let proofs = if options.all_revocations && !is_bulk { Proofs::All } else { options.proofs };
        Ok(Self {
            chain,
            report,
            log: Log::default(),
            anchors: Anchors::default(),
            prover: Prover::new(proofs)?,
            ready: Vec::new(),
            options,
            streams: Streams::new(options),
            revocations: is_bulk.then(Revocations::default),
            added: None,
            has_faulty_segment: false,
            has_diverged: false,
        })
    }

    pub(super) async fn run(mut self, mut reader: Reader<impl Read>) -> Result<Report, AuditError> {
        let ending = self.read(&mut reader).await;
        let Self {
            chain, mut report, mut anchors, prover, mut ready, options, streams, mut revocations, ..
        } = self;
        let last_sequence = ending.as_ref().ok().copied();
        let line = format!("line {}", reader.number);
        let snapshots = report.snapshots;
        match ending {
            Ok(_) => streams.conclude(&mut report),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Malformed(cause)) => {
                report.add(Kind::Malformed, line, format_args!("{cause}; nothing after it was read"));
            }
            Err(Stop::Truncated) => {
                let message =
                    format_args!("the bundle is cut short, with no `end` line; whole snapshots: {snapshots}");
                report.add(Kind::Truncated, line, message);
            }
        }
        anchors.look_up(chain, &mut report).await?;
        if let Some(revocations) = &mut revocations {
            revocations.look_up(chain, &mut report).await?;
        }
        ready.extend(prover.finish());
        if report.anchor_count > 0 {
            proofs::run(
                chain,
                &ready,
                |snapshot| anchors.anchored.contains(&snapshot),
                revocations.is_none(),
                &mut report,
            )
            .await?;
        }
        anchors.account(last_sequence, &reader.lost, options, chain, &mut report).await?;
        Ok(report)
    }

    /// Returns the trailer's sequence.
    async fn read(&mut self, reader: &mut Reader<impl Read>) -> Result<u64, Stop> {
        let mut open = None::<OpenSegment>;
        let mut leaves = Growing::default();
        loop {
            let line = reader.next(&mut leaves.tail)?;
            if leaves.len() > MAX_SEGMENT as usize {
                return Err(malformed(&format!("a segment has at most {MAX_SEGMENT} records")));
            }
            leaves.advance();
            if let Some(segment) = open.take_if(|_| !matches!(line, Line::Leaves | Line::Record(_))) {
                self.close(segment, take(&mut leaves)).await?;
            }
            match (line, &mut open) {
                (Line::Leaves | Line::Record(_), None) => return Err(malformed("it belongs to no segment")),
                (Line::Leaves, Some(_)) | (Line::Lost, _) => {}
                (Line::Record(record), Some(segment)) => {
                    let name = self.streams.name(segment.claim.stream);
                    let name = name.ok_or_else(|| malformed("its stream has no `stream` line"))?;
                    segment.record(&record, name, leaves.len(), &mut self.report);
                    self.streams.compare(segment.claim.stream, &record, &mut self.report);
                }
                (Line::Stream(stream, name), _) => {
                    if self.log.next_segment(stream) != Some(0) || self.streams.name(stream).is_some() {
                        return Err(malformed("a stream is named once, just before its first segment"));
                    }
                    self.streams.claim_name(stream, name, &mut self.report);
                }
                (Line::Segment(claim), _) => {
                    if self.log.next_segment(claim.stream).is_none_or(|next| claim.number > next) {
                        return Err(malformed(&format!(
                            "a segment that must come before {claim} is missing"
                        )));
                    }
                    open = Some(OpenSegment::new(claim));
                }
                (Line::Snapshot(claim), _) => self.snapshot(claim).await?,
                (Line::End { snapshots, records, last_sequence }, _) => {
                    if let Some((first, _)) = self.added {
                        return Err(malformed(&format!("no snapshot holds {first}")));
                    }
                    // The bundle must not escape the proofs by claiming no anchor.
                    self.prove(self.report.snapshots).await?;
                    let found = (self.report.snapshots, self.report.records);
                    if (snapshots, records) != found {
                        let message = format_args!(
                            "it states {snapshots} snapshots and {records} records, and the bundle has {} and {}",
                            found.0, found.1
                        );
                        self.report.add(Kind::FalseCount, "trailer", message);
                    }
                    return reader.finish().map(|()| last_sequence);
                }
            }
        }
    }

    async fn close(&mut self, segment: OpenSegment, leaves: Growing) -> Result<(), AuditError> {
        let OpenSegment { claim, proves_name, disclosed: (texts, digests), .. } = segment;
        let tree = segment.close(leaves, &mut self.report);
        self.added = Some((self.added.map_or(claim, |(first, _)| first), claim));
        if self.log.next_segment(claim.stream) != Some(claim.number) {
            let snapshot = self.report.snapshots + 1;
            let message = format_args!(
                "snapshot {snapshot} seals it a second time, and a sealed segment never changes"
            );
            self.report.add(Kind::SegmentRewritten, claim, message);
            return Ok(());
        }
        self.has_faulty_segment |= tree.is_none();
        if let Some(tree) = &tree {
            self.prover.offer(&claim, tree)?;
        }
        if let Some((tree, revocations)) = tree.as_ref().zip(self.revocations.as_mut()) {
            revocations.offer(&claim, tree, self.chain, &mut self.report).await?;
        }
        // The claim is either borne out or a fault already. Going on with it keeps later faults apart from this one.
        self.log.append(claim.stream, claim.seal);
        let report = &mut self.report;
        report.segments += 1;
        report.records += u64::from(claim.size);
        if claim.number == 0 {
            report.streams.push(Default::default());
        }
        let stream = &mut report.streams[claim.stream as usize];
        stream.segments += 1;
        stream.records += u64::from(claim.size);
        stream.texts += texts;
        stream.digests += digests;
        stream.withheld += u64::from(claim.size).saturating_sub(texts + digests);
        stream.is_named = self.streams.name(claim.stream).is_some();
        if proves_name && stream.name.is_none() {
            stream.name = self.streams.name(claim.stream).map(ToString::to_string);
        }
        Ok(())
    }

    async fn snapshot(&mut self, claim: SnapshotClaim) -> Result<(), Stop> {
        let Self { chain, report, log, anchors, .. } = self;
        let number = report.snapshots + 1;
        if claim.number != number {
            return Err(malformed(&format!("snapshot {number} must come next")));
        }
        let (first, last) = self.added.take().ok_or_else(|| malformed("the snapshot adds no segment"))?;
        report.snapshots = number;
        let root = log.root;
        let records = report.records;
        let place = format!("snapshot {number}");
        if claim.root != root && !self.has_diverged {
            let added = match (first.stream, first.number) == (last.stream, last.number) {
                true => first.to_string(),
                false => format!("{first} to {last}"),
            };
            let message = format_args!(
                "its root is not that of the log so far plus {added}: one of these was changed, or the snapshot \
                 rewrites an earlier segment, or a tree above them has a pad that is not a repeat"
            );
            report.add(Kind::RootMismatch, &place, message);
        }
        self.has_diverged = claim.root != root;
        if claim.records != records && !self.has_diverged {
            report.add(
                Kind::FalseCount,
                &place,
                format_args!("it states {} records, and has {records}", claim.records),
            );
        }
        let snapshot = Recomputed { claim, root, records, is_sound: !self.has_faulty_segment };
        anchors.push(snapshot, chain, report).await.map_err(AuditError::Node)?;

        // As for a receipt, a proof leads to the earliest anchor that is not disowned.
        // A false label would hide revocations, so where all proofs are run, the chain is asked at once.
        let stands = if matches!(self.prover, Prover::All { .. }) {
            anchors.look_up(chain, report).await.map_err(AuditError::Node)?;
            anchors.last_standing == Some(number)
        } else {
            claim.anchor.is_some_and(|anchor| !anchor.disowned)
        };
        if stands {
            self.prove(number).await?;
        }
        Ok(())
    }

    /// Extends the waiting proofs to this snapshot, which is the log as it stands.
    async fn prove(&mut self, snapshot: u64) -> Result<(), AuditError> {
        let Self { chain, report, log, anchors, prover, ready, revocations, .. } = self;
        let when_full = async |ready: &mut Vec<Pick>| {
            let picks = take(ready);
            if report.anchor_count == 0 {
                return Ok(());
            }
            anchors.look_up(chain, report).await?;
            proofs::run(
                chain,
                &picks,
                |snapshot| anchors.anchored.contains(&snapshot),
                revocations.is_none(),
                report,
            )
            .await
        };
        prover.reach(log, snapshot, ready, when_full).await?;
        log.prune();
        Ok(())
    }
}

fn malformed(cause: &str) -> Stop {
    Stop::Malformed(cause.into())
}
