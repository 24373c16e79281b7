//! The committed bytecode, deployed in revm.

use std::collections::HashSet;

use alloy::primitives::{Address, B256, TxKind, U256};
use alloy::sol_types::SolCall;
use revm::context::TxEnv;
use revm::context::result::ExecutionResult;
use revm::database::InMemoryDB;
use revm::handler::MainnetContext;
use revm::primitives::hardfork::SpecId;
use revm::state::{AccountInfo, Bytecode};
use revm::{Context, ExecuteCommitEvm, MainBuilder, MainContext, MainnetEvm};
use rootseal_tree::{Hash, Root};

use crate::abi::{Proof, checkCall, publishCall, verifyCall};
use crate::artifacts::{REGISTRY, init_code, runtime_code};
use crate::cases::Case;

/// No zero bytes, which would make its calldata cheaper.
pub(crate) const PUBLISHER: Address = Address::repeat_byte(0xb1);

const GAS_LIMIT: u64 = 5_000_000;

pub(crate) struct Registry {
    evm: MainnetEvm<MainnetContext<InMemoryDB>>,
    address: Address,
    /// What `PUBLISHER` has anchored, in order.
    roots: Vec<Root>,
    anchored: HashSet<Hash>,
}

impl Registry {
    pub(crate) fn deploy() -> Self {
        Self::deploy_on(SpecId::OSAKA)
    }

    pub(crate) fn deploy_on(fork: SpecId) -> Self {
        let mut registry = Self::over(InMemoryDB::default(), fork);
        registry.address = registry.create(PUBLISHER, init_code(), 0).0;
        registry
    }

    /// At the address that the Solidity libraries name, on a chain where `funded` has some wei.
    pub(crate) fn at_standard_address(funded: Address) -> Self {
        let mut state = InMemoryDB::default();
        let code = Bytecode::new_raw(runtime_code().into());
        state.insert_account_info(REGISTRY, AccountInfo::default().with_code(code));
        state.insert_account_info(funded, AccountInfo::default().with_balance(U256::from(u64::MAX)));
        Self::over(state, SpecId::OSAKA)
    }

    fn over(state: InMemoryDB, fork: SpecId) -> Self {
        let context = Context::mainnet().with_db(state).modify_cfg_chained(|config| {
            config.set_spec_and_mainnet_gas_params(fork);
            config.disable_nonce_check = true;
        });
        Self { evm: context.build_mainnet(), address: REGISTRY, roots: Vec::new(), anchored: HashSet::new() }
    }

    /// Deploys a contract on the registry's chain. Gives its address and the transaction's gas.
    pub(crate) fn create(&mut self, caller: Address, init_code: Vec<u8>, wei: u64) -> (Address, u64) {
        let result = self.attempt(caller, TxKind::Create, init_code, wei);
        assert!(result.is_success(), "{result:?}");
        (result.created_address().expect("a new contract"), result.tx_gas_used())
    }

    /// Runs a transaction that may fail.
    pub(crate) fn attempt(
        &mut self,
        caller: Address,
        kind: TxKind,
        data: Vec<u8>,
        wei: u64,
    ) -> ExecutionResult {
        let value = U256::from(wei);
        let transaction =
            TxEnv { caller, kind, data: data.into(), value, gas_limit: GAS_LIMIT, ..TxEnv::default() };
        self.evm.transact_commit(transaction).expect("a valid transaction")
    }

    /// Runs a transaction that must succeed.
    pub(crate) fn transact(&mut self, caller: Address, kind: TxKind, data: Vec<u8>) -> ExecutionResult {
        let result = self.attempt(caller, kind, data, 0);
        assert!(result.is_success(), "{result:?}");
        result
    }

    /// The gas of the whole transaction.
    pub(crate) fn send(&mut self, sender: Address, call: &impl SolCall) -> u64 {
        self.transact(sender, TxKind::Call(self.address), call.abi_encode()).tx_gas_used()
    }

    pub(crate) fn view<C: SolCall>(&mut self, call: &C) -> C::Return {
        let result = self.transact(Address::ZERO, TxKind::Call(self.address), call.abi_encode());
        C::abi_decode_returns(result.output().expect("a return value")).expect("the declared type")
    }

    /// Publishes `root` if it is new.
    pub(crate) fn anchor(&mut self, root: Root) {
        if !self.anchored.insert(root.0) {
            return;
        }
        self.roots.push(root);
        let sequence = self.roots.len() as u64;
        self.send(
            PUBLISHER,
            &publishCall { publisher: PUBLISHER, sequence, root: root.0.into(), records: 0 },
        );
    }

    /// The anchored root that the contract reaches from a case's leaf, if any.
    pub(crate) fn root_reached(&mut self, case: &Case) -> Option<Root> {
        let checked = self.view(&checkCall {
            publisher: PUBLISHER,
            leaf: case.leaf.0.into(),
            proof: encode(&case.proof),
        });
        let position = checked.anchor.sequence.checked_sub(1);
        assert_eq!(checked.status, u8::from(position.is_some()), "Valid with an anchor, else Unknown");
        position.map(|position| self.roots[position as usize])
    }

    pub(crate) fn verify(&mut self, case: &Case) -> bool {
        self.view(&verifyCall { publisher: PUBLISHER, leaf: case.leaf.0.into(), proof: encode(&case.proof) })
    }
}

pub(crate) fn encode(proof: &rootseal_tree::Proof) -> Proof {
    Proof {
        index: proof.index.clone(),
        sizes: proof.sizes.clone(),
        siblings: proof.siblings.iter().map(B256::from).collect(),
    }
}
