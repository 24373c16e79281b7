//! Runs a call on a part of a chain's state, and says what else it needs.

use std::collections::{BTreeSet, HashMap};
use std::convert::Infallible;

use alloy::primitives::{Address, B256, Bytes, Log, U256};
use revm::context::result::{ExecutionResult, ResultAndState};
use revm::context::{BlockEnv, TxEnv};
use revm::state::{AccountInfo, Bytecode};
use revm::{Context, Database, ExecuteEvm, MainBuilder, MainContext};

use crate::rules::{GAS_CAP, Rules};

/// A call without ether, and the block that it runs in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// The sender, taken to be an account without code.
    pub from: Address,
    /// The contract.
    pub to: Address,
    /// The calldata.
    pub data: Bytes,
    /// What `CHAINID` gives.
    pub chain_id: u64,
    /// What `NUMBER` gives.
    pub number: u64,
    /// What `TIMESTAMP` gives.
    pub timestamp: u64,
}

/// How a call ended, and what it would change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Execution {
    /// False if it reverted.
    pub success: bool,
    /// What it returned, or the revert's data.
    pub output: Bytes,
    /// What it would cost as a transaction, under the rules that it ran by.
    pub gas_used: u64,
    /// Its events.
    pub logs: Vec<Log>,
    /// Each slot that it read or wrote, by address and key.
    pub slots: Vec<SlotAccess>,
}

/// A slot that a call touched. It was only read if both values are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlotAccess {
    /// The contract.
    pub address: Address,
    /// The slot.
    pub key: B256,
    /// Its value before the call.
    pub before: U256,
    /// Its value after it.
    pub after: U256,
}

/// A piece of a chain's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StateKey {
    /// An account's code.
    Code(Address),
    /// A slot of a contract.
    Slot(Address, B256),
}

/// Why a call has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// It read these, which are not known. With their values it may go on to read others.
    #[error("the call reads state that is not known")]
    Missing(BTreeSet<StateKey>),
    /// The EVM refused it or halted.
    #[error("{0}")]
    Failed(String),
}

/// The code and slots that are known of one block. What is not known is never taken for zero.
#[derive(Clone, Debug, Default)]
pub struct PartialState {
    code: HashMap<Address, (B256, Bytecode)>,
    slots: HashMap<(Address, B256), U256>,
}

impl PartialState {
    /// Notes an account's code, which may be empty.
    pub fn set_code(&mut self, address: Address, code: Bytes) {
        // An EIP-7702 delegation runs its target's code. A malformed one is ordinary code, which halts.
        let code = Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code));
        self.code.insert(address, (code.hash_slow(), code));
    }

    /// Notes a slot's value.
    pub fn set_slot(&mut self, address: Address, key: B256, value: U256) {
        self.slots.insert((address, key), value);
    }

    /// Runs `message` in revm, under Osaka's rules. The state stays as it is.
    pub fn run(&self, message: &Message) -> Result<Execution, RunError> {
        run(&[self], message, Rules::Osaka)
    }

    pub(crate) fn code(&self, address: Address) -> Option<Bytes> {
        self.code.get(&address).map(|(_, code)| code.original_bytes())
    }

    /// Takes in `other`, first forgetting everything if it would then be over a limit.
    pub(crate) fn absorb(&mut self, other: &Self, max_contracts: usize, max_slots: usize) {
        if self.code.len() + other.code.len() > max_contracts {
            self.code.clear();
        }
        if self.slots.len() + other.slots.len() > max_slots {
            self.slots.clear();
        }
        self.code.extend(other.code.iter().take(max_contracts).map(|(key, code)| (*key, code.clone())));
        self.slots.extend(other.slots.iter().take(max_slots));
    }
}

/// Goes on past a gap with a blank, to find more gaps in one run. The result of such a run is dropped.
struct Reader<'a> {
    layers: &'a [&'a PartialState],
    message: &'a Message,
    missing: BTreeSet<StateKey>,
    read_block_hash: bool,
}

impl Database for Reader<'_> {
    type Error = Infallible;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, Infallible> {
        let account = AccountInfo::default();
        if address == self.message.from && address != self.message.to {
            return Ok(Some(account));
        }
        let known = self.layers.iter().find_map(|layer| layer.code.get(&address));
        let Some((hash, code)) = known else {
            self.missing.insert(StateKey::Code(address));
            return Ok(Some(account));
        };
        Ok(Some(account.with_code_and_hash(code.clone(), *hash)))
    }

    // revm asks only for accounts that `basic` gave without code, and those have none.
    fn code_by_hash(&mut self, _: B256) -> Result<Bytecode, Infallible> {
        Ok(Bytecode::default())
    }

    fn storage(&mut self, address: Address, key: U256) -> Result<U256, Infallible> {
        let known = self.layers.iter().find_map(|layer| layer.slots.get(&(address, key.into())));
        if known.is_none() {
            self.missing.insert(StateKey::Slot(address, key.into()));
        }
        Ok(known.copied().unwrap_or_default())
    }

    fn block_hash(&mut self, _: u64) -> Result<B256, Infallible> {
        self.read_block_hash = true;
        Ok(B256::ZERO)
    }
}

pub(crate) fn run(layers: &[&PartialState], message: &Message, rules: Rules) -> Result<Execution, RunError> {
    let mut reader = Reader { layers, message, missing: BTreeSet::new(), read_block_hash: false };
    let mut config = rules.config(message.chain_id);
    config.disable_nonce_check = true;
    config.disable_eip3607 = true;
    let block = BlockEnv {
        number: U256::from(message.number),
        timestamp: U256::from(message.timestamp),
        // Spares a read of one more account.
        beneficiary: message.from,
        ..BlockEnv::default()
    };
    let transaction = TxEnv {
        caller: message.from,
        gas_limit: GAS_CAP,
        kind: message.to.into(),
        data: message.data.clone(),
        chain_id: Some(message.chain_id),
        ..TxEnv::default()
    };
    let context = Context::mainnet().with_db(&mut reader).with_cfg(config).with_block(block);
    let ended = context.build_mainnet().transact(transaction);
    if !reader.missing.is_empty() {
        return Err(RunError::Missing(reader.missing));
    }
    if reader.read_block_hash {
        return Err(RunError::Failed("the call reads a block hash, which a fork does not have".into()));
    }
    let ResultAndState { result, state } = ended.map_err(|error| RunError::Failed(error.to_string()))?;
    if let ExecutionResult::Halt { reason, .. } = &result {
        return Err(RunError::Failed(reason.to_string()));
    }
    let mut slots = Vec::new();
    for (&address, account) in &state {
        slots.extend(account.storage.iter().map(|(key, slot)| SlotAccess {
            address,
            key: (*key).into(),
            before: slot.original_value(),
            after: slot.present_value(),
        }));
    }
    slots.sort_by_key(|slot| (slot.address, slot.key));
    let (success, gas_used) = (result.is_success(), result.tx_gas_used());
    let output = result.output().cloned().unwrap_or_default();
    let logs = if success { result.into_logs() } else { Vec::new() };
    Ok(Execution { success, output, gas_used, logs, slots })
}
