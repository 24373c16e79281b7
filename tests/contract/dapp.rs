//! The Solidity libraries and examples, compiled as a user would and deployed beside the registry.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use alloy::primitives::{Address, Bytes, TxKind};
use alloy::sol_types::SolCall;
use foundry_compilers::artifacts::CompilerOutput;
use revm::context::result::ExecutionResult;
use rootseal_receipt::fields::{self, FieldTree, Only, Seed};
use rootseal_tree::{Leaf, keccak};
use serde_json::json;

use crate::abi::{Field, Proof};
use crate::compiler::compile;
use crate::evm::{Registry, encode};

pub(crate) const USER: Address = Address::repeat_byte(0xa7);

/// With the optimizer at 200 runs.
pub(crate) static OPTIMIZED: LazyLock<CompilerOutput> =
    LazyLock::new(|| build(true, &["Harness", "Meter", "AttendanceBadge", "ColdChainEscrow"]));
/// Without the optimizer, which is Foundry's default.
pub(crate) static UNOPTIMIZED: LazyLock<CompilerOutput> = LazyLock::new(|| build(false, &["Meter"]));

fn build(optimize: bool, contracts: &[&str]) -> CompilerOutput {
    let outputs: BTreeMap<_, _> = contracts.iter().map(|name| (name, ["evm.bytecode.object"])).collect();
    let settings = json!({
        "evmVersion": "osaka",
        "optimizer": { "enabled": optimize, "runs": 200 },
        "metadata": { "bytecodeHash": "none" },
        "remappings": ["rootseal/=contracts/src/"],
        "outputSelection": { "*": outputs },
    });
    let paths = ["contracts/src", "contracts/examples", "contracts/test/Harness.sol"];
    compile(&paths, serde_json::from_value(settings).unwrap())
}

pub(crate) fn init_code(build: &CompilerOutput, contract: &str) -> Vec<u8> {
    build.find(contract).and_then(|found| found.bytecode().cloned()).expect("a compiled contract").into()
}

/// One contract, on a chain of its own with the registry.
pub(crate) struct Dapp {
    pub(crate) registry: Registry,
    address: Address,
    pub(crate) deployment_gas: u64,
}

impl Dapp {
    /// `Harness` in contracts/test/Harness.sol.
    pub(crate) fn harness() -> Self {
        Self::deploy(init_code(&OPTIMIZED, "Harness"), 0)
    }

    pub(crate) fn deploy(init_code: Vec<u8>, wei: u64) -> Self {
        let mut registry = Registry::at_standard_address(USER);
        let (address, deployment_gas) = registry.create(USER, init_code, wei);
        Self { registry, address, deployment_gas }
    }

    /// The call's result, or the data that it reverts with. It may not run out of gas.
    pub(crate) fn call<C: SolCall>(&mut self, call: &C) -> Result<C::Return, Bytes> {
        match self.registry.attempt(USER, TxKind::Call(self.address), call.abi_encode(), 0) {
            ExecutionResult::Success { output, .. } => Ok(C::abi_decode_returns(output.data()).unwrap()),
            ExecutionResult::Revert { output, .. } => Err(output),
            halted => panic!("{halted:?}"),
        }
    }

    /// The gas of a whole transaction that must succeed.
    pub(crate) fn gas(&mut self, call: &impl SolCall) -> u64 {
        self.registry.transact(USER, TxKind::Call(self.address), call.abi_encode()).tx_gas_used()
    }

    /// Anchors `leaf` as the first of a three-level log with `height` siblings on its way, all in its segment.
    pub(crate) fn anchor(&mut self, leaf: Leaf, height: u32) -> Proof {
        let siblings = (0..height).map(|n| keccak(&n.to_be_bytes())).collect();
        let proof = rootseal_tree::Proof { index: vec![1; 3], sizes: vec![1, 1, 1 << height], siblings };
        self.registry.anchor(proof.root(&leaf).unwrap());
        encode(&proof)
    }
}

/// Every field of a record, as Rust discloses it.
pub(crate) fn all_fields(record: &str, seed: &Seed) -> Vec<fields::Field> {
    let tree = FieldTree::new(record, seed).unwrap();
    tree.disclose(&Only::new(tree.paths().map(Only::name_of)).unwrap())
}

impl From<&fields::Field> for Field {
    fn from(field: &fields::Field) -> Self {
        Self {
            path: field.path.clone().into_bytes().into(),
            value: field.value.clone().into_bytes().into(),
            salt: field.salt.0.into(),
            index: field.proof.index[0],
            size: field.proof.sizes[0],
            siblings: encode(&field.proof).siblings,
        }
    }
}
