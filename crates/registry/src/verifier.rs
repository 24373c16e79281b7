//! Checking receipts, which are untrusted input, against a chain.

use std::collections::HashMap;
use std::time::{SystemTime, UNIX_EPOCH};

use alloy::eips::BlockId;
use alloy::primitives::{Address, Bytes};
use futures_util::future::try_join_all;
use rootseal_receipt::{AnchorRef, AnyReceipt, Receipt, SANDBOX_CHAIN_ID, ToAnyReceipt};
use rootseal_tree::Leaf;

use crate::{
    Anchor, Block, Call, Confirmations, Node, NodeError, Registry, Status, Verdict, single, standard_address,
};

const BATCH: usize = 50;
const CONCURRENT_CALLS: usize = 8;
/// Newer blocks that are tried for one batch, when the node has dropped a block's state.
const MAX_MOVES: usize = 3;
/// Seconds by which a current node's head may differ from our clock.
const CLOCK_SLACK: u64 = 600;

/// What the user accepts. The default: the standard registry, any publisher, one confirmation.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    /// A registry to accept besides the one at the standard address.
    pub registry: Option<Address>,
    /// The only publisher to accept.
    pub publisher: Option<Address>,
    /// How deep an anchor must be. Revoking and disowning count at once.
    pub confirmations: Confirmations,
}

impl Trust {
    /// Checks all that needs no chain, with the registry and publisher, and returns the leaf to ask about.
    pub fn admit(&self, receipt: &Receipt) -> Result<Leaf, Verdict> {
        let leaf = receipt.check()?;
        let AnchorRef { registry, publisher, .. } = receipt.anchor;
        if registry != standard_address() && Some(registry) != self.registry {
            return Err(Verdict::WrongRegistry { receipt: registry });
        }
        self.check_publisher(publisher).map(|()| leaf)
    }

    pub(crate) fn check_publisher(&self, receipt: Address) -> Result<(), Verdict> {
        match self.publisher {
            Some(expected) if expected != receipt => Err(Verdict::WrongPublisher { receipt, expected }),
            _ => Ok(()),
        }
    }
}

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
        let (mut verdicts, mut questions) = (Vec::with_capacity(receipts.len()), Vec::new());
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
        let (mut verdicts, mut outage) = (Vec::with_capacity(receipts.len()), None);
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
        let mut view = View::open(&self.node, self.trust.confirmations).await?;
        for questions in questions.chunks(BATCH) {
            let mut moves = 0;
            while let Err(error) = view.answer(questions, verdicts).await {
                // Clients have many words for pruned state, and Besu answers null.
                let may_be_pruned = matches!(error, NodeError::Refused { .. } | NodeError::Garbled(_));
                if !may_be_pruned || moves == MAX_MOVES {
                    return Err(error);
                }
                view = view.newer().await.ok_or(error)?;
                moves += 1;
            }
        }
        Ok(())
    }
}

/// The chain at one block, and what has been learnt about it.
struct View<'a> {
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

impl<'a> View<'a> {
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

    /// The view of the node's head, if that is a later block by now.
    async fn newer(&self) -> Option<Self> {
        Self::open(self.node, self.needed).await.ok().filter(|view| view.head.number > self.head.number)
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
                match self.node.code(claim.registry, self.at()).await?.is_empty() {
                    true => 0,
                    false => return Err(NodeError::Garbled("eth_call")),
                }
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

/// Whether `head` may be older than a block that claims the time `hint`.
pub(crate) fn head_may_precede(chain_id: u64, head: &Block, hint: Option<u64>) -> bool {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    // The sandbox has no peers to lag behind.
    chain_id != SANDBOX_CHAIN_ID && is_too_early(head.timestamp, hint, now)
}

/// Whether a head mined at `head` may precede an anchor that claims the time `hint`.
fn is_too_early(head: u64, hint: Option<u64>, now: u64) -> bool {
    match hint {
        // Fast chains mine several blocks in one second.
        Some(hint) if hint <= now.max(head).saturating_add(CLOCK_SLACK) => head <= hint,
        // No time, or one that has not come yet: only a stale head is in doubt.
        _ => head.saturating_add(CLOCK_SLACK) < now,
    }
}

#[cfg(test)]
mod tests {
    use super::is_too_early;

    #[test]
    fn only_a_possible_time_or_a_stale_head_puts_off_the_answer() {
        let now = 1_000_000;
        for (head, hint, too_early) in [
            (now - 12, Some(now - 13), false),
            (now - 12, Some(now - 12), true),
            (now - 12, Some(now + 30), true),
            (now - 12, Some(u64::MAX), false),
            (now - 12, None, false),
            (now - 9000, Some(now - 9001), false),
            (now - 9000, Some(now - 60), true),
            (now - 9000, Some(u64::MAX), true),
            (now - 9000, None, true),
            // Our clock is a day slow.
            (now + 86_400, Some(now + 86_412), true),
        ] {
            assert_eq!(is_too_early(head, hint, now), too_early, "head {head}, hint {hint:?}");
        }
    }
}
