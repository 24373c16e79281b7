//! What only the chain can judge.

use rootseal_receipt::dossier::{CheckedSegment, Entry};
use rootseal_receipt::{AnchorRef, Inclusion};
use rootseal_tree::{Leaf, Proof};

/// A question whose offline checks have passed: any proof in it leads to the root of its claim.
#[derive(Clone, Copy)]
pub(super) enum Question<'a> {
    Receipt(Inclusion<'a>),
    Entry(&'a CheckedSegment, &'a Entry),
    Root(&'a AnchorRef),
}

impl<'a> Question<'a> {
    pub(super) fn claim(&self) -> &'a AnchorRef {
        match self {
            Self::Receipt(inclusion) => inclusion.anchor,
            Self::Entry(segment, _) => &segment.anchor,
            Self::Root(claim) => claim,
        }
    }

    pub(super) fn leaf(&self) -> Option<Leaf> {
        match self {
            Self::Receipt(inclusion) => Some(inclusion.leaf),
            Self::Entry(_, entry) => Some(entry.leaf),
            Self::Root(_) => None,
        }
    }

    /// Only a plain call needs it.
    pub(super) fn proof(&self) -> Option<Proof> {
        match self {
            Self::Receipt(inclusion) => Some(inclusion.proof.clone()),
            Self::Entry(segment, entry) => Some(segment.proof_of(entry)),
            Self::Root(_) => None,
        }
    }
}
