//! The committed bytecode, deployed in revm.

use std::collections::HashSet;

use alloy::primitives::{Address, B256, TxKind};
use alloy::sol;
use alloy::sol_types::SolCall;
use revm::context::TxEnv;
use revm::context::result::ExecutionResult;
use revm::database::InMemoryDB;
use revm::handler::MainnetContext;
use revm::primitives::hardfork::SpecId;
use revm::{Context, ExecuteCommitEvm, MainBuilder, MainContext, MainnetEvm};
use rootseal_tree::{Hash, Root};

use crate::artifacts::init_code;
use crate::cases::Case;

sol! {
    struct Proof { uint32[] index; uint32[] sizes; bytes32[] siblings; }
    struct Anchor { uint64 sequence; uint64 timestamp; uint64 records; bool disowned; }

    function publish(address publisher, uint64 sequence, bytes32 root, uint64 records);
    function setSigner(address signer);
    function verify(address publisher, bytes32 leaf, Proof proof) returns (bool);
    function verifyRecord(address publisher, bytes32 stream, bytes32 digest, bytes16 salt, Proof proof)
        returns (bool);
    function check(address publisher, bytes32 leaf, Proof proof) returns (uint8 status, Anchor anchor);
}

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
        let context = Context::mainnet().with_db(InMemoryDB::default()).modify_cfg_chained(|config| {
            config.set_spec_and_mainnet_gas_params(fork);
            config.disable_nonce_check = true;
        });
        let mut registry = Self {
            evm: context.build_mainnet(),
            address: Address::ZERO,
            roots: Vec::new(),
            anchored: HashSet::new(),
        };
        let created = registry.transact(PUBLISHER, TxKind::Create, init_code());
        registry.address = created.created_address().expect("a new contract");
        registry
    }

    /// Runs a transaction that must succeed.
    fn transact(&mut self, caller: Address, kind: TxKind, data: Vec<u8>) -> ExecutionResult {
        let transaction = TxEnv { caller, kind, data: data.into(), gas_limit: GAS_LIMIT, ..TxEnv::default() };
        let result = self.evm.transact_commit(transaction).expect("a valid transaction");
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
