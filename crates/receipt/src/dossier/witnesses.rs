//! What receipts from elsewhere show of a log's streams.

use std::collections::{BTreeSet, HashMap};

use rootseal_tree::{Leaf, Proof};

use super::CheckedSegment;
use crate::{AnchorRef, Inclusion, RecordReceipt, StreamName};

/// A receipt without its record: all that it shows of its stream.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Witness {
    /// The leaf was derived from it, and so binds it.
    stream: StreamName,
    leaf: Leaf,
    proof: Proof,
    anchor: AnchorRef,
}

impl Witness {
    /// `None` for the single strategy, which has no tree.
    pub fn of(receipt: &RecordReceipt) -> Option<Self> {
        let Inclusion { leaf, proof, anchor } = receipt.inclusion()?;
        Some(Self { stream: receipt.stream().clone(), leaf, proof: proof.clone(), anchor: anchor.clone() })
    }

    /// The stream that it is of.
    pub fn stream(&self) -> &StreamName {
        &self.stream
    }

    /// What to ask the registry.
    pub fn inclusion(&self) -> Inclusion<'_> {
        Inclusion { leaf: self.leaf, proof: &self.proof, anchor: &self.anchor }
    }
}

/// The names, sizes and leaves that valid receipts show, which a dossier must not contradict.
#[derive(Debug, Default)]
pub struct Witnesses {
    numbers: HashMap<StreamName, BTreeSet<u32>>,
    names: HashMap<u32, BTreeSet<StreamName>>,
    segment_counts: HashMap<u32, u32>,
    segment_sizes: HashMap<[u32; 2], u32>,
    /// By segment, each with its position.
    leaves: HashMap<[u32; 2], Vec<(u32, Leaf)>>,
}

impl Witnesses {
    /// Takes a witness that the caller has found valid, and of the dossier's chain, registry and publisher.
    pub fn add(&mut self, Witness { stream, leaf, proof, .. }: &Witness) {
        let (&[number, segment, record], &[_, count, size]) = (&proof.index[..], &proof.sizes[..]) else {
            return;
        };
        self.numbers.entry(stream.clone()).or_default().insert(number);
        self.names.entry(number).or_default().insert(stream.clone());
        let raise = |most: &mut u32, shown: u32| *most = shown.max(*most);
        raise(self.segment_counts.entry(number).or_default(), count);
        raise(self.segment_sizes.entry([number, segment]).or_default(), size);
        self.leaves.entry([number, segment]).or_default().push((record >> 1, *leaf));
    }

    pub(super) fn deny_name(&self, name: &StreamName, number: u32) -> Option<String> {
        if let Some(other) = self.numbers.get(name).into_iter().flatten().find(|other| **other != number) {
            return Some(format!("a receipt given with it shows this name at number {other}"));
        }
        let other = self.names.get(&number)?.iter().find(|other| *other != name)?;
        Some(format!("a receipt given with it shows the name \"{other}\" at number {number}"))
    }

    pub(super) fn deny_count(&self, number: u32, count: u32) -> Option<String> {
        let shown = self.segment_counts.get(&number).filter(|shown| **shown > count)?;
        Some(format!(
            "a receipt given with it shows {shown} segments, and the dossier {count}; the stream may have grown since, so ask for a newer dossier"
        ))
    }

    pub(super) fn deny_leaf(&self, checked: &CheckedSegment) -> Option<String> {
        let entries = checked.entries();
        let shown = self.leaves.get(&checked.segment.index).filter(|_| checked.covering_flaw.is_none())?;
        let other = shown.iter().find_map(|(position, leaf)| {
            let entry = &entries[entries.binary_search_by_key(position, |entry| entry.position).ok()?];
            (entry.leaf != *leaf && checked.flaw_of(entry).is_none()).then_some(entry)
        })?;
        Some(format!("a receipt given with it shows another record at {}", checked.index_of(other)))
    }

    pub(super) fn deny_size(&self, index: [u32; 2], size: u32) -> Option<String> {
        let shown = self.segment_sizes.get(&index).filter(|shown| **shown > size)?;
        let [stream, segment] = index;
        Some(format!(
            "a receipt given with it shows {shown} records in segment {stream}.{segment}, and the dossier {size}"
        ))
    }
}
