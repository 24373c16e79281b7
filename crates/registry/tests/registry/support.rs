use alloy::primitives::B256;
use alloy::signers::local::PrivateKeySigner;
use rootseal_receipt::dossier::Reader;
use rootseal_receipt::{AnchorRef, Digest, Receipt, Salt, StreamName, leaf};
use rootseal_registry::{Call, Node, Registry, Verdict, Verifier};
use rootseal_tests::{Anvil, ModelLog};
use rootseal_tree::{Index, IndexedTree, MultiLevelTree};

pub(crate) fn key(n: usize) -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&Anvil::key(n).parse::<B256>().unwrap()).unwrap()
}

/// Receipts that claim key 0's anchor `sequence` for `count` records, which nobody has published.
pub(crate) async fn receipts(registry: &Registry, sequence: u64, count: u32) -> Vec<Receipt> {
    let (stream, salt) = (StreamName::default(), Salt([9; 16]));
    let records: Vec<_> = (0..count).map(|n| format!(r#"{{"lot":{sequence},"n":{n}}}"#)).collect();
    let leaves: Vec<_> =
        records.iter().map(|text| leaf(&stream, &Digest::of(text.as_bytes()), &salt).0).collect();
    let tree = MultiLevelTree::from(IndexedTree::from_leaves(leaves).unwrap());
    let anchor = AnchorRef {
        chain_id: registry.node().chain_id().await.unwrap(),
        registry: registry.address(),
        publisher: key(0).address(),
        root: tree.root(),
        sequence: Some(sequence),
        timestamp: None,
        transaction: None,
    };
    let receipt = |(position, record): (u32, String)| Receipt {
        stream: stream.clone(),
        digest: Digest::of(record.as_bytes()),
        record: Some(record),
        salt,
        proof: tree.proof(&Index::from_positions(&[position]).unwrap()).unwrap(),
        anchor: anchor.clone(),
    };
    (0..).zip(records).map(receipt).collect()
}

/// As [`receipts`], and published.
pub(crate) async fn anchored(registry: &Registry, sequence: u64, count: u32) -> Vec<Receipt> {
    let mut receipts = receipts(registry, sequence, count).await;
    registry.publish(&key(0), key(0).address(), &receipts[0].anchor.root, count.into()).await.unwrap();
    let timestamp = registry.node().head().await.unwrap().timestamp;
    receipts.iter_mut().for_each(|receipt| receipt.anchor.timestamp = Some(timestamp));
    receipts
}

pub(crate) async fn as_publisher(registry: &Registry, call: Call) {
    registry.node().transact(&key(0), &call).await.unwrap();
}

pub(crate) async fn on_anvil() -> (Anvil, Registry) {
    let anvil = Anvil::start(&[]);
    let registry = Registry::deploy(&Node::http(&[anvil.url().into()]).unwrap(), &key(0)).await.unwrap();
    (anvil, registry)
}

/// An empty log of key 0.
pub(crate) async fn model(registry: &Registry) -> ModelLog {
    ModelLog::new(registry.node().chain_id().await.unwrap(), registry.address(), key(0).address())
}

pub(crate) async fn publish(registry: &Registry, log: &mut ModelLog) {
    registry.publish(&key(0), key(0).address(), &log.seal(), 0).await.unwrap();
}

pub(crate) fn expand(dossier: &str) -> Vec<Receipt> {
    Reader::open(dossier.as_bytes()).unwrap().receipts().map(|it| it.unwrap().into_tree().unwrap()).collect()
}

/// The oracle: a lone receipt is always judged by the contract's `check`.
pub(crate) async fn one_by_one(verifier: &Verifier, receipts: &[Receipt]) -> Vec<Verdict> {
    let mut verdicts = Vec::new();
    for receipt in receipts {
        verdicts.push(verifier.verify(receipt).await);
    }
    verdicts
}
