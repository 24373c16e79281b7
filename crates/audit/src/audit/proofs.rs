//! Choosing records, and running their proofs through the registry's `check`.
//!
//! A segment's leaves are gone before its anchor's root is known. A sample keeps the lower part of each proof
//! until then; for all proofs the leaves wait in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use rootseal_registry::abi::{Status, checkCall};
use rootseal_tree::{Hash, IndexedTree, Proof, keccak};

use super::Proofs;
use super::chain::{BATCH, Chain};
use super::hashing::SegmentTree;
use super::trees::Log;
use crate::bundle::SegmentClaim;
use crate::{AuditError, Kind, Report};

/// A record's proof, within its segment until it has a snapshot.
pub(super) struct Pick {
    stream: u32,
    segment: u32,
    leaf: Hash,
    proof: Proof,
    snapshot: Option<u64>,
}

impl Pick {
    fn new(segment: &SegmentClaim, (leaf, proof): (Hash, Proof)) -> Self {
        Self { stream: segment.stream, segment: segment.number, leaf, proof, snapshot: None }
    }

    fn complete(&mut self, log: &Log, snapshot: u64) {
        if self.snapshot.is_none() {
            log.extend(self.stream, self.segment, &mut self.proof);
            self.snapshot = Some(snapshot);
        }
    }
}

pub(super) enum Prover {
    Sample(Reservoir<Pick>),
    All { spool: File, segments: Vec<SegmentClaim> },
}

impl Prover {
    pub(super) fn new(proofs: Proofs) -> Result<Self, AuditError> {
        Ok(match proofs {
            Proofs::Sample(size) => {
                let seed = rootseal_store::random_bytes().map_err(AuditError::Random)?;
                Self::Sample(Reservoir::new(size as usize, seed))
            }
            Proofs::All => {
                Self::All { spool: tempfile::tempfile().map_err(AuditError::Spool)?, segments: Vec::new() }
            }
        })
    }

    /// Takes a segment whose seal is true.
    pub(super) fn offer(&mut self, segment: &SegmentClaim, tree: &SegmentTree) -> Result<(), AuditError> {
        match self {
            Self::Sample(sample) => {
                sample.offer(tree.size, |position| Pick::new(segment, tree.prove(position)))
            }
            Self::All { spool, segments } => {
                tree.blocks
                    .iter()
                    .try_for_each(|block| spool.write_all(block.as_flattened()))
                    .map_err(AuditError::Spool)?;
                segments.push(*segment);
            }
        }
        Ok(())
    }

    /// Extends the waiting proofs to the log's present root.
    pub(super) async fn reach(
        &mut self,
        log: &Log,
        snapshot: u64,
        ready: &mut Vec<Pick>,
        mut when_full: impl AsyncFnMut(&mut Vec<Pick>) -> Result<(), AuditError>,
    ) -> Result<(), AuditError> {
        match self {
            Self::Sample(sample) => sample.items.iter_mut().for_each(|pick| pick.complete(log, snapshot)),
            Self::All { spool, segments } => {
                spool.rewind().map_err(AuditError::Spool)?;
                for segment in segments.drain(..) {
                    let tree = unspool(spool, segment.size).map_err(AuditError::Spool)?;
                    for (index, &leaf) in (1..).step_by(2).zip(tree.layer(0).unwrap_or_default()) {
                        let mut pick =
                            Pick::new(&segment, (leaf, tree.proof(index).expect("the leaf is in the tree")));
                        pick.complete(log, snapshot);
                        ready.push(pick);
                        if ready.len() == BATCH {
                            when_full(ready).await?;
                        }
                    }
                }
                spool.rewind().map_err(AuditError::Spool)?;
            }
        }
        Ok(())
    }

    /// The sample, in index order.
    pub(super) fn finish(self) -> Vec<Pick> {
        let Self::Sample(Reservoir { mut items, .. }) = self else { return Vec::new() };
        items.retain(|pick| pick.snapshot.is_some());
        items.sort_by(|left, right| left.proof.index.cmp(&right.proof.index));
        items
    }
}

fn unspool(spool: &mut File, size: u32) -> io::Result<IndexedTree> {
    let mut leaves = vec![[0; 32]; size as usize];
    spool.read_exact(leaves.as_flattened_mut())?;
    IndexedTree::from_leaves(leaves).map_err(io::Error::other)
}

/// Runs proofs. `is_anchored` says whether a snapshot's root is known to be in the registry.
/// `finds_revocations` is false where every leaf is looked up apart from its proof.
pub(super) async fn run(
    chain: &Chain,
    picks: &[Pick],
    is_anchored: impl Fn(u64) -> bool,
    finds_revocations: bool,
    report: &mut Report,
) -> Result<(), AuditError> {
    let publisher = report.publisher;
    let call = |pick: &Pick| checkCall { publisher, leaf: pick.leaf.into(), proof: (&pick.proof).into() };
    for picks in picks.chunks(BATCH) {
        let calls: Vec<_> = picks.iter().map(call).collect();
        for (pick, answer) in picks.iter().zip(chain.views(&calls).await?) {
            let place =
                || format!("record {}.{}.{}", pick.proof.index[0], pick.proof.index[1], pick.proof.index[2]);
            report.proofs.run += 1;
            let status =
                if report.has_anchor(answer.anchor.sequence) { answer.status } else { Status::Unknown };
            // A disowned anchor hides whether the record is revoked.
            report.revocations.looked_up +=
                u64::from(finds_revocations && matches!(status, Status::Valid | Status::Revoked));
            match status {
                Status::Valid => report.proofs.valid += 1,
                Status::Disowned => report.proofs.disowned += 1,
                Status::Revoked => {
                    report.proofs.revoked += 1;
                    if finds_revocations {
                        report.add_revoked(place());
                    }
                }
                _ => {
                    report.proofs.unknown += 1;
                    // Otherwise the snapshot has a finding of its own, which may be a mere doubt.
                    if pick.snapshot.is_some_and(&is_anchored) {
                        report.add(Kind::ProofRefused, place(), "the registry refuses its proof");
                    }
                }
            }
        }
    }
    Ok(())
}

/// A uniform sample of a stream of unknown length, which skips ahead (Li's Algorithm L).
pub(super) struct Reservoir<T> {
    items: Vec<T>,
    capacity: usize,
    state: Hash,
    threshold: f64,
    /// Items to pass over before the next that is taken.
    skip: u64,
}

impl<T> Reservoir<T> {
    fn new(capacity: usize, seed: Hash) -> Self {
        let skip = if capacity == 0 { u64::MAX } else { 0 };
        Self { items: Vec::new(), capacity, state: seed, threshold: 1.0, skip }
    }

    /// Strictly between 0 and 1.
    fn random(&mut self) -> f64 {
        self.state = keccak(&self.state);
        let bits = u64::from_le_bytes(self.state.as_chunks().0[0]) >> 12;
        (bits as f64 + 0.5) / (1u64 << 52) as f64
    }

    fn offer(&mut self, count: u32, make: impl Fn(u32) -> T) {
        let mut position = self.skip;
        while position < u64::from(count) {
            let item = make(position as u32);
            if self.items.len() < self.capacity {
                self.items.push(item);
            } else {
                let slot = (self.random() * self.capacity as f64) as usize;
                self.items[slot.min(self.capacity - 1)] = item;
            }
            position += 1;
            if self.items.len() == self.capacity {
                self.threshold *= self.random().powf(1.0 / self.capacity as f64);
                position = position.saturating_add((self.random().ln() / (-self.threshold).ln_1p()) as u64);
            }
        }
        self.skip = position - u64::from(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_record_is_as_likely_to_be_drawn_whatever_its_segment() {
        let mut drawn = [0u32; 40];
        for seed in 0..4000u32 {
            let mut sample = Reservoir::new(4, keccak(&seed.to_be_bytes()));
            for (start, count) in [(0, 1), (1, 30), (31, 2), (33, 7)] {
                sample.offer(count, |position| start + position as usize);
            }
            sample.items.iter().for_each(|&record| drawn[record] += 1);
        }
        assert!(drawn.iter().all(|times| (320..480).contains(times)), "{drawn:?}");
    }
}
