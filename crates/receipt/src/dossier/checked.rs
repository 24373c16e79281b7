//! A segment that has been read, and checked as far as that goes without a chain.

use std::sync::OnceLock;

use rootseal_tree::{Index, Leaf, Proof, Root};

use super::siblings::{Siblings, Subtree};
use super::{Header, Segment, UpperPath};
use crate::{AnchorRef, Flaw};

/// How much of a record a dossier gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// All of its text.
    Text,
    /// Some of its fields.
    Partial,
    /// Its digest and salt.
    Digest,
    /// Only its leaf.
    Leaf,
}

/// A record or a leaf. Its text has been hashed, and is not kept.
#[derive(Debug)]
pub struct Entry {
    /// Its line.
    pub line: u64,
    /// Its leaf.
    pub leaf: Leaf,
    /// What the line gave.
    pub form: Form,
    /// The place of the Keccak-256 of its bytes among the [`Wanted`](super::Wanted) files and digests.
    pub matches: Option<u32>,
    /// Whether it states a file's SHA-256. That is looked at only if one is wanted.
    pub states_sha256: bool,
    /// The place of that SHA-256 among the wanted ones.
    pub sha256_matches: Option<u32>,
    pub(super) is_shown: bool,
    pub(super) position: u32,
    pub(super) edit: Option<Box<Flaw>>,
}

impl Entry {
    /// Whether the user can see what the record is: by its text, by a file of their own, or by the fields they need.
    pub fn is_shown(&self) -> bool {
        self.is_shown
    }
}

/// A segment with its entries, of which it has at least one.
#[derive(Debug)]
pub struct CheckedSegment {
    /// The number of its first line.
    pub line: u64,
    /// What that line says.
    pub segment: Segment,
    /// What its records' receipts say of their anchor.
    pub anchor: AnchorRef,
    /// Why the `earliest` path fails, and with it every entry.
    pub earliest_flaw: Option<Flaw>,
    /// Why the `covering` path fails, which makes the dossier inconsistent.
    pub covering_flaw: Option<Flaw>,
    entries: Vec<Entry>,
    nodes: Vec<Subtree>,
    /// Twice the memory of the leaves, and seldom needed.
    all_siblings: OnceLock<Siblings>,
}

impl CheckedSegment {
    /// `entries` and `nodes` must cover the segment.
    pub(super) fn new(
        header: &Header,
        line: u64,
        segment: Segment,
        entries: Vec<Entry>,
        nodes: Vec<Subtree>,
    ) -> Self {
        let mut checked = Self {
            line,
            anchor: header.anchor_ref(&segment.earliest.anchor),
            segment,
            earliest_flaw: None,
            covering_flaw: None,
            entries,
            nodes,
            all_siblings: OnceLock::new(),
        };
        // All entries lead to one seal, so the proof of the first stands for all.
        let first = &checked.entries[0];
        let siblings = checked.siblings(Some(first.position));
        let flaw = |path: &UpperPath, root: Root| {
            crate::receipt::check_proof(&checked.proof_through(path, first, &siblings), &first.leaf, root)
                .err()
        };
        (checked.earliest_flaw, checked.covering_flaw) = (
            flaw(&checked.segment.earliest.path, checked.anchor.root),
            flaw(&checked.segment.covering, header.covering.root),
        );
        checked
    }

    /// Its records and leaves, in order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// About how many hashes it holds, for a caller that gathers segments within a budget.
    pub fn weight(&self) -> usize {
        let Segment { earliest, covering, .. } = &self.segment;
        2 * self.entries.len() + self.nodes.len() + earliest.path.siblings.len() + covering.siblings.len()
    }

    /// The index of one of its entries.
    pub fn index_of(&self, entry: &Entry) -> Index {
        let [stream, segment] = self.segment.index;
        Index::new(&[stream, segment, 2 * entry.position + 1]).expect("the reader refuses an even index")
    }

    /// What [`RecordReceipt::check`](crate::RecordReceipt::check) would find in an entry's receipt.
    pub fn flaw_of<'a>(&'a self, entry: &'a Entry) -> Option<&'a Flaw> {
        entry.edit.as_deref().or(self.earliest_flaw.as_ref())
    }

    /// The proof of an entry through the `earliest` path.
    ///
    /// # Panics
    ///
    /// It may, if the entry is another segment's.
    pub fn proof_of(&self, entry: &Entry) -> Proof {
        let siblings = self.all_siblings.get_or_init(|| self.siblings(None));
        self.proof_through(&self.segment.earliest.path, entry, siblings)
    }

    fn proof_through(&self, path: &UpperPath, entry: &Entry, siblings: &Siblings) -> Proof {
        Proof {
            index: self.index_of(entry).entries().to_vec(),
            sizes: vec![path.sizes[0], path.sizes[1], self.segment.size],
            siblings: siblings.above(entry.position).chain(path.siblings.iter().copied()).collect(),
        }
    }

    fn siblings(&self, only: Option<u32>) -> Siblings {
        let leaves =
            self.entries.iter().map(|it| Subtree { position: it.position, height: 0, hash: it.leaf.0 });
        let (mut leaves, mut nodes) = (leaves.peekable(), self.nodes.iter().copied().peekable());
        let in_order = std::iter::from_fn(|| {
            let next_leaf = leaves.peek().map_or(u32::MAX, |leaf| leaf.position);
            nodes.next_if(|node| node.position < next_leaf).or_else(|| leaves.next())
        });
        Siblings::of(in_order, self.segment.size, only)
    }
}
