//! One block of another chain, with calls run locally.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{Address, U64};
use alloy::rpc::json_rpc::{RequestPacket, ResponsePacket, SerializedRequest};
use alloy::rpc::types::TransactionRequest;
use alloy::transports::TransportResult;
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::OnceCell;

use crate::error::RequestError;
use crate::partial::{self, Execution, Message, PartialState, RunError, StateKey};
use crate::render::to_json;
use crate::rpc::Params;
use crate::rules::Rules;
use crate::transport::{check_size, response};
use crate::upstream::{NO_PARAMS, Upstream};

const CACHED_CONTRACTS: usize = 64;
const CACHED_SLOTS: usize = 1 << 16;
/// A call is run again after each fetch. The registry's need three at most.
const MAX_ROUNDS: usize = 32;
const MAX_READS_IN_A_ROUND: usize = 10_000;

pub(crate) struct BlockView {
    pub(crate) upstream: Upstream,
    pub(crate) rules: Rules,
    pinned: OnceCell<Pinned>,
    cache: Mutex<PartialState>,
}

struct Pinned {
    chain_id: u64,
    timestamp: u64,
    block: Value,
}

/// What a request asks for.
enum Question {
    Call(Message),
    Answered(Result<Value, RequestError>),
}

impl BlockView {
    pub(crate) fn new(upstream: Upstream, rules: Rules) -> Self {
        Self { upstream, rules, pinned: OnceCell::new(), cache: Mutex::default() }
    }

    fn cache(&self) -> MutexGuard<'_, PartialState> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) async fn run_all(
        &self,
        messages: &[&Message],
    ) -> TransportResult<Vec<Result<Execution, RunError>>> {
        // Kept beside the cache, so that an eviction cannot undo a round.
        let mut fetched = PartialState::default();
        let mut results = vec![Err(RunError::Missing(BTreeSet::new())); messages.len()];
        for _ in 0..MAX_ROUNDS {
            let mut missing = BTreeSet::new();
            for (message, result) in messages.iter().zip(&mut results) {
                if matches!(result, Err(RunError::Missing(_))) {
                    *result = partial::run(&[&fetched, &self.cache()], message, self.rules);
                }
                if let Err(RunError::Missing(keys)) = result {
                    missing.append(keys);
                }
            }
            if missing.is_empty() {
                return Ok(results);
            }
            if missing.len() > MAX_READS_IN_A_ROUND {
                break;
            }
            let state = self.upstream.fetch(&Vec::from_iter(missing)).await?;
            self.cache().absorb(&state, CACHED_CONTRACTS, CACHED_SLOTS);
            fetched.absorb(&state, usize::MAX, usize::MAX);
        }
        Err(self.upstream.outage("the calls read more state than a fork fetches"))
    }

    async fn pinned(&self) -> TransportResult<&Pinned> {
        self.pinned.get_or_try_init(|| self.pin()).await
    }

    async fn pin(&self) -> TransportResult<Pinned> {
        const METHOD: &str = "eth_getBlockByNumber";
        let upstream = &self.upstream;
        let quantity = |value: &Value| U64::deserialize(value).ok().map(|number| number.to::<u64>());
        let chain_id = quantity(&upstream.ask("eth_chainId", NO_PARAMS).await?);
        let chain_id = chain_id.ok_or_else(|| upstream.garbled("eth_chainId"))?;
        let block = upstream.ask(METHOD, (U64::from(upstream.block), false)).await?;
        if block.is_null() {
            return Err(upstream.outage("the node does not have it"));
        }
        let timestamp =
            quantity(&block["timestamp"]).filter(|_| quantity(&block["number"]) == Some(upstream.block));
        Ok(Pinned { chain_id, timestamp: timestamp.ok_or_else(|| upstream.garbled(METHOD))?, block })
    }

    async fn read(&self, request: &SerializedRequest) -> TransportResult<Question> {
        let upstream = &self.upstream;
        let pinned = self.pinned().await?;
        let params = match Params::parse(request.params()) {
            Ok(params) => params,
            Err(error) => return Ok(Question::Answered(Err(error))),
        };
        Ok(Question::Answered(match request.method() {
            "eth_chainId" => Ok(to_json(U64::from(pinned.chain_id))),
            "eth_blockNumber" => Ok(to_json(U64::from(upstream.block))),
            "eth_getBlockByNumber" => match params.get(0) {
                Ok(tag) => Ok(self.block(tag, pinned).await?),
                Err(error) => Err(error),
            },
            "eth_getCode" => match params.get(0) {
                Ok(address) => Ok(self.code(address).await?),
                Err(error) => Err(error),
            },
            "eth_call" if !matches!(params.get(2), Ok(Value::Null)) => {
                Err(RequestError::refused("a fork takes no state override"))
            }
            "eth_call" => match params.get(0).and_then(|call| message_of(&call, upstream.block, pinned)) {
                Ok(message) => return Ok(Question::Call(message)),
                Err(error) => Err(error),
            },
            method => Err(RequestError::UnknownMethod(method.into())),
        }))
    }

    /// A header without its transactions' bodies. No block is newer than the fork's.
    async fn block(&self, tag: BlockNumberOrTag, pinned: &Pinned) -> TransportResult<Value> {
        let upstream = &self.upstream;
        match tag {
            BlockNumberOrTag::Number(number) if number > upstream.block => return Ok(Value::Null),
            BlockNumberOrTag::Number(number) if number == upstream.block => return Ok(pinned.block.clone()),
            BlockNumberOrTag::Latest | BlockNumberOrTag::Pending => return Ok(pinned.block.clone()),
            _ => {}
        }
        let block = upstream.ask("eth_getBlockByNumber", (tag, false)).await?;
        let is_newer =
            U64::deserialize(&block["number"]).is_ok_and(|number| number.to::<u64>() > upstream.block);
        Ok(if is_newer { pinned.block.clone() } else { block })
    }

    /// From the cache where possible, so that the code that is shown is the code that runs.
    async fn code(&self, address: Address) -> TransportResult<Value> {
        let cached = self.cache().code(address);
        if let Some(code) = cached {
            return Ok(to_json(code));
        }
        let state = self.upstream.fetch(&[StateKey::Code(address)]).await?;
        self.cache().absorb(&state, CACHED_CONTRACTS, CACHED_SLOTS);
        Ok(to_json(state.code(address)))
    }

    pub(crate) async fn serve(&self, packet: &RequestPacket) -> TransportResult<ResponsePacket> {
        check_size(packet)?;
        let mut questions = Vec::with_capacity(packet.len());
        for request in packet.requests() {
            questions.push(self.read(request).await?);
        }
        let mut calls = Vec::new();
        for question in &questions {
            if let Question::Call(message) = question {
                calls.push(message);
            }
        }
        let mut results = self.run_all(&calls).await?.into_iter();
        let mut responses = Vec::with_capacity(packet.len());
        for (request, question) in packet.requests().iter().zip(questions) {
            let answer = match question {
                Question::Answered(answer) => answer,
                Question::Call(_) => match results.next().expect("one result for each call") {
                    Ok(Execution { success: true, output, .. }) => Ok(to_json(output)),
                    Ok(Execution { output, .. }) => Err(RequestError::Reverted(output)),
                    Err(error) => Err(RequestError::Refused(error.to_string())),
                },
            };
            responses.push(response(request, answer)?);
        }
        Ok(match packet {
            RequestPacket::Single(_) => ResponsePacket::Single(responses.remove(0)),
            RequestPacket::Batch(_) => ResponsePacket::Batch(responses),
        })
    }
}

fn message_of(call: &TransactionRequest, number: u64, pinned: &Pinned) -> Result<Message, RequestError> {
    let to = call.to.and_then(|to| to.to().copied()).filter(|_| call.value.is_none_or(|wei| wei.is_zero()));
    Ok(Message {
        from: call.from.unwrap_or_default(),
        to: to.ok_or_else(|| RequestError::refused("a fork runs only calls to a contract, without ether"))?,
        data: call.input.input().cloned().unwrap_or_default(),
        chain_id: pinned.chain_id,
        number,
        timestamp: pinned.timestamp,
    })
}
