//! Checks a dossier against the chain, some segments at a time.

use std::collections::VecDeque;
use std::io::Read;

use rootseal_receipt::dossier::{
    CheckedSegment, Completeness, Covering, DossierError, Entry, Reader, Wanted, Witness, Witnesses,
};
use rootseal_receipt::{AnchorRef, Digest, fields::Only};

use super::dossier_report::{CoveringAnchor, DossierReport, Records};
use super::panel::Panel;
use super::question::Question;
use super::undated;
use crate::bulk::MAX_KEYS;
use crate::{Outcome, Verdict, Verifier};

/// Entries that are asked about together.
const QUESTIONS: usize = 4 * MAX_KEYS;
/// The hashes that waiting segments may hold: 16 MiB.
const MAX_WEIGHT: usize = 1 << 19;

const COMPARED_STREAMS: usize = 10_000;
const COMPARED_RECORDS: usize = 4;

/// What the user brings to a dossier.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DossierOptions {
    /// A covering anchor of this time or later is not outdated by later anchors. In Unix seconds.
    pub as_of: Option<u64>,
    /// Receipts from elsewhere. Those that are valid in the dossier's log can contradict its completeness.
    pub receipts: Vec<Witness>,
    /// The digests of the user's files. A record that has one of them counts as shown.
    pub files: Vec<Digest>,
    /// Digests that the user has without their records. They are looked for too, but show nothing.
    pub digests: Vec<Digest>,
    /// The SHA-256 of the user's files, to be looked for in records that state one.
    pub sha256: Vec<[u8; 32]>,
    /// The fields that the user needs. A partial record that shows each of them is no gap.
    pub need: Option<Only>,
}

impl DossierOptions {
    /// Lets another dossier contradict the one that is checked, as its receipts would.
    ///
    /// It takes the last few records of each of the first 10,000 streams, as far as the file can be read.
    pub fn compare_with(&mut self, dossier: impl Read) {
        let receipts = Reader::open(dossier).into_iter().flat_map(Reader::receipts).map_while(Result::ok);
        let (mut last, mut streams) = (VecDeque::<Witness>::new(), 0);
        for witness in receipts.filter_map(|receipt| Witness::of(&receipt)) {
            if last.back().is_some_and(|before| before.stream() != witness.stream()) {
                self.receipts.extend(last.drain(..));
                streams += 1;
            }
            if streams == COMPARED_STREAMS {
                break;
            }
            // More than one, as a revoked record is no witness.
            if last.len() == COMPARED_RECORDS {
                last.pop_front();
            }
            last.push_back(witness);
        }
        self.receipts.extend(last);
    }
}

impl Verifier {
    /// Checks each record of a dossier as its receipt would be checked, and whether each stream is complete.
    ///
    /// The input is a dossier or its page. It is read and hashed on the calling thread, in bounded memory.
    ///
    /// # Errors
    ///
    /// Only if the dossier is unreadable. A node's failure is in the report, as [`Verdict::Unreachable`].
    pub async fn verify_dossier(
        &self,
        input: impl Read,
        options: &DossierOptions,
    ) -> Result<DossierReport, DossierError> {
        let mut reader = Reader::open(input)?;
        let DossierOptions { files, digests, sha256, need, .. } = options;
        reader.look_for(Wanted { files, digests, sha256, need: need.as_ref() });
        let claim = reader.header().anchor_ref(&reader.header().covering);
        let mut panel = self.panel();
        let asked =
            options.receipts.iter().map(Witness::inclusion).map(|it| it.check().map(|()| it)).collect();
        let receipts = undated(self.verify_in(&mut panel, asked).await);
        let mut pass = Pass {
            panel,
            refusal: self.admit_log(&claim).err(),
            records: Records::new(options),
            completeness: Completeness::new(witnesses(&claim, &options.receipts, &receipts)),
        };

        let (mut waiting, mut entries, mut weight) = (Vec::new(), 0, 0);
        while let Some(segment) = reader.next_segment()? {
            (entries, weight) = (entries + segment.entries().len(), weight + segment.weight());
            waiting.push(segment);
            if entries >= QUESTIONS || weight >= MAX_WEIGHT {
                pass.judge(&std::mem::take(&mut waiting)).await;
                (entries, weight) = (0, 0);
            }
        }
        pass.judge(&waiting).await;
        pass.records.partial = reader.partials().clone();

        // Asked last, so that a node that failed on the way leaves completeness unproved.
        let covering = pass.covering(&claim).await;
        let streams = pass.completeness.finish(&covering.standing(options.as_of));
        let log = self.describe(claim.chain_id, claim.publisher);
        Ok(DossierReport::new(log, &claim, pass.panel.blocks(), covering, pass.records, streams, receipts))
    }
}

fn witnesses(log: &AnchorRef, receipts: &[Witness], verdicts: &[Verdict]) -> Witnesses {
    let name = |it: &AnchorRef| (it.chain_id, it.registry, it.publisher);
    let mut witnesses = Witnesses::default();
    for (receipt, verdict) in receipts.iter().zip(verdicts) {
        if verdict.is_valid() && name(receipt.inclusion().anchor) == name(log) {
            witnesses.add(receipt);
        }
    }
    witnesses
}

struct Pass {
    panel: Panel,
    /// Set if the user does not accept the dossier's registry or publisher.
    refusal: Option<Verdict>,
    records: Records,
    completeness: Completeness,
}

impl Pass {
    async fn answer(&mut self, questions: &[Question<'_>]) -> Vec<Verdict> {
        match &self.refusal {
            Some(refusal) => vec![refusal.clone(); questions.len()],
            None => undated(self.panel.answer(questions).await),
        }
    }

    async fn judge(&mut self, segments: &[CheckedSegment]) {
        let mut entries = Vec::new();
        for segment in segments {
            for entry in segment.entries() {
                entries.push((segment, entry));
                if entries.len() == QUESTIONS {
                    self.judge_entries(&std::mem::take(&mut entries)).await;
                }
            }
        }
        self.judge_entries(&entries).await;

        let doubtful = segments.iter().filter(|segment| Completeness::needs_earliest(segment));
        let questions: Vec<_> = doubtful.map(|segment| Question::Root(&segment.anchor)).collect();
        let mut verdicts = self.answer(&questions).await.into_iter();
        for segment in segments {
            let is_valid =
                Completeness::needs_earliest(segment) && verdicts.next().is_some_and(|it| it.is_valid());
            self.completeness.add(segment, is_valid);
        }
    }

    async fn judge_entries(&mut self, entries: &[(&CheckedSegment, &Entry)]) {
        let sound = entries.iter().filter(|(segment, entry)| segment.flaw_of(entry).is_none());
        let questions: Vec<_> = sound.map(|(segment, entry)| Question::Entry(segment, entry)).collect();
        let mut answers = self.answer(&questions).await.into_iter();
        for (segment, entry) in entries {
            let verdict = segment.flaw_of(entry).cloned().map(Verdict::from).or_else(|| answers.next());
            self.records.add(segment, entry, verdict.expect("one answer for each question"));
        }
    }

    async fn covering(&mut self, claim: &AnchorRef) -> CoveringAnchor {
        let mut verdict = self.answer(&[Question::Root(claim)]).await.remove(0);
        let mut later = None;
        if let Verdict::Valid(anchor) = verdict {
            match self.panel.later_anchors(claim, anchor.sequence).await {
                Ok(found) => later = Some(found),
                Err(error) => verdict = Verdict::Unreachable(error),
            }
        }
        let (anchor_count, has_later_anchors) = later.unzip();
        CoveringAnchor { root: claim.root.0.into(), verdict, anchor_count, has_later_anchors }
    }
}

impl CoveringAnchor {
    fn standing(&self, as_of: Option<u64>) -> Covering {
        let Verdict::Valid(anchor) = &self.verdict else {
            let cause = format!("the covering anchor's status is {}", self.verdict.code());
            let is_undecided = self.verdict.outcome() == Outcome::Undecided;
            return if is_undecided { Covering::Undecided(cause) } else { Covering::Invalid(cause) };
        };
        let is_late_enough = as_of.is_some_and(|time| anchor.timestamp >= time);
        if is_late_enough || self.has_later_anchors == Some(false) {
            Covering::Current
        } else {
            Covering::Outdated
        }
    }
}
