//! One run of questions to a node: at one block for as long as it has that block's state, and none after it fails.

use rootseal_receipt::{AnchorRef, SingleReceipt};

use super::block_reader::BlockReader;
use super::question::Question;
use crate::{Block, Confirmations, DatedVerdict, Node, NodeError, Trust, Verdict, single};

/// Newer blocks that are tried in a row without an answer, when the node has dropped a block's state.
const MAX_MOVES: usize = 3;

pub(super) struct Inquiry {
    pub(super) node: Node,
    pub(super) needed: Confirmations,
    chain_id: Option<u64>,
    first_block: Option<Block>,
    reader: Option<BlockReader>,
    moves: usize,
    outage: Option<NodeError>,
}

impl Inquiry {
    /// Nothing is sent until a question needs it.
    pub(super) fn new(node: Node, needed: Confirmations) -> Self {
        Self { node, needed, chain_id: None, first_block: None, reader: None, moves: 0, outage: None }
    }

    /// The first and the last block that was read.
    pub(super) fn blocks(&self) -> Option<(Block, Block)> {
        Some((self.first_block?, self.reader.as_ref()?.head))
    }

    /// A verdict for each question, in order.
    pub(super) async fn answer(&mut self, questions: &[Question<'_>]) -> Vec<DatedVerdict> {
        let (mut verdicts, mut heads) = (vec![None; questions.len()], vec![None; questions.len()]);
        if self.outage.is_none() && !questions.is_empty() {
            self.outage = self.ask(questions, &mut verdicts, &mut heads).await.err();
        }
        let outage = || Verdict::Unreachable(self.outage.clone().expect("only an outage leaves one open"));
        let dated = |(verdict, head): (Option<Verdict>, _)| match (verdict, head) {
            (Some(verdict), Some(head)) => DatedVerdict::at(head, verdict),
            (verdict, _) => verdict.unwrap_or_else(outage).into(),
        };
        verdicts.into_iter().zip(heads).map(dated).collect()
    }

    pub(super) async fn answer_single(&mut self, receipt: &SingleReceipt, trust: &Trust) -> DatedVerdict {
        // A node that refuses to read state or one old block may still have other transactions.
        let answer = match &self.outage {
            Some(error @ NodeError::Unreachable(_)) => Err(error.clone()),
            _ => single::ask_chain(&self.node, receipt, trust).await,
        };
        if let Err(error @ NodeError::Unreachable(_)) = &answer {
            self.outage = Some(error.clone());
        }
        answer.unwrap_or_else(|error| Verdict::Unreachable(error).into())
    }

    /// The publisher's number of anchors, and whether one after `sequence` is not disowned.
    pub(super) async fn later_anchors(
        &mut self,
        log: &AnchorRef,
        sequence: u64,
    ) -> Result<(u64, bool), NodeError> {
        loop {
            match self.reader().await?.later_anchors(log, sequence).await {
                Err(error) => self.move_on(error).await?,
                found => return found,
            }
        }
    }

    async fn ask(
        &mut self,
        questions: &[Question<'_>],
        verdicts: &mut [Option<Verdict>],
        heads: &mut [Option<Block>],
    ) -> Result<(), NodeError> {
        let node = match self.chain_id {
            Some(known) => known,
            None => *self.chain_id.insert(self.node.chain_id().await?),
        };
        for (question, verdict) in questions.iter().zip(&mut *verdicts) {
            let receipt = question.claim().chain_id;
            *verdict = (receipt != node).then_some(Verdict::WrongChain { receipt, node });
        }
        let open = |verdicts: &[Option<Verdict>]| verdicts.iter().filter(|verdict| verdict.is_none()).count();
        while let before @ 1.. = open(verdicts) {
            let reader = self.reader().await?;
            for (head, _) in heads.iter_mut().zip(&*verdicts).filter(|(_, verdict)| verdict.is_none()) {
                *head = Some(reader.head);
            }
            let result = reader.answer(questions, verdicts).await;
            if open(verdicts) < before {
                self.moves = 0;
            }
            if let Err(error) = result {
                self.move_on(error).await?;
            }
        }
        Ok(())
    }

    async fn reader(&mut self) -> Result<&mut BlockReader, NodeError> {
        let reader = match self.reader.take() {
            Some(reader) => reader,
            None => BlockReader::open(&self.node, self.needed).await?,
        };
        self.first_block.get_or_insert(reader.head);
        Ok(self.reader.insert(reader))
    }

    /// Goes on to the node's head, if that is a later block by now and may cure the error.
    async fn move_on(&mut self, error: NodeError) -> Result<(), NodeError> {
        // Clients have many words for pruned state, and Besu answers null.
        let may_be_pruned = matches!(error, NodeError::Refused { .. } | NodeError::Garbled(_));
        if !may_be_pruned || self.moves == MAX_MOVES {
            return Err(error);
        }
        let number = self.reader().await?.head.number;
        let newer = BlockReader::open(&self.node, self.needed).await.ok();
        self.reader = Some(newer.filter(|newer| newer.head.number > number).ok_or(error)?);
        self.moves += 1;
        Ok(())
    }
}
