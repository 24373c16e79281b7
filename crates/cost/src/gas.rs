//! Measures gas by sending the transactions.

use alloy::{eips::BlockId, signers::local::PrivateKeySigner, sol_types::SolCall};
use rootseal_receipt::{Digest, Salt, StreamName, leaf};
use rootseal_registry::{Call, Node, NodeError, Registry, abi};
use rootseal_sandbox::{Rules, Sandbox};
use rootseal_tree::{Hash, Proof, Root, keccak};
use serde::Serialize;

use crate::{CostError, Workload, workload::siblings};

/// The gas that each kind of transaction used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Gas {
    /// A self-send whose data is one digest.
    pub single: u64,
    /// A publisher's first anchor.
    pub first_publish: u64,
    /// Each later anchor.
    pub publish: u64,
    /// Deploying the registry, once for a whole chain.
    pub deployment: u64,
    /// `verifyRecord` as a transaction, with the longest proof. `None` if no log can hold the workload.
    pub verify_record: Option<u64>,
}

impl Gas {
    /// Sends the transactions of `workload` to a new sandbox in memory that runs `rules`.
    ///
    /// # Errors
    ///
    /// Only through a fault of Rootseal's own: the sandbox refuses a transaction or the sample proof.
    pub async fn measure(workload: &Workload, rules: Rules) -> Result<Self, CostError> {
        // Fixed, as the address is part of the calldata. The sandbox funds every account.
        let key = PrivateKeySigner::from_slice(&[1; 32]).expect("the scalar is in range");
        Self::measure_on(&Node::new(Sandbox::under(rules)), &key, workload).await
    }

    /// `node` must be a new chain that mines each transaction in its own block.
    async fn measure_on(node: &Node, key: &PrivateKeySigner, workload: &Workload) -> Result<Self, CostError> {
        let publisher = key.address();
        let used = async |call: Call| node.transact(key, &call).await.map(|(_, mined)| mined.gas_used);

        let registry = Registry::deploy(node, key).await?;
        let deployment = last_transaction_gas(node).await?;
        let digest = Digest(sample(0));
        let single = used(Call::single(publisher, &digest)).await?;
        let first_publish =
            used(registry.publish_call(publisher, 1, &Root(sample(1)), workload.records)).await?;
        let publish = used(registry.publish_call(publisher, 2, &Root(sample(2)), workload.records)).await?;

        let mut verify_record = None;
        if let Some(proof) = sample_proof(workload) {
            let stream = StreamName::default();
            let salt = Salt([0x5a; _]);
            let root = proof.root(&leaf(&stream, &digest, &salt)).map_err(|_| CostError::SampleRejected)?;
            used(registry.publish_call(publisher, 3, &root, workload.records)).await?;
            let name = stream.to_string();
            if !registry
                .verify_record(publisher, &name, &digest.0, &salt.0, &proof, BlockId::latest())
                .await?
            {
                return Err(CostError::SampleRejected);
            }
            let call = abi::verifyRecordCall {
                publisher,
                stream: keccak(name.as_bytes()).into(),
                digest: digest.0.into(),
                salt: salt.0.into(),
                proof: (&proof).into(),
            };
            verify_record =
                Some(used(Call { to: Some(registry.address()), data: call.abi_encode().into() }).await?);
        }
        Ok(Self { single, first_publish, publish, deployment, verify_record })
    }
}

async fn last_transaction_gas(node: &Node) -> Result<u64, NodeError> {
    let hashes = node.transactions_in(node.head().await?.number).await?.unwrap_or_default();
    let hash = hashes.last().ok_or(NodeError::Garbled("eth_getBlockByNumber"))?;
    Ok(node.receipt(*hash).await?.ok_or(NodeError::Garbled("eth_getTransactionReceipt"))?.gas_used)
}

/// A hash without a zero byte: those are cheaper, and most hashes have none.
fn sample(seed: u32) -> Hash {
    keccak(&seed.to_be_bytes()).map(|byte| byte.max(1))
}

/// Any siblings lead to some root, so a proof of the right depth needs no tree.
fn sample_proof(workload: &Workload) -> Option<Proof> {
    let sizes = workload.fits_one_log().then(|| workload.deepest_path())?;
    Some(Proof {
        index: vec![1; sizes.len()],
        sizes: sizes.iter().map(|&size| size.try_into().ok()).collect::<Option<_>>()?,
        siblings: (0..siblings(sizes)).map(sample).collect(),
    })
}

#[cfg(test)]
mod tests {
    use alloy::{eips::BlockNumberOrTag, providers::Provider};
    use rootseal_sandbox::{ChainRules, Charging, KnownBy};
    use rootseal_tests::{Anvil, Hardhat};

    use super::*;

    /// Finds the rules of a new node, and compares the sandbox's gas under them with the node's receipts.
    async fn compare_with(url: &str, rules: Rules, charging: Charging) -> Gas {
        let node = Node::http(&[url.into()]).unwrap();
        let found = ChainRules::of(node.provider(), BlockNumberOrTag::Latest).await.unwrap();
        assert_eq!((found.rules, found.known_by, found.charging), (rules, KnownBy::Probes, charging));
        let workload = Workload::new(1_000_000, Some(5), &[2], 24).unwrap();
        let real = Gas::measure_on(&node, &Anvil::key(0).parse().unwrap(), &workload).await.unwrap();
        assert_eq!(Gas::measure(&workload, rules).await.unwrap(), real, "{rules}");
        real
    }

    #[tokio::test]
    async fn anvil_charges_the_same_gas_for_every_transaction_under_each_of_its_rules() {
        use Rules::*;
        // Istanbul is left to Hardhat: anvil charges 2,900 gas there to change a slot, not the 5,000 of EIP-2200.
        for rules in [Berlin, London, Shanghai, Cancun, Prague, Osaka] {
            let anvil = Anvil::start(&["--hardfork", &rules.to_string().to_lowercase()]);
            let real = compare_with(anvil.url(), rules, Charging::Ethereum).await;
            let shallow = Gas::measure(&Workload::new(1, None, &[], 1).unwrap(), rules).await.unwrap();
            assert!(shallow.verify_record.unwrap() < real.verify_record.unwrap());
        }
    }

    #[tokio::test]
    async fn hardhat_charges_the_same_gas_for_every_transaction_in_each_of_its_modes() {
        let factory = alloy::primitives::address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");
        let code = Node::new(Sandbox::new()).code(factory, BlockId::latest()).await.unwrap();
        for (hardhat, rules, charging) in [
            (Hardhat::under("istanbul"), Rules::Istanbul, Charging::Ethereum),
            (Hardhat::start(), Rules::Osaka, Charging::Ethereum),
            (Hardhat::amsterdam(), Rules::AmsterdamDraft, Charging::Ethereum),
            (Hardhat::op(), Rules::Prague, Charging::DataFee),
        ] {
            // The sandbox deploys through the factory, which public chains have and Hardhat lacks.
            let node = Node::http(&[hardhat.url().into()]).unwrap();
            node.provider().client().request::<_, bool>("hardhat_setCode", (factory, &code)).await.unwrap();
            compare_with(hardhat.url(), rules, charging).await;
        }
    }

    #[tokio::test]
    async fn amsterdam_charges_a_self_send_as_its_eips_say() {
        let gas = Gas::measure(&Workload::new(1, None, &[], 1).unwrap(), Rules::Amsterdam).await.unwrap();
        // EIP-2780's base, and EIP-7976's floor for each byte.
        assert_eq!(gas.single, 12_000 + 32 * 64);
        // EIP-8037 charges 64 bytes at 1,530 gas for the slot that only a first anchor fills.
        assert_eq!(gas.first_publish - gas.publish, 64 * 1530);
    }
}
