//! Asks a node for evidence.

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{B256, Bytes, U64, U256, keccak256};
use alloy::providers::Provider;
use alloy::rpc::json_rpc::RpcSend;
use rootseal_receipt::{Inclusion, RecordReceipt, SANDBOX_CHAIN_ID, ToRecordReceipt};
use rootseal_registry::{Node, NodeError, Trust, Verdict};
use rootseal_sandbox::Fork;
use serde::Deserialize;
use serde_json::Value;

use super::slot_keys::SlotKeys;
use super::{Evidence, EvidenceError, Finding, GatherError, SlotProof, VERSION, check_message, header};

/// How often the latest proofs are asked for, until their block is found.
const LATEST_ATTEMPTS: usize = 3;
/// Blocks that are searched for those proofs' state root, each time.
const MAX_SEARCHED: usize = 64;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Proofs {
    account_proof: Vec<Bytes>,
    storage_proof: Vec<SlotProofJson>,
}

/// Nodes differ in whether they pad a key.
#[derive(Deserialize)]
struct SlotProofJson {
    key: U256,
    value: U256,
    proof: Vec<Bytes>,
}

/// A block as the node shows it.
struct FetchedBlock {
    number: u64,
    hash: B256,
    json: Value,
}

impl Evidence {
    /// Gathers the evidence for `receipt` as of `block`, and verifies it. The record may turn out to be withdrawn.
    pub async fn gather(
        node: &Node,
        receipt: &(impl ToRecordReceipt + ?Sized),
        block: u64,
    ) -> Result<(Self, Finding), GatherError> {
        let receipt = &receipt.to_record_receipt();
        let asked = check_chain(node, receipt).await?;
        let block = find_block(node, block.into()).await?.ok_or(GatherError::NoSuchBlock(block))?;
        let keys = keys_read(node, asked, &block).await?;
        let proofs = prove(node, asked, &keys, block.number.into(), block.number).await?;
        assemble(node, receipt, &block, proofs).await
    }

    /// As [`gather`](Self::gather), but as of the node's latest block if it cannot prove `block`: reth proves
    /// only its head. The finding names the block, which may then lack confirmations.
    ///
    /// # Errors
    ///
    /// If the node proves neither block, or the receipt is not anchored there.
    pub async fn gather_or_latest(
        node: &Node,
        receipt: &(impl ToRecordReceipt + ?Sized),
        block: u64,
    ) -> Result<(Self, Finding), GatherError> {
        let receipt = &receipt.to_record_receipt();
        match Self::gather(node, receipt, block).await {
            Err(GatherError::NoProofs { .. } | GatherError::Node(_)) => gather_latest(node, receipt).await,
            gathered => gathered,
        }
    }
}

/// On a fast chain any numbered block is old by the time that it is asked for. So this asks for the latest
/// proofs, and then looks for the block that has their state root.
async fn gather_latest(node: &Node, receipt: &RecordReceipt) -> Result<(Evidence, Finding), GatherError> {
    let asked = check_chain(node, receipt).await?;
    let head = find_block(node, BlockNumberOrTag::Latest).await?;
    let head = head.ok_or(NodeError::Garbled("eth_getBlockByNumber"))?;
    let keys = keys_read(node, asked, &head).await?;
    for _ in 0..LATEST_ATTEMPTS {
        let first = node.head().await?.number;
        let proofs = prove(node, asked, &keys, BlockNumberOrTag::Latest, first).await?;
        let state_root = keccak256(proofs.account_proof.first().ok_or(EvidenceError::BadAccountProof)?);
        for number in (first..=u64::MAX).take(MAX_SEARCHED) {
            let Some(block) = find_block(node, number.into()).await? else { break };
            if B256::deserialize(&block.json["stateRoot"]).is_ok_and(|root| root == state_root) {
                return assemble(node, receipt, &block, proofs).await;
            }
        }
    }
    Err(NodeError::Unreachable("its latest proofs are of none of its latest blocks".into()).into())
}

/// Returns what the receipt asks of the registry.
async fn check_chain<'a>(node: &Node, receipt: &'a RecordReceipt) -> Result<Inclusion<'a>, GatherError> {
    let asked = receipt.inclusion().ok_or(GatherError::Single)?;
    let (claimed, actual) = (asked.anchor.chain_id, node.chain_id().await?);
    if claimed == SANDBOX_CHAIN_ID {
        return Err(GatherError::Sandbox);
    }
    if claimed != actual {
        return Err(GatherError::Receipt(Verdict::WrongChain { receipt: claimed, node: actual }));
    }
    Ok(asked)
}

async fn ask(node: &Node, method: &'static str, params: impl RpcSend) -> Result<Value, NodeError> {
    node.provider().client().request(method, params).await.map_err(|error| NodeError::from_rpc(method, error))
}

async fn find_block(node: &Node, which: BlockNumberOrTag) -> Result<Option<FetchedBlock>, NodeError> {
    const METHOD: &str = "eth_getBlockByNumber";
    let json = ask(node, METHOD, (which, false)).await?;
    if json.is_null() {
        return Ok(None);
    }
    let number =
        which.as_number().or_else(|| U64::deserialize(&json["number"]).ok().map(|number| number.to()));
    let (number, hash) =
        number.zip(B256::deserialize(&json["hash"]).ok()).ok_or(NodeError::Garbled(METHOD))?;
    Ok(Some(FetchedBlock { number, hash, json }))
}

/// The trie's keys of the slots that `check` reads.
async fn keys_read(
    node: &Node,
    asked: Inclusion<'_>,
    block: &FetchedBlock,
) -> Result<Vec<B256>, GatherError> {
    let ran = Fork::new(node.provider().clone(), block.number).run(&check_message(asked)).await;
    let ran = ran.map_err(|error| NodeError::from_rpc("eth_getStorageAt", error))?;
    let slots = ran.map_err(|_| NodeError::NoRegistry(asked.anchor.registry))?.slots;
    // A call to an account without code reads nothing.
    if slots.is_empty() {
        return Err(GatherError::NotAnchored(block.number));
    }
    let slot_keys = SlotKeys::of_json(&block.json);
    Ok(slots.iter().map(|slot| slot_keys.key_of(slot.key)).collect())
}

/// `block` is the number that an error gives for `at`.
async fn prove(
    node: &Node,
    asked: Inclusion<'_>,
    keys: &[B256],
    at: BlockNumberOrTag,
    block: u64,
) -> Result<Proofs, GatherError> {
    const METHOD: &str = "eth_getProof";
    match ask(node, METHOD, (asked.anchor.registry, keys.to_vec(), at)).await {
        Ok(proofs) => Ok(Proofs::deserialize(&proofs).map_err(|_| NodeError::Garbled(METHOD))?),
        Err(error) if error.is_method_missing() => Err(GatherError::NoProofMethod),
        Err(source) => Err(GatherError::NoProofs { block, source }),
    }
}

/// Puts the evidence together, and returns it only if it verifies.
async fn assemble(
    node: &Node,
    receipt: &RecordReceipt,
    block: &FetchedBlock,
    Proofs { account_proof, storage_proof }: Proofs,
) -> Result<(Evidence, Finding), GatherError> {
    let storage_proof = storage_proof
        .into_iter()
        .map(|SlotProofJson { key, value, proof }| SlotProof { key: key.into(), value, proof })
        .collect();
    let header = hashed_header(node, block).await?;
    let evidence = Evidence { version: VERSION, block: block.number, header, account_proof, storage_proof };
    let trust = Trust { registry: receipt.anchor().map(|anchor| anchor.registry), ..Trust::default() };
    match evidence.verify(receipt, block.hash, &trust)? {
        finding if finding.verdict.anchor().is_some() => Ok((evidence, finding)),
        Finding { verdict: Verdict::NotAnchored, .. } => Err(GatherError::NotAnchored(block.number)),
        Finding { verdict, .. } => Err(GatherError::Receipt(verdict)),
    }
}

/// The bytes that hash to the node's hash of the block.
async fn hashed_header(node: &Node, block: &FetchedBlock) -> Result<Bytes, GatherError> {
    if let Some(header) = header::from_json(&block.json, block.hash) {
        return Ok(header);
    }
    // A later fork, or another chain, may have fields that we do not know.
    match ask(node, "debug_getRawHeader", [U64::from(block.number)]).await {
        Err(outage @ NodeError::Unreachable(_)) => Err(outage.into()),
        raw => raw
            .ok()
            .and_then(|raw| Bytes::deserialize(&raw).ok())
            .and_then(|raw| header::from_rlp(&raw, block.hash))
            .ok_or(GatherError::ForeignHeader(block.number)),
    }
}
