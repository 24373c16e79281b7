//! A verdict with the block that it holds for.

use super::BlockRead;
use crate::{Block, Outcome, Verdict};

/// A verdict, and the block at which it was reached. The record may have been revoked since.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DatedVerdict {
    /// What was found.
    pub verdict: Verdict,
    /// The node's head; `None` if the verdict needed none, or the node gave none.
    /// [`old_head_warning`](crate::old_head_warning) says whether it is old.
    pub block: Option<BlockRead>,
}

impl From<Verdict> for DatedVerdict {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, block: None }
    }
}

impl DatedVerdict {
    pub(crate) fn at(head: Block, verdict: Verdict) -> Self {
        Self { verdict, block: Some(BlockRead::of(head)) }
    }

    /// Whether another node may say more.
    pub(super) fn is_open(&self) -> bool {
        self.is_undecided() || matches!(self.verdict, Verdict::WrongChain { .. } | Verdict::NotAnchored)
    }

    fn is_undecided(&self) -> bool {
        self.verdict.outcome() == Outcome::Undecided
    }

    /// Whether another node's answer to the same question says more than this one.
    pub(super) fn yields_to(&self, other: &Self) -> bool {
        let height = |it: &Self| it.block.map(|block| block.number);
        match (&self.verdict, &other.verdict) {
            (_, Verdict::WrongChain { .. }) => false,
            // A node that is down may be the one of the receipt's chain.
            (Verdict::WrongChain { .. }, _) => true,
            (_, Verdict::Unreachable(_)) => false,
            (Verdict::Unreachable(_), _) => true,
            // A node that has yet to see an anchor does not refute one that has seen it.
            (known, new) if known.anchor().is_some() && new.anchor().is_none() => false,
            (known, new) if known.anchor().is_none() && new.anchor().is_some() => true,
            _ if self.is_undecided() != other.is_undecided() => self.is_undecided(),
            _ => height(other) > height(self),
        }
    }
}
