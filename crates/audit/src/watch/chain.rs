//! One publisher's part of the registry, as of one block.

use alloy::primitives::{Address, B256};
use alloy::providers::Provider;
use alloy::sol_types::SolEvent;
use futures_util::future::try_join_all;
use rootseal_registry::abi::Disowned;
use rootseal_registry::{Anchor, Block, BulkReader, Confirmations, NodeError, Registry};
use rootseal_tree::Root;
use serde_json::{Value, json};

/// Plain calls that are under way at once. For more values than this, the bulk reader is tried.
const AT_ONCE: usize = 16;

pub(super) struct Chain {
    registry: Registry,
    publisher: Address,
    pub(super) head: Block,
    pub(super) anchor_count: u64,
    /// The last sequence that is deep enough.
    pub(super) confirmed: u64,
    /// Set if the node lacks the confirmed block's state: that block's time, from which on no anchor counts.
    too_new: Option<u64>,
    pub(super) signer: Option<Address>,
}

impl Chain {
    pub(super) async fn pin(
        registry: &Registry,
        publisher: Address,
        depth: Confirmations,
    ) -> Result<Self, NodeError> {
        let head = registry.node().most_current_head().await?;
        let anchor_count = registry.anchor_count(publisher, head.number.into()).await?;
        let (confirmed, too_new) = match registry.node().confirmed_block(&head, depth).await? {
            None => (0, None),
            Some(block) if block == head => (anchor_count, None),
            Some(block) => match registry.anchor_count(publisher, block.number.into()).await {
                Ok(count) => (count.min(anchor_count), None),
                Err(NodeError::Refused { .. } | NodeError::NoRegistry(_)) => {
                    (anchor_count, Some(block.timestamp))
                }
                Err(error) => return Err(error),
            },
        };
        let signer = registry.signer_of(publisher, head.number.into()).await?;
        Ok(Self { registry: registry.clone(), publisher, head, anchor_count, confirmed, too_new, signer })
    }

    /// Whether the node's chain still has this block.
    pub(super) async fn has(&self, number: u64, hash: B256) -> Result<bool, NodeError> {
        Ok(self.registry.node().block(number.into()).await?.is_some_and(|block| block.hash == hash))
    }

    /// The count in the node's newest block, which may be later than `head`.
    pub(super) async fn latest_count(&self) -> Result<u64, NodeError> {
        self.registry.anchor_count(self.publisher, Default::default()).await
    }

    /// Reads the count again, in case the first answer came from the next block's state.
    pub(super) async fn recount(&mut self) -> Result<(), NodeError> {
        let count = self.registry.anchor_count(self.publisher, self.head.number.into()).await?;
        (self.anchor_count, self.confirmed) = (self.anchor_count.min(count), self.confirmed.min(count));
        Ok(())
    }

    /// Each root's anchor, confirmed or not.
    pub(super) async fn anchors(&mut self, roots: &[Root]) -> Result<Vec<Option<Anchor>>, NodeError> {
        let mut anchors = self.read_anchors(roots).await?;
        // A node that is mining can answer for one block from the next one's state. The next look finds such an anchor.
        for anchor in &mut anchors {
            anchor.take_if(|anchor| anchor.sequence > self.anchor_count);
        }
        for anchor in anchors.iter().flatten() {
            if self.too_new.is_some_and(|time| anchor.timestamp >= time) {
                self.confirmed = self.confirmed.min(anchor.sequence - 1);
            }
        }
        Ok(anchors)
    }

    async fn read_anchors(&self, roots: &[Root]) -> Result<Vec<Option<Anchor>>, NodeError> {
        if let Some(mut reader) = self.bulk_reader(roots.len()).await
            && let Ok(anchors) = reader.anchors(roots).await
        {
            return Ok(anchors);
        }
        plainly(roots, |root| self.registry.anchor_of(self.publisher, root, self.head.number.into())).await
    }

    /// Those of these anchors that are disowned.
    pub(super) async fn disowned(&self, sequences: &[u64]) -> Result<Vec<u64>, NodeError> {
        let flags = if let Some(mut reader) = self.bulk_reader(sequences.len()).await
            && let Ok(flags) = reader.disowned(sequences).await
        {
            flags
        } else {
            let at = self.head.number.into();
            plainly(sequences, |sequence| self.registry.is_disowned(self.publisher, *sequence, at)).await?
        };
        Ok(sequences.iter().zip(flags).filter_map(|(sequence, flag)| flag.then_some(*sequence)).collect())
    }

    /// False only if the node's logs show no disowning after that block.
    pub(super) async fn may_have_disowned_since(&self, block: u64) -> bool {
        if block >= self.head.number {
            return false;
        }
        let filter = json!({
            "address": self.registry.address(),
            "topics": [Disowned::SIGNATURE_HASH, self.publisher.into_word()],
            "fromBlock": format!("{:#x}", block + 1),
            "toBlock": format!("{:#x}", self.head.number),
        });
        let logs = self.registry.node().provider().client().request::<_, Vec<Value>>("eth_getLogs", [filter]);
        !logs.await.is_ok_and(|logs| logs.is_empty())
    }

    async fn bulk_reader(&self, values: usize) -> Option<BulkReader> {
        if values <= AT_ONCE {
            return None;
        }
        BulkReader::open(&self.registry, self.publisher, self.head.number).await
    }
}

async fn plainly<'a, K, V, F: Future<Output = Result<V, NodeError>>>(
    keys: &'a [K],
    ask: impl Fn(&'a K) -> F,
) -> Result<Vec<V>, NodeError> {
    let mut values = Vec::with_capacity(keys.len());
    for keys in keys.chunks(AT_ONCE) {
        values.extend(try_join_all(keys.iter().map(&ask)).await?);
    }
    Ok(values)
}
