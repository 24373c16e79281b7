//! The user's nodes, asked in turn for as long as one cannot tell or lacks the anchor.

use rootseal_receipt::{AnchorRef, SingleReceipt};

use super::inquiry::Inquiry;
use super::question::Question;
use crate::{Block, Confirmations, DatedVerdict, Node, NodeError, Trust};

pub(super) struct Panel {
    /// The first fails over among all URLs. The others have one each, and join when they are first needed.
    members: Vec<Member>,
    /// The member that is asked first: the last whose answer was taken.
    leader: usize,
}

struct Member {
    inquiry: Inquiry,
    /// Whether one of its answers stands.
    is_heard: bool,
}

impl Member {
    fn new(node: Node, needed: Confirmations) -> Self {
        Self { inquiry: Inquiry::new(node, needed), is_heard: false }
    }
}

impl Panel {
    pub(super) fn new(node: &Node, needed: Confirmations) -> Self {
        Self { members: vec![Member::new(node.clone(), needed)], leader: 0 }
    }

    /// The oldest and the newest block that an answer rests on.
    pub(super) fn blocks(&self) -> Option<(Block, Block)> {
        let read = || self.members.iter().filter(|it| it.is_heard).filter_map(|it| it.inquiry.blocks());
        let oldest = read().map(|(first, _)| first).min_by_key(|block| block.number);
        oldest.zip(read().map(|(_, last)| last).max_by_key(|block| block.number))
    }

    /// A verdict for each question, in order.
    pub(super) async fn answer(&mut self, questions: &[Question<'_>]) -> Vec<DatedVerdict> {
        let mut best = self.members[self.leader].inquiry.answer(questions).await;
        let mut authors = vec![self.leader; best.len()];
        let others = if best.iter().any(DatedVerdict::is_open) { self.others() } else { Vec::new() };
        for member in others {
            // It gets every question, as a node that is further on may also know of a revocation.
            for (place, answer) in
                self.members[member].inquiry.answer(questions).await.into_iter().enumerate()
            {
                if best[place].yields_to(&answer) {
                    (best[place], authors[place], self.leader) = (answer, member, member);
                }
            }
            if !best.iter().any(DatedVerdict::is_open) {
                break;
            }
        }
        authors.into_iter().for_each(|author| self.members[author].is_heard = true);
        best
    }

    pub(super) async fn answer_single(&mut self, receipt: &SingleReceipt, trust: &Trust) -> DatedVerdict {
        let mut best = self.members[self.leader].inquiry.answer_single(receipt, trust).await;
        for member in if best.is_open() { self.others() } else { Vec::new() } {
            let answer = self.members[member].inquiry.answer_single(receipt, trust).await;
            if best.yields_to(&answer) {
                (best, self.leader) = (answer, member);
            }
            if !best.is_open() {
                break;
            }
        }
        best
    }

    /// As [`Inquiry::later_anchors`], of the node that gave the last answer.
    pub(super) async fn later_anchors(
        &mut self,
        log: &AnchorRef,
        sequence: u64,
    ) -> Result<(u64, bool), NodeError> {
        self.members[self.leader].inquiry.later_anchors(log, sequence).await
    }

    /// The members but the leader.
    fn others(&mut self) -> Vec<usize> {
        if let [Member { inquiry, .. }] = &self.members[..] {
            let (nodes, needed) = (inquiry.node.others(), inquiry.needed);
            self.members.extend(nodes.into_iter().map(|node| Member::new(node, needed)));
        }
        (0..self.members.len()).filter(|&member| member != self.leader).collect()
    }
}
