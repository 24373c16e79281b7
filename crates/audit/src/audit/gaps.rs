//! The anchors for which a bundle has no snapshot.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rootseal_registry::NodeError;
use rootseal_registry::abi::isDisownedCall;

use super::Options;
use super::chain::{BATCH, BULK, Chain};
use crate::bundle::Lost;
use crate::{Kind, Report, Standing};

/// The most that are looked up. Their number comes from the node and the bundle, so it needs a bound.
const MAX_GAPS: usize = 2_000_000;

/// What decides how a gap is judged.
pub(super) struct Gaps<'a> {
    /// What the auditor accepts unexplained.
    pub(super) options: &'a Options,
    /// The anchors that the bundle calls lost.
    pub(super) lost: &'a Lost,
    /// Sequences that the bundle claims for a root that is not in the registry.
    pub(super) contradicted: &'a BTreeSet<u64>,
    /// The last sequence that the registry has for one of the bundle's roots.
    pub(super) last_own: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    Contradicted,
    Accepted,
    Unexplained,
    Lost,
    AcceptedLoss,
    /// It is neither disowned nor called lost. A store publishes nothing until it is, so a later anchor proves that the node is not behind.
    Hidden,
    NotDisownedYet,
}

impl Gaps<'_> {
    /// Reports on each of these sequences, and returns how it stands.
    pub(super) async fn judge(
        &self,
        mut sequences: impl Iterator<Item = u64>,
        chain: &Chain,
        report: &mut Report,
    ) -> Result<Vec<(u64, Standing)>, NodeError> {
        let asked: Vec<u64> = sequences.by_ref().take(MAX_GAPS).collect();
        if let Some(sequence) = sequences.next() {
            let message =
                format_args!("over {MAX_GAPS} anchors have no snapshot; from here on none was looked up");
            report.add(Kind::NotLookedUp, format_args!("anchor {sequence}"), message);
        }
        let disowned = disowned(&asked, chain, report).await?;
        let gaps: Vec<_> = asked
            .into_iter()
            .zip(disowned)
            .map(|(at, is_disowned)| (at, self.kind_of(at, is_disowned)))
            .collect();
        for run in gaps.chunk_by(|left, right| left.0 + 1 == right.0 && left.1 == right.1) {
            let (first, gap) = run[0];
            let place = match run.len() as u64 - 1 {
                0 => format!("anchor {first}"),
                more => format!("anchors {first} to {}", first + more),
            };
            let (kind, message) = match gap {
                Gap::Contradicted => continue,
                Gap::Accepted => {
                    (Kind::Disowned, "the publisher has disowned it; its root is not in the bundle")
                }
                Gap::Unexplained => (
                    Kind::UnexplainedDisowning,
                    "the publisher has disowned it, and the bundle does not show what it held: a thief's anchor and a log with an unwelcome record look the same. Ask why",
                ),
                Gap::Lost => (
                    Kind::LostAnchor,
                    "it stands on the chain, and the publisher states that a restore lost what it held. Nothing proves that: a second log with an unwelcome record looks the same, and its receipts are valid. Ask why",
                ),
                Gap::AcceptedLoss => (
                    Kind::AcceptedLoss,
                    "it stands on the chain, and you accept that what it held is lost; receipts against it are valid, and were not audited",
                ),
                Gap::Hidden => (Kind::HiddenAnchor, "it is no snapshot of this bundle, and is not disowned"),
                Gap::NotDisownedYet => (
                    Kind::UnexplainedAnchor,
                    "it is no snapshot of this bundle, and this block does not show it as disowned: either the node is behind, or the publisher hides it",
                ),
            };
            report.add(kind, place, message);
            report.accepted_disownings += if gap == Gap::Accepted { run.len() as u64 } else { 0 };
            report.accepted_losses += if gap == Gap::AcceptedLoss { run.len() as u64 } else { 0 };
        }
        let standing = |gap| match gap {
            Gap::Contradicted => Standing::Faulty,
            Gap::Accepted | Gap::Unexplained => Standing::Disowned,
            Gap::Lost | Gap::AcceptedLoss => Standing::Lost,
            Gap::Hidden | Gap::NotDisownedYet => Standing::Hidden,
        };
        Ok(gaps.into_iter().map(|(sequence, gap)| (sequence, standing(gap))).collect())
    }

    fn kind_of(&self, sequence: u64, is_disowned: bool) -> Gap {
        let is_in = |runs: &[RangeInclusive<u64>]| runs.iter().any(|run| run.contains(&sequence));
        let is_lost = self.lost.contains(sequence);
        match is_disowned {
            _ if self.contradicted.contains(&sequence) => Gap::Contradicted,
            true if is_in(&self.options.accepted_disownings) => Gap::Accepted,
            true => Gap::Unexplained,
            false if is_lost && is_in(&self.options.accepted_losses) => Gap::AcceptedLoss,
            false if is_lost => Gap::Lost,
            false if sequence < self.last_own => Gap::Hidden,
            false => Gap::NotDisownedYet,
        }
    }
}

async fn disowned(sequences: &[u64], chain: &Chain, report: &Report) -> Result<Vec<bool>, NodeError> {
    if sequences.len() <= BATCH || !chain.can_read_in_bulk().await {
        let calls: Vec<_> = sequences
            .iter()
            .map(|&sequence| isDisownedCall { publisher: report.publisher, sequence })
            .collect();
        return chain.views(&calls).await;
    }
    let mut answers = Vec::with_capacity(sequences.len());
    for sequences in sequences.chunks(BULK) {
        answers.extend(chain.in_bulk(async |reader| reader.disowned(sequences).await).await?);
    }
    Ok(answers)
}
