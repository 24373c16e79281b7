//! Checking receipts, which are untrusted input, against a chain.

use std::collections::HashMap;

use alloy::eips::BlockId;
use alloy::primitives::{Address, Bytes};
use futures_util::future::try_join_all;
use rootseal_receipt::{AnchorRef, AnyReceipt, Receipt, ToAnyReceipt};
use rootseal_tree::Leaf;

use crate::freshness::head_may_precede;
use crate::{Anchor, Block, Call, Confirmations, Node, NodeError, Registry, Status, Trust, Verdict, single};

const BATCH: usize = 50;
const CONCURRENT_CALLS: usize = 8;
/// Newer blocks that are tried for one batch, when the node has dropped a block's state.
const MAX_MOVES: usize = 3;

/// Checks receipts against the chain of one node.
#[derive(Clone, Debug)]
pub struct Verifier {
    node: Node,
    trust: Trust,
}

/// A receipt that only the chain can judge, and its place in the input.
struct Question<'a> {
    position: usize,
    receipt: &'a Receipt,
    leaf: Leaf,
}

impl Verifier {
    /// A verifier that believes `node`, which the user must choose.
    pub fn new(node: Node, trust: Trust) -> Self {
        Self { node, trust }
    }

    /// A verifier that believes the node at `url`, with the default [`Trust`]. Nothing is sent yet.
    ///
    /// # Errors
    ///
    /// [`NodeError::BadUrl`] if `url` is not an HTTP or HTTPS URL.
    pub fn http(url: &str) -> Result<Self, NodeError> {
        Ok(Self::new(Node::http(&[url.to_owned()])?, Trust::default()))
    }

    /// Checks one [`Receipt`], [`SingleReceipt`](rootseal_receipt::SingleReceipt) or [`AnyReceipt`].
    pub fn verify(&self, receipt: &(impl ToAnyReceipt + ?Sized)) -> impl Future<Output = Verdict> {
        // Copied before the future begins, which is then `Send` even if the receipt is behind an `Rc`.
        let receipts = [receipt.to_any_receipt()];
        async move { self.verify_any(&receipts).await.remove(0) }
    }

    /// Checks receipts against the node's head, and gives their verdicts in order.
    ///
    /// If the node drops that block's state meanwhile, the rest are checked against its new head. Once the
    /// node fails it is asked no more, and the receipts that still need it are [`Verdict::Unreachable`].
    pub async fn verify_all(&self, receipts: &[Receipt]) -> Vec<Verdict> {
        let mut verdicts = Vec::with_capacity(receipts.len());
        let mut questions = Vec::new();
        for (position, receipt) in receipts.iter().enumerate() {
            verdicts.push(match self.trust.admit(receipt) {
                Ok(leaf) => {
                    questions.push(Question { position, receipt, leaf });
                    None
                }
                Err(verdict) => Some(verdict),
            });
        }
        let outage = self.ask_chain(questions, &mut verdicts).await.err().map(Verdict::Unreachable);
        let or_outage = |verdict: Option<_>| verdict.or_else(|| outage.clone());
        verdicts
            .into_iter()
            .map(|verdict| or_outage(verdict).expect("only an outage leaves one open"))
            .collect()
    }

    /// As [`verify_all`](Self::verify_all), for receipts of both strategies.
    ///
    /// The single strategy has no registry, so the anchor in its verdicts has sequence 0.
    pub async fn verify_any(&self, receipts: &[AnyReceipt]) -> Vec<Verdict> {
        let trees: Vec<Receipt> = receipts.iter().cloned().filter_map(AnyReceipt::into_tree).collect();
        let mut of_trees = self.verify_all(&trees).await.into_iter();
        let mut verdicts = Vec::with_capacity(receipts.len());
        let mut outage = None;
        for receipt in receipts {
            let AnyReceipt::Single(receipt) = receipt else {
                verdicts.extend(of_trees.next());
                continue;
            };
            let answer = match (single::check_offline(receipt, &self.trust), outage.clone()) {
                (Err(verdict), _) => Ok(verdict),
                (Ok(()), Some(error)) => Err(error),
                (Ok(()), None) => single::ask_chain(&self.node, receipt, &self.trust).await,
            };
            if let Err(error @ NodeError::Unreachable(_)) = &answer {
                outage = Some(error.clone());
            }
            verdicts.push(answer.unwrap_or_else(Verdict::Unreachable));
        }
        verdicts
    }

    async fn ask_chain(
        &self,
        mut questions: Vec<Question<'_>>,
        verdicts: &mut [Option<Verdict>],
    ) -> Result<(), NodeError> {
        if questions.is_empty() {
            return Ok(());
        }
        let chain_id = self.node.chain_id().await?;
        questions.retain(|question| {
            let receipt = question.receipt.anchor.chain_id;
            if receipt != chain_id {
                verdicts[question.position] = Some(Verdict::WrongChain { receipt, node: chain_id });
            }
            receipt == chain_id
        });
        if questions.is_empty() {
            return Ok(());
        }
        let mut reader = BlockReader::open(&self.node, self.trust.confirmations).await?;
        for questions in questions.chunks(BATCH) {
            let mut moves = 0;
            while let Err(error) = reader.answer(questions, verdicts).await {
                // Clients have many words for pruned state, and Besu answers null.
                let may_be_pruned = matches!(error, NodeError::Refused { .. } | NodeError::Garbled(_));
                if !may_be_pruned || moves == MAX_MOVES {
                    return Err(error);
                }
                reader = reader.newer().await.ok_or(error)?;
                moves += 1;
            }
        }
        Ok(())
    }
}

/// Asks the registry at one block, and remembers the answers that several receipts share.
struct BlockReader<'a> {
    node: &'a Node,
    head: Block,
    needed: Confirmations,
    confirmed_block: Option<Block>,
    takes_batches: bool,
    /// By registry, publisher and sequence.
    confirmed: HashMap<(Address, Address, u64), bool>,
    /// By registry and publisher.
    anchor_counts: HashMap<(Address, Address), u64>,
}

impl<'a> BlockReader<'a> {
    async fn open(node: &'a Node, needed: Confirmations) -> Result<Self, NodeError> {
        let head = node.head().await?;
        Ok(Self {
            node,
            head,
            needed,
            confirmed_block: node.confirmed_block(&head, needed).await?,
            takes_batches: true,
            confirmed: HashMap::new(),
            anchor_counts: HashMap::new(),
        })
    }

    /// A reader of the node's head, if that is a later block by now.
    async fn newer(&self) -> Option<Self> {
        Self::open(self.node, self.needed).await.ok().filter(|reader| reader.head.number > self.head.number)
    }

    async fn answer(
        &mut self,
        questions: &[Question<'_>],
        verdicts: &mut [Option<Verdict>],
    ) -> Result<(), NodeError> {
        let outputs = self.check(questions).await?;
        for (question, output) in questions.iter().zip(outputs) {
            verdicts[question.position] = Some(self.judge(&question.receipt.anchor, &output).await?);
        }
        Ok(())
    }

    fn at(&self) -> BlockId {
        self.head.number.into()
    }

    fn registry(&self, claim: &AnchorRef) -> Registry {
        Registry::at(self.node.clone(), claim.registry)
    }

    /// The output of the contract's `check` for each question.
    async fn check(&mut self, questions: &[Question<'_>]) -> Result<Vec<Bytes>, NodeError> {
        let mut calls = Vec::with_capacity(questions.len());
        for Question { receipt: Receipt { anchor, proof, .. }, leaf, .. } in questions {
            calls.push(self.registry(anchor).check_call(anchor.publisher, leaf, proof));
        }
        let mut batched = vec![None; calls.len()];
        if self.takes_batches && calls.len() > 1 {
            batched = self.node.call_batch(&calls, self.at()).await;
            self.takes_batches = batched.iter().all(Option::is_some);
        }
        let mut outputs = Vec::with_capacity(calls.len());
        for (calls, batched) in calls.chunks(CONCURRENT_CALLS).zip(batched.chunks(CONCURRENT_CALLS)) {
            let pending: Vec<_> =
                calls.iter().zip(batched).map(|(call, known)| self.output(call, known)).collect();
            outputs.extend(try_join_all(pending).await?);
        }
        Ok(outputs)
    }

    async fn output(&self, call: &Call, known: &Option<Bytes>) -> Result<Bytes, NodeError> {
        match known {
            Some(output) => Ok(output.clone()),
            None => self.node.call(call, self.at()).await,
        }
    }

    async fn judge(&mut self, claim: &AnchorRef, output: &[u8]) -> Result<Verdict, NodeError> {
        let (status, anchor) = match self.registry(claim).decode_check(output) {
            Err(NodeError::NoRegistry(_)) if self.anchor_count(claim).await? == 0 => (Status::Unknown, None),
            answer => answer?,
        };
        Ok(match (status, anchor) {
            (Status::Valid, Some(anchor)) if self.is_confirmed(claim, &anchor).await? => {
                Verdict::Valid(anchor)
            }
            (Status::Valid, Some(anchor)) => Verdict::Unconfirmed { anchor, needed: self.needed },
            (Status::Revoked, Some(anchor)) => Verdict::Revoked(anchor),
            (Status::Disowned, Some(anchor)) => Verdict::Disowned(anchor),
            _ if self.may_be_behind(claim).await? => {
                Verdict::NodeBehind { head: self.head.number, timestamp: self.head.timestamp }
            }
            _ => Verdict::NotAnchored,
        })
    }

    async fn is_confirmed(&mut self, claim: &AnchorRef, anchor: &Anchor) -> Result<bool, NodeError> {
        let Some(block) = self.confirmed_block else { return Ok(false) };
        if block.number == self.head.number {
            return Ok(true);
        }
        let key = (claim.registry, claim.publisher, anchor.sequence);
        if let Some(known) = self.confirmed.get(&key) {
            return Ok(*known);
        }
        let confirmed =
            self.registry(claim).was_anchored_by(claim.publisher, &claim.root, anchor, &block).await?;
        self.confirmed.insert(key, confirmed);
        Ok(confirmed)
    }

    /// Zero where the registry is not deployed.
    async fn anchor_count(&mut self, claim: &AnchorRef) -> Result<u64, NodeError> {
        let key = (claim.registry, claim.publisher);
        if let Some(known) = self.anchor_counts.get(&key) {
            return Ok(*known);
        }
        let count = match self.registry(claim).anchor_count(claim.publisher, self.at()).await {
            // A faulty node also answers a call with nothing, so look at the code.
            Err(NodeError::NoRegistry(_)) => {
                if !self.node.code(claim.registry, self.at()).await?.is_empty() {
                    return Err(NodeError::Garbled("eth_call"));
                }
                0
            }
            count => count?,
        };
        self.anchor_counts.insert(key, count);
        Ok(count)
    }

    /// Whether a root that the head lacks could be in a block that the node has yet to see.
    /// This is all that the hints decide: they can put off a "no", and never make a "yes".
    async fn may_be_behind(&mut self, claim: &AnchorRef) -> Result<bool, NodeError> {
        if !head_may_precede(claim.chain_id, &self.head, claim.timestamp) {
            return Ok(false);
        }
        let count = self.anchor_count(claim).await?;
        Ok(claim.sequence.is_none_or(|sequence| sequence > count))
    }
}
