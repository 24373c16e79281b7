//! Asks the registry at one block: in bulk where the node allows it, and else with plain calls.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use alloy::eips::BlockId;
use alloy::primitives::{Address, Bytes};
use futures_util::future::try_join_all;
use rootseal_receipt::{AnchorRef, SANDBOX_CHAIN_ID};
use rootseal_tree::{Leaf, Root};

use super::question::Question;
use crate::freshness::doubt_about;
use crate::{Anchor, Block, BulkReader, Call, Confirmations, Node, NodeError, Registry, Status, Verdict};

const BATCH: usize = 50;
const CONCURRENT_CALLS: usize = 8;
/// Reading in bulk takes six calls at least.
const FEWEST_IN_BULK: usize = 7;
/// After so many disowned anchors in a row, the next is taken to stand.
const MAX_LATER_ANCHORS: u64 = 4096;

/// A registry and a publisher.
type Log = (Address, Address);
type Standing = (Status, Option<Anchor>);

fn log_of(claim: &AnchorRef) -> Log {
    (claim.registry, claim.publisher)
}

/// It remembers the answers that several questions share.
pub(super) struct BlockReader {
    node: Node,
    pub(super) head: Block,
    needed: Confirmations,
    confirmed_block: Option<Block>,
    takes_batches: bool,
    /// `None` for a log that cannot be read in bulk.
    bulk: HashMap<Log, Option<BulkReader>>,
    anchor_counts: HashMap<Log, u64>,
    confirmed_counts: HashMap<Log, u64>,
    /// The registries that have no code at the head.
    absent: BTreeSet<Address>,
}

impl BlockReader {
    pub(super) async fn open(node: &Node, needed: Confirmations) -> Result<Self, NodeError> {
        let head = node.head().await?;
        Ok(Self {
            node: node.clone(),
            head,
            needed,
            confirmed_block: node.confirmed_block(&head, needed).await?,
            takes_batches: true,
            bulk: HashMap::new(),
            anchor_counts: HashMap::new(),
            confirmed_counts: HashMap::new(),
            absent: BTreeSet::new(),
        })
    }

    /// Fills in the verdicts that are still open. After an error, those that it reached stay.
    pub(super) async fn answer(
        &mut self,
        questions: &[Question<'_>],
        verdicts: &mut [Option<Verdict>],
    ) -> Result<(), NodeError> {
        let mut by_log = BTreeMap::<Log, Vec<usize>>::new();
        for (place, question) in questions.iter().enumerate() {
            if verdicts[place].is_none() {
                by_log.entry(log_of(question.claim())).or_default().push(place);
            }
        }
        let mut plain = Vec::new();
        for places in by_log.into_values() {
            let some: Vec<_> = places.iter().map(|&place| questions[place]).collect();
            let Some(standings) = self.in_bulk(&some).await else {
                plain.extend(places);
                continue;
            };
            for (place, standing) in places.into_iter().zip(standings) {
                verdicts[place] = Some(self.judge(questions[place].claim(), standing).await?);
            }
        }
        for places in plain.chunks(BATCH) {
            let calls: Vec<_> = places.iter().map(|&place| self.call_for(&questions[place])).collect();
            for (&place, output) in places.iter().zip(self.outputs(&calls).await?) {
                let standing = self.decode(&questions[place], &output).await?;
                verdicts[place] = Some(self.judge(questions[place].claim(), standing).await?);
            }
        }
        Ok(())
    }

    /// The publisher's number of anchors, and whether one after `sequence` is not disowned.
    pub(super) async fn later_anchors(
        &mut self,
        log: &AnchorRef,
        sequence: u64,
    ) -> Result<(u64, bool), NodeError> {
        let count = self.anchor_count(log).await?;
        if count < sequence {
            return Err(NodeError::Garbled("eth_call"));
        }
        let later: Vec<u64> =
            (0..(count - sequence).min(MAX_LATER_ANCHORS)).map(|n| sequence + 1 + n).collect();
        let is_cut = count - sequence > MAX_LATER_ANCHORS;
        if let Some(Some(bulk)) = self.bulk.get_mut(&log_of(log))
            && let Ok(disowned) = bulk.disowned(&later).await
        {
            return Ok((count, is_cut || disowned.contains(&false)));
        }
        for sequence in later {
            if is_cut || !self.registry(log).is_disowned(log.publisher, sequence, self.at()).await? {
                return Ok((count, true));
            }
        }
        Ok((count, false))
    }

    fn at(&self) -> BlockId {
        self.head.number.into()
    }

    fn registry(&self, claim: &AnchorRef) -> Registry {
        Registry::at(self.node.clone(), claim.registry)
    }

    /// The standings of questions about one log, unless plain calls must give them.
    async fn in_bulk(&mut self, questions: &[Question<'_>]) -> Option<Vec<Standing>> {
        let (claim, log) = (questions[0].claim(), log_of(questions[0].claim()));
        if questions.len() < FEWEST_IN_BULK {
            return None;
        }
        if !self.bulk.contains_key(&log) {
            let bulk = BulkReader::open(&self.registry(claim), claim.publisher, self.head.number).await;
            self.anchor_counts.extend(bulk.as_ref().map(|bulk| (log, bulk.anchor_count())));
            self.bulk.insert(log, bulk);
        }
        let bulk = self.bulk.get_mut(&log)?;
        let standings = standings_in_bulk(bulk.as_mut()?, questions).await.ok();
        if standings.is_none() {
            *bulk = None;
        }
        standings
    }

    fn call_for(&self, question: &Question<'_>) -> Call {
        let claim = question.claim();
        match question.leaf().zip(question.proof()) {
            Some((leaf, proof)) => self.registry(claim).check_call(claim.publisher, &leaf, &proof),
            None => self.registry(claim).anchor_of_call(claim.publisher, &claim.root),
        }
    }

    async fn outputs(&mut self, calls: &[Call]) -> Result<Vec<Bytes>, NodeError> {
        let mut batched = vec![None; calls.len()];
        if self.takes_batches && calls.len() > 1 {
            batched = self.node.call_batch(calls, self.at()).await;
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

    async fn decode(&mut self, question: &Question<'_>, output: &[u8]) -> Result<Standing, NodeError> {
        let registry = self.registry(question.claim());
        let standing = match question {
            Question::Root(_) => registry.decode_anchor(output).map(|anchor| standing_of(anchor, false)),
            _ => registry.decode_check(output),
        };
        match standing {
            Err(NodeError::NoRegistry(address)) => {
                self.anchor_count(question.claim()).await?;
                let is_absent = self.absent.contains(&address);
                is_absent.then_some((Status::Unknown, None)).ok_or(NodeError::Garbled("eth_call"))
            }
            standing => standing,
        }
    }

    async fn judge(&mut self, claim: &AnchorRef, standing: Standing) -> Result<Verdict, NodeError> {
        Ok(match standing {
            (Status::Valid, Some(anchor)) if self.is_confirmed(claim, &anchor).await? => {
                Verdict::Valid(anchor)
            }
            (Status::Valid, Some(anchor)) => Verdict::Unconfirmed { anchor, needed: self.needed },
            (Status::Revoked, Some(anchor)) => Verdict::Revoked(anchor),
            (Status::Disowned, Some(anchor)) => Verdict::Disowned(anchor),
            _ => self.judge_unknown(claim).await?,
        })
    }

    /// As [`Registry::was_anchored_by`], with one call for all the anchors of the confirmed block's second.
    async fn is_confirmed(&mut self, claim: &AnchorRef, anchor: &Anchor) -> Result<bool, NodeError> {
        let Some(block) = self.confirmed_block else { return Ok(false) };
        if block.number == self.head.number {
            return Ok(true);
        }
        if let Some(known) = anchor.precedes_by_time(&block) {
            return Ok(known);
        }
        if let Some(count) = self.confirmed_counts.get(&log_of(claim)) {
            return Ok(anchor.sequence <= *count);
        }
        let count = match self.registry(claim).anchor_count(claim.publisher, block.number.into()).await {
            Err(NodeError::Refused { .. } | NodeError::NoRegistry(_)) => 0,
            count => count?,
        };
        self.confirmed_counts.insert(log_of(claim), count);
        Ok(anchor.sequence <= count)
    }

    /// Zero where the registry is not deployed.
    async fn anchor_count(&mut self, claim: &AnchorRef) -> Result<u64, NodeError> {
        if let Some(known) = self.anchor_counts.get(&log_of(claim)) {
            return Ok(*known);
        }
        let count = match self.registry(claim).anchor_count(claim.publisher, self.at()).await {
            // A faulty node also answers a call with nothing, so look at the code.
            Err(NodeError::NoRegistry(_)) => {
                if !self.node.code(claim.registry, self.at()).await?.is_empty() {
                    return Err(NodeError::Garbled("eth_call"));
                }
                self.absent.insert(claim.registry);
                0
            }
            count => count?,
        };
        self.anchor_counts.insert(log_of(claim), count);
        Ok(count)
    }

    /// The verdict on a root that the head lacks, which may be in a block that the node has yet to see.
    /// This is all that the hints decide: they can put off a "no", and never make a "yes".
    async fn judge_unknown(&mut self, claim: &AnchorRef) -> Result<Verdict, NodeError> {
        if let Some(doubt) = doubt_about(claim.chain_id, &self.head, claim.timestamp) {
            let count = self.anchor_count(claim).await?;
            if claim.sequence.is_none_or(|sequence| sequence > count) {
                return Ok(doubt);
            }
        }
        // A node that has lost its state shows no code either.
        if claim.chain_id != SANDBOX_CHAIN_ID && self.absent.contains(&claim.registry) {
            return Ok(Verdict::node_lacks(format_args!("a registry at {}", claim.registry)));
        }
        Ok(Verdict::NotAnchored)
    }
}

/// The rule of the contract's `check`.
fn standing_of(anchor: Option<Anchor>, is_revoked: bool) -> Standing {
    let status = match anchor {
        None => Status::Unknown,
        Some(Anchor { disowned: true, .. }) => Status::Disowned,
        Some(_) if is_revoked => Status::Revoked,
        Some(_) => Status::Valid,
    };
    (status, anchor)
}

async fn standings_in_bulk(
    bulk: &mut BulkReader,
    questions: &[Question<'_>],
) -> Result<Vec<Standing>, NodeError> {
    let roots: BTreeSet<Root> = questions.iter().map(|question| question.claim().root).collect();
    let roots = Vec::from_iter(roots);
    let anchors = bulk.anchors(&roots).await?;
    let leaves: Vec<Leaf> = questions.iter().filter_map(Question::leaf).collect();
    let mut revoked = bulk.revoked(&leaves).await?.into_iter();
    let standing = |question: &Question<'_>| {
        let anchor = anchors[roots.partition_point(|root| *root < question.claim().root)];
        standing_of(anchor, question.leaf().and_then(|_| revoked.next()) == Some(true))
    };
    Ok(questions.iter().map(standing).collect())
}
