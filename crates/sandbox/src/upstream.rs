//! What a fork asks of its node. Every failure is an outage.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use alloy::primitives::{Address, B256, U64, U256};
use alloy::providers::{Provider, RootProvider};
use alloy::rpc::client::BatchRequest;
use alloy::rpc::json_rpc::RpcSend;
use alloy::transports::{TransportError, TransportErrorKind, TransportResult};
use futures_util::future::try_join_all;
use serde::Serialize;
use serde_json::Value;
use tokio::sync::OnceCell;

use crate::partial::{PartialState, StateKey};

const BATCH: usize = 50;
const CONCURRENT_REQUESTS: usize = 8;
pub(crate) const NO_PARAMS: [(); 0] = [];

/// The parameters of `eth_getCode` or of `eth_getStorageAt`. The last is the block.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum StateParams {
    Code(Address, U64),
    Slot(Address, B256, U64),
}

pub(crate) struct Upstream {
    provider: RootProvider,
    pub(crate) block: u64,
    takes_batches: AtomicBool,
    is_ganache: OnceCell<bool>,
    /// The node's words, if it has refused to give state of the block.
    refusal: Mutex<Option<String>>,
}

impl Upstream {
    pub(crate) fn new(provider: RootProvider, block: u64) -> Self {
        let takes_batches = AtomicBool::new(true);
        Self { provider, block, takes_batches, is_ganache: OnceCell::new(), refusal: Mutex::default() }
    }

    /// The same node at another block.
    pub(crate) fn at(&self, block: u64) -> Self {
        Self::new(self.provider.clone(), block)
    }

    /// The node's head and its words, if it has refused the block's state and has newer blocks.
    ///
    /// The words are not read, as each client has its own for state that it has dropped.
    pub(crate) async fn outrun(&self) -> Option<(u64, String)> {
        let refusal = self.refusal.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        let head = self.provider.client().request_noparams::<U64>("eth_blockNumber").await.ok()?.to();
        (head > self.block).then_some((head, refusal))
    }

    pub(crate) fn outage(&self, cause: impl Display) -> TransportError {
        TransportErrorKind::custom_str(&format!("cannot fork block {}: {cause}", self.block))
    }

    pub(crate) fn garbled(&self, method: &str) -> TransportError {
        self.outage(format_args!("the answer to {method} makes no sense"))
    }

    pub(crate) async fn ask(&self, method: &'static str, params: impl RpcSend) -> TransportResult<Value> {
        self.provider.client().request(method, params).await.map_err(|error| self.failure(method, error))
    }

    async fn ask_for_state(&self, key: StateKey) -> TransportResult<Value> {
        let (method, params) = self.request_for(key);
        self.provider.client().request(method, params).await.map_err(|error| {
            let refusal = error.as_error_resp().map(|refusal| refusal.message.to_string());
            *self.refusal.lock().unwrap_or_else(PoisonError::into_inner) = refusal;
            self.failure(method, error)
        })
    }

    fn failure(&self, method: &str, error: TransportError) -> TransportError {
        match error {
            TransportError::ErrorResp(refusal) => {
                self.outage(format_args!("{method} was refused: {}", refusal.message))
            }
            TransportError::Transport(cause) => self.outage(cause),
            _ => self.garbled(method),
        }
    }

    fn request_for(&self, key: StateKey) -> (&'static str, StateParams) {
        let block = U64::from(self.block);
        match key {
            StateKey::Code(address) => ("eth_getCode", StateParams::Code(address, block)),
            StateKey::Slot(address, slot) => ("eth_getStorageAt", StateParams::Slot(address, slot, block)),
        }
    }

    /// Reads `keys` in batches or, where the node refuses those, a few at a time.
    pub(crate) async fn fetch(&self, keys: &[StateKey]) -> TransportResult<PartialState> {
        let mut state = PartialState::default();
        for keys in keys.chunks(BATCH) {
            let answers = match self.ask_batch(keys).await {
                Some(answers) => answers,
                None => self.ask_each(keys).await?,
            };
            for (key, mut answer) in keys.iter().zip(answers) {
                if matches!(key, StateKey::Slot(..)) && answer == "0x" && self.is_ganache().await {
                    answer = "0x0".into();
                }
                note(&mut state, *key, &answer).ok_or_else(|| self.garbled(self.request_for(*key).0))?;
            }
        }
        Ok(state)
    }

    /// Ganache writes an empty slot as `0x`. From another node that may mean that it lacks the state.
    async fn is_ganache(&self) -> bool {
        let ask = || async {
            let version = self.ask("web3_clientVersion", NO_PARAMS).await;
            version.map(|version| version.as_str().is_some_and(|name| name.contains("EthereumJS TestRPC")))
        };
        matches!(self.is_ganache.get_or_try_init(ask).await, Ok(true))
    }

    async fn ask_batch(&self, keys: &[StateKey]) -> Option<Vec<Value>> {
        if keys.len() < 2 || !self.takes_batches.load(Ordering::Relaxed) {
            return None;
        }
        let mut batch = BatchRequest::new(self.provider.client());
        let mut waiters = Vec::with_capacity(keys.len());
        for (method, params) in keys.iter().map(|key| self.request_for(*key)) {
            waiters.push(batch.add_call::<_, Value>(method, &params).ok()?);
        }
        batch.send().await.ok()?;
        let answers = try_join_all(waiters).await.ok();
        self.takes_batches.store(answers.is_some(), Ordering::Relaxed);
        answers
    }

    async fn ask_each(&self, keys: &[StateKey]) -> TransportResult<Vec<Value>> {
        let mut answers = Vec::with_capacity(keys.len());
        for keys in keys.chunks(CONCURRENT_REQUESTS) {
            let pending: Vec<_> = keys.iter().map(|key| self.ask_for_state(*key)).collect();
            answers.extend(try_join_all(pending).await?);
        }
        Ok(answers)
    }
}

fn note(state: &mut PartialState, key: StateKey, answer: &Value) -> Option<()> {
    let digits = answer.as_str()?.strip_prefix("0x")?;
    match key {
        StateKey::Code(address) => state.set_code(address, digits.parse().ok()?),
        // Some nodes answer `0x` for state that they lack.
        StateKey::Slot(..) if digits.is_empty() => return None,
        StateKey::Slot(address, slot) => {
            state.set_slot(address, slot, U256::from_str_radix(digits, 16).ok()?)
        }
    }
    Some(())
}
