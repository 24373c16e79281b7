//! Asks a node for evidence.

use alloy::primitives::{B256, Bytes, U64, U256, keccak256};
use alloy::providers::Provider;
use rootseal_receipt::{Receipt, SANDBOX_CHAIN_ID};
use rootseal_registry::{Node, NodeError, Trust, Verdict};
use rootseal_sandbox::Fork;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Evidence, EvidenceError, Finding, GatherError, SlotProof, VERSION, check_message};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Proofs {
    account_proof: Vec<Bytes>,
    storage_proof: Vec<NodesSlotProof>,
}

/// Nodes differ in whether they pad a key.
#[derive(Deserialize)]
struct NodesSlotProof {
    key: U256,
    value: U256,
    proof: Vec<Bytes>,
}

impl Evidence {
    /// Gathers the evidence for `receipt` as of `block`, and verifies it. The record may turn out to be withdrawn.
    pub async fn gather(node: &Node, receipt: &Receipt, block: u64) -> Result<(Self, Finding), GatherError> {
        const METHOD: &str = "eth_getProof";
        let (claim, chain_id) = (&receipt.anchor, node.chain_id().await?);
        if claim.chain_id == SANDBOX_CHAIN_ID {
            return Err(GatherError::Sandbox);
        }
        if claim.chain_id != chain_id {
            return Err(GatherError::Receipt(Verdict::WrongChain {
                receipt: claim.chain_id,
                node: chain_id,
            }));
        }
        let header = header(node, block).await?;
        let ran = Fork::new(node.provider().clone(), block).run(&check_message(receipt)).await;
        let ran = ran.map_err(|error| NodeError::from_rpc("eth_getStorageAt", error))?;
        let slots = ran.map_err(|_| NodeError::NoRegistry(claim.registry))?.slots;
        let keys: Vec<B256> = slots.iter().map(|slot| slot.key).collect();
        let proofs = ask(node, METHOD, json!([claim.registry, keys, U64::from(block)])).await;
        let proofs = proofs.map_err(|source| GatherError::NoProofs { block, source })?;
        let Proofs { account_proof, storage_proof } =
            Proofs::deserialize(&proofs).map_err(|_| NodeError::Garbled(METHOD))?;
        let storage_proof = storage_proof
            .into_iter()
            .map(|NodesSlotProof { key, value, proof }| SlotProof { key: key.into(), value, proof })
            .collect();
        let hash = keccak256(&header);
        let evidence = Self { version: VERSION, block, header, account_proof, storage_proof };
        let trust = Trust { registry: Some(claim.registry), ..Trust::default() };
        match evidence.verify(receipt, hash, &trust) {
            Ok(finding) if finding.verdict.anchor().is_some() => Ok((evidence, finding)),
            Ok(Finding { verdict: Verdict::NotAnchored, .. }) => Err(GatherError::NotAnchored(block)),
            Ok(Finding { verdict, .. }) => Err(GatherError::Receipt(verdict)),
            // A call to an account without code reads nothing.
            Err(EvidenceError::NoRegistry(_)) if keys.is_empty() => Err(GatherError::NotAnchored(block)),
            Err(error) => Err(error.into()),
        }
    }
}

async fn ask(node: &Node, method: &'static str, params: Value) -> Result<Value, NodeError> {
    node.provider().client().request(method, params).await.map_err(|error| NodeError::from_rpc(method, error))
}

/// The bytes that hash to the node's hash of the block.
async fn header(node: &Node, number: u64) -> Result<Bytes, GatherError> {
    const METHOD: &str = "eth_getBlockByNumber";
    let block = ask(node, METHOD, json!([U64::from(number), false])).await?;
    if block.is_null() {
        return Err(GatherError::NoSuchBlock(number));
    }
    let hash = B256::deserialize(&block["hash"]).map_err(|_| NodeError::Garbled(METHOD))?;
    let fits = |header: &Bytes| keccak256(header) == hash;
    let rebuilt = alloy::rpc::types::Header::<alloy::consensus::Header>::deserialize(&block).ok();
    if let Some(header) = rebuilt.map(|header| alloy_rlp::encode(&header.inner).into()).filter(fits) {
        return Ok(header);
    }
    // A later fork, or another chain, may have fields that we do not know.
    match ask(node, "debug_getRawHeader", json!([U64::from(number)])).await {
        Err(outage @ NodeError::Unreachable(_)) => Err(outage.into()),
        raw => raw
            .ok()
            .and_then(|raw| Bytes::deserialize(&raw).ok())
            .filter(fits)
            .ok_or(GatherError::ForeignHeader(number)),
    }
}
