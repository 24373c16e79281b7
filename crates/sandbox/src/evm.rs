//! Runs transactions and calls in revm. Nothing here changes the chain.

use std::collections::BTreeMap;
use std::convert::Infallible;

use alloy::consensus::transaction::SignerRecoverable;
use alloy::consensus::{Transaction, TxEnvelope};
use alloy::eips::{Decodable2718, Typed2718};
use alloy::primitives::{Address, B256, Bytes, TxKind, U256};
use alloy::rpc::types::TransactionRequest;
use revm::context::result::{EVMError, ExecutionResult, InvalidTransaction, ResultAndState};
use revm::context::{BlockEnv, TxEnv};
use revm::state::{Account, AccountInfo, Bytecode};
use revm::{Context, Database, ExecuteEvm, MainBuilder, MainContext};
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Deserialize;

use crate::chain::{BASE_FEE, BLOCK_GAS, Block, Chain};
use crate::entry::{AccountChange, Entry, Mined, Slot};
use crate::error::RequestError;
use crate::rules::{GAS_CAP, Rules};

const MAX_TRANSACTION_BYTES: usize = 128 * 1024;

/// The accounts that a call sees with other code.
pub(crate) type Overrides = BTreeMap<Address, Override>;

/// Any other field is refused, as to ignore it would give a wrong answer.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Override {
    code: Option<Bytes>,
}

struct StateAfter<'a> {
    chain: &'a Chain,
    number: u64,
    sender: Address,
    overrides: &'a Overrides,
}

impl Database for StateAfter<'_> {
    type Error = Infallible;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, Infallible> {
        if let Some(Override { code: Some(code) }) = self.overrides.get(&address) {
            return Ok(Some(
                self.chain.account(address, self.number).with_code(Bytecode::new_legacy(code.clone())),
            ));
        }
        // Amsterdam charges for each new account, and none would be new if all had their starting balance.
        let is_new = self.chain.rules > Rules::Osaka
            && address != self.sender
            && !self.chain.has_seen(address, self.number);
        Ok((!is_new).then(|| self.chain.account(address, self.number)))
    }

    // revm asks only for accounts that `basic` gave without code, and those have none.
    fn code_by_hash(&mut self, _: B256) -> Result<Bytecode, Infallible> {
        Ok(Bytecode::default())
    }

    fn storage(&mut self, address: Address, key: U256) -> Result<U256, Infallible> {
        Ok(self.chain.slot(address, key, self.number))
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, Infallible> {
        Ok(self.chain.numbered(number).map_or(B256::ZERO, |block| block.hash))
    }
}

fn run(
    state: StateAfter<'_>,
    block: BlockEnv,
    transaction: TxEnv,
    is_call: bool,
) -> Result<ResultAndState, RequestError> {
    let mut config = state.chain.rules.config(SANDBOX_CHAIN_ID);
    config.disable_nonce_check = is_call;
    config.disable_base_fee = is_call;
    config.disable_eip3607 = is_call;
    let mut evm = Context::mainnet().with_db(state).with_cfg(config).with_block(block).build_mainnet();
    evm.transact(transaction).map_err(|error| match error {
        EVMError::Transaction(invalid) => RequestError::Refused(in_geths_words(invalid)),
        other => RequestError::Refused(other.to_string()),
    })
}

fn block_env(number: u64, timestamp: u64) -> BlockEnv {
    BlockEnv {
        number: U256::from(number),
        timestamp: U256::from(timestamp),
        gas_limit: BLOCK_GAS,
        basefee: BASE_FEE,
        ..BlockEnv::default()
    }
}

fn in_geths_words(invalid: InvalidTransaction) -> String {
    use InvalidTransaction::*;
    match invalid {
        NonceTooLow { tx, state } => format!("nonce too low: next nonce {state}, tx nonce {tx}"),
        NonceTooHigh { tx, state } => format!("nonce too high: next nonce {state}, tx nonce {tx}"),
        LackOfFundForMaxFee { fee, balance } => {
            format!("insufficient funds for gas * price + value: balance {balance}, tx cost {fee}")
        }
        OverflowPaymentInTransaction => "insufficient funds for gas * price + value".into(),
        GasPriceLessThanBasefee => "max fee per gas less than block base fee".into(),
        PriorityFeeGreaterThanMaxFee => "max priority fee per gas higher than max fee per gas".into(),
        CallGasCostMoreThanGasLimit { initial_gas, gas_limit } => {
            format!("intrinsic gas too low: gas {gas_limit}, minimum needed {initial_gas}")
        }
        GasFloorMoreThanGasLimit { gas_floor, gas_limit } => {
            format!("insufficient gas for floor data gas cost: gas {gas_limit}, minimum needed {gas_floor}")
        }
        CallerGasLimitMoreThanBlock => "exceeds block gas limit".into(),
        TxGasLimitGreaterThanCap { gas_limit, cap } => {
            format!("transaction gas limit too high (cap: {cap}, tx: {gas_limit})")
        }
        InvalidChainId => "invalid sender: invalid chain id for signer".into(),
        other => other.to_string(),
    }
}

/// Makes the checks that need no state, and returns the transaction with its hash.
pub(crate) fn admit(raw: &[u8]) -> Result<(B256, TxEnv), RequestError> {
    if raw.len() > MAX_TRANSACTION_BYTES {
        return Err(RequestError::refused("oversized data"));
    }
    let signed = TxEnvelope::decode_2718_exact(raw)
        .map_err(|error| RequestError::BadParam { position: 0, cause: error.to_string() })?;
    if signed.is_eip4844() || signed.is_eip7702() {
        return Err(RequestError::refused("transaction type not supported"));
    }
    if signed.chain_id().is_none() {
        return Err(RequestError::refused("only replay-protected (EIP-155) transactions allowed over RPC"));
    }
    let transaction = TxEnv {
        tx_type: signed.ty(),
        caller: signed.recover_signer().map_err(|_| RequestError::refused("invalid sender"))?,
        gas_limit: signed.gas_limit(),
        gas_price: signed.max_fee_per_gas(),
        gas_priority_fee: signed.max_priority_fee_per_gas(),
        kind: signed.kind(),
        value: signed.value(),
        data: signed.input().clone(),
        nonce: signed.nonce(),
        chain_id: signed.chain_id(),
        access_list: signed.access_list().cloned().unwrap_or_default(),
        ..TxEnv::default()
    };
    Ok((*signed.tx_hash(), transaction))
}

/// The block that would follow the head if it held this transaction.
pub(crate) fn execute(
    chain: &Chain,
    hash: B256,
    raw: &Bytes,
    transaction: TxEnv,
) -> Result<Entry, RequestError> {
    let head = chain.head();
    let timestamp = chain.next_timestamp();
    let (from, to) = (transaction.caller, transaction.kind);
    let gas_price = revm::context::Transaction::effective_gas_price(&transaction, BASE_FEE.into());
    let before = StateAfter { chain, number: head.number, sender: from, overrides: &Overrides::new() };
    let ResultAndState { result, state } =
        run(before, block_env(head.number + 1, timestamp), transaction, false)?;

    let mut changes: Vec<_> = state
        .iter()
        .filter(|(_, account)| account.is_touched())
        .map(|(address, account)| change_of(*address, account))
        .collect();
    changes.sort_by_key(|change| change.address);
    let (success, gas_used) = (result.is_success(), result.tx_gas_used());
    let logs = if success { result.into_logs() } else { Vec::new() };
    let mined = Mined { hash, raw: raw.clone(), from, to, success, gas_used, gas_price, logs };
    Ok(Entry { parent: head.hash, timestamp, mined, changes })
}

fn change_of(address: Address, account: &Account) -> AccountChange {
    let mut change =
        AccountChange { address, balance: U256::ZERO, nonce: 0, code: Bytes::new(), slots: Vec::new() };
    // Since EIP-6780 only a contract made in the same transaction is destroyed: there is nothing to erase.
    if account.is_selfdestructed() {
        return change;
    }
    (change.balance, change.nonce) = (account.info.balance, account.info.nonce);
    if let Some(code) = account.info.code.as_ref().filter(|_| account.is_created()) {
        change.code = code.original_bytes();
    }
    change.slots = account
        .changed_storage_slots()
        .map(|(key, slot)| Slot { key: *key, value: slot.present_value })
        .collect();
    change.slots.sort_by_key(|slot| slot.key);
    change
}

fn gas_allowed(request: &TransactionRequest) -> u64 {
    request.gas.map_or(GAS_CAP, |gas| gas.min(GAS_CAP))
}

/// The output of a call that succeeds, and the gas that it spent before refunds.
fn simulate(
    chain: &Chain,
    at: &Block,
    request: &TransactionRequest,
    gas: u64,
    overrides: &Overrides,
) -> Result<(Bytes, u64), RequestError> {
    let caller = request.from.unwrap_or_default();
    let transaction = TxEnv {
        caller,
        gas_limit: gas,
        kind: request.to.unwrap_or(TxKind::Create),
        value: request.value.unwrap_or_default(),
        data: request.input.input().cloned().unwrap_or_default(),
        nonce: chain.account(caller, at.number).nonce,
        chain_id: Some(SANDBOX_CHAIN_ID),
        ..TxEnv::default()
    };
    let state = StateAfter { chain, number: at.number, sender: caller, overrides };
    // No block is mined while idle, so the head stands for the present.
    let timestamp = if at.number == chain.head().number { chain.next_timestamp() } else { at.timestamp };
    match run(state, block_env(at.number, timestamp), transaction, true)?.result {
        ExecutionResult::Success { output, gas, .. } => {
            Ok((output.into_data(), gas.total_gas_spent().max(gas.floor_gas())))
        }
        ExecutionResult::Revert { output, .. } => Err(RequestError::Reverted(output)),
        ExecutionResult::Halt { reason, .. } => Err(RequestError::Refused(reason.to_string())),
    }
}

pub(crate) fn call(
    chain: &Chain,
    at: &Block,
    request: &TransactionRequest,
    overrides: &Overrides,
) -> Result<Bytes, RequestError> {
    Ok(simulate(chain, at, request, gas_allowed(request), overrides)?.0)
}

/// The least gas limit with which the call succeeds.
pub(crate) fn estimate_gas(
    chain: &Chain,
    at: &Block,
    request: &TransactionRequest,
) -> Result<u64, RequestError> {
    let mut enough = gas_allowed(request);
    let (_, spent) = simulate(chain, at, request, enough, &Overrides::new())?;
    // What was spent is usually enough; inner calls need more, as each holds back a 64th.
    let (mut too_little, mut guess) = (spent.saturating_sub(1), spent);
    while too_little + 1 < enough {
        match simulate(chain, at, request, guess, &Overrides::new()) {
            Ok(_) => enough = guess,
            Err(_) => too_little = guess,
        }
        guess = too_little.midpoint(enough).min(too_little.saturating_mul(2) + 1);
    }
    Ok(enough)
}
